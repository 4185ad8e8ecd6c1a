"""Whether a video has a sound track."""

import struct
from collections.abc import Iterator
from typing import BinaryIO

from packager.containers.entry import Entry
from packager.errors import BrokenFileError
from packager.probe.audio.boxes import Box, handler

_MATROSKA = b"\x1a\x45\xdf\xa3"
# The elements of Matroska that lead to a track's type: Segment, Tracks, TrackEntry, TrackType.
_TO_TRACK_TYPE = (0x18538067, 0x1654AE6B, 0xAE, 0x83)
_MATROSKA_AUDIO = 2
_OGG_AUDIO = (b"\x01vorbis", b"OpusHead", b"\x7fFLAC", b"Speex   ")


def has_sound(entry: Entry) -> bool | None:
    """None for a file that is damaged, or of another format than MP4, Matroska and Ogg."""
    try:
        with entry.open() as stream:
            head = stream.read(8)
            if head.startswith(b"OggS"):
                return any(packet.startswith(_OGG_AUDIO) for packet in _first_packets(stream))
            if head.startswith(_MATROSKA):
                types = list(_numbers_at(stream, 0, entry.size, _TO_TRACK_TYPE))
                return _MATROSKA_AUDIO in types if types else None
            tracks = Box(stream, b"", 0, entry.size).need(b"moov").children(b"trak")
            return any(handler(track) == b"soun" for track in tracks)
    except (BrokenFileError, ValueError, struct.error):
        return None  # Copying it says what is wrong.


def _first_packets(stream: BinaryIO) -> Iterator[bytes]:
    """Each of an Ogg's streams starts on a page of its own, before all other pages."""
    stream.seek(0)
    while len(header := stream.read(27)) == 27 and header[5] & 2:
        yield stream.read(sum(stream.read(header[26])))


def _numbers_at(stream: BinaryIO, start: int, end: int, path: tuple[int, ...]) -> Iterator[int]:
    while start < end:
        stream.seek(start)
        name, _ = _variable_integer(stream)
        size, marker = _variable_integer(stream)
        start = stream.tell()
        # An unknown size is written as the largest one, and so reaches to the end.
        size = end - start if size == 2 * marker - 1 else min(size - marker, end - start)
        if name == path[0]:
            if path[1:]:
                yield from _numbers_at(stream, start, start + size, path[1:])
            else:
                yield int.from_bytes(stream.read(min(size, 8)))
            if name != _TO_TRACK_TYPE[2]:  # Only tracks recur.
                return
        start += size


def _variable_integer(stream: BinaryIO) -> tuple[int, int]:
    """Its value with the bit that marks its length, and that bit."""
    first = stream.read(1)
    if not any(first):
        raise ValueError("it is damaged")
    length = 9 - first[0].bit_length()
    return int.from_bytes(first + stream.read(length - 1)), 1 << 7 * length
