"""What a batch will do with each book, settled before anything is written."""

from __future__ import annotations

import functools
import os
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple, cast

from packager import limits
from packager.batch import sites
from packager.batch.discovery import Finder
from packager.batch.found import Found, Placed
from packager.batch.merging import merge
from packager.batch.outcome import Outcome, PassedOver
from packager.batch.resuming import Verdict, cost_of_force, judge_output
from packager.batch.sheet.places import Places
from packager.batch.tree import OUTPUT_FOLDER
from packager.batch.updating import Update
from packager.containers import ARCHIVE_EXTENSIONS, COMIC_EXTENSIONS
from packager.containers.container import fold
from packager.containers.identity import is_same_file
from packager.containers.ledger import is_site
from packager.errors import PackagerError, os_failure
from packager.joining.parts import take_parts
from packager.loading import on_demand
from packager.manifest.fields import NO_VALUES, Values
from packager.manifest.profiles import DIVINA, MANIFEST_NAME, PACKAGE_EXTENSIONS, Profile
from packager.options import Format, Merge, StrPath
from packager.probe import media_type
from packager.publication.profile import choose_profile
from packager.readers import read_source
from packager.readers.outputs import open_package
from packager.readers.sources import Book, open_sources
from packager.settings import Settings
from packager.writers.destination import folder_of, format_of
from packager.writers.output import output_name

if TYPE_CHECKING:
    from packager.site.shelving import Shelf

_MAY_BE_COMICS = {*ARCHIVE_EXTENSIONS, ".pdf", ".001"}
_apply_sheet = on_demand("packager.batch.sheet.applying.apply_sheet")
_read_path = on_demand("packager.metadata.patterns.read_path")


class Job(NamedTuple):
    book: Book
    # As far as it is known yet.
    outcome: Outcome
    # Set where `--update` replaces the output.
    update: Update | None = None
    # The root of the site whose shelf it goes on.
    shelf: Path | None = None
    # As in `Found`. None where no walk has read its path, so that converting it does.
    named: Values | None = None
    corrections: Values = NO_VALUES

    @property
    def output(self) -> Path:
        assert self.outcome.output, "a book that is planned has one"
        return self.outcome.output

    def own_settings(self, settings: Settings) -> Settings:
        return settings if self.named is None else settings.for_book(self.named, self.corrections)


class Plan(NamedTuple):
    jobs: list[Job]
    passed_over: list[PassedOver]
    shelf: Shelf | None = None


def find_books(
    given: list[Path], output: StrPath | None, settings: Settings, by: Merge | None, *, pdf: bool
) -> tuple[list[Placed], Planner]:
    planner = Planner(None if output is None else Path(output), settings, by, pdf)
    books = planner.without_copies(planner.find(given))
    if patterns := settings.describing.names:
        for book in books:
            found = book.found
            found.named = _read_path(
                patterns, found.source, found.name, found.warnings.append, book.root, found.parts
            )
    return planner.merged(books, by) if by else books, planner


def make_plan(
    sources: Iterable[StrPath] | StrPath,
    output: StrPath | None,
    settings: Settings,
    by: Merge | None,
    *,
    pdf: bool,
    sheet: Path | None,
    processes: int | None = None,
) -> Plan:
    given = [
        Path(each) for each in ([sources] if isinstance(sources, str | os.PathLike) else sources)
    ]
    books, planner = find_books(given, output, settings, by, pdf=pdf)
    in_sheet: list[Path] = []
    skipped: list[PassedOver] = []
    if sheet:
        places = Places.of(given, output)
        books, skipped = _apply_sheet(sheet, books, places, settings, planner.placed, processes)
        planner.passed_over = [k for k in planner.passed_over if not is_same_file(k.path, sheet)]
        in_sheet = [*(k.path for k in skipped), *(part for k in books for part in k.found.parts)]
    shelf = settings.site and _place_sites(given, books, output, settings)
    jobs = [with_state_of_output(job, settings, in_sheet) for job in planner.jobs(books, shelf)]
    return Plan(jobs, planner.left_by(books, skipped), shelf)


