"""The audiobooks that a folder's own tracks, archives and subfolders make up."""

import os
import re
from dataclasses import dataclass, field
from pathlib import Path

from packager.batch.comics import is_inner
from packager.batch.grouping import Unit, albums_of, group_tracks, group_wholes
from packager.batch.tree import Folder
from packager.builders.audiobook.alternates import is_as_long
from packager.containers import open_container
from packager.containers.container import fold
from packager.containers.entry import Entry, FileEntry
from packager.errors import PackagerError
from packager.ordering import stem_of
from packager.probe import inspect, media_type
from packager.probe.audio.chapters import read_chapters
from packager.probe.audio.length import measure
from packager.probe.audio.tags import read_tags
from packager.settings import Reading

# A library of comics needs none of these.


class Listener:
    """Reads the few tags and lengths that decide. What it cannot read, converting reports."""

    def __init__(self, reading: Reading) -> None:
        self._reading = reading

    def album(self, path: Path) -> str:
        try:
            return self._album(FileEntry(str(path), os.stat(path)), path.name)
        except (OSError, PackagerError):
            return ""

    def _album(self, entry: Entry, name: str) -> str:
        tags = read_tags(entry, inspect(entry, name).type, self._reading.encoding)
        return str(tags.first("album"))

    def seconds(self, path: Path) -> float:
        try:
            entry = FileEntry(str(path), os.stat(path))
            return measure(entry, inspect(entry, path.name).type)[0]
        except (OSError, PackagerError):
            return 0

    def has_chapters(self, path: Path) -> bool:
        try:
            entry = FileEntry(str(path), os.stat(path))
            kind = inspect(entry, path.name).type
            tags = read_tags(entry, kind, None)
            return len(read_chapters(entry, kind, tags, lambda _: None, None)) > 1
        except (OSError, PackagerError):
            return False

    def track(self, path: Path) -> Unit:
        return Unit(
            path.name,
            stem_of(path.name),
            lambda: self.album(path),
            lambda: self.has_chapters(path),
            [path],
        )

    def folder(self, folder: Folder) -> Unit:
        tracks = [each.path / name for each in folder.walk() for name in each.tracks]
        return Unit(folder.name, folder.name, lambda: self.album(tracks[0]), bool, tracks)

    def archive(self, folder: Folder, name: str) -> Unit | None:
        """None unless it is mostly audio."""
        try:
            entries = open_container(folder.path / name, self._reading, lambda _: None).entries
        except PackagerError:
            return None
        tracks = [each for each in entries if media_type.is_audio_name(each)]
        if sum(entries[each].size for each in tracks) * 2 <= sum(e.size for e in entries.values()):
            return None

        def album() -> str:
            try:
                return self._album(entries[tracks[0]], tracks[0])
            except PackagerError:
                return ""

        return Unit(name, folder.book_name(name), album)


@dataclass
class AudioGroups:
    """The audiobooks of one folder, each as the names of its parts."""

    # Of loose tracks, with the subfolders that belong to them.
    loose: list[list[Unit]] = field(default_factory=list)
    m4bs: list[list[Unit]] = field(default_factory=list)
    folders: list[list[Unit]] = field(default_factory=list)
    # Tracks that an M4B holds already, by its name.
    copies: dict[str, list[Unit]] = field(default_factory=dict)
    # Those that stay apart, though their names or their tags say otherwise.
    doubts: list[list[Unit]] = field(default_factory=list)

    @property
    def books(self) -> list[list[Unit]]:
        return [*self.loose, *self.m4bs, *self.folders]


