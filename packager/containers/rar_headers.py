"""The block headers of RAR 4 and RAR 5 (RARLAB's technotes), for what rars does not tell."""

import io
import re
import struct
from typing import BinaryIO, Literal, NamedTuple

from zlib_ng import zlib_ng

SIGNATURE = re.compile(rb"Rar!\x1a\x07(\x01?)\0")
_MAX_HEADER = 2 << 20

_RAR4_MAIN, _RAR4_FILE, _RAR4_SERVICE, _RAR4_END = 0x73, 0x74, 0x7A, 0x7B
_RAR4_COMMENT, _RAR4_OLD_SERVICE, _RAR4_SIGNATURES = 0x75, 0x77, (0x76, 0x79)
_RAR4_HAS_DATA, _RAR4_LARGE, _RAR4_SPLIT = 0x8000, 0x0100, 0x0003
_RAR5_SPLIT = 0x18
_RAR5_HASH, _RAR5_REDIRECTION = 2, 5
_RAR5_HARD_LINK, _RAR5_COPY = 4, 5


class Block(NamedTuple):
    # After "locked", all headers are encrypted.
    kind: Literal["main", "member", "end", "locked", "other"]
    header: bytes
    data_size: int
    # Whether the header matches its CRC.
    is_intact: bool
    is_rar5: bool
    # Of a main block, that the archive is solid. Of a member, that it needs those before it.
    is_solid: bool = False
    is_volume: bool = False
    # The volume's place in its set, from 0, where the block tells it.
    number: int | None = None
    # Whether a member began in the volume before.
    continues: bool = False
    # Whether a member, or after an end block the archive, goes on in the next volume.
    goes_on: bool = False
    is_stored: bool = False
    # As it is written, which is enough to compare it with another.
    name: bytes = b""
    is_utf8: bool = True
    blake2sp: bytes | None = None
    is_link: bool = False
    # The name of the member whose bytes this one shares.
    same_as: bytes | None = None


def read_block(stream: BinaryIO, *, is_rar5: bool) -> Block | None:
    """None where there is no whole header."""
    try:
        return _rar5_block(stream) if is_rar5 else _rar4_block(stream)
    except (struct.error, EOFError):
        return None


def unsplit_header(block: Block, data_size: int) -> bytes:
    """The header of a member's last piece, which has the checksum of all, as that of the whole."""
    if block.is_rar5:
        old = io.BytesIO(block.header[4:])
        _, kind, flags, extra_size, _ = _rar5_start(old)
        start = (kind, flags & ~_RAR5_SPLIT | 0x3, extra_size, data_size)
        body = b"".join(map(_as_number, start)) + old.read()
        body = _as_number(len(body)) + body
        return struct.pack("<L", zlib_ng.crc32(body)) + body
    header = bytearray(block.header)
    flags = struct.unpack_from("<H", header, 3)[0] & ~_RAR4_SPLIT
    high = struct.pack("<L", data_size >> 32)
    if flags & _RAR4_LARGE:
        header[32:36] = high
    elif any(high):
        header[32:32], flags = high + bytes(4), flags | _RAR4_LARGE
    struct.pack_into("<HHL", header, 3, flags, len(header), data_size & 0xFFFFFFFF)
    struct.pack_into("<H", header, 0, zlib_ng.crc32(header[2:]) & 0xFFFF)
    return bytes(header)


