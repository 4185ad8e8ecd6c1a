"""The length of Ogg Vorbis, Opus and FLAC (RFC 3533), chained streams included.

No header gives the length, and the last page knows only the last link of a chain, so the page
headers are walked. The audio in between is skipped.
"""

import itertools
import struct
from dataclasses import dataclass
from typing import BinaryIO

from packager.probe.audio.mpeg import after_id3

_PAGE = struct.Struct("<4sxBqL8xB")
_FIRST_PAGE = 0x2
# The length of an Opus frame in samples, by the configuration in its first byte (RFC 6716, 3.1).
_OPUS_FRAMES = (480, 960, 1920, 2880) * 3 + (480, 960) * 2 + (120, 240, 480, 960) * 4


@dataclass
class _Stream:
    serial: int
    rate: int
    # The most samples that a packet can hold. None for Opus, whose packets say how many they do.
    packet_samples: int | None
    # What a decoder drops at the start, and where the numbering starts in a part of a longer file.
    skipped_samples: int = 0
    last_sample: int = 0
    size: int = 0


def measure(stream: BinaryIO, size: int) -> tuple[float, int]:
    chain: list[_Stream] = []
    position = after_id3(stream)
    while position + _PAGE.size <= size:
        stream.seek(position)
        signature, flags, sample, serial, segments = _PAGE.unpack(stream.read(_PAGE.size))
        if signature != b"OggS":
            if size - position > 1 << 16:
                raise ValueError(f"it has no Ogg page at byte {position:,}")
            break  # A foreign tag at the end.
        lacing = stream.read(segments)
        position += _PAGE.size + segments + sum(lacing)
        if position > size:
            break  # A decoder drops a page that is cut short.
        if flags & _FIRST_PAGE:
            chain += filter(None, [_identify(serial, stream.read(64))])
        elif chain and serial == (current := chain[-1]).serial and (sample > 0 or current.size):
            if not current.size:
                current.skipped_samples += _origin(
                    current, sample, lacing, stream.read(sum(lacing))
                )
            current.size += sum(lacing)
            current.last_sample = max(sample, current.last_sample)
    if not chain:
        raise ValueError("it holds no Vorbis, Opus or FLAC stream")
    seconds = sum(max(s.last_sample - s.skipped_samples, 0) / s.rate for s in chain)
    return seconds, sum(each.size for each in chain)


def _identify(serial: int, packet: bytes) -> _Stream | None:
    if packet.startswith(b"OpusHead"):
        return _Stream(serial, 48000, None, int.from_bytes(packet[10:12], "little"))
    rate = block = 0
    if packet.startswith(b"\1vorbis"):
        rate, block_sizes = struct.unpack_from("<12xL12xB", packet)
        block = 1 << (block_sizes >> 4) >> 1
    elif packet.startswith(b"\x7fFLAC"):
        rate, block = int.from_bytes(packet[27:30]) >> 4, int.from_bytes(packet[19:21])
    return _Stream(serial, rate, block) if rate else None


def _origin(stream: _Stream, last_sample: int, lacing: bytes, body: bytes) -> int:
    """The number of the first sample, from the first page of audio."""
    ends = [end for end, n in zip(itertools.accumulate(lacing), lacing, strict=True) if n < 255]
    if stream.packet_samples is None:
        heads = (body[start:end][:2] for start, end in itertools.pairwise([0, *ends]))
        return max(last_sample - sum(map(_opus_samples, filter(None, heads))), 0)
    if last_sample > len(ends) * stream.packet_samples + stream.rate // 10:
        raise ValueError(
            "it was cut from a longer stream without being renumbered; encode it again"
        )
    return 0


def _opus_samples(head: bytes) -> int:
    frames = (1, 2, 2, head[-1] & 0x3F)[head[0] & 3]
    return frames * _OPUS_FRAMES[head[0] >> 3]
