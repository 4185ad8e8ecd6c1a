"""Files, known by their bytes."""

import hashlib
from collections.abc import Iterable

from packager.containers.entry import Entry
from packager.errors import BrokenFileError


class Contents:
    def __init__(self, entries: Iterable[Entry]) -> None:
        self._by_size: dict[int, list[Entry]] = {}
        for entry in entries:
            self._by_size.setdefault(entry.size, []).append(entry)

    def __contains__(self, entry: Entry) -> bool:
        """By size and CRC, which is enough where a wrong answer deletes nothing."""
        return self._namesake(entry) is not None

    def has_bytes_of(self, entry: Entry) -> bool:
        """Where the old copy has rotted, the CRC that it still states has to do."""
        if (other := self._namesake(entry)) is None:
            return False
        try:
            theirs = _strong_digest(other)
        except BrokenFileError:
            return False
        try:
            return _strong_digest(entry) == theirs
        except BrokenFileError:
            return True

    def _namesake(self, entry: Entry) -> Entry | None:
        try:
            others = self._by_size.get(entry.size, ())
            return next((each for each in others if each.checksum() == entry.checksum()), None)
        except BrokenFileError:
            return None  # What cannot be read equals nothing.


def _strong_digest(entry: Entry) -> bytes:
    hasher = hashlib.sha256()
    for chunk in entry.chunks():
        hasher.update(chunk)
    return hasher.digest()
