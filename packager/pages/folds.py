"""Where a double page is folded, and whether its art crosses there."""

import itertools
import operator
import statistics
from typing import Literal, NamedTuple

from PIL import Image

# A scan's fold may lie this share of its width beside the middle.
_REACH = 0.035
# Shares of the height, above and below: the paper's edge, and where a scanner's dark lid may show.
_EDGE, _LID = 0.01, 0.05
# Levels that differ by less are the same paper, or the same shadow.
_SAME = 28
# Two pages that both run into the fold differ this many times more across it than beside it.
_SEAM = 3
# Shares of the width. A narrower stretch than the first may be the crease in one picture, or the
# space between two letters. Two inner margins together are wider than a gutter between panels.
_GUTTER, _MARGINS = 0.018, 0.035

# Its levels in each colour.
_Column = list[bytes]


class Fold(NamedTuple):
    # A share of the picture's width.
    place: float
    # What parts the two pages. None if the art crosses, or may.
    parted_by: Literal["margins", "gutter", "seam"] | None


def fold_of(glance: Image.Image) -> Fold:
    width, height = glance.size
    if width < 32:
        return Fold(0.5, None)
    edge = int(_EDGE * height)
    seen = glance.crop((0, edge, width, height - edge)).transpose(Image.Transpose.TRANSPOSE)
    bands = [band.tobytes() for band in (seen if seen.mode == "L" else seen.convert("RGB")).split()]
    columns = [
        [data[x * seen.width : (x + 1) * seen.width] for data in bands] for x in range(width)
    ]
    middle, reach = width // 2, max(round(width * _REACH), 1)

    def distance(stretch: range) -> int:
        return max(stretch[0] - middle, middle - stretch[-1], 0)

    near = sorted((k for k in _empty_stretches(columns) if distance(k) <= reach), key=distance)
    if not near:
        return Fold(0.5, "seam" if _is_seam(columns, middle - 2, middle + 1) else None)
    empty = next((each for each in near if len(each) >= _GUTTER * width), near[0])
    # A stretch to one side may go on far into its page.
    within = empty[-reach:] if empty.stop <= middle else empty[:reach]
    place = 0.5 if middle in empty[1:] else (within.start + within.stop) / 2 / width
    if (share := len(empty) / width) >= _GUTTER:
        return Fold(place, "margins" if _MARGINS <= share < 0.5 else "gutter")
    return Fold(place, "seam" if _is_seam(columns, empty.start - 2, empty.stop + 1) else None)


def _is_flat(levels: bytes) -> bool:
    """But for a dark stretch at either end."""
    lid, dark = int(_LID * len(levels)), bytes(range(levels[len(levels) // 2] - _SAME // 2))
    end = len(levels) - lid
    paper = levels[:lid].lstrip(dark) + levels[lid:end] + levels[end:].rstrip(dark)
    return max(paper) - min(paper) < _SAME


def _empty_stretches(columns: list[_Column]) -> list[range]:
    are_empty = [all(map(_is_flat, column)) for column in columns]
    runs = itertools.groupby(range(len(columns)), are_empty.__getitem__)
    return [range(xs[0], xs[-1] + 1) for is_empty, run in runs if is_empty and (xs := [*run])]


def _is_seam(columns: list[_Column], left: int, right: int) -> bool:
    """Whether the picture changes far more between two columns than it does to either side."""

    def jump(step: int) -> float:
        first, second = b"".join(columns[left + step]), b"".join(columns[right + step])
        return sum(map(abs, map(operator.sub, first, second))) / len(first)

    steps = [side * (right - left + more) for side in (-1, 1) for more in (1, 2, 3)]
    return jump(0) >= _SEAM * statistics.median(map(jump, steps)) + _SAME
