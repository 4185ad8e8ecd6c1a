"""Giving each book that a walk finds its output."""

from __future__ import annotations

import contextlib
import functools
import os
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from packager.batch import sites, translations
from packager.batch.discovery import Finder
from packager.batch.found import Found, Placed
from packager.batch.jobs import Job
from packager.batch.kinds import PROFILE_BY_EXTENSION, for_another_program, profile_of
from packager.batch.merging import merge
from packager.batch.outcome import Outcome, PassedOver
from packager.batch.tree import OUTPUT_FOLDER
from packager.containers import ARCHIVE_EXTENSIONS, COMIC_EXTENSIONS
from packager.containers.container import fold, from_disk
from packager.containers.identity import is_same_file
from packager.containers.junk import SET_ASIDE, is_excluded
from packager.containers.ledger import is_site
from packager.errors import PackagerError
from packager.formats import format_for
from packager.manifest.profiles import DIVINA, PACKAGE_EXTENSIONS
from packager.options.values import Merge
from packager.outputs.existing import book_path, existing_at
from packager.outputs.ingredients import places_of
from packager.outputs.kinship import comment_in
from packager.outputs.places import Place, place_of
from packager.outputs.record import Record
from packager.readers.outputs import open_package
from packager.settings import Settings
from packager.site.shelving import Shelf
from packager.writers.destination import folder_of, format_of, stem_of
from packager.writers.output import output_name

_MAY_BE_COMICS = {*ARCHIVE_EXTENSIONS, ".pdf", ".001"}
_EARLIER_OUTPUT = "an earlier output of what lies beside it; name it to convert it"


