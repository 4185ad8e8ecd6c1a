"""What a verb tells of what it wrote."""

from dataclasses import dataclass, field
from pathlib import Path

from packager.manifest.model import Manifest


@dataclass(frozen=True)
class Result:
    """What `pack`, `convert` or `unpack` wrote."""

    path: Path
    manifest: Manifest
    warnings: list[str]
    # For a comic from a PDF, how many pages were "copied" and how many "rendered".
    made_pages: dict[str, int] = field(default_factory=dict)
    # The bytes of the source, where its pages were remade for a screen.
    size_before: int | None = None
    # The source's files that are no part of the book, and that the output does not have.
    left_out: list[str] = field(default_factory=list)
