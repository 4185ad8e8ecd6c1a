"""Which kind of archive a file is."""

from packager.containers.entry import Entry, JoinedEntry, Piece
from packager.containers.rar_layout import find_opening, read_volume
from packager.containers.zip import has_directory
from packager.errors import PackagerError
from packager.ordering import extension_of

_SIGNATURES = (
    (b"PK\x03\x04", "zip"),
    (b"PK\x05\x06", "zip"),
    (b"PK\x07\x08", "zip"),
    (b"PK00", "zip"),
    (b"Rar!\x1a\x07", "rar"),
    (b"7z\xbc\xaf\x27\x1c", "7z"),
    (b"\x1f\x8b", "tar"),
    (b"BZh", "tar"),
    (b"\xfd7zXZ\x00", "tar"),
)
_ZIP_EXTENSIONS = {".zip", ".cbz", ".zab", ".lpf", ".epub", ".divina", ".audiobook", ".webpub"}
COMIC_EXTENSIONS = {".cbz", ".cbr", ".cb7", ".cbt"}
ARCHIVE_EXTENSIONS = _ZIP_EXTENSIONS | {".rar", ".cbr", ".7z", ".cb7", ".tar", ".cbt"}
PROGRAM_EXTENSIONS = {".exe", ".sfx"}


def archive_kind(head: bytes) -> str | None:
    """The kind of archive that starts with these 512 bytes."""
    if head[257:262] == b"ustar":
        return "tar"
    return next((kind for signature, kind in _SIGNATURES if head.startswith(signature)), None)


def kind_of(entry: Entry) -> str | None:
    """By its first bytes, or else by what follows other data, such as a self-extractor."""
    with entry.open() as stream:
        kind = archive_kind(stream.read(512))
    if kind or extension_of(entry.label) not in ARCHIVE_EXTENSIONS | PROGRAM_EXTENSIONS:
        return kind
    if not find_opening(entry):
        return "zip" if has_directory(entry) else None
    # Either may store the other. The outer one ends last.
    try:
        stop = read_volume(entry).stop
    except PackagerError:
        return "rar"  # Listing it says what is wrong.
    rest = JoinedEntry(entry.label, [Piece(entry, stop, entry.size - stop)])
    return "zip" if has_directory(rest) else "rar"
