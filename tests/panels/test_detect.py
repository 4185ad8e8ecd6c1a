"""The detector, on pages whose panels are known because they are drawn here."""

from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from PIL import Image, ImageOps

from packager.panels import detect, network
from tests.panels.drawing import HEIGHT, WIDTH, Sheet, bounds, corners, grid

PANELS = grid([2, 1, 3])
YELLOWED = (226, 206, 160)


def found(picture, *, right_to_left=False):
    panels = detect(picture, right_to_left=right_to_left).panels
    return [(x, y, x + width, y + height) for x, y, width, height in panels]


def about(boxes, pixels=12):
    """A stop may show a good deal of the gutter, but may cut little more than the border."""
    out = pixels * 0.6
    grown = (
        (left - out, top - out, right + out, bottom + out) for left, top, right, bottom in boxes
    )
    return [pytest.approx(box, abs=pixels) for box in grown]


def moved(boxes, distance):
    return [(left + distance, top, right + distance, bottom) for left, top, right, bottom in boxes]


@pytest.mark.parametrize(
    ("ground", "paper"), [("white", "white"), ("black", "white"), (YELLOWED, YELLOWED)]
)
def test_gutters_of_each_colour(ground, paper):
    # A black gutter is one with the borders beside it, so all of it may be shown.
    panels = about(PANELS, pixels=16 if ground == "black" else 12)
    assert found(Sheet(ground, paper=paper).panels(PANELS).picture) == panels


def test_right_to_left_turns_each_row_around():
    panels = found(Sheet().panels(PANELS).picture, right_to_left=True)
    assert panels == about([PANELS[i] for i in (1, 0, 2, 5, 4, 3)])


def test_a_stack_beside_a_tall_panel_is_read_downward():
    panels = [(50, 50, 390, 340), (50, 360, 390, 700), (406, 50, 750, 700), (50, 720, 750, 1100)]
    assert found(Sheet().panels(panels).picture) == about(panels)


def test_strips_that_stand_side_by_side_are_read_one_by_one():
    strip = [(50, top, 370, top + 250) for top in range(50, 1000, 264)]
    panels = strip + moved(strip, 380)
    assert found(Sheet().panels(panels).picture) == about(panels)


def test_slanted_gutters():
    outlines = [
        [(50, 50), (460, 50), (350, 520), (50, 480)],
        [(476, 50), (750, 50), (750, 573), (366, 522)],
        [(50, 500), (750, 593), (750, 1100), (50, 1100)],
    ]
    sheet = Sheet()
    for outline in outlines:
        sheet.panel(outline)
    assert found(sheet.picture) == about(map(bounds, outlines))


def test_paintings_without_borders():
    assert found(Sheet().panels(PANELS, border=0, fill="teal").picture) == about(PANELS)


def test_an_open_panel_between_framed_ones():
    panels = grid([1, 3, 1])
    sheet = Sheet().panels(panels[:2] + panels[3:])
    sheet.pen.ellipse((320, 450, 480, 710), "grey")
    assert found(sheet.picture) == about(panels, pixels=20)


@pytest.mark.parametrize("margin", [0, 50])
def test_panels_that_share_a_line(margin):
    panels = grid([1, 2, 1], gutter=0, margin=margin)
    assert found(Sheet().panels(panels).picture) == about(panels)


def test_a_horizon_does_not_part_a_framed_panel():
    sheet = Sheet().panels(PANELS)
    sheet.pen.line([(50, 570), (750, 570)], "black", 3)
    assert found(sheet.picture) == about(PANELS)


def test_bleeds_reach_the_edge_of_the_page():
    sheet = Sheet().panels([(-9, -9, WIDTH + 9, 400), (50, 420, 400, 1100), (416, 420, 809, 1159)])
    panels = [(0, 0, WIDTH, 400), (50, 420, 400, 1100), (416, 420, WIDTH, HEIGHT)]
    assert found(sheet.picture) == about(panels)


