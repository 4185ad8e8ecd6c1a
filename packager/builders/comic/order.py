"""The order of a comic's pages."""

import functools
import itertools
import re

from packager.ordering import TO_FRONT, reading_key, split_extension
from packager.publication import covers

_DECIMAL = re.compile(r"(?<!\d)(?<!\d[.,])\d+[.,](\d+)(?![.,]?\d)")
_NUMBER = re.compile(r"(?<!\d)\d{1,9}(?!\d)")
_MARKED = re.compile(r"(?s)(.*)[#!](\d[^/#!]*)")
# The least fraction in common use. Below it, 1.12 is the twelfth page of the first chapter.
_QUARTER = 25


def in_reading_order(images: list[str]) -> list[str]:
    """`images` come in natural order."""
    spelled = _with_spreads_split(_with_decimals_padded(dict(zip(images, images, strict=True))))
    spelled = _with_front_pages_marked(spelled)
    if any("/" in path or path != name for path, name in spelled.items()):
        images = sorted(images, key=lambda path: reading_key(spelled[path]))
    return _with_covers_placed(images)


def _with_front_pages_marked(names: dict[str, str]) -> dict[str, str]:
    """Beside a page 001, #001 starts a count of its own, which comes first."""
    found = ((path, _MARKED.fullmatch(name)) for path, name in names.items())
    marked = {path: match for path, match in found if match}
    stems = {split_extension(name)[0] for name in names.values()} if marked else set()
    starts = {k[1] for k in marked.values() if split_extension(k[1] + k[2])[0] in stems}
    return names | {p: k[1] + TO_FRONT + k[2] for p, k in marked.items() if k[1] in starts}


def _with_decimals_padded(names: dict[str, str]) -> dict[str, str]:
    """Write 3.5 as 3.50 beside 3.25. Beside 3.10, it is the fifth part of 3, and stays."""
    fractions: dict[str, set[str]] = {}
    for name in names.values():
        for match in _DECIMAL.finditer(name):
            fractions.setdefault(name[: match.start(1)].casefold(), set()).add(match[1])

    @functools.cache
    def width(start: str) -> int:
        numbers = {int(each[:9]) for each in fractions[start]}
        long = [n for n in numbers if n > 9]
        counts_up = any(
            n < _QUARTER or n % 10 == 0 or numbers & {n - 2, n - 1, n + 1, n + 2} for n in long
        )
        return 0 if counts_up else max(map(len, fractions[start]))

    def padded(match: re.Match[str]) -> str:
        return match[0] + "0" * (width(match.string[: match.start(1)].casefold()) - len(match[1]))

    return (
        {path: _DECIMAL.sub(padded, name) for path, name in names.items()} if fractions else names
    )


def _with_spreads_split(names: dict[str, str]) -> dict[str, str]:
    """Write 1617 as 16-17, where those two pages are missing from the run of its neighbours."""
    found = [
        (path, name[: match.start()], match[0], name[match.end() :])
        for path, name in names.items()
        for match in itertools.islice(_NUMBER.finditer(name, name.rfind("/") + 1), 8)
    ]
    numbers = {(start, int(digits)) for _, start, digits, _ in found}
    spreads = []
    for path, start, digits, rest in found:
        if len(digits) > 2:
            left, right = digits[: len(digits) // 2], digits[len(digits) // 2 :]
            absent = (int(left), int(right), int(digits) - 1, int(digits) + 1)
            if int(right) == int(left) + 1 and not any((start, n) in numbers for n in absent):
                spreads.append((path, start, int(left), f"{start}{left}-{right}{rest}"))
    # At least one run of spreads must touch an ordinary page.
    anchored = {start for _, start, n, _ in spreads if {(start, n - 1), (start, n + 2)} & numbers}
    return names | {path: name for path, start, _, name in spreads if start in anchored}


def _with_covers_placed(images: list[str]) -> list[str]:
    """In each folder a cover goes first, and a back cover last, unless a number places it."""
    by_folder: dict[str, list[str]] = {}
    for path in images:
        by_folder.setdefault(path[: path.rfind("/") + 1], []).append(path)
    fronts = {split_extension(p)[0] for p in map(covers.named_cover, by_folder.values()) if p}

    # Each file's rank, and for each folder the ranks at which it starts and ends.
    first: dict[str, int] = {}
    last: dict[str, int] = {}
    for rank, path in enumerate(images):
        for end in (0, *(i + 1 for i, character in enumerate(path) if character == "/")):
            first.setdefault(path[:end], rank)
            last[path[:end]] = rank

    def place(ranked: tuple[int, str]) -> tuple[int, int, int]:
        rank, path = ranked
        folder, depth = path[: path.rfind("/") + 1], path.count("/")
        if split_extension(path)[0] in fronts:
            if folder.lower() == "cover/":
                return 0, -1, depth
            return first[folder], -1, depth
        if covers.is_back_cover_name(path) and not covers.is_numbered(path, by_folder[folder]):
            return last[folder], 1, -depth
        return rank, 0, 0

    return [path for _, path in sorted(enumerate(images), key=place)]
