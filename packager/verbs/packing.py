"""From a book's sources to its package."""

import functools
import os
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import cast

from packager.containers.entry import Entry
from packager.errors import BrokenFileError, UsageError, Warn
from packager.manifest.profiles import DIVINA
from packager.options import Format, StrPath
from packager.pipeline import open_publication
from packager.publication.book import Publication
from packager.publication.notes import Warnings
from packager.publication.remade import size_before
from packager.publication.strays import left_out_of, tell_what_came_along
from packager.readers.goal import Goal
from packager.readers.made_pages import made_pages
from packager.readers.sources import Book
from packager.settings import Settings
from packager.verbs.result import Result
from packager.writers.bundle import Bundle
from packager.writers.destination import Destination, format_of
from packager.writers.output import atomic_file
from packager.writers.package import make_bundle, require_profile
from packager.writers.zip_file import write_zip

# Gets an output's path and files once they are whole, and before they take the place of any old
# ones. Returns its record.
Seal = Callable[[Path, Publication, dict[str, Entry]], bytes]


def book_of(source: StrPath | Iterable[StrPath], settings: Settings) -> Book:
    given = [source] if isinstance(source, str | os.PathLike) else source
    paths = list(dict.fromkeys(Path(each) for each in given))
    if not paths:
        raise UsageError("there is no source to pack")
    return Book.of_parts(paths, settings.reading.exclude)


def open_for(
    book: Book, target: Format | None, settings: Settings, warn: Warn, output: Path | None = None
) -> Publication:
    """The book as the kind that the program and the format need."""
    settings = settings.for_format(target)
    needed = settings.profile
    goal: Goal = "comic" if needed == DIVINA else "package"
    publication = open_publication(book, settings, warn, goal, output)
    if needed:
        require_profile(publication, needed)
    return publication


def bundle_of(
    book: Book, output: Path | None, settings: Settings, warn: Warn
) -> tuple[Bundle, Format]:
    if settings.site:
        raise UsageError("a site is a folder, which cannot be streamed; name a folder")
    target = settings.to or format_of(output)
    if format_of(output) not in (None, target):
        raise UsageError(f"{output}: the extension says another format than --to {target}")
    publication = open_for(book, target, settings, warn, output)
    tell_what_came_along(publication)
    target = target or cast(Format, publication.profile.name)
    return make_bundle(publication, target, keep_names=settings.keep_names), target


def write_package(book: Book, destination: Destination, settings: Settings, seal: Seal) -> Result:
    warnings = Warnings(settings.on_warning)
    destination.refuse_early(book.sources[0].path)
    bundle, target = bundle_of(book, destination.file, settings, warnings.add)
    publication = bundle.publication
    output = destination.path_for(publication, target)
    try:
        with atomic_file(output, destination.replacing) as file:
            write_zip(
                bundle, file, settings.on_progress, functools.partial(seal, output, publication)
            )
    except BrokenFileError as error:
        raise error.with_way_out() from None
    return result_of(publication, output, warnings)


def result_of(publication: Publication, output: Path, warnings: Warnings) -> Result:
    made, before = made_pages(publication), size_before(publication)
    return Result(
        output, publication.manifest, warnings.all, made, before, left_out_of(publication)
    )
