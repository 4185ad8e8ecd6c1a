"""Where a double page is folded, and whether its art crosses there."""

import itertools
import operator
import statistics
from typing import NamedTuple

from PIL import Image

# A scan's fold may lie this share of its width beside the middle.
_REACH = 0.035
# Levels that differ by less are the same paper, or the same shadow.
_SAME = 28
# Two pages that both run into the fold differ this many times more across it than beside it.
_SEAM = 3
# Two inner margins together are wider than a gutter between panels.
_MARGINS = 0.035


class Fold(NamedTuple):
    # Both are shares of the picture's width.
    place: float
    empty_width: float
    is_crossed: bool

    @property
    def has_margins(self) -> bool:
        return _MARGINS <= self.empty_width < 0.5


def fold_of(glance: Image.Image) -> Fold:
    width, height = glance.size
    # The scanner's lid may show above and below.
    grey = glance.convert("L").crop((0, height // 100, width, height - height // 100))
    data = grey.transpose(Image.Transpose.TRANSPOSE).tobytes()
    columns = [data[x * grey.height : (x + 1) * grey.height] for x in range(width)]
    middle, reach = width // 2, max(round(width * _REACH), 1)
    empty = {x for x, column in enumerate(columns) if _is_empty(column)}
    if near := [x for x in empty if abs(x - middle) <= reach]:
        start = min(near, key=lambda x: abs(x - middle))
        left, right = (
            next(x for x in itertools.count(start, step) if x not in empty) for step in (-1, 1)
        )
        is_in_middle = left + 1 < middle < right
        place = (
            0.5
            if is_in_middle
            else min(max((left + 1 + right) / 2, start - reach), start + reach) / width
        )
        return Fold(place, (right - left - 1) / width, is_crossed=False)

    def jump(x: int) -> float:
        return sum(map(abs, map(operator.sub, columns[x - 1], columns[x + 1]))) / grey.height

    if width < 16:
        return Fold(0.5, 0, is_crossed=True)
    beside = statistics.median(jump(middle + step) for step in (-5, -4, -3, 3, 4, 5))
    return Fold(0.5, 0, is_crossed=max(jump(middle - 1), jump(middle)) < _SEAM * beside + _SAME)


def _is_empty(column: bytes) -> bool:
    return max(column) - min(column) < _SAME
