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
    def __init__(self, text: str, folder: Path, library: Library, program: str) -> None:
        """`program` names the profile that the run takes. It is empty if it takes all books."""
        self._page, self._library, self._program = folder / PAGE_NAME, library, program
        self._flags: dict[tuple[Place, str], set[str]] = {}
        try:
            for key, names in json.loads(text or "{}").items():
                way, _, theirs = key.partition(" ")
                place = library.after_moves(place_at(way, self._page))
                self._flags.setdefault((place, theirs), set()).update(map(str, names))
        except (ValueError, TypeError, AttributeError, RecursionError):
            raise PackagerError(
                f"{folder}: its ledger is damaged, so it cannot tell which books were left out; "
                "remove the shelf's own files, and make it again"
            ) from None

    def missing(self, given: Collection[str], recorded: Iterable[Place]) -> set[str]:
        """`recorded` has the places that this run's outputs were made from, if it has moved."""
        if not self._flags:
            return set()
        scopes = set(self._library.scopes)
        homes = scopes | {(*place[:-1], "*") for place in recorded}
        starts = {place[:end] for place in homes for end in range(len(place) + 1)}
        return {
            name
            for (place, program), names in self._flags.items()
            if self._program in ("", program) or not program
            if place in starts or any(place[:end] in scopes for end in range(len(place)))
            for name in names
            if name not in given
        }

    def renewed(self, given: Collection[str], withholding: set[str], *, reset: bool) -> str:
        scopes = self._library.scopes
        flags = {
            (place, program): names
            for (place, program), names in self._flags.items()
            if not (reset and (self._program in ("", program) or not program))
            or not any(is_within(place, scope) for scope in scopes)
        }
        for key in ((scope, self._program) for scope in scopes):
            flags[key] = withholding | flags.get(key, set()).difference(given)
        ways = {
            f"{way_to(place, self._page)} {program}": sorted(names)
            for (place, program), names in flags.items()
            if names
        }
        return json.dumps(ways, separators=(",", ":"), sort_keys=True) if ways else ""
