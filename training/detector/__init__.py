"""Pixels in, ordered rectangles out. The package does not use it yet.

sight, network    what the network is shown, and its answer for each cell of the page
areas, dividing   from that answer to panels
order, stops      their reading order, and the rectangle of each with its balloons
"""

from typing import NamedTuple

import numpy as np
from PIL import Image

from training.detector import network, sight
from training.detector.dividing import divide
from training.detector.order import Order
from training.detector.sight import Grid
from training.detector.stops import stops_of

_SHORTEST_SIDE = 64
_NEARLY_ALL = 0.97
# Height over width. What is taller is a strip that scrolls.
_ASPECTS = (1 / 10, 3.2)
# A strip is looked at in stretches of this many rows, with so many more to either side.
_STRETCH, _SURROUNDINGS = 20 * sight.STEP, 4 * sight.STEP


class Detection(NamedTuple):
    # Each x, y, width and height in the picture's pixels, in reading order. Empty: it stays whole.
    panels: list[tuple[int, int, int, int]]
    # False where a person should look at the result.
    is_sure: bool


def working_side(size: tuple[int, int], is_strip: bool = False) -> int:
    """The longer side that a picture of this size needs to keep."""
    return 2 * max(sight.input_size(size, is_strip=is_strip or _is_tall(size)))


def _is_tall(size: tuple[int, int]) -> bool:
    return size[1] / size[0] >= _ASPECTS[1]


def detect(picture: Image.Image, right_to_left: bool, is_strip: bool = False) -> Detection:
    """`picture` is upright, and in mode L or RGB. `is_strip` says that it is a part of one."""
    width, height = size = picture.size
    if min(size) < _SHORTEST_SIDE or height / width < _ASPECTS[0]:
        return Detection([], is_sure=True)
    is_strip = is_strip or _is_tall(size)
    seen = sight.look(picture, sight.input_size(size, is_strip=is_strip))
    inside, core, balloon = _answer(seen).transpose(2, 0, 1)
    areas, is_sure = divide(inside, core, balloon)
    stops = stops_of(areas, inside, core, balloon)
    if len(stops) < 2:
        return Detection([], is_sure)

    rows, columns = areas.shape
    if any(stop.area > _NEARLY_ALL * areas.size for stop in stops.values()):
        # A frame on a full page of art is as often a title or a window as an inset.
        return Detection([], is_sure=False)
    cells = (np.nonzero((areas == number) & (core > 0.5)) for number in stops)
    places = [np.stack([columns - 1 - x if right_to_left else x, y], 1) for y, x in cells]
    order = Order(places, columns, is_spread=sight.is_spread(size) and not is_strip)
    scaled = np.array(list(stops.values())) * ([width / columns, height / rows] * 2)
    corners = np.rint(scaled).clip(0, size * 2).astype(int)[order.indexes].tolist()
    panels = [(left, top, right - left, bottom - top) for left, top, right, bottom in corners]
    return Detection(panels, is_sure and order.is_sure)


def _answer(seen: Grid) -> Grid:
    parts = []
    for top in range(0, len(seen), _STRETCH):
        start = max(top - _SURROUNDINGS, 0)
        answer = network.answer(seen[start : top + _STRETCH + _SURROUNDINGS])
        parts.append(answer[(top - start) // network.CELL :][: _STRETCH // network.CELL])
    return np.concatenate(parts)
