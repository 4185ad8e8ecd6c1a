"""Whether a boundary was drawn with a ruler, as borders are, and as most art is not."""

import numpy as np

from packager.panels.areas import Mask
from packager.panels.network import CELL
from packager.panels.sight import Grid

_POINTS = np.linspace(-1, 1, 48)
# How far the line may lie from the boundary, and how far its ends may lean, in pixels.
_SHIFTS, _LEANS = np.arange(-8, 9), np.arange(-8, 9)
# A step in darkness from which on an edge counts in full.
_CLEAR_STEP = 0.3


def ruledness(first: Mask, second: Mask, darkest: Grid) -> float:
    """The share of two areas' boundary that a straight edge of the picture follows."""
    found = []
    # Rows and columns apart, since a boundary may go around a corner.
    for a, b, picture in ((first, second, darkest), (first.T, second.T, darkest.T)):
        above, columns = np.nonzero(a[1:] & b[:-1] | b[1:] & a[:-1])
        if len(set(columns.tolist())) > 3:
            found.append(
                (len(above), _along(CELL * (columns + 0.5), CELL * (above + 1.0), picture))
            )
    return sum(length * share for length, share in found) / max(sum(n for n, _ in found), 1)


def _along(xs: Grid, ys: Grid, picture: Grid) -> float:
    slope = float(((xs - xs.mean()) * ys).mean() / xs.var())
    x = (xs.max() + xs.min() + _POINTS * (xs.max() - xs.min())) / 2
    y = ys.mean() + slope * (x - xs.mean()) + _LEANS[:, None, None] * _POINTS + _SHIFTS[:, None]
    levels = picture[y.astype(int).clip(0, len(picture) - 1), x.astype(int)]
    # With their signs, the steps of a busy texture cancel out.
    steps = ((levels[:, 2:] - levels[:, :-2]) / _CLEAR_STEP).clip(-1, 1)
    return float(np.abs(steps.mean(2)).max())
