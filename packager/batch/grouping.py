"""Which audio files, archives or folders are parts of one book, by names and tags together."""

import functools
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from packager.containers.container import fold
from packager.metadata.albums import album_key
from packager.metadata.marks import find_marks
from packager.ordering import with_part_numbers

# What a name says of its number: that it counts parts, that it counts books, or not which.
_Counts = Literal["parts", "books", "something"]
_NO_BOOK = r"(?i)(prolog(ue)?|epilog(ue)?|intro(duction)?|outro|preface|foreword|afterword)\b"
_OF_SEVERAL = r"(?i)(?<!\d)\d{1,3} ?(?:of|von|de|sur|из) ?\d{1,3}(?!\d)"


@dataclass(eq=False)
class Unit:
    """A file or a folder that may be a book, or a part of one."""

    name: str
    stem: str
    read_album: Callable[[], str] = str
    # Whether it is one file with a list of chapters, as a whole book has.
    has_chapters: Callable[[], bool] = bool
    # The audio files of a file or a folder.
    tracks: Sequence[Path] = ()

    @functools.cached_property
    def album(self) -> str:
        return self.read_album()

    @functools.cached_property
    def album_key(self) -> str:
        return album_key(self.album)

    @functools.cached_property
    def numbering(self) -> tuple[str, _Counts | None]:
        """What stands before its last number, and what that number counts."""
        text = with_part_numbers(self.stem).replace("_", " ")
        marks = list(find_marks(text))
        parts = [mark.start for mark in marks if mark.kind in ("part", "chapter")]
        parts += [match.start() for match in re.finditer(_OF_SEVERAL, text)]
        if parts:
            return _trimmed(text[: min(parts)]), "parts"
        if marks:
            return _trimmed(text[: marks[0].start]), "books"
        if number := re.search(r"(?<!\d)\d{1,3}(?!\d)", text):
            return _trimmed(text[: number.start()]), "something"
        return _trimmed(text), None

    @property
    def base(self) -> str:
        return self.numbering[0]

    @property
    def counts(self) -> _Counts | None:
        return self.numbering[1]


def _trimmed(text: str) -> str:
    return text.strip(" -–—.,:([（【\u3000")


def _by(units: list[Unit], key: Callable[[Unit], object]) -> list[list[Unit]]:
    groups: dict[object, list[Unit]] = {}
    for unit in units:
        groups.setdefault(key(unit), []).append(unit)
    return list(groups.values())


def albums_of(units: list[Unit]) -> set[str]:
    return {unit.album_key for unit in units} - {""}


def _family(unit: Unit) -> object:
    """Names of one family differ only from their number on."""
    return fold(unit.base) if unit.counts else (unit.name,)


def _families(units: list[Unit]) -> list[list[Unit]]:
    """A bare "Part 2" goes with "Tide - Part 1", if no other book here has parts."""
    bases = {fold(unit.base) for unit in units if unit.counts == "parts"} - {""}
    if len(bases) != 1:
        return _by(units, _family)
    return _by(units, lambda unit: min(bases) if unit.counts == "parts" else _family(unit))


def group_wholes(
    units: list[Unit], *, are_files: bool
) -> tuple[list[list[Unit]], list[list[Unit]]]:
    """For what is a book as a rule: an M4B, an archive, a folder.

    Returns the groups, and the units that stay apart though their names or tags would join them.
    """
    if len(units) < 2:
        return [units] if units else [], []
    groups, doubts = [], []
    for family in _families(units):
        are_parts = all(unit.counts == "parts" for unit in family) or (
            are_files and all(unit.stem.isdigit() and len(unit.stem) < 4 for unit in family)
        )
        if len(family) > 1 and are_parts and len(albums_of(family)) <= 1:
            groups.append(family)
        else:
            groups += [[unit] for unit in family]
            doubts += [family] if len(family) > 1 and are_parts else []
    joined: list[list[Unit]] = []
    by_album: dict[str, list[list[Unit]]] = {}
    for group in groups:
        by_album.setdefault(min(albums_of(group), default=""), []).append(group)
    for album, same in by_album.items():
        every = [unit for group in same for unit in group]
        if album and _are_numbered_parts(every) and not (len(same) > 1 and _are_whole_books(every)):
            joined.append(every)
        else:
            joined += same
            doubts += [every] if album and len(same) > 1 else []
    return joined, doubts


def _are_whole_books(units: list[Unit]) -> bool:
    """Such as "01 Ember" and "02 Tide", each with its chapters."""
    has_titles = all(re.search(r"\d\W+[^\W\d]{2}", unit.stem) or not unit.counts for unit in units)
    return has_titles and all(unit.counts != "parts" and unit.has_chapters() for unit in units)


def _are_numbered_parts(units: list[Unit]) -> bool:
    """An album tag often names a series, so it takes names that count up to make one book."""
    if any(unit.counts == "books" for unit in units):
        return False
    numbered = [unit for unit in units if unit.counts]
    # "Tide CD1" and "Ember CD1" are two books, whatever their tags say.
    numbers = {tuple(re.findall(r"\d+", with_part_numbers(unit.stem))) for unit in numbered}
    return len(numbers) == len(numbered) and len(numbered) * 2 > len(units)


def group_tracks(units: list[Unit], *, is_beside_books: bool) -> list[list[Unit]]:
    """For what is a track as a rule. Tags are read only where the names leave a doubt."""
    families = _by(units, _family)
    if len(units) == 1 or (
        len(families) == 1 and not is_beside_books and _are_numbered_parts(units)
    ):
        return families
    if not albums_of(units) and not any(u.counts for u in units) and _are_whole_books(units):
        return families
    # "01 Storm" and "Epilogue" are no titles of books.
    are_chapters = any(len(f) > 1 and not f[0].base for f in families) or any(
        re.match(_NO_BOOK, unit.stem) for unit in units
    )
    if len(albums_of(units)) <= 1 and (are_chapters or not is_beside_books):
        return [units]
    # Names that count up stay together, even if their albums differ. Packing warns of that.
    is_mixed = any(len(albums_of(f)) > 1 and _are_numbered_parts(f) for f in families)
    if is_mixed and not is_beside_books:
        return [units]
    album_of = {unit.name: min(albums_of(f), default="") for f in families for unit in f}
    return _by(units, lambda unit: unit.album_key or album_of[unit.name] or (_family(unit),))
