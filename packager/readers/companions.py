"""Files that go with a book without being its pages or tracks, such as a cover beside it."""

import os
import re
from collections.abc import Callable, Sequence
from pathlib import Path

from packager.containers import ARCHIVE_EXTENSIONS
from packager.containers.folder import names_under
from packager.containers.junk import is_excluded, is_ignored
from packager.manifest.profiles import PACKAGE_EXTENSIONS
from packager.ordering import extension_of, split_extension, stem_of
from packager.probe import media_type
from packager.publication import covers

# With both a title and a number, as in "Under Cover 01", it is a page.
_ARTWORK = (
    r"(?i)(.*[ _.-])?(poster|banner|fanart|backdrop|logo|clear(art|logo)|thumb(nail)?"
    r"|folder|covers?)|(poster|banner|fanart|backdrop|cover)[ _-]?\d{1,3}"
    r"|background|landscape|series|default|artwork|author|albumart.*"
)
_ARTWORK_FOLDER = (
    r"(?i)(series[ _-])?(covers?|art(work)?|banners?|posters?|(extra)?fanart|thumb(nail)?s|logos?)"
    r"|booklet|maps?"
)
_SIDECAR = (
    r"(?i)(comicinfo|metroninfo|comet)\.xml|(series|details|(.*\.)?(metadata|guided))\.json|metadata\.(opf|abs)"
    r"|(desc|reader|chapters)\.txt|cvinfo|.*\.(cue|m3u8?|pls|nfo|sfv|md5)"
)
_NAMESAKES = (".cue", ".jpg", ".jpeg", ".png", ".chapters.txt", ".nfo", ".metadata.json")


def is_artwork(name: str) -> bool:
    """A cover or a banner, as media servers keep them beside books."""
    if not media_type.is_bitmap_name(name):
        return False
    # A number in front makes it a page, as in "001 cover.jpg".
    is_named = covers.is_cover_name(name) or covers.is_back_cover_name(name)
    return not stem_of(name)[:1].isdigit() and bool(
        is_named or re.fullmatch(_ARTWORK, stem_of(name))
    )


def is_artwork_folder(name: str) -> bool:
    return re.fullmatch(_ARTWORK_FOLDER, name) is not None


def is_companion(name: str) -> bool:
    return re.fullmatch(_SIDECAR, name) is not None or is_artwork(name)


def namesakes(name: str) -> list[str]:
    """A book.m4b always brings book.cue and book.jpg along."""
    return [split_extension(name)[0] + extension for extension in _NAMESAKES]


def is_brought_in(name: str, track: str, include: Sequence[str], *, is_alone: bool) -> bool:
    """By `--include`. Among several books, a booklet goes with the one that it is named after."""
    return is_excluded(name, include) and (is_alone or name.startswith(split_extension(track)[0]))


def companions_of(track: Path, include: Sequence[str], *, is_part: bool) -> list[str]:
    """The names of what an audio file brings along. The only book in a folder takes them all."""
    found = namesakes(track.name)
    if is_part:
        return found
    try:
        with os.scandir(track.parent) as scan:
            others, is_alone = [], True
            for each in (e for e in scan if e.name != track.name and not is_ignored(e.name)):
                if not any(map(_is_book, names_under(each.path) if each.is_dir() else [each.name])):
                    others.append(each.name)
                elif include:
                    is_alone = False
                else:
                    return found
    except OSError:  # A folder can be closed to listing, and its files still open.
        return found
    return found + [
        name
        for name in others
        if (is_alone and is_companion(name))
        or is_brought_in(name, track.name, include, is_alone=is_alone)
    ]


def _is_book(name: str) -> bool:
    is_archive = extension_of(name) in ARCHIVE_EXTENSIONS - PACKAGE_EXTENSIONS
    return is_archive or media_type.is_audio_name(name)


def cover_in(folder: Path, is_unwanted: Callable[[Path], bool]) -> Path | None:
    try:
        names = sorted(name for name in os.listdir(folder) if not is_ignored(name))
    except OSError:
        return None  # Opening the parts says what is wrong.
    cover = covers.named_cover([k for k in names if is_artwork(k) and not is_unwanted(folder / k)])
    return folder / cover if cover else None
