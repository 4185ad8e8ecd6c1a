"""The quick way to shrink grey pictures, held against Pillow's plain Lanczos."""

import random

from hypothesis import given
from hypothesis import strategies as st
from PIL import Image, ImageChops

from packager.pages.plans import Rect
from packager.pages.scaling import scaled


@st.composite
def spans(draw):
    """A side's length, the start and end of a part of it, and the length that the part gets."""
    length = draw(st.integers(1, 90))
    start = draw(st.integers(0, length - 1))
    end = draw(st.integers(start + 1, length))
    return length, start, end, draw(st.integers(1, end - start + 2))


@given(spans(), spans(), st.integers(0, 1000))
def test_any_part_of_a_grey_picture_shrinks_as_by_plain_lanczos(across, down, seed):
    whole, start, end, size = zip(across, down, strict=True)
    noise = random.Random(seed).randbytes(whole[0] * whole[1])
    # Far from black and white, since which pass clips first is not at stake.
    picture = Image.frombytes("L", whole, noise).point(lambda level: 80 + level // 3)
    ours = scaled(picture, size, Rect(*start, *end))
    plain = picture.resize(size, Image.Resampling.LANCZOS, (*start, *end))
    assert (ours.mode, ours.size) == ("L", size)
    assert ImageChops.difference(ours, plain).getextrema()[1] <= 2
