"""A picture as the network sees it."""

import math

import numpy as np
from numpy.typing import NDArray
from PIL import Image

Grid = NDArray[np.float32]

# The network halves its input five times.
STEP = 32
_PAGE_AREA = 384 * 288
_STRIP_WIDTH = 160
# Width over height.
_SPREADS = (1.15, 1.75)


def is_spread(size: tuple[int, int]) -> bool:
    """Whether it has the shape of two pages side by side."""
    return _SPREADS[0] < size[0] / size[1] < _SPREADS[1]


def input_size(size: tuple[int, int], *, is_strip: bool) -> tuple[int, int]:
    width, height = size
    area = _PAGE_AREA * (1.7 if is_spread(size) else 1)
    scale = _STRIP_WIDTH / width if is_strip else math.sqrt(area / (width * height))
    across, down = (max(round(side * scale / STEP), 1) * STEP for side in size)
    return across, down


def look(picture: Image.Image, size: tuple[int, int]) -> Grid:
    """Rows, columns, and four channels from -1 to 1: darkest, lightest, and two of colour.

    Each pixel stands for four of a picture of twice the size, so that thin lines survive.
    """
    width, height = size
    fine = picture.resize((2 * width, 2 * height), Image.Resampling.BOX)
    grey = np.asarray(fine.convert("L"))
    seen = np.full((height, width, 4), 128, np.uint8)
    for channel, pick in enumerate((np.minimum, np.maximum)):
        rows = pick(grey[::2], grey[1::2])
        seen[..., channel] = pick(rows[:, ::2], rows[:, 1::2])
    if fine.mode != "L":
        seen[..., 2:] = np.asarray(fine.reduce(2).convert("YCbCr"))[..., 1:]
    return (seen.astype(np.float32) - 128) / np.float32(128)
