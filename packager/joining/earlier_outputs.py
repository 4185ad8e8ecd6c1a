"""Telling what an earlier run made of a book's parts from the parts themselves."""

import itertools
from collections import Counter
from typing import NamedTuple

from packager.containers.container import Container, fold, from_disk
from packager.containers.portable import portable_segment
from packager.manifest.profiles import MANIFEST_NAME
from packager.probe import media_type
from packager.publication.book import Publication


class EarlierOutput(NamedTuple):
    """A source that turned out to be no part of the book, and so may be replaced."""

    container: Container


def without_earlier_outputs(holder: Publication, parts: list[Container]) -> list[Container]:
    """Leave out each package that was made from other parts, by converting or by joining them."""
    originals = [part for part in parts if not _is_package(part)]
    if len(originals) == len(parts):
        return parts
    places = set(map(_place, originals))
    # Joining gives each part a folder of its name, unless it numbers the pages for a CBZ.
    folders = {portable_segment(from_disk(part.name), "part"): part for part in parts}
    sizes = {id(part): _media_sizes(part) for part in parts}

    def holds_others(package: Container) -> bool:
        own = sizes[id(package)]
        if any(sizes[id(part)] and sizes[id(part)] <= own for part in originals):
            return True
        smaller = [each for each in sizes.values() if each and each < own]
        return any(first + second <= own for first, second in itertools.pairwise(smaller))

    kept = []
    for part in parts:
        if _is_package(part) and (
            _place(part) in places
            or any(folders.get(name.partition("/")[0], part) is not part for name in part.entries)
            or holds_others(part)
        ):
            holder.notes.remark(EarlierOutput(part))
            holder.warn(f"{part.path}: an earlier output, so not one of the parts")
        else:
            kept.append(part)
    return kept


def _is_package(part: Container) -> bool:
    return part.is_archive and MANIFEST_NAME in part.entries


def _place(part: Container) -> str:
    return fold(str(part.path.parent / part.name))


def _media_sizes(part: Container) -> Counter[int]:
    """Packing does not change those."""
    return Counter(e.size for name, e in part.entries.items() if media_type.is_media_or_book(name))
