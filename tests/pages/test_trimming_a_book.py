"""What `--trim` cuts off a page depends on the other pages."""

import pytest
from PIL import Image, ImageDraw

from tests.pages.drawn import RED, Remade, art_on, png, sheet
from tests.support import encoded

ART_HEIGHT = 900


def lettered(*words):
    page = art_on()
    for text, x in words:
        ImageDraw.Draw(page).text((x, 1140), text, "black", font_size=22, anchor="mm")
    return page


def are_cut(pages):
    book = Remade({f"{n}.png": png(page) for n, page in enumerate(pages)}, trim=True)
    return [height < ART_HEIGHT + 25 for _, height in book.sizes]


@pytest.mark.parametrize("word", ["FIN", "No!", "End"])
def test_a_word_below_the_art_stays(word):
    assert are_cut([lettered((word, 400))]) == [False]
    assert are_cut([*[lettered()] * 5, lettered((word, 400))]) == [True] * 5 + [False]


def test_numbers_go_on_both_sides_and_a_word_elsewhere_stays():
    pages = [lettered((str(7 + n), (120, 680)[n % 2])) for n in range(6)]
    last = [lettered(("FIN", 400)), lettered(("FIN", 400), ("14", 680))]
    assert are_cut(pages + last) == [True] * 6 + [False] * 2


def test_a_word_in_the_place_of_the_numbers_stays_if_it_is_wider():
    pages = [lettered((str(n), 400)) for n in range(1, 8)]
    assert are_cut([*pages, lettered(("End", 400))]) == [True] * 7 + [False]


def test_a_word_that_ends_each_long_chapter_stays():
    assert are_cut([*[lettered()] * 4, lettered(("End", 400))] * 3) == ([True] * 4 + [False]) * 3


def across_the_fold():
    """The art of its left half lies lower than that of its right half."""
    return sheet(
        ((60, 300, 740, 1150), "grey"),
        ((860, 50, 1540, 900), "grey"),
        ((600, 590, 1000, 610), RED),
        size=(1600, 1200),
    )


def share_above_the_line(page, x):
    column = page.convert("RGB").crop((x, 0, x + 1, page.height))
    rows = [y for y in range(page.height) if column.getpixel((0, y))[1] < 70]
    return sum(rows) / len(rows) / page.height


@pytest.mark.parametrize("direction", ["ltr", "rtl"])
@pytest.mark.parametrize("is_split", [False, True])
@pytest.mark.parametrize("kind", ["PNG", "JPEG"])
def test_a_line_across_the_fold_still_meets(direction, is_split, kind):
    step, double = -1 if direction == "rtl" else 1, across_the_fold()
    halves = [double.crop((0, 0, 800, 1200)), double.crop((800, 0, 1600, 1200)).resize((600, 900))]
    pages = [art_on(), *([double] if is_split else halves[::step])]
    files = {f"{n}.img": encoded(page, kind) for n, page in enumerate(pages)}
    book = Remade(files, trim=True, split=["spreads"], direction=direction)
    left, right = book.pages[-2:][::step]
    assert left.height < 1150
    assert share_above_the_line(left, left.width - 4) == pytest.approx(
        share_above_the_line(right, 4), abs=0.003
    )


def test_facing_pages_with_margins_between_them_are_trimmed_each_by_itself():
    pages = [art_on(), art_on(box=(100, 50, 700, 900)), art_on(box=(100, 300, 700, 1150))]
    assert are_cut(pages) == [True] * 3


@pytest.mark.parametrize(("direction", "pair"), [("ltr", "left right"), ("rtl", "right left")])
def test_the_page_before_two_halves_is_not_left_open(direction, pair):
    double = Image.new("RGB", (1600, 1200))
    double.paste(art_on(), (0, 0)), double.paste(art_on(), (800, 0))
    files = {"0.png": png(art_on()), "1.png": png(art_on()), "2.png": png(double)}
    book = Remade(files, split=["spreads"], direction=direction)
    assert [k["properties"]["page"] for k in book.order] == ["center", "center", *pair.split()]
