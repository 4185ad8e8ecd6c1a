"""Where two pages whose art runs off their edges meet with no gutter."""

import numpy as np

from packager.panels.network import CELL
from packager.panels.sight import Grid

# The network has to see this share of the fold by itself.
_LEAST_SEEN = 0.4
# The picture changes this many times as much across a seam as beside it.
_LEAP = 2


def parted_at_seam(core: Grid, darkest: Grid) -> Grid:
    """A double page's core, with its fold cut through unless the art goes on across it."""
    fold = slice(core.shape[1] // 2 - 1, core.shape[1] // 2 + 1)
    is_joined, middle = core[:, fold].min(1) > 0.3, darkest.shape[1] // 2
    steps = np.abs(np.diff(darkest[is_joined.repeat(CELL), middle - 4 : middle + 4])).sum(0)
    if is_joined.mean() > 1 - _LEAST_SEEN or steps[3] <= _LEAP * steps[[0, 1, 5, 6]].mean():
        return core
    parted = core.copy()
    parted[:, fold] = 0
    return parted
