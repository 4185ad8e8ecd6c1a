"""The bounds that keep a hostile or damaged source from using up the machine."""

from typing import Any

from packager.errors import LimitError

MAX_ENTRIES = 200_000
MAX_DOCUMENT_SIZE = 64 << 20
MAX_NESTING = 200
# A site repeats metadata in its pages, shelf and feeds. A long blurb has 10,000 characters.
MAX_FIELD_LENGTH, MAX_METADATA_LENGTH = 100_000, 1_000_000
MAX_BOOKS_IN_BOOKS = 2
# Twice a strip of 1,600 by 120,000. A header can claim far more than memory holds.
MAX_PIXELS = 400_000_000
# Of a cover that has to be decoded whole, as all but plain JPEGs and PNGs do.
MAX_THUMBNAIL_PIXELS = 64_000_000
MAX_UNPACKED_SIZE = 1 << 30
MAX_EXPANSION_RATIO = 100
MAX_PAGE_SECONDS = 60
MAX_PAGE_MEMORY = 10**9
# What a decoder's planes, the bitmap and its copies take together.
_BYTES_PER_PIXEL = 16


def check_entry_count(count: int, label: str) -> None:
    if count > MAX_ENTRIES:
        raise LimitError(f"{label}: over the limit of {MAX_ENTRIES:,} entries in one source")


def check_document_size(size: int, label: str) -> None:
    if size > MAX_DOCUMENT_SIZE:
        raise LimitError(
            f"{label}: over the size limit of {MAX_DOCUMENT_SIZE >> 20} MiB for a parsed document"
        )


def check_fields(manifest: dict[str, Any], label: str) -> None:
    total, waiting = 0, [(key, value, key == "metadata") for key, value in manifest.items()]
    while waiting:
        key, value, is_metadata = waiting.pop()
        if isinstance(value, dict):
            waiting += ((name, each, is_metadata) for name, each in value.items())
        elif isinstance(value, list):
            waiting += ((key, each, is_metadata) for each in value)
        length = max(len(key), len(value) if isinstance(value, str) else 0)
        total += length * (is_metadata or key == "title")
        if length > MAX_FIELD_LENGTH or total > MAX_METADATA_LENGTH:
            raise LimitError(
                f"{label}: its {key[:40]} is over a site's limit of {MAX_FIELD_LENGTH:,} "
                f"characters for a field, or {MAX_METADATA_LENGTH:,} for all metadata and titles; "
                "shorten it"
            )


def too_deep(label: str) -> LimitError:
    return LimitError(f"{label}: over the nesting limit of {MAX_NESTING} levels")


def check_nesting(depth: int, label: str) -> None:
    if depth > MAX_NESTING:
        raise too_deep(label)


def check_books_in_books(depth: int, label: str) -> None:
    if depth > MAX_BOOKS_IN_BOOKS:
        raise LimitError(
            f"{label}: over the limit of {MAX_BOOKS_IN_BOOKS} archives inside each other"
        )


def excess_of_page(seconds: float, memory: int, pixels: int) -> str | None:
    """The limit that the work on one page has gone over, if any."""
    if seconds > MAX_PAGE_SECONDS:
        return f"over the time limit of {MAX_PAGE_SECONDS} seconds for one page"
    if memory > MAX_PAGE_MEMORY + min(pixels, MAX_PIXELS) * _BYTES_PER_PIXEL:
        return f"over the memory limit of {MAX_PAGE_MEMORY / 10**9:g} GB more than its pixels need"
    return None


def check_expansion(unpacked: int, packed: int, max_size: int | None, label: str) -> None:
    allowed = MAX_UNPACKED_SIZE if max_size is None else max_size
    if unpacked > allowed and unpacked > packed * MAX_EXPANSION_RATIO:
        raise LimitError(
            f"{label}: over the expansion limit: it unpacks to {unpacked:,} bytes or more, over "
            f"{MAX_EXPANSION_RATIO} times its size. If you trust it, raise --max-size."
        )
