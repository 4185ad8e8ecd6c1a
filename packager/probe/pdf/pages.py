"""One PDF page as an image: its own where that is all there is to see, or else rendered."""

import contextlib
import io
import math
import mmap
from collections.abc import Callable
from typing import Any

import pypdfium2 as pdfium
from PIL import Image, ImageChops
from pypdfium2 import raw

from packager.errors import BrokenFileError, LimitError
from packager.limits import MAX_PIXELS
from packager.probe.image import open_image, without_orientation
from packager.probe.pdf import contents
from packager.probe.pdf.contents import Drawn
from packager.probe.pdf.document import Document
from packager.probe.pdf.layers import Layers
from packager.probe.pdf.messages import Picture
from packager.probe.pdf.wholeness import is_whole

# Bounds on a rendered page, in pixels. The floor is about 240 dpi on a printed comic's page.
_MIN_SHORT_SIDE, _MAX_SHORT_SIDE = 1600, 3200
_MAX_AREA = 32_000_000
# Of the page. Less than this, such as a logo or a rule, does not set the resolution.
_LEAST_SHARE = 0.01
_MAX_JPEG_SIDE, _JPEG_QUALITY = 65_000, 92
# In levels out of 255. Two decoders of one JPEG differ by less.
_SAME_COLOUR = 16
_BYTES_TO_DRAW_A_PIXEL = 8


def picture_of(
    document: Document, index: int, expect_pixels: Callable[[int], None] = lambda count: None
) -> Picture:
    """`expect_pixels` is told how many pixels will be decoded and drawn, before any are."""
    try:
        with contextlib.closing(document.page(index)) as page:
            return _picture(document, index, page, expect_pixels)
    except pdfium.PdfiumError as error:
        raise BrokenFileError(f"damaged: {error}") from None


def _picture(
    document: Document, index: int, page: Any, expect_pixels: Callable[[int], None]
) -> Picture:
    drawn = list(contents.drawn_on(page))
    images = [each.item for each in drawn if each.is_image]
    known = {each.get_px_size() for each in images}
    expect_pixels(sum(map(math.prod, known)))  # Looking for their masks reads them once more.
    layers = document.layers(index, known)
    sizes = [each.size for each in layers.rasters]
    for width, height in (page.get_size(), *sizes):
        if width * height > MAX_PIXELS:
            raise LimitError(
                f"over the limit of {MAX_PIXELS:,} pixels, at {width:,.0f} by {height:,.0f}"
            )
    is_annotated = contents.has_annotations(page)
    is_one_image = len(drawn) == len(images) == 1 and not is_annotated
    size = _rendered_size(page, layers, is_one_image=is_one_image)
    pixel_count = sum(map(math.prod, (*sizes, size)))
    expect_pixels(pixel_count)
    if not all(map(is_whole, layers.rasters)):
        raise BrokenFileError("damaged: an image is cut short")
    if is_annotated or not (picture := _own_image(layers, page, drawn)):
        _require_memory(pixel_count)
        if not all(contents.can_be_decoded(each, page) for each in images):
            raise BrokenFileError("damaged: an image cannot be decoded")
        picture = _rendered(page, size, layers)._replace(absent_fonts=contents.absent_fonts(drawn))
    return picture._replace(has_unlisted=layers.has_unlisted)


def _require_memory(pixel_count: int) -> None:
    """If the system refuses it memory, PDFium leaves an image out and reports success."""
    try:
        mmap.mmap(-1, pixel_count * _BYTES_TO_DRAW_A_PIXEL or 1).close()
    except OSError:
        raise MemoryError from None


def _own_image(layers: Layers, page: Any, drawn: list[Drawn]) -> Picture | None:
    if not (drawn and drawn[-1].is_image and contents.fills_upright(drawn[-1], page)):
        return None
    image, size = drawn[-1].item, drawn[-1].item.get_px_size()
    is_plain = layers.is_plain(size)
    if is_plain is False:
        return None
    if is_jpeg := _is_jpeg(image):
        data = without_orientation(bytes(image.get_data(decode_simple=True)))
        pixels: Image.Image = open_image(io.BytesIO(data), "image/jpeg")
        if pixels.mode not in ("L", "RGB") or pixels.size != size:
            return None
    else:
        pixels = image.get_bitmap().to_pil()
    # Where something lies under it, clips it or cannot be looked up, the rendering decides.
    is_sure = is_plain and len(drawn) == 1 and not drawn[0].is_altered
    if not (is_sure or _looks_the_same(page, pixels)):
        return None
    return Picture(data, ".jpg", False) if is_jpeg else Picture(_png(pixels), ".png", False)


