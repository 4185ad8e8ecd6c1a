"""The length of Ogg Vorbis, Opus and FLAC (RFC 3533), chained streams included.

No header gives the length, and the last page knows only the last link of a chain, so the page
headers are walked. The audio in between is skipped.
"""

import struct
from dataclasses import dataclass
from typing import BinaryIO

_PAGE = struct.Struct("<4sxBqL8xB")
_FIRST_PAGE = 0x2
# A page holds at most 255 packets, and a packet well under a quarter of a second.
_MAX_PAGE_SECONDS = 60


@dataclass
class _Stream:
    serial: int
    rate: int
    skipped_samples: int
    last_sample: int = 0
    size: int = 0


def measure(stream: BinaryIO, size: int) -> tuple[float, int]:
    chain: list[_Stream] = []
    position = 0
    while position + _PAGE.size <= size:
        stream.seek(position)
        signature, flags, sample, serial, segments = _PAGE.unpack(stream.read(_PAGE.size))
        if signature != b"OggS":
            if size - position > 1 << 16:
                raise ValueError(f"it has no Ogg page at byte {position:,}")
            break  # A foreign tag at the end.
        body_size = sum(stream.read(segments))
        position += _PAGE.size + segments + body_size
        if position > size:
            break  # A decoder drops a page that is cut short.
        if flags & _FIRST_PAGE:
            if codec := _identify(stream.read(64)):
                chain.append(_Stream(serial, *codec))
        elif chain and serial == (current := chain[-1]).serial and (sample > 0 or current.size):
            if not current.size and sample > current.rate * _MAX_PAGE_SECONDS:
                raise ValueError("it was cut from a live stream; encode or remux it again")
            current.size += body_size
            current.last_sample = max(sample, current.last_sample)
    if not chain:
        raise ValueError("it holds no Vorbis, Opus or FLAC stream")
    seconds = sum(max(s.last_sample - s.skipped_samples, 0) / s.rate for s in chain)
    return seconds, sum(each.size for each in chain)


def _identify(packet: bytes) -> tuple[int, int] | None:
    """The sample rate of an audio stream, and the samples that its decoder drops."""
    if packet.startswith(b"OpusHead"):
        return 48000, int.from_bytes(packet[10:12], "little")
    rate = 0
    if packet.startswith(b"\1vorbis"):
        rate = int.from_bytes(packet[12:16], "little")
    elif packet.startswith(b"\x7fFLAC"):
        rate = int.from_bytes(packet[27:30]) >> 4
    return (rate, 0) if rate else None
