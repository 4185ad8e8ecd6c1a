"""An open PDF, and what it says about itself."""

import contextlib
import ctypes
import io
import re
from collections.abc import Callable, Iterator
from typing import Any, BinaryIO

import pypdfium2 as pdfium
from pypdfium2 import raw

from packager import limits
from packager.documents.text import collapse
from packager.errors import BrokenFileError, PackagerError
from packager.manifest.credits import split_credit, split_list
from packager.probe.pdf.dictionaries import Dictionaries
from packager.probe.pdf.layers import Layers
from packager.probe.pdf.messages import Bookmark, Description

# PDFium keeps all that it has read until the document is closed, but opening a long one is slow.
_BYTES_PER_OPENING = 8 << 20
_INFO_KEYS = ("Title", "Author", "Subject", "Keywords")
_REFUSALS = {
    raw.FPDF_ERR_PASSWORD: "needs a password; save a copy without one, and convert that",
    raw.FPDF_ERR_SECURITY: "protected by DRM, so it cannot be converted",
}
# What layout programs write where nobody gave a title.
_NO_TITLE = r"(?i)untitled[-\s\d]*|unknown|.*\.(pdf|indd|qx[dp]|docx?|psd|ai|tiff?|jpe?g|png)"


class _Counted(io.RawIOBase):
    """A file that knows how much of it was read."""

    def __init__(self, file: Any) -> None:
        self._file = file
        self.count = 0

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        return int(self._file.seek(offset, whence))

    def readinto(self, buffer: Any) -> int:
        self.count += (size := int(self._file.readinto(buffer)))
        return size


class Document:
    def __init__(self, file: BinaryIO) -> None:
        self._dictionaries = Dictionaries(file)
        self._file = _Counted(file)
        self._opened: Any = None

    def _pdf(self) -> Any:
        if self._opened is None:
            try:
                self._opened = pdfium.PdfDocument(self._file)
            except pdfium.PdfiumError as error:
                cause = _REFUSALS.get(error.err_code, "the PDF is damaged, or has no pages")
                raise PackagerError(cause) from None
            self._opened.init_forms()
            self._file.count = 0
        return self._opened

    def page(self, index: int) -> Any:
        if self._opened is not None and self._file.count > _BYTES_PER_OPENING:
            self._opened.close()
            self._opened = None
        return self._pdf()[index]

    def layers(self, index: int, sizes: set[tuple[int, int]]) -> Layers:
        """`sizes` are those of the images that PDFium finds on the page."""
        layers = self._dictionaries.layers(index, len(self._pdf()))
        if layers and sizes <= {each.size for each in layers.images}:
            is_lost = layers.has_lost
        # pypdf cannot read this file, or reads it otherwise. PDFium's copy of the page decides.
        elif layers := Dictionaries(self._copy_of(index)).layers(0, 1):
            is_lost = layers.has_lost or layers.has_unlisted  # A copy does not list what is lost.
        else:
            raise BrokenFileError("damaged: its images cannot be found")
        if is_lost:
            raise BrokenFileError("damaged: an image or a drawing is missing from the file")
        return layers

    def _copy_of(self, index: int) -> BinaryIO:
        with contextlib.closing(pdfium.PdfDocument.new()) as copy:
            copy.import_pages(self._pdf(), [index])
            copy.save(file := io.BytesIO())
        return file

    def describe(self) -> Description:
        pdf = self._pdf()
        limits.check_entry_count(len(pdf), "its pages")
        is_repaired = not raw.FPDF_DocumentHasValidCrossReferenceTable(pdf)
        return Description(len(pdf), self._metadata(pdf), list(_outline(pdf)), is_repaired)

    def _metadata(self, pdf: Any) -> dict[str, Any]:
        stated = {key: _text(raw.FPDF_GetMetaText, pdf, key.encode()) for key in _INFO_KEYS}
        direction = ctypes.create_string_buffer(8)
        raw.FPDF_VIEWERREF_GetName(pdf, b"Direction", direction, len(direction))
        found: dict[str, Any] = {
            "title": stated["Title"],
            "author": split_credit(stated["Author"]) if stated["Author"] != "Unknown" else [],
            "description": stated["Subject"],
            "subject": split_list(stated["Keywords"]),
            "readingProgression": {b"R2L": "rtl", b"L2R": "ltr"}.get(direction.value),
        }
        found = self._dictionaries.metadata() | {key: each for key, each in found.items() if each}
        if re.fullmatch(_NO_TITLE, found.get("title") or ""):
            del found["title"]
        return found


def _outline(pdf: Any) -> Iterator[Bookmark]:
    for count, each in enumerate(pdf.get_toc(max_depth=limits.MAX_NESTING // 4)):
        limits.check_entry_count(count, "its outline")
        action = raw.FPDFBookmark_GetAction(each)
        is_here = not action or raw.FPDFAction_GetType(action) == raw.PDFACTION_GOTO
        place = each.get_dest() if is_here else None
        title = _text(raw.FPDFBookmark_GetTitle, each)
        yield Bookmark(each.level, title, place.get_index() if place else None)


def _text(getter: Callable[..., int], *arguments: Any) -> str:
    """A program that shortens a text may cut an emoji in half, which pypdfium2 would refuse."""
    buffer = ctypes.create_string_buffer(getter(*arguments, None, 0))
    getter(*arguments, buffer, len(buffer))
    return collapse(buffer.raw[:-2].decode("utf-16-le", "replace"))
