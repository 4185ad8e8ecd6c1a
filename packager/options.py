"""The keyword options that the library functions share. Each has a flag of the same name."""

import os
from collections.abc import Callable, Mapping, Sequence
from typing import Any, Literal, TypedDict

from packager.manifest.model import Metadata

StrPath = str | os.PathLike[str]
Format = Literal["divina", "audiobook", "webpub", "cbz", "epub"]
Target = Literal[Format, "site"]
Direction = Literal["ltr", "rtl", "ttb", "btt"]
Side = Literal["left", "right"]
Order = Literal["name", "tags"]
Split = Literal["spreads", "all-spreads", "panels"]
Merge = Literal["volume", "series"]
ProfileName = Literal["divina", "audiobook"]

# Called with the bytes written so far and the bytes in all, possibly from a worker thread.
Progress = Callable[[int, int], None]


class Options(TypedDict, total=False):
    """Every option is described in docs/library.md."""

    profile: ProfileName | None
    to: Target | None
    force: bool
    on_warning: Callable[[str], None] | None
    on_progress: Progress | None

    metadata: Mapping[str, Any] | Metadata | None
    series: str | None
    position: float | None
    cover: StrPath | None
    names: Sequence[str]

    exclude: Sequence[str]
    include: Sequence[str]
    encoding: str | None
    skip_broken: bool
    keep_names: bool
    max_size: int | None
    strict_schema: bool
    alternates: Sequence[StrPath]

    direction: Direction | None
    webtoon: bool | None
    slice: int | None
    first_page: Side | None
    spreads: bool
    panels: bool
    guided: StrPath | None
    renditions: Sequence[str]
    transition: str | None

    split: Sequence[Split]
    trim: bool
    screen: str | None
    recode: str | None

    order: Order | None
    read_along: bool


class WritingOptions(Options, total=False):
    """With those of a site. `read_manifest` has a `base_url` of its own."""

    base_url: str | None
    downloads: Sequence[Format]
    shelf_title: str | None
    allow_remote: bool
    allow_scripts: bool