def _is_jpeg(image: Any) -> bool:
    return image.get_filters(skip_simple=True) in (["DCTDecode"], ["DCT"])


def _looks_the_same(page: Any, pixels: Image.Image) -> bool:
    if pixels.width * pixels.height > _MAX_AREA:
        return False
    shown = _draw(page, *pixels.size)
    # Band by band, to spare memory. The outermost pixels depend on rounding.
    for top in range(1, pixels.height - 1, 256):
        box = (1, top, max(pixels.width - 1, 2), min(top + 256, pixels.height - 1))
        bands = (each.crop(box).convert("RGB") for each in (shown, pixels))
        if ImageChops.difference(*bands).point(lambda level: level > _SAME_COLOUR).getbbox():
            return False
    return True


def _rendered_size(page: Any, layers: Layers, *, is_one_image: bool) -> tuple[int, int]:
    width, height = page.get_size()
    scale = _sharpest(layers, width * height * _LEAST_SHARE)
    if not (scale and is_one_image):
        scale = max(scale, _MIN_SHORT_SIDE / min(width, height))
    scale = min(scale, _MAX_SHORT_SIDE / min(width, height), math.sqrt(_MAX_AREA / width / height))
    # PDFium halves a JPEG 2000 down to the page's size, and leaves out one that does not allow it.
    for raster in layers.rasters:
        if (halvings := raster.halvings) is not None:
            across, down = (side / 2 ** (halvings + 1) + 1 for side in raster.size)
            scale = max(scale, min(across / width, down / height))
    return max(round(width * scale), 1), max(round(height * scale), 1)


def _sharpest(layers: Layers, least_area: float) -> float:
    """The most pixels to a point that the layers have over at least this area, or else 0."""
    found = []
    for (raster, stretch), count in layers.painted.items():
        if area := math.prod(stretch.sides) * count:
            sides = zip(raster.size, stretch.sides, strict=True)
            found.append((max(pixels / points for pixels, points in sides), area))
    covered = 0.0
    for scale, area in sorted(found, reverse=True):
        if (covered := covered + area) >= least_area:
            return scale
    return 0


def _rendered(page: Any, size: tuple[int, int], layers: Layers) -> Picture:
    pixels = _draw(page, *size)
    # Line art is smaller and sharper as PNG.
    if all(each.is_line_art for each in layers.images) or max(size) > _MAX_JPEG_SIDE:
        return Picture(_png(pixels), ".png", True)
    data = io.BytesIO()
    pixels.save(data, "JPEG", quality=_JPEG_QUALITY, subsampling=0)
    return Picture(data.getvalue(), ".jpg", True)


def _draw(page: Any, width: int, height: int) -> Image.Image:
    """At exactly this size, which pypdfium2's own `render` would round up."""
    bitmap = pdfium.PdfBitmap.new_native(width, height, raw.FPDFBitmap_BGRx, rev_byteorder=True)
    bitmap.fill_rect((255, 255, 255, 255), 0, 0, width, height)
    flags = raw.FPDF_ANNOT | raw.FPDF_REVERSE_BYTE_ORDER | raw.FPDF_RENDER_LIMITEDIMAGECACHE
    raw.FPDF_RenderPageBitmap(bitmap, page, 0, 0, width, height, 0, flags)
    if page.formenv:
        raw.FPDF_FFLDraw(page.formenv, bitmap, page, 0, 0, width, height, 0, flags)
    pixels: Image.Image = bitmap.to_pil()
    return pixels


def _png(pixels: Image.Image) -> bytes:
    data = io.BytesIO()
    if pixels.mode == "L" and {level for _, level in pixels.getcolors() or ()} <= {0, 255}:
        pixels = pixels.convert("1", dither=Image.Dither.NONE)
    (pixels.convert("RGB") if pixels.mode == "RGBX" else pixels).save(data, "PNG", compress_level=4)
    return data.getvalue()
