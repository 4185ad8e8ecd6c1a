"""A small picture of a page, in bounded memory however large that is."""

import io
import math
from collections.abc import Iterator

from PIL import Image

from packager.containers.entry import Entry
from packager.errors import LimitError
from packager.limits import MAX_PIXELS, MAX_THUMBNAIL_PIXELS
from packager.pages.plans import Form, Made
from packager.pages.png_bands import bands_of, can_be_banded
from packager.probe import pixels
from packager.probe.image import open_image, unreadable_as_broken

# A JPEG decodes fastest at an eighth of its size, which for most scans lies between these.
_MIN_WIDTH, _MAX_WIDTH = 192, 320
_MAX_HEIGHT_TO_WIDTH = 1.6
_PIXELS_IN_A_BAND, _MAX_BANDED_WIDTH = 4_000_000, 30_000


def thumbnail_of_file(entry: Entry, form: Form) -> Made:
    """Of a long strip, it keeps the top."""
    picture = _small_top(entry, form)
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
    return Made(data.getvalue(), "image/jpeg", small.size)


def _small_top(entry: Entry, form: Form) -> Image.Image:
    """Each band is shrunk before the next gets its full colours."""
    width, height = form.size
    with entry.open() as stream, unreadable_as_broken(entry):
        info = open_image(stream, form.kind).info
    if width * height <= _PIXELS_IN_A_BAND or (
        form.kind == "image/jpeg" and not info.get("progressive")
    ):
        long_side = max(width, height) * _MIN_WIDTH // width
        return pixels.to_look_at(entry, form.kind, long_side)
    step = max(width // (2 * _MAX_WIDTH), 1)
    rows = step * max(_PIXELS_IN_A_BAND // (width * step), 1)
    wanted = min(height, math.ceil(width * _MAX_HEIGHT_TO_WIDTH))
    profile = pixels.profile_of(entry, form.kind)
    top = Image.new("RGB", (math.ceil(width / step), math.ceil(wanted / step)))
    for start, band in zip(range(0, wanted, rows), _bands(entry, form, rows), strict=False):
        top.paste(pixels.flattened(pixels.in_srgb(band, profile)).reduce(step), (0, start // step))
    return top


def _bands(entry: Entry, form: Form, rows: int) -> Iterator[Image.Image]:
    width, height = form.size
    is_banded = form.kind == "image/png" and width <= _MAX_BANDED_WIDTH and can_be_banded(entry)
    if width * height > (most := MAX_PIXELS if is_banded else MAX_THUMBNAIL_PIXELS):
        raise LimitError(f"{entry.label}: over the limit of {most:,} pixels for a thumbnail")
    if is_banded:
        return bands_of(entry, rows)
    whole = pixels.decode(entry, form.kind)
    return (whole.crop((0, y, width, min(y + rows, height))) for y in range(0, height, rows))
