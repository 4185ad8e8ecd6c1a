"""Pixels in, ordered rectangles out. It knows no manifest.

page, edges    what the picture holds: paper, ground, balloons and long straight edges
flanks, cuts   what lies beside an edge, and how much that looks like the end of a panel
search, art    the cuts across one region, and how far its art reaches
layout         which cut is made first, which gives the reading order
stops, folds   the rectangles of one page, and whether a picture is two pages
"""

from typing import NamedTuple

from PIL import Image

from packager.panels.folds import is_two_pages
from packager.panels.regions import Box
from packager.panels.stops import find_stops

SHORTEST_SIDE = 64
# Height over width. What is taller is a strip that scrolls.
ASPECTS = (1 / 8, 3.2)


class Detection(NamedTuple):
    # Each x, y, width and height in the picture's pixels, in reading order. Empty: it stays whole.
    panels: list[tuple[int, int, int, int]]
    # False where a person should look at the result.
    is_sure: bool


def working_side() -> int:
    """Pages are looked at with their longer side at about this many pixels."""
    return 1000


def detect(picture: Image.Image, right_to_left: bool) -> Detection:
    """`picture` is upright, and in mode L or RGB."""
    width, height = picture.size
    if min(width, height) < SHORTEST_SIDE or not ASPECTS[0] < height / width < ASPECTS[1]:
        return Detection([], is_sure=True)
    grey = picture.convert("L")
    if is_two_pages(grey):
        return _detect_page_by_page(grey, right_to_left)
    stops = find_stops(grey, right_to_left=right_to_left)
    return Detection([_rectangle(box, grey) for box in stops.boxes], stops.is_sure)


def _detect_page_by_page(spread: Image.Image, right_to_left: bool) -> Detection:
    fold = spread.width // 2
    halves = [(0, fold), (fold, spread.width)]
    panels, is_sure, has_panels = [], True, False
    for left, right in reversed(halves) if right_to_left else halves:
        page = spread.crop((left, 0, right, spread.height))
        stops = find_stops(page, right_to_left=right_to_left)
        for box in stops.boxes or [Box(0, 0, *page.size)]:
            x, y, width, height = _rectangle(box, page)
            panels.append((left + x, y, width, height))
        is_sure &= stops.is_sure
        has_panels |= bool(stops.boxes)
    # With no panel in either half, it may as well be one picture with an empty middle.
    return Detection(panels if has_panels else [], is_sure)


def _rectangle(box: Box, picture: Image.Image) -> tuple[int, int, int, int]:
    left, top, right, bottom = map(round, box & Box(0, 0, *picture.size))
    return left, top, right - left, bottom - top
