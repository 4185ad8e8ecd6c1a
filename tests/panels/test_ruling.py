"""Whether a straight edge follows a boundary, on pictures that are drawn here."""

import numpy as np
import pytest
from PIL import Image, ImageDraw

from packager.panels.ruling import ruledness

SIDE = 200
UPPER = np.arange(SIDE // 4)[:, None] + np.zeros(SIDE // 4) < 25


def darkest(*lines):
    picture = Image.new("L", (SIDE, SIDE), 255)
    for points in lines:
        ImageDraw.Draw(picture).line(points, 0, 2)
    return np.asarray(picture, np.float32) / 128 - 1


@pytest.mark.parametrize("share", [0, 0.5, 1])
def test_it_is_the_share_of_the_boundary_that_a_line_follows(share):
    picture = darkest([(-5, 102), (SIDE * share, 102)])
    assert ruledness(UPPER, ~UPPER, picture) == pytest.approx(share, abs=0.05)
    assert ruledness(~UPPER.T, UPPER.T, picture.T) == pytest.approx(share, abs=0.05)


def test_neither_a_wavy_line_nor_noise_is_ruled():
    wave = [(x, 100 + 7 * np.sin(x / 9)) for x in range(SIDE)]
    noise = np.random.default_rng(1).uniform(-1, 1, (SIDE, SIDE)).astype(np.float32)
    assert ruledness(UPPER, ~UPPER, darkest(wave)) < 0.5
    assert ruledness(UPPER, ~UPPER, noise) < 0.5