def test_a_panel_grows_to_hold_its_balloon():
    sheet = Sheet().panels(PANELS).balloon((280, 120, 450, 240))
    assert found(sheet.picture) == about([(50, 50, 450, PANELS[0][3]), *PANELS[1:]])


def test_a_balloon_across_the_rows_does_not_turn_them_into_columns():
    panels = grid([2, 2])
    sheet = Sheet().panels(panels).balloon((110, 480, 300, 610))
    assert found(sheet.picture) == about([(50, 50, panels[0][2], 610), *panels[1:]])


def test_a_figure_may_step_across_a_gutter():
    sheet = Sheet().panels(PANELS)
    sheet.pen.ellipse((480, 250, 680, 560), "grey", "black", 3)
    assert found(sheet.picture) == about(PANELS)


def test_a_page_number_is_no_part_of_a_panel():
    sheet = Sheet().panels(PANELS)
    sheet.pen.text((390, 1120), "27", "black", font_size=18)
    assert found(sheet.picture) == about(PANELS)


@pytest.mark.parametrize("right_to_left", [False, True])
def test_a_double_page_is_read_page_by_page(right_to_left):
    left = grid([1, 1, 1])
    right = moved(left, WIDTH)
    spread = Sheet(size=(2 * WIDTH, HEIGHT)).panels(left + right).picture
    panels = right + left if right_to_left else left + right
    assert found(spread, right_to_left=right_to_left) == about(panels)


def test_art_that_spans_the_fold_is_one_panel():
    below = [(50, 520, 750, 800), (50, 816, 750, 1100)]
    panels = [(50, 50, 1550, 504), *below, *moved(below, WIDTH)]
    assert found(Sheet(size=(2 * WIDTH, HEIGHT)).panels(panels).picture) == about(panels)


def test_a_cover_stays_whole():
    sheet = Sheet().panel(corners((0, 0, WIDTH, HEIGHT)), border=0, fill="orange")
    sheet.pen.text((WIDTH / 2, 150), "THE HILL", "black", anchor="mm", font_size=150)
    assert found(sheet.picture) == []


def test_a_page_of_text_stays_whole():
    sheet = Sheet()
    paragraph = "It was late, and the little house on the hill had long been dark.\n" * 8
    sheet.pen.text((60, 80), "\n".join([paragraph] * 4), "black", font_size=23)
    assert found(sheet.picture) == []


def test_a_single_panel_stays_whole():
    assert found(Sheet().panels(grid([1])).picture) == []


@pytest.mark.parametrize("height", [4100, 16_100])
def test_a_strip_of_any_length_has_its_panels_found(height):
    panels = [(50, top, 750, top + 700) for top in range(50, height - 700, 800)]
    assert found(Sheet(size=(WIDTH, height)).panels(panels).picture) == about(panels, pixels=16)


def test_an_inset_with_a_gutter_comes_before_the_panel_whose_corner_it_takes():
    sheet = Sheet().panels(rows := grid([1, 1]), fill="teal")
    sheet.pen.rectangle((38, 38, 312, 282), "white")
    sheet.panel(corners(inset := (50, 50, 300, 270)), fill="pink")
    assert found(sheet.picture) == about([inset, *rows], pixels=16)


def test_an_inset_is_a_stop_beside_the_panel_that_holds_it():
    sheet = Sheet().panels(rows := grid([1, 1]))
    sheet.pen.rectangle((58, 58, 332, 302), "white")
    sheet.panel(corners(inset := (70, 70, 320, 290)), fill="teal")
    assert found(sheet.picture) == about([inset, *rows], pixels=16)


def test_a_page_gives_the_same_panels_each_time():
    picture = Sheet().panels(PANELS).picture
    assert detect(picture, right_to_left=False) == detect(picture.copy(), right_to_left=False)


def test_the_weights_are_small_and_no_pickle():
    path = Path(network.__file__).with_name(network.WEIGHTS_NAME)
    assert path.stat().st_size <= 2_000_000
    with np.load(path, allow_pickle=False) as stored:
        assert {stored[name].dtype for name in stored.files} == {np.dtype("float16")}