def group_audio(
    folder: Folder, book_folders: list[Folder], has_other_books: bool, listener: Listener
) -> AudioGroups:
    """`book_folders` are the subfolders that would each be one audiobook on their own."""
    groups, files = AudioGroups(), [listener.track(folder.path / name) for name in folder.tracks]
    # An M4B is a whole book, unless it lies on a disc, or beside discs of its own kind.
    discs = (each for each in book_folders if _is_disc(each.name))
    is_piece = _is_disc(folder.name) or any(_is_m4b(name) for each in discs for name in each.tracks)
    m4bs = [unit for unit in files if _is_m4b(unit.name) and not is_piece]
    tracks = [unit for unit in files if is_piece or not _is_m4b(unit.name)]
    groups.m4bs, groups.doubts = group_wholes(m4bs, are_files=True)
    subfolders = [listener.folder(each) for each in book_folders]
    extras = {each.name for each in book_folders if is_inner(each)}

    own = [unit for unit in subfolders if tracks and _belongs_to(tracks, unit, unit.name in extras)]
    apart = [unit for unit in subfolders if unit not in own]
    groups.folders, doubts = group_wholes(apart, are_files=False)
    groups.doubts += doubts
    _take_in_extras(groups, extras)
    groups.folders = [
        each
        for each in groups.folders
        if not (m4bs and _may_be_tracks(each) and _set_aside_copies(groups, each, listener))
    ]
    if tracks and not _set_aside_copies(groups, tracks, listener):
        is_beside_books = bool(m4bs or apart or has_other_books) and not own
        for group in group_tracks(tracks, is_beside_books=is_beside_books):
            if not _set_aside_copies(groups, group, listener):
                groups.loose.append(group)
    if own and groups.loose:
        for unit in own:
            matching = (group for group in groups.loose if unit.album_key in albums_of(group[:1]))
            next(matching, groups.loose[0]).append(unit)
    else:
        groups.folders += [[unit] for unit in own]
    return groups


def _is_m4b(name: str) -> bool:
    return name.lower().endswith(".m4b")


def _is_disc(name: str) -> bool:
    """A "Part 1" with a title may be that of a series, with a book in each file."""
    number = r"[ ._-]*\d+\W*?(of \d+\W*?)?"
    disc = rf"(?<![^\W\d_])(cd|dis[ck]|disque|disco){number}( [-–] .*)?$"
    return bool(re.search(rf"(?i){disc}|^part{number}$", name))


def _may_be_tracks(folders: list[Unit]) -> bool:
    """Unlike a folder that is named after a book of its own, and has no tags to say otherwise."""
    return bool(
        folders[0].counts == "parts"
        or re.fullmatch(r"(?i)mp3s?|tracks|audio", folders[0].stem)
        or folders[0].album
    )


def _belongs_to(tracks: list[Unit], subfolder: Unit, is_extra: bool) -> bool:
    """Folders with different albums stay apart, whatever they are called."""
    if subfolder.album_key and (albums := albums_of(tracks)):
        return subfolder.album_key in albums
    return is_extra or (subfolder.counts == "parts" and not subfolder.base)


def _take_in_extras(groups: AudioGroups, extras: set[str]) -> None:
    """A "Bonus" folder beside the discs of one book is that book's."""
    main = [group for group in groups.folders if group[0].name not in extras]
    if len(main) == 1 and len(main[0]) > 1:
        for group in (group for group in groups.folders if group is not main[0]):
            if len(albums_of([*main[0], *group])) <= 1:
                main[0] += group
                group.clear()
        groups.folders = [group for group in groups.folders if group]
        groups.doubts = [units for units in groups.doubts if any(u not in main[0] for u in units)]


def _set_aside_copies(groups: AudioGroups, others: list[Unit], listener: Listener) -> bool:
    """Whether an M4B holds these tracks, or the tracks of these folders, already."""

    def lengths(units: list[Unit]) -> list[float]:
        return [listener.seconds(path) for unit in units for path in unit.tracks]

    for whole in groups.m4bs:
        m4b, first = whole[0], others[0]
        is_same_album = m4b.album_key and m4b.album_key == first.album_key
        # "Tide 1.mp3" names its book. "01.mp3", "Ebb.mp3" and a folder "mp3" do not.
        is_nameless = not (first.base and first.counts) and sum(
            len(u.tracks) for u in others
        ) > len(whole)
        is_alike = is_nameless or (first.base and fold(first.base) in fold(m4b.stem))
        may_be_copy = is_same_album or (is_alike and len(albums_of([m4b, first])) <= 1)
        if (
            may_be_copy
            and (seconds := sum(lengths(whole)))
            and is_as_long(seconds, lengths(others))
        ):
            groups.copies.setdefault(m4b.name, []).extend(others)
            return True
    return False
