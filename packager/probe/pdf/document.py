"""An open PDF, and what it says about itself."""

import ctypes
import io
import re
from collections.abc import Callable, Iterator
from typing import Any, BinaryIO

import pypdfium2 as pdfium
from pypdfium2 import raw

from packager import limits
from packager.documents.text import collapse
from packager.errors import BrokenFileError, BrokenSourceError, EncryptedError
from packager.manifest.credits import split_credit, split_list
from packager.probe.pdf.copies import Copies, layers_of_lone_page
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
        self._copies = Copies(_Counted(file))
        self._opened: Any = None

    def _pdf(self) -> Any:
        if self._opened is None:
            try:
                self._opened = pdfium.PdfDocument(self._file)
            except pdfium.PdfiumError as error:
                cause = _REFUSALS.get(error.err_code, "the PDF is damaged, or has no pages")
                is_locked = error.err_code in (raw.FPDF_ERR_PASSWORD, raw.FPDF_ERR_SECURITY)
                raise (EncryptedError if is_locked else BrokenSourceError)(cause) from None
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
        for layers in self._readings(index):
            if layers and sizes <= {each.size for each in layers.images}:
                if layers.has_lost:
                    raise BrokenFileError("damaged: an image or a drawing is missing from the file")
                return layers
        raise BrokenFileError("damaged: its images cannot be found")

    def _readings(self, index: int) -> Iterator[Layers | None]:
        """The cheapest first. pypdf may fail on the file, or read it otherwise than PDFium."""
        pdf = self._pdf()
        if not _is_encrypted(pdf):
            yield self._dictionaries.layers(index, len(pdf))
        yield self._copies.layers(index, len(pdf))
        yield layers_of_lone_page(pdf, index)

    def describe(self) -> Description:
        pdf = self._pdf()
        limits.check_entry_count(len(pdf), "its pages")
        warnings = []
        if not raw.FPDF_DocumentHasValidCrossReferenceTable(pdf):
            warnings.append("its index of objects is damaged, and was rebuilt")
        is_direct = not _is_encrypted(pdf) and self._dictionaries.is_readable
        dictionaries = self._dictionaries if is_direct else self._copies.without_pages()
        metadata = _metadata(pdf, dictionaries.metadata(warnings.append))
        return Description(len(pdf), metadata, list(_outline(pdf)), warnings)


def _is_encrypted(pdf: Any) -> bool:
    """On its own, pypdf knows no AES, and is very slow at RC4."""
    return bool(raw.FPDF_GetSecurityHandlerRevision(pdf) >= 0)


def _metadata(pdf: Any, weaker: dict[str, Any]) -> dict[str, Any]:
    stated = {key: _text(raw.FPDF_GetMetaText, pdf, key.encode()) for key in _INFO_KEYS}
    direction = ctypes.create_string_buffer(8)
    raw.FPDF_VIEWERREF_GetName(pdf, b"Direction", direction, len(direction))
    titles = filter(None, (stated["Title"], weaker.pop("title", None)))
    found: dict[str, Any] = {
        "title": next((each for each in titles if not re.fullmatch(_NO_TITLE, each)), None),
        "author": split_credit(stated["Author"]) if stated["Author"] != "Unknown" else [],
        "description": stated["Subject"],
        "subject": split_list(stated["Keywords"]),
        "readingProgression": {b"R2L": "rtl", b"L2R": "ltr"}.get(direction.value),
    }
    return weaker | {key: each for key, each in found.items() if each}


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
    # Programs in C leave a zero at the end.
    return collapse(re.sub(r"[\0-\x1f]", " ", buffer.raw.decode("utf-16-le", "replace")))
