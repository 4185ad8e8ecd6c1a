"""The length of FLAC (RFC 9639).

It is taken from the last frame: the header says zero after encoding to a pipe, and too much
after a truncation.
"""

import re
import struct
from typing import BinaryIO

from packager.probe.audio.mpeg import after_id3

_SYNC = re.compile(rb"\xff[\xf8\xf9]")


def measure(stream: BinaryIO, size: int) -> tuple[float, int]:
    stream.seek(after_id3(stream))
    signature, is_last, block_size, packed = struct.unpack(">4sB5xH6xQ16x", stream.read(42))
    rate, stated_samples = packed >> 44, packed & (1 << 36) - 1
    if signature != b"fLaC" or not rate:
        raise ValueError("it has no FLAC header")
    while not is_last & 0x80:
        (header,) = struct.unpack(">L", stream.read(4))
        is_last = header >> 24
        stream.seek(header & 0xFFFFFF, 1)
    start = stream.tell()
    first = stream.read(16)
    # A part that was cut from a longer file keeps its frame numbers.
    origin, _ = _span(first, first, block_size) or (0, 0)

    for tail_size in (1 << 16, 1 << 21):
        stream.seek(max(size - tail_size, start))
        tail = stream.read(tail_size)
        headers = (tail[found.start() :][:16] for found in _SYNC.finditer(tail))
        spans = [span for each in headers if (span := _span(each, first, block_size))]
        # Audio data can pass for a header, but not for one that continues the frame before it.
        ends = {origin, *(end for _, end in spans)}
        if last := [end for begin, end in spans if begin in ends]:
            if stated_samples and last[-1] - origin > stated_samples:
                raise ValueError("it holds more than its header states; encode it again")
            return (last[-1] - origin) / rate, size - start
    raise ValueError("it has no FLAC frames")


def _span(header: bytes, first: bytes, block_size: int) -> tuple[int, int] | None:
    """The samples that a frame starts and ends at, if `header` belongs with the first frame."""
    if len(header) < 6 or len(first) < 4:
        return None
    if header[1] != first[1] or (header[2] ^ first[2]) & 0x0F or (header[3] ^ first[3]) & 0x0F:
        return None
    # The frame's number is coded like a UTF-8 character.
    ones = 8 - (header[4] ^ 0xFF).bit_length()
    number, at = header[4] & 0x7F >> ones, 4 + max(ones, 1)
    for byte in header[5:at]:
        number = number << 6 | byte & 0x3F

    code = header[2] >> 4
    if code in (6, 7):
        samples = int.from_bytes(header[at : at + code - 5]) + 1
        at += code - 5
    else:
        samples = 192 if code == 1 else 144 << code if code < 6 else 1 << code
    at += {12: 1, 13: 2, 14: 2}.get(header[2] & 0x0F, 0)
    if not code or at >= len(header) or _crc8(header[: at + 1]):
        return None
    begin = number if header[1] & 1 else number * block_size
    return begin, begin + samples


def _crc8(data: bytes) -> int:
    crc = 0
    for byte in data:
        crc ^= byte
        for _ in range(8):
            crc = crc << 1 ^ 0x107 if crc & 0x80 else crc << 1
    return crc
