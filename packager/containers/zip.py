"""The directory of a zip archive (PKWARE APPNOTE, section 4).

The standard `zipfile` builds every entry before it can be counted, does not give a name's own
bytes, and rereads a stored entry to seek in it.
"""

import datetime
import functools
import io
import itertools
import stat
import struct
from collections.abc import Iterator
from typing import BinaryIO, NamedTuple

from zlib_ng import zlib_ng

from packager import limits
from packager.containers.container import Listing
from packager.containers.entry import CHUNK_SIZE, Entry
from packager.containers.zip_entry import (
    DEFLATED,
    LOCAL_HEADER,
    STORED,
    RarelyCompressedEntry,
    ZipEntry,
)
from packager.containers.zip_methods import DECODERS
from packager.errors import BrokenSourceError, EncryptedError, PackagerError

END_RECORD = struct.Struct("<4s4H2LH")
END_RECORD_64 = struct.Struct("<4sQ2H2L4Q")
END_LOCATOR_64 = struct.Struct("<4sLQL")
DIRECTORY_RECORD = struct.Struct("<4s6H3L5H2L")
UTF8_FLAG = 0x800
SEE_ZIP64 = 0xFFFFFFFF

_ENCRYPTED_FLAG = 0x1
_ZIP64_FIELD, _UNICODE_PATH_FIELD = 0x0001, 0x7075
_METHODS = {93: "Zstandard", 95: "XZ", 98: "PPMd"}


def has_directory(file: Entry) -> bool:
    with file.open() as stream:
        return _find_end(stream, file.size) is not None


def comment_of(file: Entry) -> bytes:
    with file.open() as stream:
        end = _find_end(stream, file.size)
    return end.comment if end else b""


def ends_a_split_zip(file: Entry) -> bool:
    with file.open() as stream:
        end = _find_end(stream, file.size)
    return bool(end and end.disk)


def split_zip_error(label: str) -> PackagerError:
    return PackagerError(
        f"{label}: one part of a split archive; join the parts first, as with "
        "zip -s 0 NAME.zip --out WHOLE.zip"
    )


def list_zip(file: Entry, listing: Listing) -> None:
    entries = []
    try:
        with file.open() as stream:
            start, count, shift = _locate_directory(stream, file, listing)
            stream.seek(start)
            # Some writers let the count wrap at 65,536, so the records decide where it ends.
            while (record := stream.read(DIRECTORY_RECORD.size)).startswith(b"PK\1\2"):
                entries.append(_read_entry(record, stream, shift, file, listing))
    except struct.error:
        raise _damaged(file) from None
    if len(entries) % 0x10000 != count % 0x10000:
        raise _damaged(file)

    # Entries that share bytes are how a small zip claims to hold terabytes.
    entries.sort(key=lambda entry: entry.offset)
    for entry, following in itertools.zip_longest(entries, entries[1:]):
        entry.end = following.offset if following else start
        if entry.offset < 0 or entry.offset + LOCAL_HEADER.size + entry.packed_size > entry.end:
            raise BrokenSourceError(
                f"{entry.label}: its data overlaps another entry; the zip is damaged or unsafe"
            )


def _damaged(file: Entry) -> PackagerError:
    return BrokenSourceError(f"{file.label}: the zip's directory is damaged; get another copy")


class _End(NamedTuple):
    """What the records at the end of a zip say."""

    position: int
    disk: int
    entries: int
    directory_size: int
    directory_offset: int
    comment: bytes

    @property
    def directory_start(self) -> int:
        return self.position - self.directory_size

    @property
    def shift(self) -> int:
        """The bytes that precede the archive."""
        return self.directory_start - self.directory_offset


def _find_end(stream: BinaryIO, size: int) -> _End | None:
    """Downloads and tape tools leave padding, so the end of a zip need not be that of its file."""
    unsound = None
    for position in _end_signatures(stream, size):
        end = _read_end(stream, position)
        if _closes_this_file(stream, end, position):
            return end
        is_last = position + END_RECORD.size + len(end.comment) == size
        if is_last and (end.shift <= 0 or end.disk):
            unsound = unsound or end  # Empty, damaged or split. Listing it says which.
    return unsound


def _closes_this_file(stream: BinaryIO, end: _End, position: int) -> bool:
    """A truncated zip may well end in a whole one that it stores, or in an older directory."""

    def starts(where: int, signature: bytes) -> bool:
        return where >= 0 and stream.seek(where) == where and stream.read(4) == signature

    is_inner = end.shift > 0 and starts(0, b"PK\3\4")
    goes_on = starts(position + END_RECORD.size + len(end.comment), b"PK\3\4")
    return starts(end.directory_start, b"PK\1\2") and not (is_inner or goes_on)


def _end_signatures(stream: BinaryIO, size: int) -> Iterator[int]:
    """From the last to the first."""
    stop, length = size - END_RECORD.size + 4, 2048
    while stop >= 4:
        start = stream.seek(max(stop - length, 0))
        block, found = stream.read(stop - start), stop - start + 1
        while (found := block.rfind(b"PK\5\6", 0, found + 3)) >= 0:
            yield start + found
        stop, length = start + 3, CHUNK_SIZE


