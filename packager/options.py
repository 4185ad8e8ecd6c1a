"""The keyword options that the library functions share. Each has a flag of the same name."""

import math
import os
import re
from collections.abc import Callable, Mapping, Sequence
from typing import Any, Literal, TypedDict, get_args

from packager.errors import UsageError

StrPath = str | os.PathLike[str]
Format = Literal["divina", "audiobook", "webpub", "cbz", "epub"]
Direction = Literal["ltr", "rtl", "ttb", "btt"]
Side = Literal["left", "right"]
Order = Literal["name", "tags"]
ProfileName = Literal["divina", "audiobook"]

# Called with the bytes written so far and the bytes in all, possibly from a worker thread.
Progress = Callable[[int, int], None]


class Options(TypedDict, total=False):
    """Every option is described in docs/library.md."""

    profile: ProfileName | None
    to: Format | None
    force: bool
    on_warning: Callable[[str], None] | None
    on_progress: Progress | None

    metadata: Mapping[str, Any] | None
    series: str | None
    position: float | None
    cover: StrPath | None

    exclude: Sequence[str]
    encoding: str | None
    skip_broken: bool
    keep_names: bool
    max_size: int | None
    strict_schema: bool
    alternates: Sequence[StrPath]

    direction: Direction | None
    webtoon: bool
    first_page: Side | None
    spreads: bool
    renditions: Sequence[str]
    transition: str | None

    order: Order | None


_CHOICES = {
    "profile": ProfileName,
    "to": Format,
    "direction": Direction,
    "first_page": Side,
    "order": Order,
}


def check_options(options: Mapping[str, Any]) -> None:
    """Refuse what a type checker would, for callers that use none."""
    for name, value in options.items():
        if name not in Options.__optional_keys__:
            raise UsageError(f"there is no option named {name!r}")
        choices = get_args(_CHOICES.get(name))
        if choices and value is not None and value not in choices:
            raise UsageError(f"{name} must be one of {', '.join(choices)}, not {value!r}")
        if name in ("exclude", "alternates", "renditions") and isinstance(value, str):
            raise UsageError(f"{name} takes a list, such as [{value!r}]")
    if encoding := options.get("encoding"):
        try:
            b"a".decode(encoding, "replace")
        except (LookupError, ValueError):
            raise UsageError(
                f"--encoding: {encoding!r} is not a known text encoding; "
                "try shift_jis, gbk, cp437 or cp1252"
            ) from None
    if options.get("webtoon") and options.get("direction") in ("ltr", "rtl"):
        raise UsageError("--webtoon scrolls vertically, so --direction must be ttb or btt")
    if options.get("first_page") and not options.get("spreads", True):
        raise UsageError("--first-page places a page in a spread; leave out --no-spreads")
    if not math.isfinite(options.get("position") or 0):
        raise UsageError("--position must be a finite number")
    for rendition in options.get("renditions", ()):
        parse_rendition(rendition)
    if transition := options.get("transition"):
        parse_transition(transition)


def parse_rendition(given: str) -> tuple[str, int | None]:
    """Split "FORMAT[@WIDTH]"."""
    match = re.fullmatch(r"(?ai)(jpe?g|png|webp|avif)(?:@([1-9]\d{0,5}))?", given)
    if match is None:
        raise UsageError(
            f"--rendition: {given!r} is not FORMAT[@WIDTH], with jpeg, png, webp or avif as FORMAT"
        )
    return match[1], int(match[2] or 0) or None


def parse_transition(given: str) -> tuple[str, int | None]:
    """Split "TYPE[:MS]"."""
    match = re.fullmatch(r"(?a)(cut|dissolve|slide-in|slide-out|push)(?::([1-9]\d{0,6}))?", given)
    if match is None:
        raise UsageError(
            f"--transition: {given!r} is not TYPE[:MS], with cut, dissolve, slide-in, slide-out or "
            "push as TYPE. An animation needs files, so it goes in manifest.json."
        )
    return match[1], int(match[2] or 0) or None
