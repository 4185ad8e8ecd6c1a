"""Writing one book, as a package or as a site."""

import os
from pathlib import Path

from packager.containers.ledger import read_ledger
from packager.readers.sources import Book
from packager.settings import Settings
from packager.verbs.packing import Seal, write_package
from packager.verbs.result import Result
from packager.wording import package_in_words
from packager.writers.destination import Destination


def write_book(book: Book, destination: Destination, settings: Settings, seal: Seal) -> Result:
    if not settings.site:
        return write_package(book, destination, settings, seal)
    from packager.verbs.publishing import write_site  # It loads Pillow.

    return write_site(book, destination, settings, seal)


def in_words(result: Result) -> str:
    """Such as "24 pages, 21.3 MB"."""
    size = _size_of(result.path)
    return package_in_words(result.manifest, size, result.made_pages, result.size_before)


def _size_of(output: Path) -> int:
    if os.path.isdir(output) and (ledger := read_ledger(output)):
        return sum(stamp.size for stamp in ledger.files.values())
    return output.stat().st_size
