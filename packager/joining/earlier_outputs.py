"""Telling what an earlier run made of a book's parts from the parts themselves."""

from pathlib import Path

from packager.containers.container import Container, fold
from packager.containers.entry import Entry
from packager.errors import PackagerError, Warn, listing
from packager.joining import EarlierOutput
from packager.joining.pieces import Contents, media_of, pieces_of
from packager.manifest.profiles import MANIFEST_NAME
from packager.metadata.file_names import parse_name
from packager.metadata.numbering import position
from packager.metadata.places import name_in_place
from packager.ordering import stem_of
from packager.publication.book import Publication
from packager.readers.outputs import open_package


def without_earlier_outputs(holder: Publication, parts: list[Container]) -> list[Container]:
    """Leave out each package that was made from other parts, by converting or by joining them."""
    packages = [part for part in parts if part.is_archive and MANIFEST_NAME in part.entries]
    if not packages:
        return parts
    places = {_place(part) for part in parts if part not in packages}
    kept = {part: media_of(part) for part in parts}
    # The largest first, since a part is held by what was joined from it, too.
    for package in sorted(packages, key=lambda each: len(kept[each]))[::-1]:
        own = Contents(kept[package])
        within = [part for part in kept if part is not package and own.has_most_of(kept[part])]
        others = [part for part in kept if part is not package]
        if _place(package) in places or _is_made_of(package, within, others, holder.warn):
            del kept[package]
            holder.notes.remark(EarlierOutput(package))
            holder.warn(f"{package.path}: an earlier output, so not one of the parts")
    return list(kept)


def _is_made_of(
    package: Container, within: list[Container], others: list[Container], warn: Warn
) -> bool:
    """Whether leaving it out loses nothing. `within` are the `others` that it holds."""
    # A PDF's pages cannot be compared, so there its name has to do.
    documents = [part for part in others if part.path.suffix.lower() == ".pdf"]
    if not (within or documents):
        return False
    try:
        pieces = pieces_of(package)
    except PackagerError:
        return False  # Reading it as a part says what is wrong.
    if not (within or any(piece.is_from(each.name) for piece in pieces for each in documents)):
        return False
    elsewhere = Contents(entry for part in others for entry in media_of(part))
    # A part may have been corrected since it was joined.
    editions = [part for part in others if part not in within and _share_a_volume(part, package)]
    unique = [
        piece
        for piece in pieces
        if elsewhere.share_of(piece.entries) < 1
        and not any(piece.is_from(part.name) for part in editions)
        and not (len(pieces) > 1 and elsewhere.has_most_of(piece.own))
    ]
    if unique and len(unique) < len(pieces):
        warn(
            f"{package.path}: has parts that are nowhere else, so it is joined whole, and "
            f"these come twice: {listing([str(part.path) for part in within], 3)}"
        )
    return not unique


def _share_a_volume(*books: Container) -> bool:
    """Each volume may have a "Chapter 1"."""
    volumes = (name_in_place(book.name, book.path.parent)[0].volume for book in books)
    return len({position(volume) for volume in volumes if volume}) < 2


def _place(part: Container) -> str:
    return fold(str(part.path.parent / part.name))


def chapters_among(
    holder: Publication, packages: dict[str, Entry], loose: list[str]
) -> dict[str, Entry]:
    """A package among loose pages was made from them as a rule, or from what they were before."""
    lying_loose = Contents(holder.files.values())
    homes = {Path(holder.files[path].label).parent for path in loose}
    chapters = {}
    for path, entry in packages.items():
        package = open_package(Path(entry.label))
        if package and (share := lying_loose.share_of(media_of(package))) < 1:
            is_numbered = parse_name(stem_of(path)).is_numbered
            if share <= 1 / 2 and is_numbered and Path(entry.label).parent not in homes:
                chapters[path] = entry
            else:
                holder.warn(f"{entry.label}: taken for an earlier output, and left out")
    return chapters
