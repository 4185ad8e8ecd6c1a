"""Tar archives (CBT), plain or compressed."""

import bz2
import functools
import gzip
import io
import lzma
import math
import re
import tarfile
import zlib
from collections.abc import Callable
from typing import Any, BinaryIO, cast

from packager import limits
from packager.containers.container import Listing
from packager.containers.entry import CHUNK_SIZE, DelegatedEntry, Entry
from packager.errors import BrokenSourceError

_OCTAL = re.compile(b"[0-7]+")
_DAMAGE = (
    tarfile.TarError, OSError, EOFError, ValueError, IndexError, OverflowError, RecursionError,
    zlib.error, lzma.LZMAError,
)  # fmt: skip


_COMPRESSIONS: dict[bytes, Callable[[BinaryIO], Any]] = {
    b"\x1f\x8b": gzip.open,
    b"BZh": bz2.open,
    b"\xfd7zXZ": lzma.open,
}
_Opener = Callable[[int, int], BinaryIO]


class _Headers(io.BufferedReader):
    """What tarfile reads from: only headers, whose stated size it would otherwise believe."""

    def read(self, size: int | None = -1, /) -> bytes:
        if size is None or size < 0:
            raise tarfile.ReadError("negative size")
        limits.check_document_size(size, "a tar header")
        return super().read(size)


def list_tar(file: Entry, listing: Listing) -> None:
    try:
        size, open_range = _uncompressed(file, listing)
        if size > limits.MAX_ENTRIES * tarfile.BLOCKSIZE:
            with open_range(0, size) as stream:
                limits.check_entry_count(_count_members(stream), file.label)
        with _Headers(cast(io.RawIOBase, open_range(0, size))) as stream:
            end = _list_members(stream, listing, open_range)
            _check_end(stream, end, listing)
    except _DAMAGE as error:
        cause = str(error).splitlines()[0] if str(error) else "it ends early"
        raise BrokenSourceError(
            f"{file.label}: a damaged or truncated tar archive: {cause}"
        ) from None


def _uncompressed(file: Entry, listing: Listing) -> tuple[int, _Opener]:
    """The size of the plain tar, and a way to open a range of it."""
    with file.open() as stream:
        head = stream.read(tarfile.BLOCKSIZE)
        decompress = next((f for mark, f in _COMPRESSIONS.items() if head.startswith(mark)), None)
        if decompress is None or head[257:262] == b"ustar":
            return file.size, lambda start, size: io.BufferedReader(file.window(start, size))
        # A compressed tar is solid: its members can only be read in order.
        spool = listing.spool
        stream.seek(0)
        with spool.lock, decompress(stream) as plain:
            origin = spool.size
            while block := plain.read(CHUNK_SIZE):
                spool.append(block)
                listing.check_expansion(spool.size - origin)
            return spool.size - origin, lambda start, size: spool.opener(origin + start, size)()


def _list_members(stream: BinaryIO, listing: Listing, open_range: _Opener) -> int:
    """Returns where the last member ends."""
    end = 0
    with tarfile.open(fileobj=stream, mode="r:", encoding="utf-8") as archive:
        for member in archive:
            if member.size < 0 or member.offset_data <= end:
                raise tarfile.ReadError("negative size")
            listing.count(member.size)
            name = _decoded(member.name, "path" in member.pax_headers, listing)
            mtime = member.mtime if math.isfinite(member.mtime) else 0
            if member.islnk():
                is_marked = "linkpath" in member.pax_headers
                listing.add_copy(name, mtime, _decoded(member.linkname, is_marked, listing))
            elif member.isreg() and not member.issparse():
                opener = functools.partial(open_range, member.offset_data, member.size)
                entry = DelegatedEntry(listing.label(name), member.size, mtime, None, opener)
                entry.seeks_cheaply = True
                listing.add(name, entry)
            elif not member.isdir():
                listing.skip(name, "a symbolic link or a special file")
            end = member.offset_data + _in_whole_blocks(_stored_size(member))
    return end


def _decoded(name: str, is_utf8: bool, listing: Listing) -> str:
    return listing.decode_name(name.encode("utf-8", "surrogateescape"), is_utf8=is_utf8)


def _stored_size(member: tarfile.TarInfo) -> int:
    if member.issparse():
        return sum(size for _, size in cast(list[tuple[int, int]], member.sparse))
    return member.size if member.isreg() or member.type not in tarfile.SUPPORTED_TYPES else 0


def _in_whole_blocks(size: int) -> int:
    return -(-size // tarfile.BLOCKSIZE) * tarfile.BLOCKSIZE


def _check_end(stream: BinaryIO, end: int, listing: Listing) -> None:
    """After the first member, tarfile takes any header that it cannot read for the end."""
    stream.seek(end)
    # Its end is marked by two empty blocks, of which some tools write only one.
    marker = stream.read(2 * tarfile.BLOCKSIZE)
    if len(marker) < tarfile.BLOCKSIZE:
        raise tarfile.ReadError("it ends early")
    if any(marker):
        raise tarfile.ReadError(f"no header at byte {end:,}")
    has_more = False
    while block := stream.read(CHUNK_SIZE):
        if any(block.startswith(b"ustar", at) for at in range(257, len(block), tarfile.BLOCKSIZE)):
            raise tarfile.ReadError(f"members follow the empty header at byte {end:,}")
        has_more = has_more or block.count(0) < len(block)
    if has_more:
        listing.warn(f"{listing.path}: data follows the end of the archive, and was not read")


def _count_members(stream: BinaryIO) -> int:
    """The files and folders, many times faster than tarfile lists them."""
    count = 0
    while count <= limits.MAX_ENTRIES:
        header = stream.read(tarfile.BLOCKSIZE)
        if header[257:262] != b"ustar" or not (size := _OCTAL.match(header, 124, 136)):
            break
        count += header[156:157] in (tarfile.REGTYPE, tarfile.DIRTYPE)
        stream.seek(_in_whole_blocks(int(size[0], 8)), io.SEEK_CUR)
    return count
