"""The order of a book's parts."""

import math
import re
from collections.abc import Callable

from packager.containers.container import from_disk
from packager.errors import Warn
from packager.manifest.profiles import DIVINA
from packager.metadata import comicinfo
from packager.metadata.file_names import Name
from packager.metadata.numbering import name_in, position
from packager.metadata.places import name_in_place, own_name
from packager.ordering import front_rank, natural_key, with_part_numbers
from packager.publication.book import Publication

_Key = tuple[object, ...]


def in_order(book: Publication, parts: list[Publication]) -> list[Publication]:
    """By their numbers where those tell them apart, since a shell puts 10 before 2."""
    stated = [numbering_of(part) for part in parts]
    named = [
        name_in_place(part.name, part.container.path.parent, own_name(part))[0] for part in parts
    ]
    ways: list[list[_Key | None]] = [
        [key(name) for name in names] for names in (stated, named) for key in _KEYS
    ]
    ways.append(_by_digits([with_part_numbers(from_disk(part.name)) for part in parts]))
    telling = [keys for keys in ways if _are_distinct(keys)]
    keys = max(telling, key=lambda keys: sum(key is not None for key in keys), default=[])
    # Those without a number stay where they were given.
    places = [index for index, key in enumerate(keys) if key is not None]
    moved = dict(zip(places, sorted(places, key=lambda index: keys[index] or ()), strict=True))
    _warn_of_overlaps(parts, stated, book.warn)
    ordered = (parts[moved.get(index, index)] for index in range(len(parts)))
    result = sorted(ordered, key=lambda part: front_rank(part.name))
    is_stated = any(keys is each for each in ways[: len(_KEYS)])
    orders = {f"the parts' {'numbers' if is_stated else 'names'}": result} if keys else {}
    for source, order in (orders | {"the order in which they were given": parts}).items():
        book.notes.orders[source] = [from_disk(part.name) for part in order]
    return result


def _warn_of_overlaps(parts: list[Publication], names: list[Name], warn: Warn) -> None:
    seen: dict[tuple[str, float | None, str], Publication] = {}
    for part, name in sorted(zip(parts, names, strict=True), key=lambda each: bool(each[1].number)):
        volume, series = position(name.volume), name.series.casefold()
        other = seen.get((series, volume, "")) if name.volume else None
        other = other or seen.setdefault((series, volume, name.number.lstrip("0")), part)
        if name.is_numbered and other is not part and part.profile == DIVINA:
            warn(
                f"{part.label}: by its number, {other.label} holds the same pages; both were joined"
            )


def numbering_of(part: Publication) -> Name:
    stated = name_in(part.manifest.metadata)
    if stated.number or not stated.volume:
        return stated
    # In a manifest, chapter 1 of volume 1 looks like volume 1 itself.
    info = comicinfo.find(part)
    return stated._replace(number=(info and info.get("Number")) or own_name(part).number)


def _value(number: str) -> _Key | None:
    """So that 10 is ahead of 10a, and that of 10.5."""
    value = position(number)
    return None if value is None else (value, natural_key(re.sub(r"^[\d.]*", "", number)))


def _volume_first(name: Name) -> _Key | None:
    volume = _value(name.volume)
    return volume and (volume, _value(name.number) or ())


def _newest_last(name: Name) -> _Key | None:
    """The newest chapters of a series have no volume yet."""
    number = _value(name.number)
    return _volume_first(name) or (number and ((math.inf,), number))


_KEYS: list[Callable[[Name], _Key | None]] = [
    _volume_first,
    lambda name: _value(name.number),
    _newest_last,
]


def _by_digits(names: list[str]) -> list[_Key | None]:
    """For names that differ only in their numbers, in a form that we do not know."""
    are_alike = len({re.sub(r"\d+", "0", name) for name in names}) == 1
    return [tuple(natural_key(f"{name}.x")) if are_alike else None for name in names]


def _are_distinct(keys: list[_Key | None]) -> bool:
    found = [repr(key) for key in keys if key is not None]
    return len(set(found)) == len(found) > 1
