"""The size header of JPEG XL (ISO/IEC 18181-1), which Pillow does not read."""

import io
import struct
from typing import BinaryIO

_SIGNATURE = b"\xff\x0a"
_RATIOS = ((1, 1), (12, 10), (4, 3), (3, 2), (16, 9), (5, 4), (2, 1))


def read_header(stream: BinaryIO) -> tuple[int, int, int]:
    """Width and height as stored, and the orientation."""
    header = _codestream_start(stream)
    if len(header) < 8:
        raise EOFError
    bits = int.from_bytes(header[2:], "little")

    def take(count: int) -> int:
        nonlocal bits
        bits, value = divmod(bits, 1 << count)
        return value

    is_small = take(1)

    def dimension() -> int:
        return (take(5) + 1) * 8 if is_small else take((9, 13, 18, 30)[take(2)]) + 1

    height = dimension()
    if ratio := take(3):
        width = height * _RATIOS[ratio - 1][0] // _RATIOS[ratio - 1][1]
    else:
        width = dimension()
    has_orientation = not take(1) and take(1)
    return width, height, take(3) + 1 if has_orientation else 1


def _codestream_start(stream: BinaryIO) -> bytes:
    if (head := stream.read(16)).startswith(_SIGNATURE):
        return head
    stream.seek(0)
    while True:
        length, name = struct.unpack(">L4s", stream.read(8))
        if length == 1:
            length = struct.unpack(">Q", stream.read(8))[0] - 8
        if name in (b"jxlc", b"jxlp"):
            return stream.read(20)[4 if name == b"jxlp" else 0 :]
        if length < 8:
            raise ValueError("its header is damaged")
        stream.seek(length - 8, io.SEEK_CUR)
