"""All that a package is made from, besides the files that its sources list."""

import contextlib
import functools
import json
import os
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from packager.containers import ARCHIVE_EXTENSIONS, open_container
from packager.containers.container import Container, from_disk
from packager.containers.entry import Entry, FileEntry
from packager.containers.fingerprint import content_digest, digest, whole_digest
from packager.errors import PackagerError
from packager.joining.parts import take_parts
from packager.manifest.profiles import DIVINA, MANIFEST_NAME, PROFILES
from packager.metadata.file_names import parse_name
from packager.metadata.numbering import position
from packager.metadata.places import name_in_place
from packager.metadata.table import files_beside
from packager.ordering import extension_of, split_extension, stem_of
from packager.probe import media_type
from packager.publication.alternate_folders import parse_alternate
from packager.readers import read_source
from packager.settings import Reading, Settings, settings_from

_FOR_ANY_BOOK = ("cover", "alternates", "guided", "order")


class Part(NamedTuple):
    """An archive, a PDF, a track or a folder of pages, among a book's sources."""

    # Tells it from all others of the book, wherever the library lies.
    key: str
    # With the folders that it has in a package.
    name: str
    source: Container
    entries: dict[str, Entry]


def parts_in(sources: Sequence[Container], reading: Reading, *, is_joined: bool) -> list[Part]:
    """The names of sources count only where they are the parts of a book."""
    parts: dict[str, Part] = {}
    for source in sources:
        # Each volume's folder may have a "Chapter 1".
        above = parse_name(from_disk(Path(os.path.abspath(source.path)).parent.name))
        home = position(above.volume) if is_joined and above.kind == "volume" else ""
        own = from_disk(source.name) if is_joined else ""
        for path, entry in (source.entries | _packages_in(source, reading)).items():
            kind = media_type.from_extension(path)
            if kind == media_type.PDF or extension_of(path) in ARCHIVE_EXTENSIONS:
                inner, name = split_extension(path)[0], stem_of(path)
            elif media_type.is_audio(kind) or (
                media_type.is_bitmap(kind) and source.kind != "file"
            ):
                inner = path if media_type.is_audio(kind) else path.rpartition("/")[0]
                name = f"{own}/{inner}".strip("/") or from_disk(source.name)
            else:
                continue
            key = f"{home}/{own}/{inner}"
            parts.setdefault(key, Part(key, name, source, {})).entries[path] = entry
    return list(parts.values())


def _packages_in(source: Container, reading: Reading) -> dict[str, Entry]:
    """The packages in a folder that are its chapters, rather than earlier outputs."""
    with contextlib.suppress(PackagerError):  # Converting says what is wrong.
        if source.packages:
            taken = take_parts(read_source(source, reading, lambda _: None, "describe"))
            files = {part.file for part in taken}
            return {path: entry for path, entry in source.packages.items() if entry in files}
    return {}


def unlisted_digest(sources: Sequence[Container], reading: Reading, *, is_comic: bool) -> str:
    """Of its series' sidecars, chapters that are packages, and hidden files of a manifest."""

    def files(source: Container) -> Iterator[Entry]:
        yield from files_beside(source.path, reading.exclude) if is_comic else ()
        yield from _packages_in(source, reading).values()
        if source.kind == "folder" and MANIFEST_NAME in source.entries:
            names = (name.removeprefix(source.prefix) for name in source.hidden)
            yield from (source.ignored[name] for name in names if name in source.ignored)

    # All chapters of a merge have the same series.json beside them.
    unique = {file.label: file for source in sources for file in files(source)}
    return content_digest(unique.values())[:16]


def flags_digest(settings: Settings, *, is_comic: bool) -> str:
    """Only of those that are given, so that a release with a new flag outdates nothing."""
    given, plain = _flags(settings, is_comic), _plain_flags()
    changed = {name: value for name, value in given.items() if value != plain[name]}
    return digest([json.dumps(changed, sort_keys=True, default=repr)], 16)


def place_digest(source: Container) -> str | None:
    """Of the series and the volume that "Chapter 3" takes from its folders, if its path has any."""
    own = parse_name(from_disk(source.name))
    if not own.kind or own.series:
        return None
    place, home = name_in_place(source.name, source.path.parent)
    return digest([place.series, place.volume], 16) if home.name not in ("", "..") else None


def has_flags(settings: Settings) -> bool:
    return _flags(settings, True) != _plain_flags()


@functools.cache
def _plain_flags() -> dict[str, object]:
    return _flags(settings_from({}), True)


def _flags(settings: Settings, is_comic: bool) -> dict[str, object]:
    building = settings.building
    flags = building._asdict() | building.layout._asdict() | building.remaking._asdict()
    del flags["layout"], flags["remaking"]
    # Where a file lies makes no difference. Its bytes are in `brought_digest`.
    flags |= {"cover": bool(building.cover), "guided": bool(building.guided)}
    flags["alternates"] = [parse_alternate(each)[0] for each in building.alternates]
    downloads = settings.site.downloads if settings.site else ()
    # A site shows a PDF or a fixed EPUB as it is, and may offer it as a comic too.
    has_pages = is_comic or any(PROFILES.get(each, DIVINA) == DIVINA for each in downloads)
    return {
        **{name: value for name, value in flags.items() if has_pages or name in _FOR_ANY_BOOK},
        **settings.describing._asdict(),
        "keep_names": settings.keep_names,
        "encoding": settings.reading.encoding,
        "read_along": settings.reading.read_along and not is_comic,
        "base_url": settings.site and settings.site.base_url,
        "downloads": downloads,
    }


def brought_digest(settings: Settings) -> str:
    """Of the files that flags name."""
    building = settings.building

    def of_file(given: str | None) -> str | None:
        if given and os.path.isfile(given):
            return content_digest([FileEntry(given, os.stat(given))])
        return given  # It may name a file of the source.

    def of_folder(folder: Path) -> str | None:
        with contextlib.suppress(PackagerError):  # Converting says what is wrong.
            return whole_digest([open_container(folder, settings.reading, lambda _: None)])
        return None

    folders = (of_folder(parse_alternate(each)[1]) for each in building.alternates)
    return digest([of_file(building.cover), of_file(building.guided), *folders], 16)
