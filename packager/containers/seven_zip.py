"""7z archives (CB7), through the optional `py7zr`."""

import contextlib
import functools
import io
from collections.abc import Callable, Iterator
from typing import Any, BinaryIO

from packager.containers.container import Listing
from packager.containers.entry import DelegatedEntry, Entry
from packager.containers.spool import Spool
from packager.errors import BrokenFileError, EncryptedError, PackagerError, missing_extra


def list_seven_zip(file: Entry, listing: Listing) -> None:
    with _opened(file) as archive:
        if archive.needs_password():
            raise _encrypted(file.label)
        listed = archive.list()
        members = [member for member in listed if member.is_file]
    names = [member.filename for member in members]
    if len(set(names)) < len(names):
        raise PackagerError(f"{file.label}: two entries have one name; extract it with 7-Zip first")
    decoder = _Decoder(file, members, listing)
    for member in listed:
        listing.count(member.uncompressed)
        name = member.filename
        if member.is_file:
            mtime = member.creationtime.timestamp() if member.creationtime else 0
            opener = functools.partial(decoder.open, name)
            entry = DelegatedEntry(
                listing.label(name), member.uncompressed, mtime, member.crc32, opener
            )
            listing.add(name, entry)
        elif not member.is_directory:
            listing.skip(name, "a symbolic link or a special file")


class _Decoder:
    """py7zr reads the whole listing again for each call, so one call decodes all that it can.

    Damage that stops it costs the rest of that block. Another call takes the blocks after it.
    """

    def __init__(self, file: Entry, members: list[Any], listing: Listing) -> None:
        self._file = file
        self._listing = listing
        self._pending = {each.filename: each.uncompressed for each in members if each.uncompressed}
        self._decoded: dict[str, Callable[[], BinaryIO]] = {
            each.filename: io.BytesIO for each in members if not each.uncompressed
        }
        self._problems: dict[str, str] = {}

    def open(self, name: str) -> BinaryIO:
        with self._listing.spool.lock:
            while name in self._pending:
                self._decode()
        if name in self._problems:
            raise BrokenFileError(self._problems[name])
        return self._decoded[name]()

    def _decode(self) -> None:
        spool = self._listing.spool
        start, begun = spool.size, list[str]()
        with _opened(self._file) as archive:
            blocks = {each.filename: each.folder for each in archive.files}
            try:
                _extract(archive, {name: blocks[name] for name in self._pending}, begun, spool)
            except PackagerError:
                raise
            except Exception as error:
                if not begun:
                    raise
                self._give_up(begun.pop(), error, blocks)
        for name in begun:
            size = self._pending.pop(name)
            self._decoded[name] = spool.opener(start, size)
            start += size

    def _give_up(self, damaged: str, error: Exception, blocks: dict[str, Any]) -> None:
        names = list(self._pending)
        for name in names[names.index(damaged) :]:
            if blocks[name] is blocks[damaged]:
                cause = _cause(error) if name == damaged else "lies behind damage in a solid block"
                self._problems[name] = f"{self._listing.label(name)}: {cause}"
                del self._pending[name]


def _cause(error: Exception) -> str:
    return f"damaged or unsupported 7z data: {error!r}"


def _encrypted(label: str) -> PackagerError:
    return EncryptedError(f"{label}: encrypted with a password; extract it with 7-Zip first")


@contextlib.contextmanager
def _opened(file: Entry) -> Iterator[Any]:
    try:
        import py7zr
    except ImportError:
        raise missing_extra(f"{file.label}: reading a 7z archive", "7z") from None
    try:
        # Given a stream, not a path, py7zr decodes in order and on this thread.
        with file.open() as stream, py7zr.SevenZipFile(stream) as archive:
            yield archive
    except py7zr.PasswordRequired:
        raise _encrypted(file.label) from None
    except PackagerError:
        raise
    except Exception as error:  # py7zr lets the errors of its many codecs through as they are.
        raise BrokenFileError(f"{file.label}: {_cause(error)}") from None


def _extract(archive: Any, blocks: dict[str, Any], begun: list[str], spool: Spool) -> None:
    """Append the members that `blocks` names to the spool. They come in the listing's order."""
    from py7zr.io import NullIO, WriterFactory

    names = iter(blocks)

    class Sink(NullIO):
        def write(self, data: bytes | bytearray) -> int:
            spool.append(bytes(data))
            return len(data)

    class Sinks(WriterFactory):
        def create(self, filename: str) -> Sink:
            name = next(names)
            # py7zr would keep the decoder of each block, with its dictionary, to the end.
            if begun and blocks[begun[-1]] is not blocks[name]:
                blocks[begun[-1]].decompressor = None
            begun.append(name)
            return Sink()  # type: ignore[no-untyped-call]

    # Entries check their own CRCs. py7zr would stop at a wrong one, though the next may be right.
    for each in archive.files:
        each.file_properties().pop("digest", None)
    try:
        archive.extract(targets=list(blocks), factory=Sinks())
    finally:
        for block in blocks.values():
            block.decompressor = None
    if len(begun) < len(blocks):
        begun.append(next(names))
        raise EOFError("no block holds its data")
