"""Tar archives (CBT), plain or compressed."""

import functools
import io
import lzma
import re
import tarfile
import zlib
from collections.abc import Callable
from typing import BinaryIO

from packager import limits
from packager.containers.container import Listing
from packager.containers.entry import CHUNK_SIZE, DelegatedEntry, FileEntry
from packager.containers.spool import Spool
from packager.errors import PackagerError

_OCTAL = re.compile(b"[0-7]+")
_DAMAGE = (
    tarfile.TarError, OSError, EOFError, ValueError, IndexError, OverflowError, RecursionError,
    zlib.error, lzma.LZMAError,
)  # fmt: skip


class _StrictInfo(tarfile.TarInfo):
    @classmethod
    def frombuf(cls, buf: bytes | bytearray, encoding: str, errors: str) -> "_StrictInfo":
        try:
            info = super().frombuf(buf, encoding, errors)
        except tarfile.HeaderError as error:
            # After the first member, tarfile takes a damaged header for the end of the archive.
            if any(buf):
                raise tarfile.ReadError(str(error)) from None
            raise
        if info.size < 0:
            raise tarfile.ReadError("negative size")
        if not info.isreg():
            limits.check_document_size(info.size, "a tar header")
        return info


def list_tar(file: FileEntry, listing: Listing) -> None:
    if file.size > limits.MAX_ENTRIES * tarfile.BLOCKSIZE:
        limits.check_entry_count(_count_members(file), file.label)
    try:
        with (
            file.open() as stream,
            tarfile.open(fileobj=stream, encoding="utf-8", tarinfo=_StrictInfo) as archive,
        ):
            # A compressed tar is solid: its members can only be read in order.
            spool = None if archive.fileobj is stream else Spool()
            for member in archive:
                listing.count(member.size)
                name = listing.decode_name(member.name.encode("utf-8", "surrogateescape"))
                if member.isreg() and not member.issparse():
                    opener = _opener(file, archive, member, spool)
                    entry = DelegatedEntry(
                        listing.label(name), member.size, member.mtime, None, opener
                    )
                    entry.seeks_cheaply = True
                    listing.add(name, entry)
                elif not member.isdir():
                    listing.skip(name, "a link or a special file")
            if spool is None and archive.offset + tarfile.BLOCKSIZE > file.size:
                raise tarfile.ReadError("its end marker is missing")
            # Reading to the end makes gzip check its CRC.
            while spool and archive.fileobj and archive.fileobj.read(CHUNK_SIZE):
                listing.count(CHUNK_SIZE)
    except _DAMAGE as error:
        cause = str(error).splitlines()[0] if str(error) else "it ends early"
        raise PackagerError(f"{file.label}: a damaged or truncated tar archive: {cause}") from None


def _count_members(file: FileEntry) -> int:
    """A plain tar's files and folders, many times faster than tarfile lists them."""
    count = 0
    with file.open() as stream:
        while count <= limits.MAX_ENTRIES:
            header = stream.read(tarfile.BLOCKSIZE)
            if header[257:262] != b"ustar" or not (size := _OCTAL.match(header, 124, 136)):
                break
            count += header[156:157] in (tarfile.REGTYPE, tarfile.DIRTYPE)
            stream.seek(-(-int(size[0], 8) // tarfile.BLOCKSIZE) * tarfile.BLOCKSIZE, io.SEEK_CUR)
    return count


def _opener(
    file: FileEntry, archive: tarfile.TarFile, member: tarfile.TarInfo, spool: Spool | None
) -> Callable[[], BinaryIO]:
    if spool is None:
        return lambda: io.BufferedReader(file.window(member.offset_data, member.size))
    start, data = spool.size, archive.extractfile(member)
    assert data is not None  # It is a regular file.
    for block in iter(functools.partial(data.read, CHUNK_SIZE), b""):
        spool.append(block)
    return spool.opener(start, member.size)
