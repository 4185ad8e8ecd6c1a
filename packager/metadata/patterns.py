"""Reading a book's path as `--names` says."""

import contextlib
import os
import re
import unicodedata
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from packager.containers.container import fold, from_disk
from packager.containers.folder import names_under
from packager.containers.junk import is_ignored
from packager.errors import Note, Warn
from packager.manifest import dates, values
from packager.manifest.credits import split_credit, split_people
from packager.manifest.fields import LISTS, NUMBERS
from packager.manifest.path_patterns import AUDIOBOOKSHELF, UNMATCHED, compiled
from packager.metadata.numbering import position
from packager.ordering import NO_SERIES, extension_of, is_generic
from packager.probe.media_type import is_audio_name

_SEQUENCE = r"(?i)(?:(vol\.? |volume |book )?(\d{1,3}(?:\.\d\d?)?)(\.)?)(?: (.*))?"


def fields_in_path(
    patterns: Sequence[str], source: Path, name: str, root: Path | None, parts: Iterable[Path] = ()
) -> dict[str, Any] | None:
    """By the first pattern that matches. `root` is the folder that is walked, and so no part."""
    folders = Path(os.path.abspath(source)).parent.parts[1:]
    if root and source != root and source.is_relative_to(root):
        folders = source.relative_to(root).parts[:-1]
    else:
        root = None
    *above, name = (unicodedata.normalize("NFC", from_disk(each)) for each in (*folders, name))
    # An audiobook is often known by its folder, and in Audiobookshelf any book is.
    is_audio = is_audio_name(source.name)
    is_alone = above and (is_audio or AUDIOBOOKSHELF in patterns) and _is_alone(source, parts)
    for pattern in patterns:
        paths = [[*above, name]]
        if is_alone and pattern == AUDIOBOOKSHELF:
            paths.insert(0, above)
        elif is_alone and is_audio:
            own, folder = fold(name), fold(above[-1])
            paths.insert(0 if is_generic(name) or own in folder or folder in own else 1, above)
        for path in paths:
            if pattern == AUDIOBOOKSHELF:
                found = _of_audiobookshelf(path if root else _below_the_library(path))
            else:
                found = _matched(pattern, path, source.suffix)
            if found is not None:
                return found
    return None


def read_path(
    patterns: Sequence[str],
    source: Path,
    name: str,
    warn: Warn,
    root: Path | None = None,
    parts: Iterable[Path] = (),
) -> dict[str, Any]:
    """As `fields_in_path`, with a warning and no fields where no pattern matches."""
    if (named := fields_in_path(patterns, source, name, root, parts)) is None:
        message = f"{source}: its path matches no pattern of --names"
        warn(Note(message, UNMATCHED, is_routine=False))
    return named or {}


def _is_alone(source: Path, parts: Iterable[Path]) -> bool:
    """Whether its folder holds no other book of its kind, however deep."""
    own = {source.name, *(part.name for part in parts)}

    def is_alike(name: str) -> bool:
        if is_audio_name(source.name):
            return is_audio_name(name)
        return extension_of(name) == extension_of(source.name)

    with contextlib.suppress(OSError), os.scandir(source.parent) as listed:
        others = (each for each in listed if each.name not in own and not is_ignored(each.name))
        names = (n for k in others for n in (names_under(k.path) if k.is_dir() else [k.name]))
        return os.path.isfile(source) and not any(map(is_alike, names))
    return False


def _matched(pattern: str, path: list[str], extension: str) -> dict[str, Any] | None:
    steps = compiled(pattern)
    if len(path) < len(steps):
        return None
    found: dict[str, str] = {}
    for step, name in zip(steps, path[-len(steps) :], strict=True):
        # A pattern may end in the file's extension.
        if not (match := step.fullmatch(name) or step.fullmatch(name + extension)):
            return None
        found |= match.groupdict()
    typed = {field: _value(field, text.strip()) for field, text in found.items()}
    return None if None in typed.values() else typed


def _value(field: str, text: str) -> Any:
    if field in NUMBERS:
        return position(text)
    if field == "language":
        return (tag := values.to_language(text)) and [tag]
    if field in LISTS:
        return split_credit(text) if field not in ("subject", "collection") else [text]
    read = {"published": dates.to_date, "identifier": values.to_uri}.get(field, str)
    return read(text) or None


def _below_the_library(path: list[str]) -> list[str]:
    """For a book that is named by itself, only a folder's name can tell where that is."""
    homes = [index for index, name in enumerate(path[:-1]) if name.lower() in NO_SERIES]
    return path[max(homes, default=-1) + 1 :]


def _of_audiobookshelf(path: list[str]) -> dict[str, Any] | None:
    """Author/Series/Vol 2 - 1995 - Title - Subtitle [ASIN] {Narrator}, or any less of that."""
    *above, name = path[-3:]
    found: dict[str, Any] = {"author": _people(above[0])} if above else {}
    name = re.sub(r"(?: |^)\[[A-Z0-9]{10}\](?= |$)", "", name)
    if narrated := re.fullmatch(r"(.*\S) ?\{([^{}]+)\}", name):
        name, found["narrator"] = narrated[1], _people(narrated[2])
    parts = re.split(" [-–] ", name)
    if len(above) == 2:
        found["series"] = above[1]
    for index, part in enumerate(parts):
        if not (match := re.fullmatch(_SEQUENCE, part.strip())):
            continue
        label, number, dot, title = match.groups()
        # "101 Kites" is a title, and "101. Kites" a number and a title.
        if label or ("series" in found and (dot if title else parts[1:])):
            found["position"] = position(number)
            parts[index : index + 1] = [title] if title else [] if parts[1:] else [""]
            break
    if parts[1:] and (year := re.fullmatch(r" *\(?(\d{4})\)? *", parts[0])):
        found["published"], parts = dates.to_date(year[1]), parts[1:]
    title, *rest = (part.strip() for part in parts)
    found |= {"title": title, "subtitle": " - ".join(rest)}
    found = {field: value for field, value in found.items() if value not in (None, "", [])}
    # A name that says no more than itself is no match, and must not beat the tags.
    return found if found.keys() - {"title", "subtitle"} else None


def _people(text: str) -> list[str]:
    """That program turns "Reed, Ann" around."""
    names = {name: split_people(name) for name in split_credit(text)}
    return [" ".join(parts[::-1]) if len(parts) == 2 else name for name, parts in names.items()]
