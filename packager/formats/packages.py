"""The formats that are one zip file."""

import contextlib
import os
from dataclasses import replace
from pathlib import Path

from packager.errors import BrokenFileError, UsageError, Warn
from packager.formats import e_readers, former_parts
from packager.formats.format import Format, Seal
from packager.formats.result import Result, result_of
from packager.manifest.profiles import AUDIOBOOK, DIVINA, EPUB_IMAGES, WEBPUB, Profile
from packager.options.values import StrPath
from packager.outputs.existing import ExistingPackage
from packager.publication.book import Publication
from packager.publication.notes import Warnings
from packager.publication.strays import tell_what_came_along
from packager.readers.sources import Book
from packager.settings import Settings
from packager.writers.bundle import Bundle
from packager.writers.cbz import cbz_bundle
from packager.writers.destination import Destination, format_of, names_a_folder, part_path
from packager.writers.epub import epub_bundle
from packager.writers.output import atomic_file
from packager.writers.package import Bundler, make_bundle, readium_bundler
from packager.writers.parts import in_parts, refuse_too_large
from packager.writers.sources import refuse_landing_on
from packager.writers.zip_file import write_zip


class Package(Format):
    stored = ExistingPackage

    def __init__(
        self,
        name: str,
        bundler: Bundler | None,
        profile: Profile | None = None,
        images: tuple[str, ...] | None = None,
    ) -> None:
        """Without a `bundler`, it stands for the package of each book's own kind."""
        super().__init__(name, profile, images)
        self._bundler = bundler

    def destination(self, given: StrPath | None, folder: Path, settings: Settings) -> Destination:
        if given is not None and names_a_folder(given):
            return Destination.of(None, Path(given), force=settings.force)
        return Destination.of(given, folder, force=settings.force)

    def write(self, book: Book, destination: Destination, settings: Settings, seal: Seal) -> Result:
        warnings = Warnings(settings.on_warning)
        publication, output = self._prepare(book, destination, settings, warnings.add)
        most_bytes = settings.most_bytes if publication.profile == DIVINA else None
        parts = in_parts(publication, most_bytes) if most_bytes else [publication]
        paths = [part_path(output, n + 1) for n in range(len(parts))] if parts[1:] else [output]
        bundles = [self.bundled(each, keep_names=settings.keep_names) for each in parts]
        if most_bytes:
            refuse_too_large(bundles, most_bytes)
        former = former_parts.make_room(destination, publication, output, paths)
        try:
            with contextlib.ExitStack() as stack:
                files = [stack.enter_context(atomic_file(k, destination.replacing)) for k in paths]
                zips = [
                    write_zip(bundle, file, settings.on_progress)
                    for bundle, file in zip(bundles, files, strict=True)
                ]
                record = seal(output, publication, [each.entries for each in zips])
                for each, file in zip(zips, files, strict=True):
                    each.finish(record)
                    if former:
                        os.fsync(file.fileno())
        except BrokenFileError as error:
            raise error.with_way_out() from None
        former_parts.clear_away(former, publication, output, paths)
        self._warn_of_size(publication, max(path.stat().st_size for path in paths))
        return replace(result_of(publication, paths[0], warnings), parts=paths if parts[1:] else [])

    def rehearse(self, book: Book, destination: Destination, settings: Settings) -> Publication:
        publication, _ = self._prepare(book, destination, settings, lambda _: None)
        return self.bundled(publication, keep_names=settings.keep_names).publication

    def _prepare(
        self, book: Book, destination: Destination, settings: Settings, warn: Warn
    ) -> tuple[Publication, Path]:
        file = destination.file
        if file and format_of(file) and not file.name.lower().endswith(f".{self.name}"):
            name = self.name.partition(".")[0]
            raise UsageError(f"{file}: the extension says another format than --to {name}")
        destination.refuse_early(book.sources[0].path)
        publication = self._opened(book, settings, warn, file)
        output = destination.path_for(publication, self.name or publication.profile.name)
        refuse_landing_on(filter(os.path.isfile, settings.own_files), [output])
        return publication, output

    def _opened(
        self, book: Book, settings: Settings, warn: Warn, output: Path | None = None
    ) -> Publication:
        publication = self.open_book(book, settings, warn, output)
        tell_what_came_along(publication)
        if self._bundler is epub_bundle:
            e_readers.warn_of_book(publication, settings)
        return publication

    def _warn_of_size(self, publication: Publication, size: int) -> None:
        if self.name == "epub":
            e_readers.warn_of_size(publication, size)

    def bundle_of(self, book: Book, settings: Settings, warn: Warn) -> Bundle:
        if settings.part_size:
            raise UsageError("--part-size makes several files, so they cannot be streamed")
        publication = self._opened(book, settings, warn)
        bundle = self.bundled(publication, keep_names=settings.keep_names)
        self._warn_of_size(publication, sum(each.entry.size for each in bundle.members))
        return bundle

    def bundled(self, publication: Publication, *, keep_names: bool) -> Bundle:
        bundler = self._bundler or readium_bundler(publication.profile)
        return make_bundle(publication, bundler, keep_names=keep_names)


OF_ITS_KIND = Package("", None)
# By this name a Kobo opens it with its newer engine. A book of pictures needs no more than that.
KEPUB = Package("kepub.epub", epub_bundle, DIVINA, EPUB_IMAGES)
PACKAGES = {
    each.name: each
    for each in (
        Package("divina", readium_bundler(DIVINA), DIVINA),
        Package("audiobook", readium_bundler(AUDIOBOOK), AUDIOBOOK),
        Package("webpub", readium_bundler(WEBPUB)),
        Package("cbz", cbz_bundle, DIVINA),
        Package("epub", epub_bundle, DIVINA, EPUB_IMAGES),
    )
}
