"""Runs the network that `training/` makes, with numpy alone."""

import functools
import io
import pkgutil

import numpy as np

from packager.errors import PackagerError
from packager.panels.sight import Grid

WEIGHTS_NAME = "weights.npz"
# A cell of the answer is this many pixels of the input wide.
CELL = 4
_LEVELS = 4
# Windows are copied out in bands that stay in the processor's cache.
_CACHED_BYTES = 256 << 10


@functools.cache
def _weights() -> dict[str, Grid]:
    try:
        data = pkgutil.get_data("packager.panels", WEIGHTS_NAME) or b""
    except OSError as error:
        raise PackagerError(
            f"the panel network's weights cannot be read ({error}); install the package again"
        ) from None
    stored = np.load(io.BytesIO(data), allow_pickle=False)
    return {name: stored[name].astype(np.float32) for name in stored.files}


def answer(seen: Grid) -> Grid:
    """For each cell, how likely it is in a panel, in a panel's core, and in a balloon's core.

    A core is the shape without its rim, so two that touch have cores that do not.
    """
    x, passed = _relu(_convolve("stem", seen, 2)), []
    for level in range(_LEVELS):
        x = _block(f"falling.{level}", _relu(_convolve(f"halve.{level}", x, 2)))
        passed.append(x)
    x = _block("bottom", _relu(x + _convolve("whole", x.mean((0, 1), keepdims=True))))
    for level in reversed(range(_LEVELS - 1)):
        coarse = _convolve(f"narrow.{level}", x).repeat(2, 0).repeat(2, 1)
        x = _block(f"rising.{level}", _relu(coarse + passed[level]))
    likely: Grid = (np.tanh(_convolve("head", x) / 2) + 1) / 2
    return likely


def _block(name: str, x: Grid) -> Grid:
    x = _relu(x + _convolve(f"{name}.square", x))
    if f"{name}.across.weight" not in _weights():
        return x
    return _relu(x + _convolve(f"{name}.across", x) + _convolve(f"{name}.down", x))


def _relu(x: Grid) -> Grid:
    return np.maximum(x, 0, out=x)


def _convolve(name: str, x: Grid, stride: int = 1) -> Grid:
    kernel, bias = _weights()[f"{name}.weight"], _weights()[f"{name}.bias"]
    (rows, columns, depth), (high, wide, _, outputs) = x.shape, kernel.shape
    padded = np.zeros((rows + high - 1, columns + wide - 1, depth), np.float32)
    padded[high // 2 : high // 2 + rows, wide // 2 : wide // 2 + columns] = x
    # With the channels last, each row of a window is one run of memory.
    down, across, onward = padded.strides
    shape, steps = (rows // stride, columns // stride), (stride * down, stride * across)
    windows = np.ndarray(
        (*shape, high, wide * depth), np.float32, padded, 0, (*steps, down, onward)
    )
    result, matrix = np.empty((*shape, outputs), np.float32), kernel.reshape(-1, outputs)
    band = max(_CACHED_BYTES // windows[0].nbytes, 1)
    for top in range(0, len(windows), band):
        part = windows[top : top + band].reshape(-1, len(matrix))
        np.matmul(part, matrix, out=result[top : top + band].reshape(-1, outputs))
    result += bias
    return result
