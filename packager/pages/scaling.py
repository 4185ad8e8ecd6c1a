"""Shrinking a picture."""

import math

from PIL import Image

from packager.pages.plans import Rect, Size
from packager.probe import pixels

# How many pixels of the result Lanczos looks to either side.
_REACH = 3


def scaled(image: Image.Image, size: Size, box: Rect | None = None) -> Image.Image:
    """By Lanczos, which keeps lines sharp and leaves screentone without moiré."""
    box = box or Rect.of(image.size)
    if image.mode != "YCbCr" or size[0] * 2.2 < box.size[0]:
        return _by_lanczos(smooth(image), size, box)
    # Its colour had half the resolution to begin with, so picking from that loses nothing.
    _, *colour = image.resize(size, Image.Resampling.NEAREST, box).split()
    return Image.merge("YCbCr", (_by_lanczos(image.getchannel(0), size, box), *colour))


def _by_lanczos(image: Image.Image, size: Size, box: Rect) -> Image.Image:
    """Pillow scales four channels nearly as fast as one, so grey passes for CMYK."""
    if image.mode != "L":
        return image.resize(size, Image.Resampling.LANCZOS, box)
    reach = math.ceil(_REACH * max(box.size[0] / size[0], box.size[1] / size[1], 1))
    seen = box.grown(reach).within(Rect.of(image.size))
    left, top, right, bottom = box.moved(-seen.left, -seen.top)
    return _with_width(_with_height(image.crop(seen), size[1], top, bottom), size[0], left, right)


def _with_height(grey: Image.Image, height: int, top: int, bottom: int) -> Image.Image:
    """Four neighbours in a row are one pixel's channels."""
    width = -(-grey.width // 4)
    packed = Image.frombuffer("CMYK", (width, grey.height), grey.tobytes("raw", "L", 4 * width))
    small = packed.resize((width, height), Image.Resampling.LANCZOS, (0, top, width, bottom))
    return Image.frombuffer("L", (grey.width, height), small.tobytes(), "raw", "L", 4 * width, 1)


def _with_width(grey: Image.Image, width: int, left: int, right: int) -> Image.Image:
    """Each quarter of the rows is a channel."""
    height = -(-grey.height // 4)
    quarters = [grey.crop((0, n * height, grey.width, (n + 1) * height)) for n in range(4)]
    packed, joined = Image.merge("CMYK", quarters), Image.new("L", (width, grey.height))
    small = packed.resize((width, height), Image.Resampling.LANCZOS, (left, 0, right, height))
    for n, quarter in enumerate(small.split()):
        joined.paste(quarter, (0, n * height))
    return joined


def smooth(image: Image.Image) -> Image.Image:
    """In a mode whose values can be mixed. Grey stays grey."""
    is_plain = image.mode in ("L", "RGB", "CMYK", "YCbCr") and not image.has_transparency_data
    if is_plain or image.mode in ("LA", "RGBA"):
        return image
    palette = image.getpalette() if image.mode in ("P", "PA") else None
    is_grey = (
        palette[::3] == palette[1::3] == palette[2::3]
        if palette
        else Image.getmodebase(image.mode) == "L"
    )
    common = pixels.in_common_mode(image)
    return common.convert("LA" if common.mode == "RGBA" else "L") if is_grey else common
