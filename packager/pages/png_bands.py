"""A very high PNG, a band of rows at a time. Pillow decodes an image only whole."""

import io
import struct
import zlib
from collections.abc import Iterator
from typing import BinaryIO

from PIL import Image

from packager.containers.entry import Entry
from packager.probe.image import open_image, unreadable_as_broken

_SIGNATURE = b"\x89PNG\r\n\x1a\n"
_HEADER = struct.Struct(">IIBBBBB")
# By colour type: the samples of a pixel, and a colour type of as many whose bytes Pillow keeps.
_SAMPLES, _TYPE_WITH = {0: 1, 2: 3, 3: 1, 4: 2, 6: 4}, {1: 0, 2: 4, 3: 2, 4: 6}
_BLOCK = 1 << 16


def can_be_banded(entry: Entry) -> bool:
    """Not if it is interlaced, turned by EXIF data, or of 16 bits."""
    with entry.open() as stream, unreadable_as_broken(entry):
        *_, depth, _, _, _, is_interlaced = _HEADER.unpack(stream.read(29)[16:])
        stream.seek(0)
        return (
            depth <= 8 and not is_interlaced and "exif" not in open_image(stream, "image/png").info
        )


def bands_of(entry: Entry, rows: int) -> Iterator[Image.Image]:
    with entry.open() as stream, unreadable_as_broken(entry):
        width, height, depth, colour, *_ = _HEADER.unpack(stream.read(33)[16:29])
        samples, colours = _SAMPLES[colour], bytearray()
        length, data = (width * samples * depth + 7) // 8, _inflated(stream, colours)
        above, waiting = bytes(length), bytearray()
        for top in range(0, height, rows):
            size = (count := min(rows, height - top)) * (length + 1)
            while len(waiting) < size:
                if (more := next(data, None)) is None:
                    raise EOFError
                waiting += more
            # Each row is stored as its difference from the one above, so that one goes in front.
            filtered = b"\0" + above + waiting[:size]
            del waiting[:size]
            plain = _decoded(
                (length // samples, count + 1, 8, _TYPE_WITH[samples]), b"", filtered
            ).tobytes()
            above = plain[-length:]
            lines = (
                b"\0" + plain[start : start + length] for start in range(length, len(plain), length)
            )
            yield _decoded((width, count, depth, colour), bytes(colours), b"".join(lines))


def _inflated(stream: BinaryIO, colours: bytearray) -> Iterator[bytes]:
    """The rows. The chunks that say what their values mean are added to `colours`."""
    inflater = zlib.decompressobj()
    while head := stream.read(8):
        left, name = struct.unpack(">I4s", head)
        if name in (b"PLTE", b"tRNS"):
            colours += head + stream.read(left + 4)
            continue
        while name == b"IDAT" and left and (block := stream.read(min(left, _BLOCK))):
            left -= len(block)
            while inflated := inflater.decompress(block, 16 * _BLOCK):
                yield inflated
                block = inflater.unconsumed_tail
        stream.seek(left + 4, io.SEEK_CUR)


def _decoded(header: tuple[int, int, int, int], more: bytes, rows: bytes) -> Image.Image:
    def chunk(name: bytes, data: bytes) -> bytes:
        return len(data).to_bytes(4) + name + data + zlib.crc32(name + data).to_bytes(4)

    start = _SIGNATURE + chunk(b"IHDR", _HEADER.pack(*header, 0, 0, 0)) + more
    file = start + chunk(b"IDAT", zlib.compress(rows, 0)) + chunk(b"IEND", b"")
    image = open_image(io.BytesIO(file), "image/png")
    image.load()
    return image
