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
from packager.containers.rar_layout import member_spans
from packager.containers.spool import Spool
from packager.errors import BrokenFileError, PackagerError, missing_extra

# rars returns a whole batch in memory, and decodes a solid archive from its start for each.
_SOLID_BATCH_SIZE = 96 << 20


def list_rar(file: FileEntry, listing: Listing) -> None:
    with file.open() as stream:
        spans = member_spans(stream, file.size)
    if spans is None:
        _list_whole(file, listing)
        return

    def alone(span: range) -> Any:
        blocks = (*file.blocks(0, spans[0].start), *file.blocks(span.start, len(span)))
        return _rars(file).RarFile.from_bytes(b"".join(blocks))

    def open_member(span: range, _member: Any, label: str) -> BinaryIO:
        with _translated(file, label):
            archive = alone(span)
            return io.BytesIO(archive.read(archive.infolist()[0]))

    for span in spans:
        with _translated(file, file.label):
            archive = alone(span)
            listing.comment = archive.comment or b""
            members = archive.infolist()
        _add(members, file, listing, functools.partial(open_member, span))


def _list_whole(file: FileEntry, listing: Listing) -> None:
    with _translated(file, file.label):
        archive = _rars(file).RarFile(file.path)
        members = [member for member in archive.infolist() if not member.is_dir()]
        listing.comment = archive.comment or b""
    lock = threading.Lock()

    @functools.cache
    def spooled() -> dict[int, Callable[[], BinaryIO]]:
        spool, openers = Spool(), {}
        for batch in _batches(members):
            with _translated(file, file.label):
                contents = archive.read_many(batch)
            for member, data in zip(batch, contents, strict=True):
                openers[member.member_index] = spool.opener(spool.append(data), len(data))
        return openers

    def open_member(member: Any, _label: str) -> BinaryIO:
        with lock:
            return spooled()[member.member_index]()

    _add(members, file, listing, open_member)


def _add(
    members: list[Any],
    file: FileEntry,
    listing: Listing,
    open_member: Callable[[Any, str], BinaryIO],
) -> None:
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
        elif not member.is_dir():
            mtime = calendar.timegm(member.date_time) if member.date_time else 0
            opener = functools.partial(open_member, member, label)
            # rars checks each member's own CRC or hash, whose kind varies with the RAR version.
            listing.add(name, DelegatedEntry(label, member.file_size, mtime, None, opener))


def _rars(file: FileEntry) -> Any:
    try:
        import rars
    except ImportError:
        raise missing_extra(f"{file.label}: reading a RAR archive", "rar") from None
    return rars


@contextlib.contextmanager
def _translated(file: FileEntry, label: str) -> Iterator[None]:
    rars = _rars(file)
    try:
        yield
    except (rars.PasswordRequired, rars.BadPassword):
        raise _encrypted(label) from None
    except (rars.Error, OSError, ValueError, KeyError) as error:
        raise BrokenFileError(f"{label}: damaged or unsupported RAR data: {error}") from None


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
