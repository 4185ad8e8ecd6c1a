"""What a verb tells of what it wrote."""

from dataclasses import dataclass, field
from pathlib import Path

from packager.containers.ledger import PODCAST_NAME, read_ledger
from packager.manifest.model import Manifest
from packager.manifest.profiles import AUDIOBOOK
from packager.publication.book import Publication
from packager.publication.notes import Warnings
from packager.publication.remade import size_before
from packager.publication.strays import left_out_of
from packager.readers.pdf import made_pages
from packager.site.hosts import Load
from packager.wording import package_in_words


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
    # The files of a book that was cut into parts. `path` is then the first.
    parts: list[Path] = field(default_factory=list)


def result_of(publication: Publication, output: Path, warnings: Warnings) -> Result:
    made, before = made_pages(publication), size_before(publication)
    return Result(
        output, publication.manifest, warnings.all, made, before, left_out_of(publication)
    )


def in_words(result: Result) -> str:
    """Such as "24 pages, 21.3 MB"."""
    size, parts = size_of(result), result.parts
    words = package_in_words(result.manifest, size, result.made_pages, result.size_before)
    if result.path.is_dir() and (ledger := read_ledger(result.path)) and not ledger.depth:
        (load := Load()).add("", ledger.files)
        is_silent = ledger.card["profile"] == AUDIOBOOK.name and PODCAST_NAME not in ledger.files
        return "; ".join([words, *load.problems(), *["--base-url would add a podcast"] * is_silent])
    return f"{words}, in {len(parts)} parts up to {parts[-1].name}" if parts else words


def size_of(result: Result) -> int:
    if result.path.is_dir() and (ledger := read_ledger(result.path)):
        return ledger.size
    return sum(path.stat().st_size for path in result.parts or [result.path])
