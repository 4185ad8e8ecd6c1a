"""Whether all of an image's data is there. Of a cut image PDFium draws what it can, silently."""

import hashlib
import io
import math
import re
import struct
from collections import Counter
from collections.abc import Callable

from packager.containers.entry import MemoryEntry
from packager.errors import BrokenFileError
from packager.probe.image import measure
from packager.probe.pdf.rasters import Raster
from packager.probe.pdf.streams import Encoded

# An unfinished download is filled up with zeros, which most filters would decode.
_FILLING = bytes(129)
_JPEG_MARKER = rb"\xff([^\0\x01\xd0-\xd8\xff])"
# Two ends of line in a row, in bits. They end a fax of any group.
_FAX_END = r"0{11}1[01]?0{11,}1[01]?0*\Z"
_JBIG2_FILE = b"\x97JB2\r\n\x1a\n"
# The segments that only prepare for a region: two kinds of dictionary, and a page's size.
_JBIG2_PREPARING = (0, 16, 48)
_UNKNOWN_LENGTH = 0xFFFFFFFF


def is_whole(image: Raster) -> bool:
    data, filters = image.encoded
    if filters and data.endswith(_FILLING):
        data = data.rstrip(b"\0")
    if not (filters and (check := _CHECKS.get(filters[-1][0]))):
        return Encoded(data, filters).decoded_size() >= image.byte_count
    try:
        return check(image, Encoded(Encoded(data, filters[:-1]).decoded(), filters[-1:]))
    except (struct.error, EOFError):  # It ends inside a header or a segment.
        return False


def _is_whole_jpeg(image: Raster, stored: Encoded) -> bool:
    data, marker, place = stored.data, re.compile(_JPEG_MARKER), 0
    # Segment by segment, since a thumbnail in one has a scan and an end of its own.
    while (found := marker.search(data, place)) and found[1] != b"\xda":
        place = found.end() + struct.unpack_from(">H", data, found.end())[0]
    if not found:
        return False
    if data.rfind(b"\xff\xd9") > found.end():
        return True
    # A progressive one is refined scan by scan, and only its end mark tells which is the last.
    if data.count(b"\xff\xda", found.end()):
        return False
    try:
        measure(MemoryEntry("", data), io.BytesIO(data), "image/jpeg", lambda _: None)
    except BrokenFileError:
        return False
    return True


def _is_whole_jpeg_2000(image: Raster, stored: Encoded) -> bool:
    """Each part of a tile states its length (ITU-T T.800, A.4.2)."""
    data = stored.data.rstrip(b"\0")
    if (place := data.find(b"\xff\x4f\xff\x51") + 2) < 2:
        return False
    right, bottom, width, height, left, top = struct.unpack_from(">6xLL8xLLLL", data, place)
    tiles = math.ceil((right - left) / (width or 1)) * math.ceil((bottom - top) / (height or 1))
    while not data.startswith(b"\xff\x90", place):
        place += 2 + struct.unpack_from(">2xH", data, place)[0]
    found, stated = Counter[int](), Counter[int]()
    while data.startswith(b"\xff\x90", place):
        tile, length, parts = struct.unpack_from(">4xHLxB", data, place)
        if not length:  # It runs up to the end mark.
            return data.rfind(b"\xff\xd9") > place
        found[tile] += 1
        stated[tile] = parts
        place += length
    if data.startswith(b"\xff\xd9", place):
        return bool(len(found) >= tiles)
    return bool(place <= len(data) and len(found) >= tiles and found >= stated)


def _is_whole_fax(image: Raster, stored: Encoded) -> bool:
    tail = "".join(f"{byte:08b}" for byte in stored.data.rstrip(b"\0")[-16:])
    if re.search(_FAX_END, tail):
        return True
    # The end mark is optional. A decoder that has every row does not heed what follows.
    noises = (hashlib.shake_128(seed).digest(1024) for seed in (b"a", b"b", b"c"))
    checksums = {
        stored._replace(data=stored.data + noise).bilevel_checksum(*image.size) for noise in noises
    }
    return len(checksums) == 1 and None not in checksums


def _is_whole_jbig2(image: Raster, stored: Encoded) -> bool:
    if image.jbig2_globals:
        _jbig2_segments(image.jbig2_globals.decoded())
    kinds = _jbig2_segments(stored.data)
    return bool(kinds) and kinds[-1] not in _JBIG2_PREPARING


def _jbig2_segments(data: bytes) -> list[int]:
    """Their types (ITU-T T.88, 7.2). Raises if the last is cut."""
    kinds, place, end = [], 0, len(data.rstrip(b"\n\r "))
    if data.startswith(_JBIG2_FILE):  # PDF forbids this header, but viewers pass over it.
        place = 9 if struct.unpack_from("8xB", data)[0] & 2 else 13
    while place < end:
        number, flags, referred = struct.unpack_from(">LBL", data, place)
        if (count := referred >> 29) == 7:
            count = referred & 0x1FFFFFFF
            place += 4 + count // 8
        place += 6 + count * (1 if number <= 256 else 2 if number <= 65536 else 4)
        place += 4 if flags & 0x40 else 1
        (length,) = struct.unpack_from(">L", data, place)
        place += 4
        if length == _UNKNOWN_LENGTH:  # It ends with a mark and a count of rows.
            mark = b"\0\0" if struct.unpack_from("17xB", data, place)[0] & 1 else b"\xff\xac"
            if (found := data.find(mark, place + 18)) > 0:
                length = found + 6 - place
        if (place := place + length) > len(data):
            raise EOFError
        kinds.append(flags & 0x3F)
    return kinds


# All other filters give plain samples, which can be counted.
_CHECKS: dict[str, Callable[[Raster, Encoded], bool]] = {
    "/DCTDecode": _is_whole_jpeg,
    "/JPXDecode": _is_whole_jpeg_2000,
    "/CCITTFaxDecode": _is_whole_fax,
    "/JBIG2Decode": _is_whole_jbig2,
}