class Planner:
    """Gives each book its output, and keeps what was passed over on the way."""

    def __init__(self, folder: Path | None, settings: Settings) -> None:
        self._folder = folder
        self._settings = settings
        self._needed = settings.needed
        self._format = format_for(settings)
        self._finder = Finder(settings, folder)
        self._real_folder = functools.cache(os.path.realpath)
        self._site_folders = sites.Folders(self._key, folder, settings)
        self.passed_over: list[PassedOver] = []

    def _key(self, path: Path) -> str:
        # The output may be on a drive that ignores case, whatever this system does.
        folder, name = os.path.split(path)
        return fold(os.path.join(self._real_folder(folder), name))

    @property
    def excluded(self) -> list[Path]:
        return self._finder.excluded

    def find(self, roots: Sequence[Path]) -> list[Placed]:
        # One book, however many ways lead to it.
        books: dict[tuple[str, str], Placed] = {}
        for root in roots:
            # A shell's "episodes/*/" names everything, so among several a source is not a choice.
            if roots[1:] and is_excluded(from_disk(root.name), self._settings.exclude):
                self.excluded.append(root)
                continue
            is_ours = root.suffix == SET_ASIDE or translations.is_of_alternates(
                root, self._settings
            )
            for book in () if roots[1:] and is_ours else self._find_under(root):
                books.setdefault((os.path.abspath(book.found.source), book.found.name), book)
        return list(books.values())

    def left_by(self, books: list[Placed], skipped: Iterable[PassedOver] = ()) -> list[PassedOver]:
        """What a sheet skips, and what was passed over and is in none of these books after all."""
        parts = {part for book in books for part in book.found.parts}
        # Such a folder was given to a book after the walk had been through it.
        joined = {part for book in books if book.found.book.is_joined for part in book.found.parts}
        named = [*self._settings.own_files, *filter(None, [self._settings.sheet])]
        parts.update(k.path for k in self.passed_over for own in named if is_same_file(k.path, own))
        left = (
            k for k in set(self.passed_over) if k.path not in parts and k.path.parent not in joined
        )
        by_sheet = {each.path: each for each in skipped}
        every = [*(each for each in left if each.path not in by_sheet), *by_sheet.values()]
        return sorted(every, key=lambda each: each.path.parts)

    def _find_under(self, root: Path) -> list[Placed]:
        if not os.path.isdir(root):
            return [self.placed(Found.file(root), None)]
        count, alternates = len(self.excluded), len(self._finder.alternates)
        found, passed_over = self._finder.search(root)
        # Several PDFs are issues, for which there is --pdf.
        pdfs = sum(each.path.suffix.lower() == ".pdf" for each in passed_over)
        has_output = any(each.reason == OUTPUT_FOLDER for each in passed_over)
        if not (
            found or is_site(root) or has_output or pdfs > 1 or self._finder.alternates[alternates:]
        ):
            # With no books under it, a folder may be one itself. If not, reading it says why.
            found = [replace(Found.folder(root), is_a_try=True)]
            self._settle_profile(found[0])
            is_taken = self._needed in (None, found[0].profile) or (pdfs and self._needed == DIVINA)
            if is_taken and not found[0].error:
                passed_over = []
            elif found[0].error and self.excluded[count:]:
                found = []  # All its books were left out.
        self.passed_over += passed_over
        return [self.placed(each, root) for each in found]

    def placed(self, found: Found, root: Path | None, named: Path | None = None) -> Placed:
        """`named` is its output as a sheet has it. A flag has the last word on the format."""
        extension = "" if self._format.is_folder else self._format.name
        fixed = extension or (self._needed and self._needed.name)
        if not (found.error or found.profile or (fixed and os.path.exists(found.source))):
            self._settle_profile(found)
        if found.error:
            return Placed(found, None, "", root)
        home = found.home or folder_of(found.source)
        if self._folder:
            is_mirrored = root and found.source != root and home.is_relative_to(root)
            home = self._folder / home.relative_to(root) if root and is_mirrored else self._folder
        target = fixed or (found.profile or DIVINA).name
        name, own = found.name, named and format_of(named)
        if named:
            home, name = named.parent, stem_of(named) if own else named.name
        if self._format.is_folder:
            output = self._site_folders.place(home, name, target, is_stated=bool(named and not own))
        else:
            output = home / output_name(name, extension or own or target)
        return Placed(found, output, self._key(output), root)

    def _settle_profile(self, found: Found) -> None:
        try:
            found.profile = profile_of(found.book, self._settings.at(found.source))
        except PackagerError as error:
            found.error = str(error)

    def without_other_kinds(self, books: list[Placed]) -> list[Placed]:
        """A book that was named is tried all the same, and fails."""
        kept = []
        for book in books:
            found = book.found
            is_told = found.profile or found.source.suffix.lower() in PROFILE_BY_EXTENSION
            is_walked = book.root and book.root != found.source
            if self._needed and is_walked and not (is_told or found.error or _has_output(book)):
                with contextlib.suppress(PackagerError):  # Converting it says what is wrong.
                    kind = profile_of(found.book, self._settings.at(found.source))
                    if kind != self._needed:
                        self._pass_over(book, for_another_program(kind))
                        continue
            kept.append(book)
        return kept

    def apart_from_epubs(self, books: list[Placed]) -> list[Placed]:
        """X.epub is another book than X.cbz. The one that has the plain name keeps it."""
        rivals: dict[str, list[Placed]] = {}
        for book in (each for each in books if each.output):
            rivals.setdefault(book.key, []).append(book)
        yielding = {}
        for pair in (each for each in rivals.values() if len(each) == 2):
            other, epub = sorted(pair, key=_is_epub)
            if _is_epub(epub) and not _is_epub(other):
                book = other if _has_output(epub) else epub
                form = "folder" if book.found.is_folder else book.found.source.suffix[1:].upper()
                found = replace(book.found, name=f"{book.found.name} ({form})")
                yielding[book] = self.placed(found, book.root)
        return [yielding.get(book, book) for book in books]

    def share_alternates(self, books: list[Placed]) -> None:
        found, inner = [each.found for each in books], self._finder.alternates
        told = {each.path for each in self.passed_over}
        left = translations.share_out(found, inner, self._settings)
        self.passed_over += (each for each in left if each.path not in told)

    def without_copies(self, books: list[Placed]) -> list[Placed]:
        """A walk also meets what an earlier run wrote, and folders that a book was unpacked to."""
        ours = {id(book) for book in books if book.root and _is_package(book)}
        # Any other CBZ or EPUB is opened only if another book wants its output.
        wanted = Counter(book.key for book in books)
        doubtful = (book for book in books if id(book) in ours or wanted[book.key] > 1)
        records = {id(book): record for book in doubtful if (record := _record_in(book))}
        ours.update(records)
        places = {k for book in books for k in _places_within(book.found)} if records else set()
        originals: dict[str, list[Placed]] = {}
        for book in (book for book in books if id(book) not in ours and book.output):
            originals.setdefault(book.key, []).append(book)
        kept = []
        for book in books:
            rivals = [each.found for each in originals.get(book.key, []) if each is not book]
            archive = next((each for each in rivals if not each.is_folder), None)
            record = records.get(id(book))
            # Without a record that names its source, the name has to do.
            is_earlier = all(k.place in places for k in record.parts) if record else rivals
            if id(book) in ours and self._key(book_path(book.found.source)) in originals:
                continue  # It is the output of one of those.
            if id(book) in ours and is_earlier:
                self._pass_over(book, _EARLIER_OUTPUT)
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
        is_comic = [
            self._settings.at(k.found.source).merge == by and self._is_chapter(k.found, folders)
            for k in books
        ]
        comics = [book for book, flag in zip(books, is_comic, strict=True) if flag]

        def placed(chapters: list[Placed]) -> list[Placed]:
            found = merge(
                [replace(each.found, warnings=[*each.found.warnings]) for each in chapters],
                by,
                self._settings,
                set(filter(None, roots.values())),
            )
            return [self.placed(each, roots[each.source]) for each in found]

        # What an earlier run merged is no chapter, if it is this run's output or has no record.
        originals = placed([book for book in comics if not _is_package(book)])
        if packages := [book for book in comics if _is_package(book)]:
            names = {
                self._key(home / each.found.name) for each in originals if (home := each.found.home)
            }
            outputs = {each.key for each in originals}
            earlier = [
                book
                for book in packages
                if self._key(book.found.source.with_suffix("")) in names
                if self._key(book.found.source) in outputs or not _record_in(book)
            ]
            for book in (book for book in earlier if self._key(book.found.source) not in outputs):
                self._pass_over(book, _EARLIER_OUTPUT)
            if len(earlier) < len(packages):
                originals = placed([book for book in comics if book not in earlier])
        return originals + [book for book, flag in zip(books, is_comic, strict=True) if not flag]

    def jobs(self, books: list[Placed], shelf: Shelf | None) -> Iterator[Job]:
        wanted: dict[str, list[Found]] = {}
        for book in books:
            wanted.setdefault(book.key, []).append(book.found)
        for book in books:
            found, error = book.found, book.found.error
            outcome = Outcome(
                found.source, book.output, "planned", warnings=found.warnings, parts=found.parts
            )
            is_remade = self._format.is_folder or self._settings.at(found.source).is_for_screens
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
                found.book,
                outcome,
                book.root,
                found.named,
                alternates=found.alternates,
                is_a_try=found.is_a_try,
                shelf=folder,
                arrival=shelf.arrival if shelf else None,
            )


def _is_epub(book: Placed) -> bool:
    return book.found.source.suffix.lower() == ".epub"


def _has_output(book: Placed) -> bool:
    """Whether an earlier run has made it where it goes now."""
    with contextlib.suppress(OSError, PackagerError):  # Judging the output says what is wrong.
        if book.output and (old := existing_at(book.output)):
            place = place_of(book.found.source)
            return isinstance(old.record, Record) and old.record.parts[0].place == place
    return False


def _record_in(book: Placed) -> Record | None:
    """That of a package which a walk has met."""
    source = book.found.source
    is_package = book.root and not book.found.is_folder and format_of(source)
    return Record.in_comment(comment_in(source), source) if is_package else None


def _places_within(found: Found) -> list[Place]:
    return [*places_of(found.book), *map(place_of, (found.source, *found.parts))]


def _is_package(book: Placed) -> bool:
    """A CBZ or an EPUB without a manifest is an original."""
    source = book.found.source
    extension = source.suffix.lower()
    if book.output is None or book.found.is_folder:
        return False
    is_hybrid = extension == book.output.suffix and extension in (".cbz", ".epub")
    return extension in PACKAGE_EXTENSIONS or (is_hybrid and open_package(source) is not None)
