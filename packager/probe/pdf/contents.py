"""What is to be seen on a PDF page."""

import ctypes
import math
import re
from collections.abc import Iterator
from typing import Any, NamedTuple

import pypdfium2 as pdfium
from pypdfium2 import raw

from packager.limits import MAX_NESTING

_UNSEEN_TEXT = (raw.FPDF_TEXTRENDERMODE_INVISIBLE, raw.FPDF_TEXTRENDERMODE_CLIP)
_UNSEEN_ANNOTATIONS = (raw.FPDF_ANNOT_LINK, raw.FPDF_ANNOT_POPUP)
_SAMPLE_FILTERS = {
    *(f"{name}Decode" for name in ("ASCIIHex", "ASCII85", "LZW", "Flate", "RunLength", "CCITTFax")),
    *("AHx", "A85", "LZW", "Fl", "RL", "CCF", "Crypt"),
}
# Every viewer has these fonts, or their twins.
_STANDARD_FONTS = r"Helvetica|Arial|Times|Courier|Symbol|ZapfDingbats|$"


class Drawn(NamedTuple):
    # PDFium's object: an image, a text, a path or a shading.
    item: Any
    # From the object to the page, through all the forms that it is in.
    matrix: Any
    # Whether it, or a form that it is in, is clipped or see-through.
    is_altered: bool

    @property
    def is_image(self) -> bool:
        return bool(self.item.type == raw.FPDF_PAGEOBJ_IMAGE)


def drawn_on(page: Any) -> Iterator[Drawn]:
    """In the order of painting, without invisible text such as that of OCR."""
    forms: list[Drawn] = []
    for item in page.get_objects(max_depth=MAX_NESTING):
        del forms[item.level :]
        if item.type == raw.FPDF_PAGEOBJ_TEXT and _is_unseen(item):
            continue
        is_clipped = raw.FPDFClipPath_CountPaths(raw.FPDFPageObj_GetClipPath(item)) > 0
        is_altered = is_clipped or bool(raw.FPDFPageObj_HasTransparency(item))
        # A shading has no matrix.
        matrix = None if item.type == raw.FPDF_PAGEOBJ_SHADING else item.get_matrix()
        if forms and matrix:
            matrix = matrix.multiply(forms[-1].matrix)
        drawn = Drawn(item, matrix, is_altered or any(form.is_altered for form in forms))
        if item.type == raw.FPDF_PAGEOBJ_FORM:
            forms.append(drawn)
        else:
            yield drawn


def _is_unseen(text: Any) -> bool:
    mode, colour = raw.FPDFTextObj_GetTextRenderMode(text), [ctypes.c_uint() for _ in "RGBA"]
    is_clear = raw.FPDFPageObj_GetFillColor(text, *colour) and not colour[3].value
    return mode in _UNSEEN_TEXT or (mode == raw.FPDF_TEXTRENDERMODE_FILL and bool(is_clear))


def can_be_decoded(image: Any, page: Any) -> bool:
    """PDFium draws the page without an image whose header is bad, or whose filter is unknown."""
    # Of plain samples PDFium would say no wherever a form names their colour space.
    if min(image.get_px_size()) > 0 and set(image.get_filters()) <= _SAMPLE_FILTERS:
        return True
    if "JPXDecode" in image.get_filters() and _shows_when_small(image):
        return True
    found = raw.FPDF_IMAGEOBJ_METADATA()
    return bool(raw.FPDFImageObj_GetImageMetadata(image, page, found) and found.bits_per_pixel)


def _shows_when_small(image: Any) -> bool:
    """At a pixel to a point, only a small part of a JPEG 2000 has to be decoded."""
    left, bottom, right, top = image.get_matrix().on_rect(0, 0, 1, 1)
    if (right - left) * (top - bottom) > math.prod(image.get_px_size()):
        return False
    found = raw.FPDFImageObj_GetRenderedBitmap(image.pdf, image.page, image)
    return bool(found and pdfium.PdfBitmap.from_raw(found).to_pil().getbbox())


def has_annotations(page: Any) -> bool:
    for index in range(raw.FPDFPage_GetAnnotCount(page)):
        annotation = raw.FPDFPage_GetAnnot(page, index)
        kind, flags = raw.FPDFAnnot_GetSubtype(annotation), raw.FPDFAnnot_GetFlags(annotation)
        raw.FPDFPage_CloseAnnot(annotation)
        if kind not in _UNSEEN_ANNOTATIONS and not flags & raw.FPDF_ANNOT_FLAG_HIDDEN:
            return True
    return False


def absent_fonts(drawn: list[Drawn]) -> frozenset[str]:
    names = set()
    for text in (each.item for each in drawn if each.item.type == raw.FPDF_PAGEOBJ_TEXT):
        font, name = raw.FPDFTextObj_GetFont(text), ctypes.create_string_buffer(256)
        if raw.FPDFFont_GetIsEmbedded(font) == 0:
            raw.FPDFFont_GetBaseFontName(font, name, len(name))
            names.add(name.value.decode(errors="replace"))
    return frozenset(name for name in names if not re.match(_STANDARD_FONTS, name))


def fills_upright(image: Drawn, page: Any) -> bool:
    """Whether the image is the page: not turned, mirrored, stretched or cropped."""
    a, b, c, d, left, bottom = image.matrix.get()
    box, (width, height) = page.get_bbox(), image.item.get_px_size()
    # Programs round a page's size to whole points.
    slack = min(1, 0.005 * min(page.get_size())) + 0.001 * max(page.get_size())
    edges = zip((left, bottom, left + a, bottom + d, b, c), (*box, 0, 0), strict=True)
    return (
        not page.get_rotation()
        and all(abs(own - wanted) <= slack for own, wanted in edges)
        and math.isclose(a * height, d * width, rel_tol=0.01)
    )