def _rar4_block(stream: BinaryIO) -> Block:
    header = _take(stream, 7)
    crc, kind, flags, size = struct.unpack("<HBHH", header)
    header += _take(stream, size - 7)
    data_size, is_large = 0, kind in (_RAR4_FILE, _RAR4_SERVICE) and flags & _RAR4_LARGE
    if flags & _RAR4_HAS_DATA or kind == _RAR4_FILE:
        data_size = struct.unpack_from("<L", header, 7)[0]
    if is_large:
        data_size += struct.unpack_from("<L", header, 32)[0] << 32
    covered = [header[2:]]
    # RAR 2 leaves a comment out of the CRC, takes an owner's name in, and has none for a signature.
    if kind in (_RAR4_MAIN, _RAR4_COMMENT):
        covered.append(header[2:13])
    elif kind == _RAR4_OLD_SERVICE:
        covered.append(header[2:] + stream.read(min(data_size, _MAX_HEADER)))
    is_intact = any(crc == zlib_ng.crc32(each) & 0xFFFF for each in covered) or (
        kind in _RAR4_SIGNATURES and not flags & _RAR4_HAS_DATA
    )
    block = Block("other", header, data_size, is_intact, is_rar5=False)
    if kind == _RAR4_MAIN:
        return block._replace(
            kind="locked" if flags & 0x80 else "main",
            is_volume=bool(flags & 0x1),
            is_solid=bool(flags & 0x8),
            number=0 if flags & 0x100 else None,
        )
    if kind == _RAR4_END:
        place = 11 if flags & 0x2 else 7  # Behind a CRC of the volume, if there is one.
        number = struct.unpack_from("<H", header, place)[0] if flags & 0x8 else None
        return block._replace(kind="end", goes_on=bool(flags & 0x1), number=number)
    if kind != _RAR4_FILE:
        return block
    version, method, name_size = struct.unpack_from("<BBH", header, 24)
    return block._replace(
        kind="member",
        continues=bool(flags & 0x1),
        goes_on=bool(flags & 0x2),
        # RAR 1.5 marks only the archive as solid.
        is_solid=bool(flags & 0x10) or version < 20,
        is_stored=method == 0x30,
        name=header[40 if is_large else 32 :][:name_size],
        is_utf8=bool(flags & 0x200),
    )


def _rar5_block(stream: BinaryIO) -> Block:
    start = stream.tell()
    _take(stream, 4)
    size = _number(stream) + stream.tell() - start
    stream.seek(start)
    header = _take(stream, size)
    fields = io.BytesIO(header[4:])
    _, kind, flags, extra_size, data_size = _rar5_start(fields)
    is_intact = header[:4] == struct.pack("<L", zlib_ng.crc32(header[4:]))
    block = Block("locked" if kind == 4 else "other", header, data_size, is_intact, is_rar5=True)
    if kind == 1:
        own = _number(fields)
        number = _number(fields) if own & 0x2 else 0
        return block._replace(
            kind="main", is_volume=bool(own & 0x1), is_solid=bool(own & 0x4), number=number
        )
    if kind == 5:
        return block._replace(kind="end", goes_on=bool(_number(fields) & 0x1))
    if kind != 2:
        return block
    own, _, _ = _number(fields), _number(fields), _number(fields)
    _take(fields, 4 * (own & 0x6).bit_count())  # Its time and its CRC.
    compression, _ = _number(fields), _number(fields)
    block = block._replace(
        kind="member",
        continues=bool(flags & 0x8),
        goes_on=bool(flags & 0x10),
        is_solid=bool(compression & 0x40),
        is_stored=not compression & 0x380,
        name=_take(fields, _number(fields)),
    )
    return _with_extra_records(block, header[size - extra_size :])


def _rar5_start(fields: BinaryIO) -> tuple[int, int, int, int, int]:
    """What every header starts with: its size, type and flags, and the sizes of its two areas."""
    size, kind, flags = _number(fields), _number(fields), _number(fields)
    extra_size = _number(fields) if flags & 0x1 else 0
    return size, kind, flags, extra_size, _number(fields) if flags & 0x2 else 0


def _with_extra_records(block: Block, extra: bytes) -> Block:
    records = io.BytesIO(extra)
    while len(extra) - records.tell() > 1:
        record = io.BytesIO(records.read(min(_number(records), len(extra))))
        kind = _number(record)
        if kind == _RAR5_HASH and _number(record) == 0:
            block = block._replace(blake2sp=_take(record, 32))
        elif kind == _RAR5_REDIRECTION:
            how, _, target = _number(record), _number(record), _take(record, _number(record))
            is_same = how in (_RAR5_HARD_LINK, _RAR5_COPY)
            block = block._replace(is_link=not is_same, same_as=target if is_same else None)
    return block


def _take(stream: BinaryIO, size: int) -> bytes:
    if not 0 <= size <= _MAX_HEADER or len(data := stream.read(size)) < size:
        raise EOFError
    return data


def _number(stream: BinaryIO) -> int:
    """RAR 5 writes seven bits to a byte, the lowest first."""
    value = 0
    for shift in range(0, 70, 7):
        (byte,) = _take(stream, 1)
        value |= (byte & 0x7F) << shift
        if byte < 0x80:
            return value
    raise EOFError


def _as_number(value: int) -> bytes:
    return bytes([value]) if value < 0x80 else bytes([value & 0x7F | 0x80]) + _as_number(value >> 7)
