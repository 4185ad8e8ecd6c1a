"""The chapters of an MP4 file: a QuickTime text track, or a Nero list."""

import itertools
import struct
from collections.abc import Iterator
from typing import BinaryIO

from packager import limits
from packager.probe.audio.boxes import Box, handler, time_scale
from packager.probe.audio.mp4 import audio_track

_NERO_TICKS_PER_SECOND = 10_000_000
_MAX_TITLE_SIZE = 1024


def read_chapters(stream: BinaryIO, size: int) -> list[tuple[float, bytes]]:
    """Each chapter's start and undecoded title. Raises ValueError if they are damaged."""
    try:
        movie = Box(stream, b"", 0, size).need(b"moov")
        # Where a file has both, the Nero list may have been cut at 255.
        return max(_quicktime_chapters(movie, size), _nero_chapters(movie), key=len)
    except struct.error:
        raise ValueError("a table is truncated") from None


def _nero_chapters(movie: Box) -> list[tuple[float, bytes]]:
    box = movie.find(b"udta/chpl")
    if box is None:
        return []
    # The count is one byte, so the size of the box decides how many there are.
    data, at = box.read(0, 1 << 22), 9 if box.version else 5
    chapters = []
    while at + 9 <= len(data):
        ticks, length = struct.unpack_from(">QB", data, at)
        chapters.append((ticks / _NERO_TICKS_PER_SECOND, data[at + 9 : at + 9 + length]))
        at += 9 + length
    return chapters


def _quicktime_chapters(movie: Box, file_size: int) -> list[tuple[float, bytes]]:
    reference = audio_track(movie).find(b"tref/chap")
    if reference is None:
        return []
    numbers = {number for (number,) in struct.iter_unpack(">L", reference.read(0, 64))}
    for track in movie.children(b"trak"):
        if track.need(b"tkhd").after_times in numbers and handler(track) in (b"text", b"sbtl"):
            table, scale = track.need(b"mdia/minf/stbl"), time_scale(track.need(b"mdia/mdhd"))
            samples = zip(_sample_times(table), _sample_offsets(table), strict=False)
            # All tables first, then all titles: going back is slow in a deflated entry.
            places = list(itertools.islice(samples, limits.MAX_ENTRIES))
            if any(offset + 2 > file_size for _, offset in places):
                raise ValueError("a title lies outside the file")
            return [(ticks / scale, _title(movie.stream, offset)) for ticks, offset in places]
    return []


def _sample_times(table: Box) -> Iterator[int]:
    ticks = 0
    for count, duration in table.need(b"stts").rows(">LL"):
        for _ in range(count):
            yield ticks
            ticks += duration


def _sample_offsets(table: Box) -> Iterator[int]:
    size_box, wide = table.need(b"stsz"), table.find(b"co64")
    common_size = size_box.integer(4)
    sizes = itertools.repeat((common_size,)) if common_size else size_box.rows(">L", 8)
    per_chunk_from = {row[0]: row[1] for row in table.need(b"stsc").rows(">LL4x")}
    per_chunk = 1
    for number, (offset,) in enumerate(
        wide.rows(">Q") if wide else table.need(b"stco").rows(">L"), 1
    ):
        per_chunk = per_chunk_from.get(number, per_chunk)
        for (size,) in itertools.islice(sizes, per_chunk):
            yield offset
            offset += size


def _title(stream: BinaryIO, offset: int) -> bytes:
    stream.seek(offset)
    return stream.read(min(int.from_bytes(stream.read(2)), _MAX_TITLE_SIZE))