def _read_end(stream: BinaryIO, position: int) -> _End:
    stream.seek(position)
    _, disk, _, _, *directory, comment_size = END_RECORD.unpack(stream.read(END_RECORD.size))
    comment = stream.read(comment_size)
    if (position_64 := _find_end_64(stream, position - END_LOCATOR_64.size)) is not None:
        position = stream.seek(position_64)
        disk, _, _, *directory = END_RECORD_64.unpack(stream.read(END_RECORD_64.size))[4:]
    count, size, offset = directory
    return _End(position, disk, count, size, offset, comment)


def _find_end_64(stream: BinaryIO, locator: int) -> int | None:
    if locator < END_RECORD_64.size:
        return None
    stream.seek(locator)
    signature, _, stated, _ = END_LOCATOR_64.unpack(stream.read(END_LOCATOR_64.size))
    # The record may have data of any length after it. Behind a self-extractor, its offset is off.
    last = locator - END_RECORD_64.size
    for position in (min(stated, last), last) if signature == b"PK\6\7" else ():
        stream.seek(position)
        if stream.read(4) == b"PK\6\6":
            return int(position)
    return None


def _locate_directory(stream: BinaryIO, file: Entry, listing: Listing) -> tuple[int, int, int]:
    """The directory's position, its stated count, and the bytes that precede the archive."""
    split = split_zip_error(file.label)
    if (found := _find_end(stream, file.size)) is None:
        stream.seek(0)
        if stream.read(4) == b"PK\7\x08":
            raise split
        raise BrokenSourceError(
            f"{file.label}: the zip has no sound directory at its end. It is truncated, damaged, "
            "or one part of a split archive."
        )
    end, disk, count, size, _, listing.comment = found
    if disk:
        raise split
    limits.check_entry_count(count, file.label)
    if size > end:
        raise _damaged(file)
    if size > limits.MAX_ENTRIES * DIRECTORY_RECORD.size:
        # There is room for more than the count admits. Finding out is quicker than listing them.
        stream.seek(end - size)
        limits.check_entry_count(_count_records(stream), file.label)
    return found.directory_start, count, found.shift


def _count_records(stream: BinaryIO) -> int:
    count, size = 0, DIRECTORY_RECORD.size
    while count <= limits.MAX_ENTRIES and (record := stream.read(size)).startswith(b"PK\1\2"):
        stream.read(sum(struct.unpack_from("<3H", record, 28)))
        count += 1
    return count


def _read_entry(
    record: bytes, stream: BinaryIO, shift: int, file: Entry, listing: Listing
) -> ZipEntry:
    fields = DIRECTORY_RECORD.unpack(record)
    flags, method, time, date, crc, packed_size, size, name_size, extra_size = fields[3:12]
    comment_size, _, _, attributes, offset = fields[12:]
    raw_name = stream.read(name_size)
    extra = dict(_extra_fields(stream.read(extra_size)))
    stream.read(comment_size)

    wide = io.BytesIO(extra.get(_ZIP64_FIELD, b""))
    size, packed_size, offset = (
        struct.unpack("<Q", wide.read(8))[0] if value == SEE_ZIP64 else value
        for value in (size, packed_size, offset)
    )
    # The Info-ZIP field counts only while it still belongs to the name beside it.
    unicode_path = extra.get(_UNICODE_PATH_FIELD, b"")
    is_current = unicode_path[1:5] == struct.pack("<L", zlib_ng.crc32(raw_name))
    unicode_name = is_current and unicode_path[5:]
    name = listing.decode_name(
        unicode_name or raw_name, is_utf8=bool(unicode_name or flags & UTF8_FLAG)
    )

    listing.count(size)
    kind = RarelyCompressedEntry if method in DECODERS else ZipEntry
    entry = kind(listing.label(name), size, _dos_time(date, time), crc)
    if isinstance(entry, RarelyCompressedEntry):
        entry.spool = listing.spool
    entry.place(file, raw_name, offset + shift, packed_size, method)
    if name.endswith(("/", "\\")) or (stat.S_ISDIR(attributes >> 16) and not size):
        return entry
    if stat.S_ISLNK(attributes >> 16):
        listing.skip(name, "a symbolic link")
    elif flags & _ENCRYPTED_FLAG:
        raise EncryptedError(
            f"{entry.label}: encrypted with a password; extract it with a zip tool first"
        )
    elif method not in (STORED, DEFLATED, *DECODERS):
        raise PackagerError(
            f"{entry.label}: compressed with {_METHODS.get(method, f'method {method}')}, "
            "which is not supported; extract it with a tool such as 7-Zip first"
        )
    else:
        listing.add(name, entry)
    return entry


def _extra_fields(data: bytes) -> Iterator[tuple[int, bytes]]:
    position = 0
    while position + 4 <= len(data):
        kind, size = struct.unpack_from("<2H", data, position)
        yield kind, data[position + 4 : position + 4 + size]
        position += 4 + size


@functools.lru_cache(256)  # Most entries of a zip share a few times.
def _dos_time(date: int, time: int) -> float:
    """A zip time has no zone. Taking it as UTC gives one result wherever we run."""
    day = (1980 + (date >> 9), date >> 5 & 15, date & 31)
    try:
        moment = datetime.datetime(*day, time >> 11, time >> 5 & 63, (time & 31) * 2)
    except ValueError:
        moment = datetime.datetime(1980, 1, 1)
    return moment.replace(tzinfo=datetime.UTC).timestamp()
