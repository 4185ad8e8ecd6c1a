"""RAR archives (CBR), through the optional `rars`."""

import calendar
import contextlib
import functools
import io
import stat
import threading
from collections.abc import Callable, Iterator
from typing import Any, BinaryIO

from packager.containers.container import Listing
from packager.containers.entry import DelegatedEntry, FileEntry
from packager.containers.spool import Spool
from packager.errors import BrokenFileError, PackagerError, missing_extra

# rars returns a whole batch in memory, and decodes a solid archive from its start for each.
_SOLID_BATCH_SIZE = 96 << 20


def list_rar(file: FileEntry, listing: Listing) -> None:
    try:
        import rars
    except ImportError:
        raise missing_extra(f"{file.label}: reading a RAR archive", "rar") from None

    @contextlib.contextmanager
    def translated(label: str) -> Iterator[None]:
        try:
            yield
        except (rars.PasswordRequired, rars.BadPassword):
            raise _encrypted(label) from None
        except (rars.Error, OSError, ValueError, KeyError) as error:
            raise BrokenFileError(f"{label}: damaged or unsupported RAR data: {error}") from None

    with translated(file.label):
        archive = rars.RarFile(file.path)
        listed = archive.infolist()
        listing.comment = archive.comment or b""
    members = [member for member in listed if not member.is_dir()]
    is_solid = any(member.is_solid for member in members)
    lock = threading.Lock()

    @functools.cache
    def spooled() -> dict[int, Callable[[], BinaryIO]]:
        spool, openers = Spool(), {}
        for batch in _batches(members):
            with translated(file.label):
                contents = archive.read_many(batch)
            for member, data in zip(batch, contents, strict=True):
                openers[member.member_index] = spool.opener(spool.append(data), len(data))
        return openers

    def open_member(member: Any, label: str) -> BinaryIO:
        with lock, translated(label):
            return (
                spooled()[member.member_index]() if is_solid else io.BytesIO(archive.read(member))
            )

    for member in members:
        listing.count(member.file_size)
        name = listing.decode_name(member.orig_filename_bytes)
        label = listing.label(name)
        if member.is_encrypted:
            raise _encrypted(label)
        if member.is_split_before or member.is_split_after:
            raise PackagerError(f"{file.label}: one part of a split archive; extract it first")
        if stat.S_ISLNK(member.file_attr & 0xFFFF):
            listing.skip(name, "a symbolic link")
            continue
        mtime = calendar.timegm(member.date_time) if member.date_time else 0
        opener = functools.partial(open_member, member, label)
        # rars checks each member's own CRC or hash, whose kind varies with the RAR version.
        listing.add(name, DelegatedEntry(label, member.file_size, mtime, None, opener))


def _encrypted(label: str) -> PackagerError:
    return PackagerError(f"{label}: encrypted with a password; extract it with a RAR tool first")


def _batches(members: list[Any]) -> Iterator[list[Any]]:
    batch: list[Any] = []
    size = 0
    for member in members:
        if batch and size + member.file_size > _SOLID_BATCH_SIZE:
            yield batch
            batch, size = [], 0
        batch.append(member)
        size += member.file_size
    yield batch
