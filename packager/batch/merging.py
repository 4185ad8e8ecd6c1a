"""Joining a library's chapters into volumes or series, for `--merge`."""

import os
from collections import Counter
from pathlib import Path

from packager.batch.found import Found
from packager.containers.container import fold, from_disk
from packager.containers.portable import as_file_name
from packager.errors import PackagerError
from packager.manifest.profiles import DIVINA
from packager.metadata import comicinfo
from packager.metadata.file_names import Name, plain_name
from packager.metadata.numbering import position
from packager.metadata.places import name_in_place
from packager.options import Merge
from packager.ordering import natural_key
from packager.publication.book import Publication
from packager.readers.companions import cover_in
from packager.readers.sources import Book, Source, open_sources
from packager.settings import Reading


def merge(comics: list[Found], by: Merge, reading: Reading) -> list[Found]:
    """Chapters are joined only within their series' folder, so two editions stay two."""
    groups: dict[tuple[Path, str, float | None], list[tuple[Name, Found]]] = {}
    alone, homes = [], dict[str, Path]()
    for found in comics:
        name, home = _numbering(found, reading)
        if not name.is_numbered or (by == "volume" and not (name.volume and name.number)):
            if name.number:
                found.warnings.append(f"{found.source}: has no volume number, so it stays alone")
            alone.append(found)
        else:
            volume = position(name.volume) if by == "volume" else None
            homes.setdefault(os.path.abspath(home), home)
            groups.setdefault((homes[os.path.abspath(home)], fold(name.series), volume), []).append(
                (name, found)
            )
    in_home = Counter(home for home, _, _ in groups)
    return alone + [
        _merged(home, volume, chapters, takes_cover=in_home[home] == 1)
        for (home, _, volume), chapters in groups.items()
    ]


def _numbering(found: Found, reading: Reading) -> tuple[Name, Path]:
    name, home = name_in_place(found.name, found.source.parent)
    try:
        container = open_sources(found.book, reading, lambda _: None, None)[0]
        info = comicinfo.find(Publication(container, reading, lambda _: None))
    except PackagerError:
        info = None  # Converting it says why.
    if info:
        name = Name(
            info.get("Series") or name.series,
            info.get("Volume") or name.volume,
            info.get("Number") or name.number,
        )
    series = name.series or plain_name(from_disk(Path(home).resolve().name))
    return name._replace(series=series), Path(home)


def _merged(
    home: Path, volume: float | None, chapters: list[tuple[Name, Found]], *, takes_cover: bool
) -> Found:
    name = as_file_name(chapters[0][0].series) or "series"
    name += "" if volume is None else f" v{volume:02}"
    books = [found for _, found in chapters]
    books.sort(key=lambda found: natural_key(Path(os.path.relpath(found.source, home)).as_posix()))
    sources = [source for found in books for source in found.book.sources]
    # A folder's cover is that of the one book in it, or of the one volume.
    folders = {found.source.parent for found in books}
    own = folders.pop() if volume is not None and len(folders) == 1 else None
    if cover := (cover_in(home) if takes_cover else None) or (
        own and own != home and cover_in(own)
    ):
        sources.append(Source(cover))
    return Found(
        books[0].source,
        Book(tuple(sources), name, is_merged=True),
        [part for found in books for part in found.parts],
        name,
        DIVINA,
        warnings=[warning for found in books for warning in found.warnings],
        home=home,
    )
