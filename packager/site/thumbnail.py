"""A small cover for the shelf and the feeds."""

import io

from PIL import Image

from packager.containers.entry import Entry
from packager.probe.pixels import in_srgb, to_look_at

# A JPEG of a common scan, about 2,000 pixels wide, decodes fastest at an eighth of that.
_WIDTH, _MAX_HEIGHT = 240, 384


def thumbnail_of(entry: Entry, kind: str, size: tuple[int, int]) -> tuple[bytes, tuple[int, int]]:
    """A JPEG and its size. Of a long strip, it shows the top."""
    picture = in_srgb(to_look_at(entry, kind, max(size) * _WIDTH // size[0] + 1))
    rows = min(picture.height, picture.width * _MAX_HEIGHT // _WIDTH)
    width = min(picture.width, _WIDTH)
    small = picture.resize(
        (width, max(round(rows * width / picture.width), 1)),
        Image.Resampling.BICUBIC,
        (0, 0, picture.width, rows),
        reducing_gap=2,
    )
    small.info = {}
    small.save(data := io.BytesIO(), "jpeg", quality=80)
    return data.getvalue(), small.size
