"""The public functions for one book. Each is one path: container, reader, builder, writer."""

from collections.abc import Iterable
from pathlib import Path
from typing import Unpack

from packager.errors import naming_among
from packager.manifest.model import Manifest
from packager.options import Options, StrPath, WritingOptions
from packager.publication.notes import Warnings
from packager.readers.sources import Book
from packager.settings import settings_from
from packager.verbs.describing import describe
from packager.verbs.packing import book_of, bundle_of
from packager.verbs.recording import convert_one, pack_one
from packager.verbs.result import Result
from packager.verbs.unpacking import unpack_book
from packager.writers.destination import Destination, folder_of
from packager.writers.stream import PackageStream

__all__ = ["Result", "convert", "pack", "read_manifest", "stream", "unpack"]


def pack(
    source: StrPath | Iterable[StrPath],
    output: StrPath | None = None,
    **options: Unpack[WritingOptions],
) -> Result:
    """Build one package or site from a folder or any other source, or by joining a list of them.

    By default it goes in this folder.
    """
    settings = settings_from(options)
    book = book_of(source, settings)
    with naming_among([each.path for each in book.sources]):
        return pack_one(book, Destination.of(output, Path(), settings), settings)


def convert(
    source: StrPath, output: StrPath | None = None, **options: Unpack[WritingOptions]
) -> Result:
    """Convert one book. By default the result goes beside the source."""
    path, settings = Path(source), settings_from(options)
    destination = Destination.of(output, folder_of(path), settings)
    with naming_among([path]):
        return convert_one(Book.at(path), destination, settings)


def stream(source: StrPath | Iterable[StrPath], **options: Unpack[Options]) -> PackageStream:
    """The package of a source as an iterable of bytes, with `len()` and `media_type`."""
    settings = settings_from(options)
    warnings = Warnings(settings.on_warning)
    book = book_of(source, settings)
    with naming_among([each.path for each in book.sources]):
        bundle, _ = bundle_of(book, None, settings, warnings.add)
    return PackageStream(bundle, warnings.all, settings.on_progress)


def unpack(source: StrPath, output: StrPath | None = None, **options: Unpack[Options]) -> Result:
    """Extract the files of a package or an archive, with a manifest.json, into a folder."""
    with naming_among([Path(source)]):
        return unpack_book(Path(source), output, settings_from(options))


def read_manifest(
    source: StrPath, *, base_url: str | None = None, **options: Unpack[Options]
) -> Manifest:
    """The Readium manifest of any source. `base_url` is where its files will be hosted."""
    with naming_among([Path(source)]):
        return describe(Path(source), settings_from(options), base_url).manifest
