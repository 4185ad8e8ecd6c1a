"""Knowing a package that lies among sources for an earlier output of theirs, by its record."""

import contextlib
import os
from collections.abc import Collection
from pathlib import Path

from packager.containers.container import Container
from packager.containers.entry import FileEntry
from packager.containers.zip import comment_of
from packager.errors import PackagerError
from packager.outputs.places import Place, place_of
from packager.outputs.record import Record


def comment_in(package: Path) -> bytes:
    """Without listing its files."""
    with contextlib.suppress(OSError, PackagerError):  # Whoever opens it says what is wrong.
        return comment_of(FileEntry(str(package), os.stat(package)))
    return b""


def was_made_from(package: Path, places: Collection[Place]) -> bool:
    """Whether all the sources that it records are among these. If not, it is a source itself."""
    record = Record.in_comment(comment_in(package), package)
    return record is not None and all(part.place in places for part in record.parts)


def places_in(folder: Container) -> set[Place]:
    """Those of a folder, and of all its files and the folders that hold them."""
    top = place_of(folder.path)
    files = (*folder.entries.values(), *folder.packages.values())
    places = {place_of(each.path) for each in files if isinstance(each, FileEntry)}
    return {top} | {k[:end] for k in places for end in range(len(top) + 1, len(k) + 1)}
