"""The parts of a package that its sources no longer hold, so that it may be their only copy."""

import contextlib
from collections.abc import Iterator, Sequence

from packager import limits
from packager.containers import ARCHIVE_EXTENSIONS, open_inner
from packager.containers.container import Container
from packager.containers.entry import Entry
from packager.errors import PackagerError
from packager.joining.pieces import Contents, Piece, pieces_of
from packager.ordering import extension_of
from packager.settings import Reading
from packager.verbs.ingredients import parts_in
from packager.verbs.record import Record, short_digest


def lost_parts(
    package: Container, sources: Sequence[Container], record: Record | None, reading: Reading
) -> list[str]:
    """A part is still there if most of its pages are, or if a new edition has taken its name."""
    parts, recorded = parts_in(sources, reading), record.part_digests() if record else None
    pieces = [piece for piece in pieces_of(package) if piece.name]
    # The keys of a lone source lack its name, so they prove nothing of a merge of one chapter.
    if recorded and len(recorded) > 1 and recorded <= {short_digest(part.key) for part in parts}:
        return []
    files = {part.key: list(_files(part.source, part.entries, reading)) for part in parts}
    present = Contents(entry for entries in files.values() for entry in entries)
    held = {id(piece) for piece in pieces if present.has_most_of(piece.entries)}
    missing = [piece for piece in pieces if id(piece) not in held]
    accounted_for = Contents(e for piece in pieces if id(piece) in held for e in piece.entries)
    for part in parts if missing else ():
        # Under the folder of another volume, the same name is that of another chapter.
        was_there = part.key.startswith("/") or short_digest(part.key) in (recorded or ())
        if was_there and not accounted_for.has_most_of(files[part.key]):
            missing = _without_one_called(missing, part.name)
    return [piece.name for piece in missing]


def _without_one_called(pieces: list[Piece], name: str) -> list[Piece]:
    named = [piece for piece in pieces if piece.is_called(name)]
    # A part with folders of its own has several pieces. Tracks of one name are of several discs.
    home = named[0].name.partition("/")[0] if named else None
    return [piece for piece in pieces if piece not in named or piece.name.partition("/")[0] != home]


def _files(
    holder: Container, entries: dict[str, Entry], reading: Reading, depth: int = 0
) -> Iterator[Entry]:
    """With those of its archives in the place of each archive."""
    for path, entry in entries.items():
        if extension_of(path) not in ARCHIVE_EXTENSIONS:
            yield entry
        elif depth < limits.MAX_BOOKS_IN_BOOKS:
            with contextlib.suppress(PackagerError):  # A broken one holds nothing.
                inner = open_inner(holder, path, entry, reading, lambda _: None)
                yield from _files(inner, inner.entries, reading, depth + 1)
