"""From the network's cores to panels.

A gutter is rarely clear along its whole length. So the page is first cut into too many areas,
wherever the core dips at all, and neighbours are then joined by how clear their whole boundary is.
"""

from typing import NamedTuple

import numpy as np

from packager.panels.areas import (
    Areas,
    connected,
    highest_around,
    lowest_around,
    numbers_in,
    spread,
)
from packager.panels.ruling import ruledness
from packager.panels.sight import Grid

# An area may start at each of these levels of the core, and grows on through the others.
_STARTING_LEVELS = (0.95, 0.85, 0.7, 0.5)
# Areas start this many cells away from any dip, so that none leaks through a gap in a gutter.
_GAP = 1
_GROWING_LEVELS = (0.8, 0.6, 0.45, 0.3, 0.15, 0.05)
# Neighbours are joined if the core along their boundary is above this, as a root mean square, in
# which a gap weighs more. Two panels in one stop do less harm than a cut one, so it is below a
# half. It goes from the first to the second as a straight edge follows more of the boundary.
_JOINED_ABOVE, _RULED = (0.18, 0.45), (0.65, 0.8)
# The art of an area, in cells, of which a page has about 7,000. With less than the first it is no
# panel. With less than the second it may be a door or a caption, and needs a clearer boundary.
_LEAST_ART, _USUAL_ART = 60, 500
_WORDS_ARE_NO_ART = 0.8
# A gap in a boundary counts this much less where a balloon explains it.
_EXCUSED_BY_BALLOON = 0.6
# A boundary is doubtful if it lies between these multiples of what would have joined it.
_DOUBTFUL = (0.4, 2.2)
# So is a gutter of this many cells that parts nothing, as where a figure hides the rest of it.
_LOOSE_GUTTER = 25


class Division(NamedTuple):
    # Each panel, with its half of the gutters around it.
    areas: Areas
    # False if a boundary came near to being judged the other way.
    is_sure: bool


def divide(inside: Grid, core: Grid, balloon: Grid, darkest: Grid) -> Division:
    areas = np.zeros(core.shape, np.int32)
    narrowed = lowest_around(core, _GAP)
    for level in _STARTING_LEVELS:
        areas = spread(areas, narrowed > level, core.size)
        areas += connected((narrowed > level) & (areas == 0), int(areas.max()) + 1)
    for level in _GROWING_LEVELS:
        areas = spread(areas, core > level, core.size)
    areas = spread(spread(areas, inside > 0.5, core.size), np.ones(core.shape, np.bool_), 3)
    without_gaps = np.searchsorted([0, *numbers_in(areas)], areas).astype(np.int32)
    art = core * (core > 0.5) * (1 - _WORDS_ARE_NO_ART * balloon)
    areas, is_sure = _joined(without_gaps, core * (1 - _EXCUSED_BY_BALLOON * balloon), art, darkest)
    return Division(areas, is_sure and _loose_gutter(areas, core) < _LOOSE_GUTTER)


def _loose_gutter(areas: Areas, core: Grid) -> int:
    """The cells of clear gutter that have the same area on both sides."""
    numbers = areas.astype(np.float32)
    is_deep_inside = lowest_around(numbers, 3) == highest_around(numbers, 3)
    is_between_cores = lowest_around(highest_around(core, 2), 2) > 0.5
    loose = is_deep_inside & is_between_cores & (core < 0.1) & (areas > 0)
    return int(loose[3:-3, 3:-3].sum())  # A narrow margin is none.


def _boundaries(areas: Areas, core: Grid) -> tuple[Grid, Grid]:
    """For each two areas, the length of their boundary, and the core's squares along it, summed."""
    count = int(areas.max()) + 1
    lengths, sums = np.zeros((2, count, count), np.float32)
    for numbers, levels in ((areas, core**2), (areas.T, core.T**2)):
        meet = (numbers[1:] != numbers[:-1]) & (numbers[1:] > 0) & (numbers[:-1] > 0)
        pairs = numbers[1:][meet], numbers[:-1][meet]
        np.add.at(lengths, pairs, 1)
        np.add.at(sums, pairs, np.minimum(levels[1:], levels[:-1])[meet])
    return lengths + lengths.T, sums + sums.T


def _joined(areas: Areas, core: Grid, art: Grid, darkest: Grid) -> Division:
    lengths, sums = _boundaries(areas, core)
    sizes = np.bincount(areas.ravel(), art.ravel())
    owners, is_sure = np.arange(len(sizes), dtype=np.int32), True
    # For each two areas, the level above which they are joined. 0 until that matters.
    limits = np.zeros_like(sums)
    while True:
        smaller = np.minimum.outer(sizes, sizes).clip(_LEAST_ART, _USUAL_ART)
        levels = np.sqrt(sums / (lengths + 1e-6))
        weighed = levels * _USUAL_ART / smaller
        if weighed.max() < _JOINED_ABOVE[1]:
            matters = np.triu((weighed > _DOUBTFUL[0] * _JOINED_ABOVE[0]) & (limits == 0))
            so_far = owners[areas]
            for a, b in np.argwhere(matters):
                ruled = ruledness(so_far == a, so_far == b, darkest)
                limits[a, b] = limits[b, a] = np.interp(ruled, _RULED, _JOINED_ABOVE)
        vagueness = weighed / np.where(limits, limits, _JOINED_ABOVE[1])
        # A scrap goes last, to the neighbour with which it has most in common.
        scraps = (sizes < _LEAST_ART)[:, None] * (sums + lengths / 1000)
        wishes = levels * (vagueness > 1) if vagueness.max() > 1 else scraps
        if not wishes.any():
            break
        gone, kept = np.unravel_index(wishes.argmax(), wishes.shape)
        is_sure &= bool(
            min(sizes[gone], sizes[kept]) < _LEAST_ART or vagueness[gone, kept] > _DOUBTFUL[1]
        )
        owners[owners == gone] = kept
        sizes[kept] += sizes[gone]
        limits[kept] = limits[:, kept] = 0
        for table in (lengths, sums):
            table[kept] += table[gone]
            table[:, kept] += table[:, gone]
            table[gone] = table[:, gone] = table[kept, kept] = 0
    # A scrap without a neighbour is dust, or a page number.
    owners[sizes[owners] < _LEAST_ART] = 0
    return Division(owners[areas], bool(is_sure and vagueness.max() < _DOUBTFUL[0]))
