"""What a batch will do with each book, settled before anything is written."""

from __future__ import annotations

import functools
import os
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple, cast

from packager import limits
from packager.batch import sites
from packager.batch.discovery import Finder
from packager.batch.found import Found
from packager.batch.merging import merge
from packager.batch.outcome import Outcome, PassedOver
from packager.batch.resuming import Verdict, cost_of_force, judge_output
from packager.batch.tree import OUTPUT_FOLDER
from packager.batch.updating import Update
from packager.containers import ARCHIVE_EXTENSIONS, COMIC_EXTENSIONS
from packager.containers.container import fold
from packager.containers.identity import is_same_file
from packager.containers.ledger import is_site
from packager.errors import PackagerError, os_failure
from packager.joining.parts import take_parts
from packager.manifest.profiles import DIVINA, MANIFEST_NAME, PACKAGE_EXTENSIONS, Profile
from packager.options import Format, Merge, StrPath
from packager.probe import media_type
from packager.publication.profile import choose_profile
from packager.readers import read_source
from packager.readers.outputs import open_package
from packager.readers.sources import Book, open_sources
from packager.settings import Settings
from packager.writers.destination import folder_of
from packager.writers.output import output_name

if TYPE_CHECKING:
    from packager.site.shelving import Shelf

_MAY_BE_COMICS = {*ARCHIVE_EXTENSIONS, ".pdf", ".001"}


class Job(NamedTuple):
    book: Book
    # As far as it is known yet.
    outcome: Outcome
    # Set where `--update` replaces the output.
    update: Update | None = None
    # The root of the site whose shelf it goes on.
    shelf: Path | None = None

    @property
    def output(self) -> Path:
        assert self.outcome.output, "a book that is planned has one"
        return self.outcome.output


class Plan(NamedTuple):
    jobs: list[Job]
    passed_over: list[PassedOver]
    shelf: Shelf | None = None


@dataclass(eq=False)
class _Placed:
    found: Found
    output: Path | None
    # What outputs are compared by.
    key: str
    # The folder in which a walk met it. None if it was named.
    root: Path | None


def make_plan(
    sources: Iterable[StrPath] | StrPath,
    output: StrPath | None,
    settings: Settings,
    by: Merge | None,
    *,
    pdf: bool,
) -> Plan:
    given = [
        Path(each) for each in ([sources] if isinstance(sources, str | os.PathLike) else sources)
    ]
    planner = _Planner(None if output is None else Path(output), settings, by, pdf)
    books = planner.without_copies(planner.find(given))
    if by:
        books = planner.merged(books, by)
    shelf = settings.site and _place_sites(given, books, output, settings)
    jobs = [with_state_of_output(job, settings) for job in planner.jobs(books, shelf)]
    return Plan(jobs, sorted(set(planner.passed_over), key=lambda each: each.path.parts), shelf)


def _place_sites(
    given: list[Path], books: list[_Placed], output: StrPath | None, settings: Settings
) -> Shelf | None:
    assert settings.site
    found = [book.found for book in books]
    if folder := sites.folder_for_one(given, found, output, settings.site):
        books[0].output = None if books[0].found.error else folder
        return None
    shelf = sites.shelf_for(given, output, settings)
    shelf.refuse_loss(force=settings.force, has_downloads=bool(settings.site.downloads))
    for book in books:
        if book.output:
            book.found.error = sites.name_problem(book.found, book.output, shelf.folder)
    return shelf


