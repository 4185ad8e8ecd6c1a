"""Wildcards in the names of sources, which cmd.exe and a settings file leave to the program."""

import glob
import os
from pathlib import Path

from packager.errors import UsageError, listing
from packager.ordering import natural_key


def expand(typed: str) -> list[Path]:
    """Only `*` and `?`, and only where no file has that very name. Brackets are common in names."""
    if os.path.lexists(typed) or not ("*" in typed or "?" in typed):
        return [Path(typed)]
    matches = sorted(glob.glob(typed.replace("[", "[[]")), key=natural_key)
    return [Path(match) for match in matches] or [Path(typed)]


def only_one(matches: list[Path], typed: str) -> Path:
    first, *others = matches
    if others:
        raise UsageError(f"{typed}: name one source, not {listing(list(map(str, matches)), 3)}")
    return first
