"""Telling what an earlier run made of a book's parts from the parts themselves."""

from collections.abc import Collection, Iterable
from pathlib import Path

from packager.containers.container import Container, fold
from packager.containers.entry import Entry
from packager.errors import PackagerError, listing
from packager.manifest import hrefs
from packager.manifest.profiles import MANIFEST_NAME
from packager.metadata.file_names import parse_name
from packager.ordering import stem_of
from packager.outputs.contents import Contents
from packager.outputs.kinship import places_in
from packager.outputs.places import Place, place_of
from packager.outputs.record import Record
from packager.probe import media_type
from packager.publication.book import Publication
from packager.publication.notes import EarlierOutput
from packager.readers import read_source
from packager.readers.outputs import open_package
from packager.settings import Reading


def without_earlier_outputs(holder: Publication, parts: list[Container]) -> list[Container]:
    """Leave out each package that was made from other parts, by converting or by joining them."""
    packages = [part for part in parts if part.is_archive and MANIFEST_NAME in part.entries]
    if not packages:
        return parts
    # Parts that were named one by one need not be all that their folder holds.
    places = places_in(holder.container) if holder.container in holder.sources else set()
    places.update(place for part in parts if part.is_folder for place in places_in(part))
    places.update(place_of(part.path) for part in parts)
    originals = {fold(str(k.path.parent / k.name)) for k in parts if k not in packages}
    kept = {part: _media_of(part) for part in parts}
    # The largest first, since a part is held by what was joined from it, too.
    for package in sorted(packages, key=lambda each: len(kept[each]))[::-1]:
        others = {part: media for part, media in kept.items() if part is not package}
        # Without a record that names its source, the name has to do.
        is_namesake = fold(str(package.path.parent / package.name)) in originals
        if (is_namesake and not _record_of(package)) or _is_earlier_output(
            package, places, others.values(), holder.files.values()
        ):
            del kept[package]
            holder.notes.remark(EarlierOutput(package))
            holder.warn(f"{package.path}: an earlier output, so not one of the parts")
            continue
        own = Contents(kept[package])
        if twice := [str(part.path) for part, media in others.items() if _holds(own, media)]:
            holder.warn(
                f"{package.path}: has pages that are nowhere else, so it is joined whole, and "
                f"these come twice: {listing(twice, 3)}"
            )
    return list(kept)


def chapters_among(
    holder: Publication, packages: dict[str, Entry], loose: list[str]
) -> dict[str, Entry]:
    """A package is a chapter only if it is numbered, and lies apart from the loose pages."""
    by_home: dict[Path, list[Entry]] = {}
    for entry in (holder.files[path] for path in loose):
        by_home.setdefault(Path(entry.label).parent, []).append(entry)
    places, chapters = places_in(holder.container), {}
    for path, entry in packages.items():
        package = open_package(Path(entry.label))
        if package and _is_earlier_output(package, places, by_home.values(), holder.files.values()):
            continue
        if parse_name(stem_of(path)).is_numbered and Path(entry.label).parent not in by_home:
            chapters[path] = entry
        else:
            holder.warn(f"{entry.label}: a package among the pages, so it was left out")
    return chapters


def _is_earlier_output(
    package: Container,
    places: Collection[Place],
    parts: Collection[list[Entry]],
    beside: Iterable[Entry],
) -> bool:
    """By its record; or else if it is whole parts and no more, so that nothing goes with it."""
    record = _record_of(package)
    if record and all(part.place in places for part in record.parts):
        return True
    own = Contents(package.entries.values())
    whole = [entry for part in parts if _holds(own, part) for entry in part]
    return bool(whole) and _holds(Contents([*whole, *beside]), _reading_order(package))


def _record_of(package: Container) -> Record | None:
    return Record.in_comment(package.comment, package.path)


def _holds(contents: Contents, entries: list[Entry]) -> bool:
    return bool(entries) and all(entry in contents for entry in entries)


def _media_of(part: Container) -> list[Entry]:
    return [entry for name, entry in part.entries.items() if media_type.is_media_or_book(name)]


def _reading_order(package: Container) -> list[Entry]:
    try:
        order = read_source(package, Reading(), lambda _: None, "describe").manifest.reading_order
    except PackagerError:
        return []  # Reading it as a part says what is wrong.
    paths = (hrefs.path_of(link.href) for link in order)
    return [package.entries[path] for path in paths if path in package.entries]
