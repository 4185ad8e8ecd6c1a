"""A small cover for the shelf and the feeds."""

import io

from PIL import Image

from packager.containers.entry import Entry
from packager.probe.pixels import in_srgb, to_look_at

# A JPEG decodes fastest at an eighth of its size, which for most scans lies between these.
_MIN_WIDTH, _MAX_WIDTH = 192, 320
_MAX_HEIGHT_TO_WIDTH = 1.6


def thumbnail_of(entry: Entry, kind: str, size: tuple[int, int]) -> tuple[bytes, tuple[int, int]]:
    """A JPEG and its size. Of a long strip, it shows the top."""
    picture = in_srgb(to_look_at(entry, kind, max(size) * _MIN_WIDTH // size[0]))
    rows = min(picture.height, round(picture.width * _MAX_HEIGHT_TO_WIDTH))
    width = min(picture.width, _MAX_WIDTH)
    small = picture.resize(
        (width, max(round(rows * width / picture.width), 1)),
        Image.Resampling.BICUBIC,
        (0, 0, picture.width, rows),
        reducing_gap=2,
    )
    small.info = {}
    small.save(data := io.BytesIO(), "jpeg", quality=80)
    return data.getvalue(), small.size
