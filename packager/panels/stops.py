"""The rectangle that a reader is shown for each panel. It holds the panel's balloons whole."""

from typing import NamedTuple

import numpy as np

from packager.panels.areas import Areas, Mask, connected, numbers_in, spread
from packager.panels.network import CELL
from packager.panels.sight import Grid

# In cells.
_LEAST_BALLOON = 6
_PANEL_RIM, _BALLOON_RIM = 1.1, 0.6
_SAME_EDGE = 1.5
# An edge is known to a fraction of a cell, and a little of the gutter does no harm.
_MARGIN = 0.4
_REACH_OF_A_PANEL = 12
# In levels of the picture, from -1 for black to 1 for white.
_DARKEST_PAPER, _PAPER_VARIES = 0.3, 0.15
_SURE_CORE = 0.95


class Stop(NamedTuple):
    """In cells, and fractions of them."""

    left: float
    top: float
    right: float
    bottom: float

    @property
    def area(self) -> float:
        return (self.right - self.left) * (self.bottom - self.top)

    def grown(self, by: float) -> "Stop":
        return Stop(self.left - by, self.top - by, self.right + by, self.bottom + by)

    def lowered(self, by: float) -> "Stop":
        return Stop(self.left, self.top + by, self.right, self.bottom + by)

    def around(self, other: "Stop") -> "Stop":
        return Stop(*map(min, self[:2], other[:2]), *map(max, self[2:], other[2:]))


def without_bare_paper(areas: Areas, core: Grid, darkest: Grid) -> Areas:
    """The network tends to fill a gap between panels, and half believes that it belongs to one.

    It may also take a scanner's lid for a panel that runs off the page.
    """
    rows, columns = areas.shape
    blocks = darkest.reshape(rows, CELL, columns, CELL)
    levels = np.minimum.reduce([darkest[n::CELL] for n in range(CELL)])
    levels = np.minimum.reduce([levels[:, n::CELL] for n in range(CELL)])
    is_bare = levels > max(float(levels.max()) - _PAPER_VARIES, _DARKEST_PAPER)
    is_firm, kept = core > np.where(is_bare, _SURE_CORE, 0.5), areas.copy()
    for number in numbers_in(areas):
        ys, xs = np.nonzero((areas == number) & is_firm)
        if not len(ys):
            continue
        is_at_rim = 0 in ys or 0 in xs or rows - 1 in ys or columns - 1 in xs
        if is_at_rim and np.ptp(blocks[ys, :, xs]) < _PAPER_VARIES:
            kept[areas == number] = 0
        else:
            near = np.zeros(areas.shape, np.bool_)
            near[max(ys.min() - 1, 0) : ys.max() + 2, max(xs.min() - 1, 0) : xs.max() + 2] = True
            kept[(areas == number) & ~near] = 0
    return kept


def lone_words(areas: Areas, balloon: Grid) -> Areas:
    """The balloons and captions that no panel is near, as further areas."""
    everywhere = np.ones(areas.shape, np.bool_)
    # The lines of one caption belong together.
    words = connected(spread((balloon > 0.5).astype(np.int32), everywhere, 2) > 0, areas.max() + 1)
    words *= balloon > 0.5
    is_near = spread(areas, everywhere, _REACH_OF_A_PANEL) > 0
    for number in numbers_in(words):
        if (cells := words == number).sum() < _LEAST_BALLOON or (cells & is_near).any():
            words[cells] = 0
    return words


def stops_of(areas: Areas, inside: Grid, core: Grid, balloon: Grid) -> dict[int, Stop]:
    """By the number of each one's area."""
    stops = {number: _panel(areas == number, inside, core) for number in numbers_in(areas)}
    balloons = connected(balloon > 0.5)
    # One that lies between panels goes to the nearest.
    nearest = spread(areas, np.ones(areas.shape, np.bool_), _REACH_OF_A_PANEL)
    for number in numbers_in(balloons):
        cells = balloons == number
        holders = np.bincount(nearest[cells], minlength=2)
        holders[0] = 0
        if cells.sum() >= _LEAST_BALLOON and (owner := int(holders.argmax())):
            stops[owner] = stops[owner].around(_bounds(cells, balloon).grown(_BALLOON_RIM))
    return stops


def _panel(cells: Mask, inside: Grid, core: Grid) -> Stop:
    """The core tells an edge more exactly, since a cell in a gutter may hold two panels."""
    exact, whole = _bounds(cells, core).grown(_PANEL_RIM), _bounds(cells, inside)
    edges = (e if abs(e - w) < _SAME_EDGE else w for e, w in zip(exact, whole, strict=True))
    return Stop(*edges).grown(_MARGIN)


def _bounds(cells: Mask, cover: Grid) -> Stop:
    """A cell at the edge counts by how much of it is covered."""
    covered = cover * cells
    (left, right), (top, bottom) = (_span(covered.max(axis)) for axis in (0, 1))
    return Stop(left, top, right, bottom)


def _span(cover: Grid) -> tuple[float, float]:
    first, last = np.flatnonzero(cover >= min(0.3, cover.max()))[[0, -1]].tolist()
    return first + 1 - float(cover[first]), last + float(cover[last])
