"""The box structure of MP4 files (ISO/IEC 14496-12)."""

from __future__ import annotations

import struct
from collections.abc import Iterator
from typing import BinaryIO, NamedTuple

_ROWS_AT_ONCE = 4096


class Box(NamedTuple):
    """A box's content. Nothing is read until it is asked for, since tables can be huge."""

    stream: BinaryIO
    name: bytes
    start: int
    end: int

    def children(self, name: bytes | None = None) -> Iterator[Box]:
        position = self.start
        while position + 8 <= self.end:
            self.stream.seek(position)
            size, found = struct.unpack(">L4s", self.stream.read(8))
            header_size = 8
            if size == 1:
                size, header_size = struct.unpack(">Q", self.stream.read(8))[0], 16
            size = size or self.end - position
            if size < header_size or position + size > self.end:
                if found in (b"moov", b"mdat", b"moof", b"trak"):
                    raise ValueError("it is truncated")
                return  # Padding or a foreign tag after the last box.
            if name in (None, found):
                yield Box(self.stream, found, position + header_size, position + size)
            position += size

    def find(self, path: bytes) -> Box | None:
        """The first box at a path such as b"mdia/minf"."""
        name, _, rest = path.partition(b"/")
        child = next(self.children(name), None)
        return child.find(rest) if child and rest else child

    def need(self, path: bytes) -> Box:
        if (box := self.find(path)) is None:
            raise ValueError(f"it has no {path.decode()} box, so it is truncated or not an MP4")
        return box

    def read(self, offset: int, count: int) -> bytes:
        self.stream.seek(self.start + offset)
        return self.stream.read(max(min(count, self.end - self.start - offset), 0))

    def integer(self, offset: int, layout: str = ">L") -> int:
        return int(struct.unpack(layout, self.read(offset, struct.calcsize(layout)))[0])

    @property
    def version(self) -> int:
        return self.integer(0, "B")

    @property
    def after_times(self) -> int:
        """The field after the two dates of a header: a time scale, or a track's number."""
        return self.integer(20 if self.version else 12)

    def rows(self, layout: str, count_at: int = 4, first_at: int = 0) -> Iterator[tuple[int, ...]]:
        """The rows of a table, which follow its count unless `first_at` says otherwise."""
        row = struct.Struct(layout)
        offset, left = first_at or count_at + 4, self.integer(count_at)
        while left:
            count = min(left, _ROWS_AT_ONCE)
            data = self.read(offset, count * row.size)
            if len(data) < count * row.size:
                raise ValueError("one of its tables is damaged")
            yield from row.iter_unpack(data)
            offset, left = offset + len(data), left - count


def handler(track: Box) -> bytes:
    return track.need(b"mdia/hdlr").read(8, 4)


def codec(track: Box) -> bytes:
    return track.need(b"mdia/minf/stbl/stsd").read(12, 4)


def time_scale(header: Box) -> int:
    if not (scale := header.after_times):
        raise ValueError("its time scale is zero")
    return scale
