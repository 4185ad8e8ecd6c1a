"""What a PDF worker answers."""

from typing import Any, NamedTuple


class Bookmark(NamedTuple):
    level: int
    title: str
    # The index of its page. None where it leads elsewhere, or nowhere.
    page: int | None


class Description(NamedTuple):
    page_count: int
    # In the form of the manifest's `metadata`.
    metadata: dict[str, Any]
    outline: list[Bookmark]
    warnings: list[str]


class Picture(NamedTuple):
    data: bytes
    extension: str
    is_rendered: bool
    # Fonts that are not in the file, for which others stood in.
    absent_fonts: frozenset[str] = frozenset()
    # Whether its commands name an image or a drawing that it does not list.
    has_unlisted: bool = False