@pytest.mark.parametrize("size", [(1, 1), (5, 3), (64, 64), (9000, 2), (2, 9000), (900, 640)])
@pytest.mark.parametrize("level", [0, 128, 255])
def test_blank_pictures_of_any_size_stay_whole(size, level):
    assert detect(Image.new("L", size, level), right_to_left=False) == ([], True)


@pytest.mark.parametrize("scale", [0.5, 2])
def test_panels_are_in_the_pixels_of_the_picture(scale):
    picture = Sheet().panels(PANELS).picture.resize((int(WIDTH * scale), int(HEIGHT * scale)))
    assert [tuple(side / scale for side in box) for box in found(picture)] == about(PANELS)


def test_a_plain_page_is_sure_and_a_buried_gutter_is_not():
    sheet = Sheet().panels(grid([1, 1]))
    assert detect(sheet.picture, right_to_left=False).is_sure
    sheet.pen.ellipse((400, 400, 790, 760), "grey", "black", 3)
    assert not detect(sheet.picture, right_to_left=False).is_sure


@settings(max_examples=20, deadline=None)
@given(
    columns=st.lists(st.integers(1, 4), min_size=2, max_size=5),
    gutter=st.integers(8, 40),
    margin=st.integers(15, 80),
    seed=st.integers(0, 1000),
    right_to_left=st.booleans(),
)
def test_any_grid_is_found_in_order(columns, gutter, margin, seed, right_to_left):
    panels = grid(columns, gutter=gutter, margin=margin)
    picture = Sheet(seed=seed).panels(panels).picture
    if right_to_left:
        panels.sort(key=lambda box: (box[1], -box[0]))
    assert found(picture, right_to_left=right_to_left) == about(panels)


def test_words_far_from_any_panel_of_a_strip_are_a_stop_of_their_own():
    panels = [(50, top, 750, top + 700) for top in (50, 1900, 3750)]
    balloons = [(290, top, 510, top + 160) for top in (1250, 3100)]
    sheet = Sheet(size=(WIDTH, 4500)).panels(panels)
    for box in balloons:
        sheet.balloon(box)
    in_order = sorted(panels + balloons, key=lambda box: box[1])
    assert found(sheet.picture) == about(in_order, pixels=40)


def test_two_pages_are_read_one_by_one_though_one_gutter_runs_through_both():
    left = [(40, 40, 780, 340), (40, 370, 780, 700), (40, 730, 780, 1110)]
    right = [(810, 40, 1560, 340), (810, 370, 1560, 560), (810, 590, 1560, 1110)]
    sheet = Sheet(size=(2 * WIDTH, HEIGHT)).panels(left + right)
    assert found(sheet.picture) == about(left + right, pixels=16)


def test_a_picture_that_goes_on_across_the_fold_is_one_stop():
    panels = [(40, 40, 1560, 450), (40, 480, 780, 1110), (820, 480, 1560, 1110)]
    assert found(Sheet(size=(2 * WIDTH, HEIGHT)).panels(panels).picture) == about(panels, pixels=16)


def test_pictures_that_bleed_into_the_fold_stay_on_their_own_pages():
    panels = [
        (40, 40, 800, 450),
        (40, 480, 760, 1110),
        (800, 40, 1560, 380),
        (840, 410, 1560, 1110),
    ]
    double = Image.new("RGB", (2 * WIDTH, HEIGHT))
    for number, bleeding in enumerate([(40, 40, WIDTH + 9, 450), (-9, 40, 760, 380)]):
        sheet = Sheet(seed=number).panels([bleeding], fill="silver")
        sheet.panels([(40, bleeding[3] + 30, 760, 1110)])
        double.paste(sheet.picture, (number * WIDTH, 0))
    assert found(double) == about(panels, pixels=20)


@pytest.mark.parametrize("lid", [(0, 0, 350, 0), (0, 0, 0, 450), (0, 0, 300, 400)])
def test_a_scanners_lid_is_no_panel(lid):
    scan = ImageOps.expand(Sheet().panels(PANELS).picture, lid, (25, 25, 25))
    assert len(found(scan)) == len(PANELS)
