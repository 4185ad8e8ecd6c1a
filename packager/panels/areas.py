"""Areas of a grid of cells, each with a number from 1. A cell that is in none has 0."""

import numpy as np
from numpy.typing import NDArray

from packager.panels.sight import Grid

Mask = NDArray[np.bool_]
Areas = NDArray[np.int32]


def connected(mask: Mask, first: int = 1) -> Areas:
    """The parts of a mask whose cells share sides. Their numbers may have gaps."""
    starts = mask.copy()
    starts[:, 1:] &= ~mask[:, :-1]
    runs = np.cumsum(starts).reshape(mask.shape) * mask
    parents = list(range(int(starts.sum()) + 1))

    def root(run: int) -> int:
        while parents[run] != run:
            parents[run] = parents[parents[run]]
            run = parents[run]
        return run

    # Two runs that touch do so where one of them starts.
    touch = mask[1:] & mask[:-1] & (starts[1:] | starts[:-1])
    for upper, lower in zip(runs[:-1][touch].tolist(), runs[1:][touch].tolist(), strict=True):
        parents[root(lower)] = root(upper)
    numbers = np.array([0, *(root(run) + first - 1 for run in range(1, len(parents)))], np.int32)
    areas: Areas = numbers[runs]
    return areas


def spread(areas: Areas, into: Mask, steps: int) -> Areas:
    """Each area takes the free cells of `into` beside it, one ring of them a step."""
    areas, free = areas.copy(), into & (areas == 0)
    for _ in range(steps):
        beside = np.zeros_like(areas)
        beside[1:] = areas[:-1]
        np.maximum(beside[:-1], areas[1:], out=beside[:-1])
        np.maximum(beside[:, 1:], areas[:, :-1], out=beside[:, 1:])
        np.maximum(beside[:, :-1], areas[:, 1:], out=beside[:, :-1])
        if not (taken := free & (beside > 0)).any():
            break
        areas[taken] = beside[taken]
        free &= ~taken
    return areas


def lowest_around(levels: Grid, reach: int) -> Grid:
    for _ in range(2):
        padded = np.pad(levels, ((reach, reach), (0, 0)), "edge")
        levels = np.minimum.reduce([padded[n : n + len(levels)] for n in range(2 * reach + 1)]).T
    return levels


def highest_around(levels: Grid, reach: int) -> Grid:
    return -lowest_around(-levels, reach)


def numbers_in(areas: Areas) -> list[int]:
    return [number for number in np.flatnonzero(np.bincount(areas.ravel())).tolist() if number]
