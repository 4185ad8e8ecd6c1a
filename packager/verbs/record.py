"""The record of what a package was made from, which `convert` leaves in its zip comment.

It holds only digests of names, bytes and flags, so that packages stay reproducible.
"""

import json
import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple, Self

from packager.containers import fingerprint
from packager.containers.container import Container
from packager.containers.entry import Entry
from packager.manifest.profiles import DIVINA
from packager.publication.book import Publication
from packager.publication.notes import Skipped
from packager.readers.sources import Book
from packager.settings import Reading, Settings
from packager.verbs import ingredients

_START = b"webpub-packager source "
_SHORT = 8
# A zip comment holds 65,535 bytes.
_MAX_PARTS = 4000


class Record(NamedTuple):
    quick: str
    whole: str
    # The first version of the record has none of the rest.
    is_comic: bool = False
    unlisted: str | None = None
    flags: str | None = None
    brought: str | None = None
    # Of the files as they lie on the disk, if something in them was left out as broken. A sound
    # copy of a damaged archive states the same names, sizes and CRCs.
    damaged: str | None = None
    # For each part, short digests of its key and of its files. None if there are too many.
    parts: str | None = None
    # Of the package's own files, to tell whether somebody has edited it.
    own: str | None = None
    place: str | None = None

    @classmethod
    def of(
        cls, book: Book, publication: Publication, settings: Settings, written: Iterable[Entry]
    ) -> Self:
        sources, is_comic = publication.sources, publication.profile == DIVINA
        parts = ingredients.parts_in(sources, settings.reading, is_joined=book.is_joined)
        return cls(
            fingerprint.quick_digest(sources),
            fingerprint.whole_digest(sources),
            is_comic,
            ingredients.unlisted_digest(sources, settings.reading, is_comic=is_comic),
            ingredients.flags_digest(settings, is_comic=is_comic),
            ingredients.brought_digest(settings),
            _bytes_digest(sources) if publication.notes.remarks(Skipped) else None,
            "".join(map("".join, map(digests_of, parts))) if len(parts) <= _MAX_PARTS else None,
            own_digest(written),
            ingredients.place_digest(sources[0]) if is_comic else None,
        )

    @classmethod
    def in_comment(cls, comment: bytes) -> Self | None:
        if first := re.fullmatch(_START + rb"1 (\w+) (\w+)", comment):
            return cls(first[1].decode(), first[2].decode())
        if not comment.startswith(_START + b"2 "):
            return None
        try:
            record = cls(**json.loads(comment.removeprefix(_START + b"2 ")))
        except (ValueError, TypeError, RecursionError):
            return None  # It counts as a package without a record.
        return record if isinstance(record.parts, str | None) else None

    def as_comment(self) -> bytes:
        fields = {name: value for name, value in self._asdict().items() if value is not None}
        return _START + b"2 " + json.dumps(fields, separators=(",", ":")).encode()

    def part_digests(self) -> dict[str, str]:
        """That of each part's files, by that of its key. Empty if they were not recorded."""
        return dict(re.findall(f"(.{{{_SHORT}}})(.{{{_SHORT}}})", self.parts or ""))

    def describes(self, sources: Sequence[Container], written: float) -> bool:
        """Files without a stated CRC are read whole only if touched since the time `written`."""
        if self.quick != fingerprint.quick_digest(sources):
            return False
        if self.damaged and self.damaged != _bytes_digest(sources):
            return False
        is_at_rest = all(fingerprint.last_touched(source) < written for source in sources)
        return is_at_rest or self.whole == fingerprint.whole_digest(sources)

    def has_same_parts(self, parts: Iterable[ingredients.Part]) -> bool:
        return not self.parts or self.part_digests().keys() == {_key_digest(each) for each in parts}

    def has_same_place(self, source: Container) -> bool:
        return self.place is None or ingredients.place_digest(source) in (None, self.place)

    def has_same_surroundings(self, sources: Sequence[Container], reading: Reading) -> bool:
        if self.unlisted is None:
            return True
        now = ingredients.unlisted_digest(sources, reading, is_comic=self.is_comic)
        return self.unlisted == now


def digests_of(part: ingredients.Part) -> tuple[str, str]:
    """Of its key, and of its files whatever they are called."""
    files = sorted(fingerprint.content_digest([entry]) for entry in part.entries.values())
    return _key_digest(part), fingerprint.digest(files, _SHORT)


def _key_digest(part: ingredients.Part) -> str:
    return fingerprint.digest([part.key], _SHORT)


def own_digest(entries: Iterable[Entry]) -> str:
    return fingerprint.digest(sorted((each.size, each.checksum()) for each in entries), 16)


def _bytes_digest(sources: Sequence[Container]) -> str:
    return fingerprint.content_digest(f for s in sources for f in fingerprint.files_on_disk(s))
