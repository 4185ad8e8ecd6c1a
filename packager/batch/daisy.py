"""The DAISY books among a folder's subfolders, of which several may be the discs of one."""

import contextlib
import re
from collections.abc import Iterator

from packager.batch.found import Found
from packager.batch.grouping import Unit
from packager.batch.tree import Folder
from packager.containers import open_container
from packager.containers.container import source_name
from packager.containers.portable import as_file_name
from packager.errors import PackagerError
from packager.manifest.profiles import AUDIOBOOK, WEBPUB, Profile
from packager.publication.book import Publication
from packager.readers.daisy import books_by_folder
from packager.settings import Reading

# A book of text may have a file or two of spoken prompts.
_MOST_PROMPTS = 2
_HEAD_SIZE = 1 << 14
_ONE_OF_SEVERAL = rb"""(?i)<meta(?=[^<>]*setinfo)[^<>]*\d\s*of\s*(?!1\b)\d"""


def kind_of(discs: list[Folder], reading: Reading, needed: Profile | None) -> Profile | None:
    """None where only reading it can tell."""
    tracks = sum(len(each.tracks) for disc in discs for each in disc.walk())
    if not tracks:
        return WEBPUB
    return AUDIOBOOK if needed or (tracks > _MOST_PROMPTS and not reading.read_along) else None


def sets_in(folder: Folder, reading: Reading) -> list[list[Folder]]:
    """Only what looks like a disc is opened, since a library may have thousands of books."""
    books = [each for each in folder.folders if each.is_daisy]
    sets: dict[object, list[tuple[object, Folder]]] = {}
    for disc in filter(_may_be_disc, books) if len(books) > 1 else ():
        with contextlib.suppress(PackagerError):  # Converting it says what is wrong.
            container = open_container(disc.path, reading, lambda _: None)
            found = books_by_folder(Publication(container, reading, lambda _: None)).values()
            for contents in found if len(found) == 1 else ():
                number = contents.disc if len(contents.all_discs) > 1 else disc.name
                sets.setdefault(contents.identity or disc.name, []).append((number, disc))
    # Two copies of a disc would be heard twice.
    return [[d for _, d in discs] for discs in sets.values() if len(dict(discs)) == len(discs) > 1]


def _may_be_disc(folder: Folder) -> bool:
    def heads() -> Iterator[bytes]:
        for name in (name for name in folder.others if name.lower().startswith("ncc.htm")):
            with contextlib.suppress(OSError), (folder.path / name).open("rb") as file:
                yield file.read(_HEAD_SIZE).replace(b"\0", b"")

    is_named_so = Unit(folder.name, folder.name).counts == "parts"
    return is_named_so or any(re.search(_ONE_OF_SEVERAL, head) for head in heads())


def as_set(folder: Folder, discs: list[Folder], profile: Profile | None) -> Found:
    names = [disc.name for disc in discs]
    bases = {Unit(name, name).base for name in names}
    is_the_folder = len(discs) == len(folder.folders) and not (folder.archives or folder.tracks)
    base = as_file_name(bases.pop()) if len(bases) == 1 else ""
    if is_the_folder and not base:
        return Found.folder(folder.path, profile)
    name = base or f"{source_name(folder.path, is_folder=True)} - {names[0]}"
    return Found.within(folder.path, names, (), profile, name)
