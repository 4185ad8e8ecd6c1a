"""A file belongs to the nearest row that names it, or a folder that it lies in."""

import os
import sys
from pathlib import Path

from packager.batch.found import Placed
from packager.batch.sheet.guesses import sources_of
from packager.batch.sheet.rows import Row
from packager.containers.container import from_disk, on_disk
from packager.containers.folder import names_under
from packager.containers.junk import is_ignored
from packager.manifest.profiles import AUDIOBOOK
from packager.probe import media_type
from packager.readers.companions import is_artwork


class Owners:
    """For each source that we found, its book. A path may be relative or whole."""

    def __init__(self, books: list[Placed]) -> None:
        self._books = {_whole(source): book for book in books for source in sources_of(book.found)}

    def __contains__(self, source: Path) -> bool:
        return _whole(source) in self._books

    def __getitem__(self, source: Path) -> Placed:
        return self._books[_whole(source)]

    def get(self, source: Path) -> Placed | None:
        return self._books.get(_whole(source))

    def holder_of(self, path: Path) -> Placed | None:
        """The book in which we had put it."""
        homes = (_whole(path), *_whole(path).parents)
        return next((self._books[home] for home in homes if home in self._books), None)


class Claims:
    def __init__(self, rows: list[Row], owners: Owners) -> None:
        self._owners = owners
        self._rows = {_whole(row.source) for row in rows}
        self._inside: dict[Path, list[Path]] = {}
        for path in self._rows:
            for folder in path.parents:
                self._inside.setdefault(folder, []).append(path)

    def has_row(self, path: Path) -> bool:
        return _whole(path) in self._rows

    def is_unclaimed(self, source: Path) -> bool:
        """The row of a book that we found has no claim to another that we found in its folder."""
        above = next((home for home in _whole(source).parents if home in self._rows), None)
        return not self.has_row(source) and (above is None or above in self._owners)

    def taken_out(self, source: Path) -> frozenset[str]:
        """What lies in a folder and has a row of its own, from that folder."""
        folder = _whole(source)
        inner = self._inside.get(folder, [])
        if owner := self._owners.get(folder):
            inner = [path for path in inner if self._owners.holder_of(path) is owner]
        return frozenset(from_disk(path.relative_to(folder).as_posix()) for path in inner)

    def is_emptied(self, source: Path) -> bool:
        """Whether other rows leave a folder nothing to make a book of."""
        if not self.taken_out(source):
            return False
        owner, left = self._owners.get(source), [k.name for k in self.left_in(source)]
        if owner and owner.found.profile == AUDIOBOOK:
            return not any(map(media_type.is_audio_name, left))
        return not any(media_type.is_media_or_book(k) and not is_artwork(k) for k in left)

    def left_in(self, folder: Path) -> list[Path]:
        """Its files that no other row takes."""
        owner, gone = self._owners.get(folder), self.taken_out(folder)
        only = owner.found.book.sources[0].only if owner and owner.found.is_folder else None
        taken = tuple(f"{name}/" for name in gone)
        return sorted(
            folder / on_disk(name)
            for name in map(from_disk, names_under(str(folder), sys.maxsize))
            if not (f"{name}/".startswith(taken) or is_ignored(name))
            if only is None or on_disk(name).partition("/")[0] in only
        )


def _whole(path: Path) -> Path:
    return Path(os.path.abspath(path))