def _place_sites(
    given: list[Path], books: list[Placed], output: StrPath | None, settings: Settings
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


class Planner:
    """Gives each book its output, and keeps what was passed over on the way."""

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
        self._site_folders = sites.Folders(self._key)
        self.passed_over: list[PassedOver] = []

    def _key(self, path: Path) -> str:
        # The output may be on a drive that ignores case, whatever this system does.
        folder, name = os.path.split(path)
        return fold(os.path.join(self._real_folder(folder), name))

    def find(self, roots: Iterable[Path]) -> list[Placed]:
        # One book, however many ways lead to it.
        books: dict[tuple[str, str], Placed] = {}
        for root in roots:
            for book in self._find_under(root):
                books.setdefault((os.path.abspath(book.found.source), book.found.name), book)
        return list(books.values())

    def left_by(self, books: list[Placed], skipped: Iterable[PassedOver] = ()) -> list[PassedOver]:
        """What a sheet skips, and what was passed over and is in none of these books after all."""
        parts = {part for book in books for part in book.found.parts}
        # Such a folder was given to a book after the walk had been through it.
        joined = {part for book in books if book.found.book.is_joined for part in book.found.parts}
        left = (
            k for k in set(self.passed_over) if k.path not in parts and k.path.parent not in joined
        )
        by_sheet = {each.path: each for each in skipped}
        every = [*(each for each in left if each.path not in by_sheet), *by_sheet.values()]
        return sorted(every, key=lambda each: each.path.parts)

    def _find_under(self, root: Path) -> list[Placed]:
        if not os.path.isdir(root):
            return [self.placed(Found.file(root), None)]
        found, passed_over = self._finder.search(root)
        # Several PDFs are issues, for which there is --pdf.
        pdfs = sum(each.path.suffix.lower() == ".pdf" for each in passed_over)
        has_output = any(each.reason == OUTPUT_FOLDER for each in passed_over)
        if not (found or is_site(root) or has_output or pdfs > 1):
            # With no books under it, a folder may be one itself. If not, reading it says why.
            found = [Found.folder(root)]
            self._settle_profile(found[0])
            is_taken = self._needed in (None, found[0].profile) or (pdfs and self._needed == DIVINA)
            if is_taken and not found[0].error:
                passed_over = []
        self.passed_over += passed_over
        return [self.placed(each, root) for each in found]

    def placed(self, found: Found, root: Path | None, named: Path | None = None) -> Placed:
        """`named` is its output as a sheet has it. A flag has the last word on the format."""
        fixed = self._settings.to or (self._needed and self._needed.name)
        if not (found.error or found.profile or (fixed and os.path.exists(found.source))):
            self._settle_profile(found)
        if found.error:
            return Placed(found, None, "", root)
        home = found.home or folder_of(found.source)
        if self._folder:
            is_mirrored = root and found.source != root and home.is_relative_to(root)
            home = self._folder / home.relative_to(root) if root and is_mirrored else self._folder
        target = cast(Format, fixed or (found.profile and found.profile.name))
        name, own = found.name, named and format_of(named)
        if named:
            home, name = named.parent, named.stem if own else named.name
        if self._settings.site:
            output = self._site_folders.place(home, name, target, is_stated=bool(named and not own))
        else:
            output = home / output_name(name, self._settings.to or own or target)
        return Placed(found, output, self._key(output), root)

    def _settle_profile(self, found: Found) -> None:
        try:
            found.profile = _profile_of(found.book, self._settings)
        except PackagerError as error:
            found.error = str(error)

    def without_copies(self, books: list[Placed]) -> list[Placed]:
        """A walk also meets what an earlier run wrote, and folders that a book was unpacked to."""
        ours = {id(book) for book in books if book.root and _is_package(book)}
        originals: dict[str, list[Placed]] = {}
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

    def _pass_over(self, book: Placed, reason: str) -> None:
        self.passed_over += [PassedOver(path, reason) for path in book.found.parts]

    def _is_chapter(self, found: Found, comic_folders: set[Path]) -> bool:
        if found.error:  # A book must not be merged without it, as if nothing were missing.
            extension = found.source.suffix.lower()
            is_among_comics = extension in _MAY_BE_COMICS and found.source.parent in comic_folders
            is_comic = extension in COMIC_EXTENSIONS or is_among_comics
            return is_comic and os.path.isfile(found.source)
        return DIVINA in (self._needed, found.profile)

    def merged(self, books: list[Placed], by: Merge) -> list[Placed]:
        roots = {book.found.source: book.root for book in books}
        folders = {book.found.source.parent for book in books if book.found.profile == DIVINA}
        is_comic = [self._is_chapter(book.found, folders) for book in books]
        comics = [book for book, flag in zip(books, is_comic, strict=True) if flag]

        def placed(chapters: list[Placed]) -> list[Placed]:
            found = merge(
                [replace(each.found, warnings=[*each.found.warnings]) for each in chapters],
                by,
                self._settings.reading,
                set(filter(None, roots.values())),
            )
            return [self.placed(each, roots[each.source]) for each in found]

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

    def jobs(self, books: list[Placed], shelf: Shelf | None) -> Iterator[Job]:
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
                if found.corrections:
                    error = f"{found.source}: its row would have it replace itself; give -o"
            elif not error and len(wanted[book.key]) > 1:
                rival = next(each for each in wanted[book.key] if each is not found)
                error = (
                    f"{found.source}: not converted, since {rival.source} would be written to "
                    f"{book.output} too; rename one, or leave one out with --exclude"
                )
            outcome = replace(outcome, status="failed", error=error) if error else outcome
            folder = shelf.folder if shelf else None
            yield Job(
                found.book, outcome, shelf=folder, named=found.named, corrections=found.corrections
            )


def _is_package(book: Placed) -> bool:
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
        is_comic = container.path.suffix.lower() in COMIC_EXTENSIONS and container.is_archive
        if (
            is_comic
            and MANIFEST_NAME not in container.entries
            and any(map(media_type.is_bitmap_name, container.entries))
        ):
            return DIVINA
        publication = read_source(container, settings.reading, lambda _: None, "describe")
        if not (parts := take_parts(publication)):
            return choose_profile(publication, settings.profile)
        container = parts[0]
    return DIVINA  # Converting it names the limit.


def with_state_of_output(job: Job, settings: Settings, regrouped: Sequence[Path] = ()) -> Job:
    """`regrouped` are the sources that a sheet may have taken from this book."""
    book, outcome, output = job.book, job.outcome, job.outcome.output
    if outcome.status != "planned" or output is None:
        return job
    # Where the output is the source, converting refuses it and says so.
    if not os.path.lexists(output) or is_same_file(output, outcome.source):
        return job
    settings = job.own_settings(settings)
    try:
        if settings.force:
            verdict = Verdict("planned", warning=cost_of_force(book, output, settings))
        else:
            verdict = judge_output(book, outcome.source, output, settings, regrouped)
    except OSError as error:
        verdict = Verdict("failed", str(os_failure(error.filename, error)))
    except PackagerError as error:
        verdict = Verdict("failed", str(error))
    warnings = [*outcome.warnings, *filter(None, [verdict.warning])]
    outcome = replace(outcome, status=verdict.status, error=verdict.error, warnings=warnings)
    return job._replace(outcome=outcome, update=verdict.update)
