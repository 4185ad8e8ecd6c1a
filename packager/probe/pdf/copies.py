"""Pages as PDFium writes them anew, for a file that is encrypted or that pypdf cannot read."""

import contextlib
import io
import tempfile
import weakref
from typing import Any

import pypdfium2 as pdfium
from pypdfium2 import raw

from packager.probe.pdf.dictionaries import Dictionaries
from packager.probe.pdf.layers import Layers

# PDFium holds all of a copy in memory, so a large file is copied a run of pages at a time.
_BYTES_PER_COPY = 32 << 20


class Copies:
    def __init__(self, file: Any) -> None:
        self._file = file
        self._run = range(0)
        self._copy: Dictionaries | None = None
        self._do_pages_share_all = False

    def without_pages(self) -> Dictionaries:
        return self._with_only(range(0))[0]

    def layers(self, index: int, page_count: int) -> Layers | None:
        if self._copy is None or index not in self._run:
            size = self._file.seek(0, io.SEEK_END)
            length = (
                page_count if self._do_pages_share_all else page_count * _BYTES_PER_COPY // size
            )
            self._run = range(index, min(index + max(length, 1), page_count))
            self._copy, copied = self._with_only(self._run)
            # With one list of images for all pages, a few pages cost as much as the whole book.
            self._do_pages_share_all = copied > max(2 * _BYTES_PER_COPY, size // 2)
        return self._copy.layers(index - self._run.start, len(self._run))

    def _with_only(self, run: range) -> tuple[Dictionaries, int]:
        """The copy and its size. What the file has lost is still referred to in it."""
        file: Any = tempfile.TemporaryFile()  # noqa: SIM115
        weakref.finalize(copy := Dictionaries(file), file.close)
        with contextlib.closing(pdfium.PdfDocument(self._file)) as pdf:
            for index in reversed(range(len(pdf))):
                if index not in run:
                    pdf.del_page(index)
            pdf.save(file, flags=raw.FPDF_REMOVE_SECURITY)
        return copy, file.tell()


def layers_of_lone_page(pdf: Any, index: int) -> Layers | None:
    """For a tree of pages that only PDFium can follow."""
    with contextlib.closing(pdfium.PdfDocument.new()) as copy:
        copy.import_pages(pdf, [index])
        copy.save(file := io.BytesIO())
    if layers := Dictionaries(file).layers(0, 1):
        layers.has_lost |= layers.has_unlisted  # Such a copy does not list what is lost.
    return layers
