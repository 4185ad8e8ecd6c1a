"""What a PDF worker is called with."""

import tempfile
import weakref
from collections.abc import Iterator
from typing import Any

from packager.errors import BrokenFileError, PackagerError, os_failure
from packager.probe.pdf.document import Document
from packager.probe.pdf.messages import Description, Picture
from packager.probe.pdf.pages import picture_of
from packager.workers.serving import expect_pixels


def open_document(supplies: Iterator[Any]) -> Document:
    """The supplies are its path or, if it lies in an archive, its bytes."""
    first = next(supplies, b"")
    try:
        file: Any = open(first, "rb") if isinstance(first, str) else tempfile.TemporaryFile()  # noqa: SIM115
        if isinstance(first, bytes):
            file.write(first)
            file.writelines(supplies)
    except OSError as error:
        raise os_failure("cannot be read", error) from None
    document = Document(file)
    weakref.finalize(document, file.close)
    return document


def answer(document: Document, page: int | None) -> Picture | Description:
    try:
        return document.describe() if page is None else picture_of(document, page, expect_pixels)
    except PackagerError:
        raise
    except MemoryError:
        raise BrokenFileError("too large for the memory that the system gives us") from None
    except Exception as error:  # Libraries raise many kinds on a damaged file.
        raise BrokenFileError(f"damaged: {str(error) or repr(error)}") from None
