"""Digests of sources, of names and bytes alone, so that packages with them stay reproducible."""

from collections.abc import Callable, Iterable, Sequence
from hashlib import sha256

from zlib_ng import zlib_ng

from packager.containers.container import Container
from packager.containers.entry import Entry, FileEntry
from packager.errors import BrokenFileError

_SAMPLE_SIZE = 1024


def digest(values: Iterable[object], length: int = 32) -> str:
    return sha256("".join(map(ascii, values)).encode()).hexdigest()[:length]


def quick_digest(sources: Sequence[Container]) -> str:
    """Of every file's name and size, and the CRC that its archive states or else a sample of it."""
    return _of_listings(sources, sample)


def whole_digest(sources: Sequence[Container]) -> str:
    """The same, with the CRC of every file."""
    return _of_listings(sources, Entry.checksum)


def content_digest(files: Iterable[Entry]) -> str:
    return digest((file.size, _crc(file, Entry.checksum)) for file in files)


def files_on_disk(source: Container) -> list[FileEntry]:
    files = [source.file, *source.later_volumes] if source.file else source.entries.values()
    return [file for file in files if isinstance(file, FileEntry)]


def last_touched(source: Container) -> float:
    return max((file.touched for file in files_on_disk(source)), default=0)


def sample(entry: Entry) -> int:
    """A CRC of the start, the middle and the end."""
    crc = 0
    with entry.open() as stream:
        for start in (0, entry.size // 2, max(entry.size - _SAMPLE_SIZE, 0)):
            stream.seek(start)
            crc = zlib_ng.crc32(stream.read(_SAMPLE_SIZE), crc)
    return crc


def _crc(entry: Entry, checksum: Callable[[Entry], int]) -> int | None:
    try:
        return checksum(entry) if entry.stated_crc is None else entry.stated_crc
    except BrokenFileError:
        return None  # Converting names it, and it can be left out.


def listing_digest(
    comment: bytes, files: Iterable[tuple[str, Entry]], checksum: Callable[[Entry], int]
) -> str:
    return digest([("", comment, _listing(files, checksum))])


def _listing(files: Iterable[tuple[str, Entry]], checksum: Callable[[Entry], int]) -> object:
    listed = ((name, each.size, _crc(each, checksum)) for name, each in files)
    return sorted(listed, key=lambda each: (*each[:2], each[2] or 0))


def _of_listings(sources: Sequence[Container], checksum: Callable[[Entry], int]) -> str:
    return digest(
        # The names of parts are in the table of contents.
        (each.name * (len(sources) > 1), each.comment, _listing(each.entries.items(), checksum))
        for each in sources
    )