class _Planner:
    def __init__(
        self, folder: Path | None, settings: Settings, by: Merge | None, pdf: bool
    ) -> None:
        self._folder = folder
        self._settings = settings
        self._needed = settings.for_format(settings.to).profile
        self._finder = Finder(
            self._needed, settings.reading, folder, is_merging=by is not None, takes_pdfs=pdf
        )
        self._real_folder = functools.cache(os.path.realpath)
        self.passed_over: list[PassedOver] = []

    def _key(self, path: Path) -> str:
        # The output may be on a drive that ignores case, whatever this system does.
        folder, name = os.path.split(path)
        return fold(os.path.join(self._real_folder(folder), name))

    def find(self, roots: Iterable[Path]) -> list[_Placed]:
        # One book, however many ways lead to it.
        books: dict[tuple[str, str], _Placed] = {}
        for root in roots:
            for book in self._find_under(root):
                books.setdefault((os.path.abspath(book.found.source), book.found.name), book)
        parts = {part for book in books.values() for part in book.found.parts}
        self.passed_over = [each for each in self.passed_over if each.path not in parts]
        return list(books.values())

    def _find_under(self, root: Path) -> list[_Placed]:
        if not os.path.isdir(root):
            return [self._placed(Found.file(root), None)]
        found, passed_over = self._finder.search(root)
        if not (
            found or is_site(root) or any(each.reason == OUTPUT_FOLDER for each in passed_over)
        ):
            # With no books under it, a folder may be one itself. If not, reading it says why.
            found = [Found.folder(root)]
            self._settle_profile(found[0])
            if self._needed in (None, found[0].profile) and not found[0].error:
                passed_over = []
        self.passed_over += passed_over
        return [self._placed(each, root) for each in found]

    def _placed(self, found: Found, root: Path | None) -> _Placed:
        fixed = self._settings.to or (self._needed and self._needed.name)
        if not (found.error or found.profile or (fixed and os.path.exists(found.source))):
            self._settle_profile(found)
        if found.error:
            return _Placed(found, None, "", root)
        home = found.home or folder_of(found.source)
        if self._folder:
            is_mirrored = root and found.source != root and home.is_relative_to(root)
            home = self._folder / home.relative_to(root) if root and is_mirrored else self._folder
        target = cast(Format, fixed or (found.profile and found.profile.name))
        name = found.name
        output = home / (
            sites.folder_name(name) if self._settings.site else output_name(name, target)
        )
        return _Placed(found, output, self._key(output), root)

    def _settle_profile(self, found: Found) -> None:
        try:
            found.profile = _profile_of(found.book, self._settings)
        except PackagerError as error:
            found.error = str(error)

    def without_copies(self, books: list[_Placed]) -> list[_Placed]:
        """A walk also meets what an earlier run wrote, and folders that a book was unpacked to."""
        ours = {id(book) for book in books if book.root and _is_package(book)}
        originals: dict[str, list[_Placed]] = {}
        for book in (book for book in books if id(book) not in ours and book.output):
            originals.setdefault(book.key, []).append(book)
        kept = []
        for book in books:
            rivals = [each.found for each in originals.get(book.key, []) if each is not book]
            archive = next((each for each in rivals if not each.is_folder), None)
            if id(book) in ours and rivals:
                if self._key(book.found.source) != book.key:
                    self._pass_over(
                        book, "an earlier output of the book beside it; name it to convert it"
                    )
            elif book.root and book.found.is_folder and archive:
                self._pass_over(
                    book,
                    "the file of its name is converted instead; name this folder to convert it",
                )
            else:
                kept.append(book)
        return kept

    def _pass_over(self, book: _Placed, reason: str) -> None:
        self.passed_over += [PassedOver(path, reason) for path in book.found.parts]

    def _is_chapter(self, found: Found, comic_folders: set[Path]) -> bool:
        if found.error:  # A book must not be merged without it, as if nothing were missing.
            extension = found.source.suffix.lower()
            is_among_comics = extension in _MAY_BE_COMICS and found.source.parent in comic_folders
            is_comic = extension in COMIC_EXTENSIONS or is_among_comics
            return is_comic and os.path.isfile(found.source)
        return DIVINA in (self._needed, found.profile)

    def merged(self, books: list[_Placed], by: Merge) -> list[_Placed]:
        roots = {book.found.source: book.root for book in books}
        folders = {book.found.source.parent for book in books if book.found.profile == DIVINA}
        is_comic = [self._is_chapter(book.found, folders) for book in books]
        comics = [book for book, flag in zip(books, is_comic, strict=True) if flag]

        def placed(chapters: list[_Placed]) -> list[_Placed]:
            found = merge(
                [replace(each.found, warnings=[*each.found.warnings]) for each in chapters],
                by,
                self._settings.reading,
            )
            return [self._placed(each, roots[each.source]) for each in found]

        # What an earlier run merged is no chapter. Its name is that of a book of this run.
        originals = placed([book for book in comics if not _is_package(book)])
        if packages := [book for book in comics if _is_package(book)]:
            names = {
                self._key(home / each.found.name) for each in originals if (home := each.found.home)
            }
            earlier = [b for b in packages if self._key(b.found.source.with_suffix("")) in names]
            outputs = {each.key for each in originals}
            for book in (book for book in earlier if self._key(book.found.source) not in outputs):
                self._pass_over(
                    book, "an earlier output of the books beside it; name it to convert it"
                )
            if len(earlier) < len(packages):
                originals = placed([book for book in comics if book not in earlier])
        return originals + [book for book, flag in zip(books, is_comic, strict=True) if not flag]

    def jobs(self, books: list[_Placed], shelf: Shelf | None) -> Iterator[Job]:
        is_remade = self._settings.site or self._settings.building.remaking.is_for_screens
        wanted: dict[str, list[Found]] = {}
        for book in books:
            wanted.setdefault(book.key, []).append(book.found)
        for book in books:
            found, error = book.found, book.found.error
            outcome = Outcome(
                found.source, book.output, "planned", warnings=found.warnings, parts=found.parts
            )
            is_in_place = self._key(found.source) == book.key and not is_remade
            if book.root and is_in_place and not found.book.is_joined:
                outcome = replace(outcome, status="skipped")  # It is in the format asked for.
            elif not error and len(wanted[book.key]) > 1:
                rival = next(each for each in wanted[book.key] if each is not found)
                error = (
                    f"{found.source}: not converted, since {rival.source} would be written to "
                    f"{book.output} too; rename one, or leave one out with --exclude"
                )
            outcome = replace(outcome, status="failed", error=error) if error else outcome
            yield Job(found.book, outcome, shelf=shelf.folder if shelf else None)


