"""7z archives (CB7), through the optional `py7zr`."""

import contextlib
import functools
import io
import threading
from collections.abc import Callable, Iterator
from typing import Any, BinaryIO

from packager.containers.container import Listing
from packager.containers.entry import DelegatedEntry, FileEntry
from packager.containers.spool import Spool
from packager.errors import BrokenFileError, PackagerError, missing_extra

# A member of a non-solid archive that is larger than this is spooled, not held in memory.
_MEMORY_LIMIT = 32 << 20


def list_seven_zip(file: FileEntry, listing: Listing) -> None:
    with _opened(file, file.label) as archive:
        if archive.needs_password():
            raise _encrypted(file.label)
        listed = archive.list()
        members = [member for member in listed if member.is_file]
        is_solid = any(member.uncompressed for member in members) and archive.archiveinfo().solid
    names = [member.filename for member in members]
    if len(set(names)) < len(names):
        raise PackagerError(f"{file.label}: two entries have one name; extract it with 7-Zip first")
    must_spool = is_solid or any(member.uncompressed > _MEMORY_LIMIT for member in members)
    lock = threading.Lock()

    @functools.cache
    def spooled() -> dict[str, Callable[[], BinaryIO]]:
        spool = Spool()
        _extract(file, file.label, names, spool.append)
        # Members come out one after another, in the order of the listing.
        openers, start = {}, 0
        for member in members:
            openers[member.filename] = spool.opener(start, member.uncompressed)
            start += member.uncompressed
        return openers

    def open_member(name: str) -> BinaryIO:
        if must_spool:
            with lock:
                return spooled()[name]()
        buffer = io.BytesIO()
        _extract(file, listing.label(name), [name], buffer.write)
        buffer.seek(0)
        return buffer

    for member in listed:
        listing.count(member.uncompressed)
        name = member.filename
        if member.is_file:
            mtime = member.creationtime.timestamp() if member.creationtime else 0
            opener = functools.partial(open_member, name)
            entry = DelegatedEntry(
                listing.label(name), member.uncompressed, mtime, member.crc32, opener
            )
            listing.add(name, entry)
        elif not member.is_directory:
            listing.skip(name, "a symbolic link or a special file")


def _encrypted(label: str) -> PackagerError:
    return PackagerError(f"{label}: encrypted with a password; extract it with 7-Zip first")


@contextlib.contextmanager
def _opened(file: FileEntry, label: str) -> Iterator[Any]:
    try:
        import py7zr
    except ImportError:
        raise missing_extra(f"{file.label}: reading a 7z archive", "7z") from None
    try:
        # Given a stream, not a path, py7zr decodes in order and on this thread.
        with open(file.path, "rb") as stream, py7zr.SevenZipFile(stream) as archive:
            yield archive
    except py7zr.PasswordRequired:
        raise _encrypted(label) from None
    except PackagerError:
        raise
    except Exception as error:  # py7zr lets the errors of its many codecs through as they are.
        raise BrokenFileError(f"{label}: damaged or unsupported 7z data: {error!r}") from None


def _extract(
    file: FileEntry, label: str, names: list[str], write: Callable[[bytes], object]
) -> None:
    from py7zr.io import NullIO, WriterFactory

    class Sink(NullIO):
        def write(self, data: bytes | bytearray) -> int:
            write(bytes(data))
            return len(data)

    class Sinks(WriterFactory):
        def create(self, filename: str) -> Sink:
            return Sink()  # type: ignore[no-untyped-call]

    with _opened(file, label) as archive:
        archive.extract(targets=names, factory=Sinks())
