"""A small cover for the shelf and the feeds."""

from typing import cast

from packager.containers.entry import Entry, MemoryEntry
from packager.errors import BrokenFileError, PackagerError
from packager.loading import is_installed
from packager.pages.plans import Form, Made
from packager.pages.thumbnails import thumbnail_of_file
from packager.probe import inspect, media_type
from packager.probe.image import can_decode
from packager.probe.pdf.messages import Description, Picture
from packager.probe.pdf.workers import read_pages
from packager.workers.pool import Pool

_SHRINK = "packager.pages.thumbnails.thumbnail_of_file"
# A smaller picture is done before a worker has started.
_PIXELS_WORTH_A_WORKER = 16_000_000


def thumbnail_of(entry: Entry) -> Made | None:
    """A JPEG of a picture, or of a PDF's first page. None if we cannot draw it."""
    facts = inspect(entry, entry.label)
    if facts.type == media_type.PDF:
        return thumbnail_of(page) if (page := _first_page(entry)) else None
    if not (can_decode(facts.type) and facts.width and facts.height):
        return None
    form = Form(entry.label, facts.type, (facts.width, facts.height))
    if facts.width * facts.height < _PIXELS_WORTH_A_WORKER:
        return thumbnail_of_file(entry, form)
    with Pool(_SHRINK, "pages") as pool:
        ((_, made),) = pool.run([entry], lambda each: (each, form), size=1)
    if isinstance(made, PackagerError):
        raise PackagerError(f"{entry.label}: {str(made).removeprefix(f'{entry.label}: ')}")
    return cast(Made, made)


def _first_page(pdf: Entry) -> Entry | None:
    pages: list[Entry] = []

    def take(_description: Description, _index: int, made: Picture | BrokenFileError) -> None:
        if isinstance(made, BrokenFileError):
            raise made
        pages.append(MemoryEntry(f"{pdf.label}: page 1", made.data))

    if is_installed("pypdfium2"):  # It is an extra.
        read_pages(pdf, take, slice(1))
    return next(iter(pages), None)
