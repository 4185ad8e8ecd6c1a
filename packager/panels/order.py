"""The reading order: cut the page between its panels, rows before columns, again and again."""

import itertools
import math
from typing import NamedTuple

import numpy as np

from packager.panels.sight import Grid

# A gutter may lean by this much, in radians.
_LEANS = np.radians([0, -3, 3, -6, 6, -10, 10, -15, 15, -20, 20, -27, 27])
_COST_OF_LEANING = 0.12
_SHARES = np.linspace(0, 1, 41)
# A cut is clean if at most this share of any panel lies on its wrong side.
_CLEAN = 0.07
# A gutter that is this many times as wide as those between the rows parts pages or strips.
_WIDE_GUTTER = 1.5


class _Cut(NamedTuple):
    before: list[int]
    after: list[int]
    # The greatest share of a panel that lies on the wrong side, and more if it leans.
    cost: float
    width: float
    place: float


class Order:
    """`panels` are the x and y of the cells of each, mirrored if the page reads from the right."""

    def __init__(self, panels: list[Grid], page_width: int, *, is_spread: bool) -> None:
        self._page_width, self._is_spread = page_width, is_spread
        angles = np.concatenate([math.pi / 2 + _LEANS, _LEANS])
        directions = np.stack([np.cos(angles), np.sin(angles)], 1)
        # For each panel and each direction, where each fortieth of the panel ends.
        depths = (np.sort(directions @ each[:: len(each) // 400 | 1].T) for each in panels)
        ends = [each[:, np.rint(_SHARES * (each.shape[1] - 1)).astype(int)] for each in depths]
        self._down, self._across = np.split(np.stack(ends, 1), 2)
        self.is_sure = True
        self.indexes = self._sorted(list(range(len(panels))))

    def _sorted(self, group: list[int]) -> list[int]:
        if len(group) < 2:
            return group
        cut = self._first_cut(group)
        return self._sorted(cut.before) + self._sorted(cut.after)

    def _first_cut(self, group: list[int]) -> _Cut:
        rows, columns = _cuts(self._down, group), _cuts(self._across, group)
        row, column = (min(cuts, key=lambda cut: cut.cost) for cuts in (rows, columns))
        clean = sorted((cut for cut in columns if cut.cost <= _CLEAN), key=lambda cut: cut.place)
        if row.cost <= _CLEAN:
            return next((cut for cut in clean if self._parts_pages(cut, row)), row)
        if clean and len(group) > 3 and row.cost < 2 * _CLEAN:
            self.is_sure = False
        if self._is_spread and (folds := list(filter(self._is_central, clean))):
            return min(folds, key=lambda cut: abs(cut.place - self._page_width / 2))
        # Columns that make rows together stay together, as beside one tall panel.
        edges = [[], *(cut.before for cut in clean), group]
        for at, cut in enumerate(clean):
            pair = [each for each in edges[at + 2] if each not in edges[at]]
            if len(pair) < 2 or all(each.cost > _CLEAN for each in _cuts(self._down, pair)):
                return cut
        self.is_sure &= min(row.cost, column.cost) < 2 * _CLEAN
        return row if row.cost < column.cost + _CLEAN else column

    def _is_central(self, column: _Cut) -> bool:
        return abs(column.place / self._page_width - 0.5) < 0.06

    def _row_count(self, group: list[int]) -> int:
        """By level cuts alone."""
        return 1 + sum(cut.cost <= _CLEAN for cut in _cuts(self._down[:1], group))

    def _parts_pages(self, column: _Cut, row: _Cut) -> bool:
        """Or strips of four that stand side by side."""
        is_central = self._is_central(column)
        are_strips = len(column.before) == len(column.after) >= 3
        is_wide = column.width > _WIDE_GUTTER * row.width
        if is_central and self._is_spread and not is_wide:
            self.is_sure = False
            # The rows of one wide page run through. Those of two pages meet only by chance.
            halves = column.before, column.after
            return max(map(self._row_count, halves)) > self._row_count([*halves[0], *halves[1]])
        return is_central and is_wide and (self._is_spread or are_strips)


def _cuts(ends: Grid, group: list[int]) -> list[_Cut]:
    """The best cut after the first panel, after the first two, and so on."""
    ends = ends[:, group]
    ranks = ends[:, :, len(_SHARES) // 2].argsort(1, kind="stable")
    ranked = np.take_along_axis(ends, ranks[:, :, None], 1)
    # With a share of each panel ignored: how far those before a cut reach, and those after start.
    reach = np.maximum.accumulate(ranked[:, :, ::-1], 1)[:, :-1]
    start = np.minimum.accumulate(ranked[:, ::-1], 1)[:, ::-1][:, 1:]
    shares = (reach <= start).argmax(2)
    costs = _SHARES[shares] + _COST_OF_LEANING * np.abs(_LEANS[: len(ends), None])
    cuts = []
    for at, lean in zip(itertools.count(), costs.argmin(0)):
        members = [group[rank] for rank in ranks[lean]]
        first, last = (float(each[lean, at, shares[lean, at]]) for each in (reach, start))
        cost = float(costs[lean, at])
        cuts.append(
            _Cut(members[: at + 1], members[at + 1 :], cost, last - first, (first + last) / 2)
        )
    return cuts