def _is_package(book: _Placed) -> bool:
    """A CBZ or an EPUB without a manifest is an original."""
    source = book.found.source
    extension = source.suffix.lower()
    if book.output is None or book.found.is_folder:
        return False
    is_hybrid = extension == book.output.suffix and extension in (".cbz", ".epub")
    return extension in PACKAGE_EXTENSIONS or (is_hybrid and open_package(source) is not None)


def _profile_of(book: Book, settings: Settings) -> Profile:
    """Its warnings come again when it is converted."""
    container = open_sources(book, settings.reading, lambda _: None, None)[0]
    for _ in range(limits.MAX_BOOKS_IN_BOOKS + 1):
        kinds = map(media_type.from_extension, container.entries)
        is_comic = container.path.suffix.lower() in COMIC_EXTENSIONS and container.is_archive
        if (
            is_comic
            and MANIFEST_NAME not in container.entries
            and any(map(media_type.is_bitmap, kinds))
        ):
            return DIVINA
        publication = read_source(container, settings.reading, lambda _: None, "describe")
        if not (parts := take_parts(publication)):
            return choose_profile(publication, settings.profile)
        container = parts[0]
    return DIVINA  # Converting it names the limit.


def with_state_of_output(job: Job, settings: Settings) -> Job:
    book, outcome, output = job.book, job.outcome, job.outcome.output
    if outcome.status != "planned" or output is None:
        return job
    # Where the output is the source, converting refuses it and says so.
    if not os.path.lexists(output) or is_same_file(output, outcome.source):
        return job
    try:
        if settings.force:
            verdict = Verdict("planned", warning=cost_of_force(book, output, settings))
        else:
            verdict = judge_output(book, outcome.source, output, settings)
    except OSError as error:
        verdict = Verdict("failed", str(os_failure(error.filename, error)))
    except PackagerError as error:
        verdict = Verdict("failed", str(error))
    warnings = [*outcome.warnings, *filter(None, [verdict.warning])]
    outcome = replace(outcome, status=verdict.status, error=verdict.error, warnings=warnings)
    return job._replace(outcome=outcome, update=verdict.update)
