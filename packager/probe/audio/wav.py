"""The length and the INFO tags of WAV files."""

import struct
from collections.abc import Iterator
from typing import BinaryIO

from packager.probe.audio.mpeg import count_frames

_UNCOMPRESSED = {0x0001, 0x0003, 0x0006, 0x0007}  # PCM, float, A-law, µ-law.
_MP3, _EXTENSIBLE = 0x0055, 0xFFFE


def _chunks(stream: BinaryIO, position: int, end: int) -> Iterator[tuple[bytes, int, int]]:
    """Each chunk's name, start and true size."""
    while position + 8 <= end:
        stream.seek(position)
        name, size = struct.unpack("<4sL", stream.read(8))
        position += 8
        # A file written to a pipe has no size here, or the largest that its writer could think of.
        if position + size > end or (name == b"data" and size in (0, 0xFFFFFFFF)):
            size = end - position
        yield name, position, size
        position += size + size % 2


def measure(stream: BinaryIO, size: int) -> tuple[float, int]:
    if stream.read(12)[8:] != b"WAVE":
        raise ValueError("it has no WAV header")
    coding = bytes_per_second = 0
    for name, start, chunk_size in _chunks(stream, 12, size):
        if name == b"fmt ":
            header = stream.read(min(chunk_size, 40))
            coding, rate, frame_size = struct.unpack_from("<H2xL4xH", header)
            if coding == _EXTENSIBLE:
                (coding,) = struct.unpack_from("<H", header, 24)
            if coding not in (*_UNCOMPRESSED, _MP3):
                raise ValueError("it is a compressed WAV; convert it to PCM, FLAC or MP3")
            bytes_per_second = rate * frame_size
        elif name == b"data" and coding == _MP3:
            return count_frames(stream, start, start + chunk_size)
        elif name == b"data" and bytes_per_second:
            return chunk_size / bytes_per_second, chunk_size
    raise ValueError("it has no audio data")


def info_tags(stream: BinaryIO, size: int) -> dict[str, bytes]:
    """The RIFF INFO list, which mutagen does not read."""
    tags = {}
    for name, start, list_size in _chunks(stream, 12, size):
        if name == b"LIST" and stream.read(4) == b"INFO":
            for key, _, length in _chunks(stream, start + 4, start + list_size):
                tags[key.decode("latin-1")] = stream.read(min(length, 1 << 16)).rstrip(b"\0")
    return tags
