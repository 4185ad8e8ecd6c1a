"""What a batch tells of each book, and of each file that is in no book."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal


@dataclass(frozen=True)
class Outcome:
    """What became of one book.

    "skipped": the output is whole and up to date. "outdated": the source has changed, and the
    output stays until `update` or `force` is given. "planned": a dry run would convert it.
    """

    source: Path
    output: Path | None
    status: Literal["converted", "skipped", "outdated", "failed", "planned"]
    error: str | None = None
    # For a converted book, such as "24 pages, 21.3 MB".
    summary: str | None = None
    warnings: list[str] = field(default_factory=list)
    # The files and folders that it is made of. Most books have one, which is their source.
    parts: list[Path] = field(default_factory=list)


@dataclass(frozen=True)
class PassedOver:
    """A file or a folder that is in no book. The reason says how to get it converted."""

    path: Path
    reason: str
