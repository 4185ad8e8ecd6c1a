"""Writing one book, as a package or as a site."""

import os
from pathlib import Path

from packager.containers.ledger import read_ledger
from packager.loading import on_demand
from packager.readers.sources import Book
from packager.settings import Settings
from packager.verbs.packing import Seal, write_package
from packager.verbs.result import Result
from packager.wording import package_in_words
from packager.writers.destination import Destination

_write_site = on_demand("packager.verbs.publishing.write_site")


def write_book(book: Book, destination: Destination, settings: Settings, seal: Seal) -> Result:
    write = _write_site if settings.site else write_package
    result: Result = write(book, destination, settings, seal)
    return result


def in_words(result: Result) -> str:
    """Such as "24 pages, 21.3 MB"."""
    size = _size_of(result.path)
    return package_in_words(result.manifest, size, result.made_pages, result.size_before)


def _size_of(output: Path) -> int:
    if os.path.isdir(output) and (ledger := read_ledger(output)):
        return sum(stamp.size for stamp in ledger.files.values())
    return output.stat().st_size
