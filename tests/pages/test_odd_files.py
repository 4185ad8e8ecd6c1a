"""Image files that are stored in an unusual way, or whose metadata is wrong."""

import pytest
from PIL import Image

from tests.pages.drawn import BLUE, RED, Remade
from tests.support import encoded


def test_a_gif_with_transparency_can_be_cut():
    page = Image.new("P", (400, 600), 0)
    page.putpalette([0, 255, 0, *RED, *BLUE])
    page.paste(1, (50, 50, 350, 300))
    page.paste(2, (50, 300, 350, 550))
    (cut,) = Remade({"1.gif": encoded(page, "GIF", transparency=0)}, trim=True).pages
    shown = cut.convert("RGBA")
    assert cut.size == pytest.approx((300, 500), abs=4)
    assert [shown.getpixel((150, y)) for y in (100, 400)] == [(*RED, 255), (*BLUE, 255)]
    assert shown.getpixel((0, 0))[3] == 0
