"""One PDF page as an image: its own where that is all there is to see, or else rendered."""

import io
import math
import zlib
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
from packager.probe.pdf.messages import Picture

# Bounds on a rendered page, in pixels. The floor is about 240 dpi on a printed comic's page.
_MIN_SHORT_SIDE, _MAX_SHORT_SIDE = 1600, 3200
_MAX_AREA = 32_000_000
_MAX_JPEG_SIDE, _JPEG_QUALITY = 65_000, 92
# In levels out of 255. Two decoders of one JPEG differ by less.
_SAME_COLOUR = 16


def picture_of(document: Document, index: int, _: object) -> Picture:
    page = document.page(index)
    try:
        drawn = list(contents.drawn_on(page))
        images = [each for each in drawn if each.is_image]
        for width, height in (page.get_size(), *(each.item.get_px_size() for each in images)):
            if width * height > MAX_PIXELS:
                raise LimitError(
                    f"over the limit of {MAX_PIXELS:,} pixels, at {width:,.0f} by {height:,.0f}"
                )
        is_annotated = contents.has_annotations(page)
        if not is_annotated and (own := _own_image(document, index, page, drawn)):
            return own
        for each in images:
            _check_data(each.item)
        rendered = _rendered(page, images, has_more=is_annotated or len(drawn) > len(images))
        return rendered._replace(absent_fonts=contents.absent_fonts(drawn))
    finally:
        page.close()


def _own_image(document: Document, index: int, page: Any, drawn: list[Drawn]) -> Picture | None:
    if not (drawn and drawn[-1].is_image and contents.fills_upright(drawn[-1], page)):
        return None
    image, size = drawn[-1].item, drawn[-1].item.get_px_size()
    is_plain = document.dictionaries.is_plain(
        index, (*size, raw.FPDFImageObj_GetImageDataRaw(image, None, 0))
    )
    if is_plain is False:
        return None
    if is_jpeg := _is_jpeg(image):
        data = without_orientation(bytes(image.get_data(decode_simple=True)))
        pixels: Image.Image = open_image(io.BytesIO(data), "image/jpeg")
        if pixels.mode not in ("L", "RGB") or pixels.size != size:
            return None
    else:
        _check_data(image)
        pixels = image.get_bitmap().to_pil()
    # Where something lies under it, clips it or cannot be looked up, the rendering decides.
    is_sure = is_plain and len(drawn) == 1 and not drawn[0].is_altered
    if not (is_sure or _looks_the_same(page, pixels)):
        return None
    return Picture(data, ".jpg", False) if is_jpeg else Picture(_png(pixels), ".png", False)


def _is_jpeg(image: Any) -> bool:
    return image.get_filters(skip_simple=True) in (["DCTDecode"], ["DCT"])


def _check_data(image: Any) -> None:
    """Of a damaged image PDFium draws what it can, without a word."""
    filters, rest = image.get_filters(), bytes(image.get_data())
    is_whole = bool(rest)
    if filters[:1] == ["FlateDecode"]:
        # As raw deflate, since many programs get the checksum after it wrong.
        inflater, rest = zlib.decompressobj(-zlib.MAX_WBITS), rest[2:]
        while inflater.decompress(rest, 1 << 20) and not inflater.eof:
            rest = inflater.unconsumed_tail
        is_whole = inflater.eof or rest.endswith(b"\0\0\xff\xff")
    elif filters == ["DCTDecode"]:
        is_whole = rest.rfind(b"\xff\xd9") > rest.find(b"\xff\xda") > 0
    if not is_whole:
        raise BrokenFileError("damaged: an image is cut short")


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


def _rendered(page: Any, images: list[Drawn], *, has_more: bool) -> Picture:
    width, height = page.get_size()
    scale = 0.0
    if largest := max(images, key=lambda each: math.prod(each.sides), default=None):
        sides = zip(largest.item.get_px_size(), largest.sides, strict=True)
        scale = max(pixels / max(points, 0.01) for pixels, points in sides)
    if has_more or len(images) != 1:
        scale = max(scale, _MIN_SHORT_SIDE / min(width, height))
    scale = min(scale, _MAX_SHORT_SIDE / min(width, height), math.sqrt(_MAX_AREA / width / height))
    pixels = _draw(page, max(round(width * scale), 1), max(round(height * scale), 1))
    # Line art is smaller and sharper as PNG.
    is_painted = any(each.item.get_metadata().bits_per_pixel > 1 for each in images)
    if not is_painted or max(pixels.size) > _MAX_JPEG_SIDE:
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
