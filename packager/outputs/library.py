"""The sources of one run: which recorded places are theirs, and what has become of each."""

import functools
import os
from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from pathlib import Path
from typing import Literal, NamedTuple

from packager.containers.junk import is_ignored
from packager.outputs.places import Locator, Place, is_within, place_of
from packager.outputs.record import Record
from packager.readers.companions import is_companion

# "unusable": it is there, or may be, but is in no book. It is broken, unreadable or passed over.
Fate = Literal["used", "withheld", "unusable", "gone"]


class Holding(NamedTuple):
    """A book of the run."""

    places: Sequence[Place]
    # The folder in which a walk met it. None if it was named itself.
    root: Path | None


class Sighting(NamedTuple):
    """An output whose record has another place than its book has now."""

    book: Holding
    record: Record
    is_unchanged: bool


class Library:
    def __init__(
        self,
        given: Sequence[Path],
        output: Path | None,
        books: Sequence[Holding],
        withheld: Iterable[Path],
    ) -> None:
        """`withheld` is what the walk has left out for `--exclude`, and what a sheet skips."""
        self.given, self.output, self.books = given, output, books
        self.withheld = {place_of(path): path for path in withheld}
        self._roots = {place_of(path): Path(os.path.abspath(path)) for path in given}
        walked = {place_of(book.root) for book in books if book.root}
        self._named = self._roots.keys() - walked
        self._users: dict[Place, list[int]] = {}
        for index, book in enumerate(books):
            for place in book.places:
                self._users.setdefault(place, []).append(index)
        self._locator = Locator([*given, *filter(None, [output])])
        # From the old place of a folder to its new one.
        self._moves: dict[Place, Place] = {}

    # Whose it is

    def holds(self, place: Place) -> bool:
        """A shell's `episodes/*/` cannot name what is gone, so that counts by where it lay."""
        starts = [place[:end] for end in range(len(place), 0, -1)]
        if place in self._users or any(each in self._roots for each in starts):
            return True
        lost = [place] if place[:-1] in self._homes_of_books else []
        lost += (each for each in starts if each[:-1] in self._globbed)
        return any(self._locator.find(each) is None for each in lost)

    def has_made(self, record: Record) -> bool:
        return any(self.holds(part.place) for part in record.parts)

    @functools.cached_property
    def _homes_of_books(self) -> set[Place]:
        return {place[:-1] for place in self._named}

    @functools.cached_property
    def _globbed(self) -> set[Place]:
        """Folders whose subfolders were all given. Elsewhere, a missing one is another library."""
        counts = Counter(path.parent for path in self._roots.values() if os.path.isdir(path))
        known = {*self._roots, *([place_of(self.output)] if self.output else [])}
        return {
            place_of(home)
            for home, count in counts.items()
            if count > 1 and os.access(home, os.R_OK)
            if all(place_of(k) in known or is_ignored(k.name) for k in home.iterdir() if k.is_dir())
        }

    @property
    def scopes(self) -> list[Place]:
        """What a shelf knows this library by. Books that were named share their folder's."""
        return sorted({(*k[:-1], "*") if k in self._named else k for k in self._roots})

    def lies_among_sources(self, output: Path, sources: Iterable[Place]) -> bool:
        """As opposed to lying in an output folder of its own, which is never walked."""
        place = place_of(output)
        if self.output is None or any(each[:-1] == place[:-1] for each in sources):
            return True
        folder = place_of(self.output)
        return any(is_within(place, root) and is_within(root, folder) for root in self._roots)

    def root_of(self, place: Place) -> Path | None:
        starts = (place[:end] for end in range(len(place), 0, -1))
        return next((self._roots[each] for each in starts if each in self._roots), None)

    # What has become of it

    def fate(self, place: Place) -> Fate:
        if place in self._users:
            return "used"
        if (path := self._locator.find(place)) is None or _is_emptied(path, ()):
            return "gone"
        if self.withholds(place) or (self.withheld and _is_emptied(path, self.withheld)):
            return "withheld"
        return "used" if self.users(place) else "unusable"

    def withholds(self, place: Place) -> bool:
        return any(place[:end] in self.withheld for end in range(len(place), 0, -1))

    def is_gone(self, place: Place) -> bool:
        return self._locator.find(place) is None

    def users(self, place: Place) -> list[int]:
        """The books that have this source, or else a folder above it, or what lies in it."""
        starts = (place[:end] for end in range(len(place), 0, -1))
        above = next((self._users[each] for each in starts if each in self._users), None)
        return above or self._users_below.get(place, [])

    @functools.cached_property
    def _users_below(self) -> dict[Place, list[int]]:
        below: dict[Place, list[int]] = {}
        for place, users in self._users.items():
            for end in range(1, len(place)):
                below.setdefault(place[:end], []).extend(users)
        return below

    # Moves

    def notice_moves(
        self, sightings: Iterable[Sighting], records: Collection[Record], *, adopt: bool
    ) -> None:
        """A library has moved if most of its outputs have unchanged sources in the new place."""
        votes: dict[tuple[Place, Place], list[Record]] = {}
        for book, record, is_unchanged in sightings:
            if (adopt or is_unchanged) and (move := _move_of(book, record)):
                votes.setdefault(move, []).append(record)
        sizes = Counter(
            record.parts[0].place[:end]
            for record in (records if votes else ())
            if not self.has_made(record)
            for end in range(len(record.parts[0].place))
        )
        for (old, new), unchanged in votes.items():
            # One book that two libraries share does not make them one.
            is_sure = len(unchanged) > 1 or not self._locator.find(unchanged[0].parts[0].place)
            if adopt or (is_sure and 2 * len(unchanged) > sizes[old]):
                self._moves[old] = new

    @property
    def has_moved(self) -> bool:
        return bool(self._moves)

    def after_moves(self, place: Place) -> Place:
        if self._moves and not self.holds(place):
            for end in range(len(place), -1, -1):
                new = self._moves.get(place[:end])
                if new is not None and self.holds((*new, *place[end:])):
                    return (*new, *place[end:])
        return place

    def moved(self, record: Record) -> Record:
        if not self._moves:
            return record
        parts = (part._replace(place=self.after_moves(part.place)) for part in record.parts)
        return record._replace(parts=tuple(parts))


def _move_of(book: Holding, record: Record) -> tuple[Place, Place] | None:
    """The folder that was walked for it, or that it was named in: then, and now."""
    by_name = {place[-1]: place for place in reversed(book.places)}
    old = next((k.place for k in record.parts if k.place[-1] in by_name), record.parts[0].place)
    new = by_name.get(old[-1], book.places[0])
    depth = len(new) - len(place_of(book.root)) if book.root else 1
    return (old[:-depth], new[:-depth]) if 0 < depth <= len(old) else None


def _is_emptied(path: Path, withheld: Collection[Place]) -> bool:
    """Whether it is a folder that can be listed, and has nothing left that a book is made of."""

    def counts(home: str, name: str) -> bool:
        return not (is_ignored(name) or place_of(os.path.join(home, name)) in withheld)

    problems: list[OSError] = []
    for home, folders, names in os.walk(path, onerror=problems.append):
        folders[:] = [each for each in folders if counts(home, each)]
        has_link = any(os.path.islink(os.path.join(home, each)) for each in folders)
        if has_link or any(counts(home, each) and not is_companion(each) for each in names):
            return False
    return not problems
