"""A shelf's record: for each library, the flags that keep books off it.

A book that was left out has no record of its own, so only the shelf can remember it.
"""

import json
from collections.abc import Collection, Iterable
from pathlib import Path

from packager.containers.ledger import PAGE_NAME
from packager.errors import PackagerError
from packager.outputs.library import Library
from packager.outputs.places import Place, is_within, place_at, way_to


class ShelfRecord:
    def __init__(self, text: str, folder: Path, library: Library) -> None:
        self._page, self._library = folder / PAGE_NAME, library
        self._flags: dict[Place, set[str]] = {}
        try:
            for way, names in json.loads(text or "{}").items():
                place = library.after_moves(place_at(way, self._page))
                self._flags.setdefault(place, set()).update(map(str, names))
        except (ValueError, TypeError, AttributeError, RecursionError):
            raise PackagerError(
                f"{folder}: its ledger is damaged, so it cannot tell which books were left out; "
                "remove the shelf's own files, and make it again"
            ) from None

    def missing(self, given: Collection[str], recorded: Iterable[Place]) -> set[str]:
        """`recorded` has the places that this run's outputs were made from, if it has moved."""
        scopes = set(self._library.scopes)
        starts = {place[:end] for place in scopes for end in range(len(place) + 1)}
        if self._flags:
            homes = {(*place[:-1], "*") for place in recorded}
            starts.update(home[:end] for home in homes for end in range(len(home) + 1))
        return {
            name
            for place, names in self._flags.items()
            if place in starts or any(place[:end] in scopes for end in range(len(place)))
            for name in names
            if name not in given
        }

    def renewed(self, given: Collection[str], withholding: set[str], *, reset: bool) -> str:
        scopes, flags = self._library.scopes, self._flags
        if reset:
            flags = {k: v for k, v in flags.items() if not any(is_within(k, s) for s in scopes)}
        for scope in scopes:
            flags[scope] = withholding | flags.get(scope, set()).difference(given)
        ways = {way_to(place, self._page): sorted(names) for place, names in flags.items() if names}
        return json.dumps(ways, separators=(",", ":"), sort_keys=True) if ways else ""
