"""The name, the companions and the warnings of each audiobook in a folder that holds several."""

from collections.abc import Iterable, Sequence

from packager.batch.audiobooks import AudioGroups
from packager.batch.found import Found
from packager.batch.grouping import Unit
from packager.batch.tree import Folder
from packager.containers.container import fold, source_name
from packager.containers.portable import as_file_name
from packager.errors import Note, listing
from packager.manifest.profiles import AUDIOBOOK
from packager.metadata.albums import without_disc
from packager.readers.companions import is_brought_in, is_companion, namesakes
from packager.readers.sources import Book, Source


def as_book(
    folder: Folder,
    groups: AudioGroups,
    book: list[Unit],
    include: Sequence[str],
    *,
    has_neighbours: bool,
) -> tuple[Found, list[str]]:
    """The book, and the other files of the folder that it takes."""
    names, beside = [unit.name for unit in book], [*folder.images, *folder.others]
    is_the_only = len(groups.books) == 1
    # Tracks that are only numbered are the folder's own book, whatever else lies in it.
    is_nameless = len(book) > 1 and not any(unit.base and unit.counts for unit in book)
    if groups.loose == [book] and (is_nameless or (is_the_only and not has_neighbours)):
        others = beside if is_the_only else list(filter(is_companion, beside))
        return Found.within(folder.path, names, others, AUDIOBOOK), others
    wanted = {fold(each) for name in names for each in namesakes(name)}
    takes_all = is_the_only and not has_neighbours
    others = [name for name in beside if fold(name) in wanted or (takes_all and is_companion(name))]
    others += (
        name
        for name in beside
        if name not in others and is_brought_in(name, names[0], include, is_alone=takes_all)
    )
    if len(book) == 1:
        return Found.file(folder.path / names[0], AUDIOBOOK, others), others
    if book in groups.m4bs:
        return joined(folder, book, filter(is_companion, others)), others
    return Found.within(folder.path, names, others, AUDIOBOOK, _name_of(folder, book)), others


def joined(folder: Folder, parts: list[Unit], companions: Iterable[str]) -> Found:
    """Of files that would each be a book on their own."""
    paths = [folder.path / unit.name for unit in parts]
    if len(paths) == 1:
        return Found.file(paths[0], AUDIOBOOK)
    name = _name_of(folder, parts)
    sources = map(Source, (*paths, *(folder.path / each for each in companions)))
    files = [file for path in paths for file in Found.file(path).parts]
    return Found(paths[0], Book(tuple(sources), name), files, name, AUDIOBOOK)


def _name_of(folder: Folder, parts: list[Unit]) -> str:
    """The title before "Part 1", or else their album, or what their names share."""
    bases = {unit.base for unit in parts if unit.counts} - {""}
    if len(bases) == 1 and all(unit.counts == "parts" for unit in parts):
        return bases.pop()
    album = as_file_name(without_disc(next((unit.album for unit in parts if unit.album), "")))
    return album or min(bases, default=source_name(folder.path, is_folder=True))


def doubts_about(folder: Folder, book: list[Unit], doubts: list[list[Unit]]) -> list[str]:
    return [
        Note(
            f"{folder.path}: names and album tags disagree on whether these are one book, so they "
            f"stay apart: {listing([unit.name for unit in units], 3)}. To join them, name them to "
            "pack.",
            "a split vote on grouping: names and album tags disagree",
            is_routine=False,
        )
        for units in doubts
        if units[0] in book
    ]
