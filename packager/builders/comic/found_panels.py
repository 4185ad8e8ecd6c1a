"""What a worker answers about a page. Reading it must not load the detector, and numpy."""

from typing import NamedTuple


class FoundPanels(NamedTuple):
    # Each x, y, width and height, in reading order.
    panels: list[tuple[int, int, int, int]]
    is_sure: bool
    # Of the picture in which they were found, which may be smaller than the page.
    size: tuple[int, int]
