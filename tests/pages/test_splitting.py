"""--split, and cutting a strip anew."""

import io
import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from PIL import Image, ImageChops, ImageOps, ImageStat

from packager.containers.entry import MemoryEntry
from packager.pages.folds import fold_of
from packager.pages.png_bands import bands_of
from tests.outside import sample, slow
from tests.pages.drawn import BLUE, RED, Remade, art_on, png, sheet
from tests.panels.drawing import Sheet, grid
from tests.support import both_forms, encoded, folder, hrefs, peak_megabytes, picture, sides

WIDE = (1600, 1200)
DOUBLE = sheet(((100, 100, 700, 1100), RED), ((900, 100, 1500, 1100), BLUE), size=WIDE)
INFO = "<ComicInfo><PageCount>3</PageCount><Pages>"
INFO += '<Page Image="1" Type="Letters" DoublePage="true" Bookmark="Two"/></Pages></ComicInfo>'


@pytest.mark.parametrize(
    ("direction", "colours", "halves"),
    [("ltr", [RED, BLUE], ["left", "right"]), ("rtl", [BLUE, RED], ["right", "left"])],
)
@pytest.mark.parametrize("output", ["b.cbz", "b.divina"])
def test_a_double_page_becomes_two_in_reading_order(output, direction, colours, halves):
    files = {
        "1.png": png(art_on()),
        "2.png": png(DOUBLE),
        "3.png": png(art_on("grey")),
        "ComicInfo.xml": INFO,
    }
    book = Remade(files, output, split=["spreads"], direction=direction)
    assert (book.sizes, book.colours[1:3]) == ([(800, 1200)] * 4, colours)
    assert sides(book.manifest) == ["center", *halves, halves[0]]
    assert (hrefs(book.manifest["toc"]), book.manifest["metadata"]["numberOfPages"]) == (
        hrefs(book.order[1:2]),
        4,
    )
    listed = re.findall("<Page .*", book.files["ComicInfo.xml"].decode())
    assert [("Letters" in each, "Two" in each, "Double" in each) for each in listed] == [
        (False, False, False), (True, True, False), (True, False, False), (False, False, False),
    ]  # fmt: skip


def test_art_across_the_fold_comes_whole_first_and_a_wide_cover_stays():
    crossing = DOUBLE.copy()
    crossing.paste("green", (600, 400, 1000, 700))
    files = {
        "0.png": png(DOUBLE),
        "1.png": png(art_on()),
        "2.png": png(crossing),
        "3.png": png(art_on("grey")),
    }
    book = Remade(files, split=["spreads"])
    assert [width for width, _ in book.sizes] == [1600, 800, 1600, 800, 800, 800]
    assert book.bytes_of(book.order[2]) == files["2.png"]


def test_two_pages_that_both_run_into_the_fold_do_not_cross_it():
    both = Image.new("RGB", WIDE)
    both.paste(picture(1, (800, 1200)))
    both.paste(picture(2, (800, 1200)).point(lambda level: level // 3), (800, 0))
    assert (
        Remade({"1.png": png(art_on()), "2.png": png(both)}, split=["spreads"]).sizes
        == [(800, 1200)] * 3
    )


@pytest.mark.parametrize(
    ("size", "gutter", "count"),
    [((1800, 600), 20, 3), ((1500, 1000), 20, 3), ((1500, 1000), 140, 5)],
)
def test_landscape_strips_stay_and_scanned_spreads_do_not(size, gutter, count):
    middle, (width, height) = size[0] // 2, size
    boxes = [
        (40, 40, middle - gutter // 2, height - 40),
        (middle + gutter // 2, 40, width - 40, height - 40),
    ]
    files = {
        f"{n}.png": png(sheet(*((box, (n, 0, 0)) for box in boxes), size=size)) for n in range(3)
    }
    book = Remade(files, split=["spreads"])
    assert (len(book.pages), "none was split" in book.warnings) == (count, count == 3)


def test_stated_panels_go_to_their_half():
    stops = [
        {"href": f"2.png{region}"}
        for region in ("", "#xywh=100,100,600,500", "#xywh=900,100,600,500")
    ]
    files = {
        "1.png": png(art_on()),
        "2.png": png(DOUBLE),
        "manifest.json": {"guided": [{"href": "1.png"}, *stops]},
    }
    Remade(files, split=["spreads"])
    wanted = [
        "1.png",
        "2-1.png",
        "2-1.png#xywh=100,100,600,500",
        "2-2.png",
        "2-2.png#xywh=100,100,600,500",
    ]
    assert both_forms("book.divina") == (wanted, wanted)


@pytest.mark.parametrize("form", ["manifest.json", "guided.json"])
def test_each_page_is_followed_by_its_stated_panels(form):
    page = sheet(((0, 0, 800, 400), RED), ((0, 800, 400, 1200), BLUE))
    regions = [
        "1.png",
        "1.png#xywh=0,800,400,400",
        "1.png#xywh=0,0,800,400",
        "2.png",
        "2.png#xywh=0,0,9,9",
    ]
    stated = {
        "guided": [{"href" if form == "manifest.json" else "imgref": each} for each in regions]
    }
    book = Remade(
        {"1.png": png(page), "2.png": png(art_on()), form: stated}, "b.cbz", split=["panels"]
    )
    assert (book.sizes, book.colours[1:3]) == (
        [(800, 1200), (400, 400), (800, 400), (800, 1200)],
        [BLUE, RED],
    )
    assert (sides(book.manifest), book.manifest["metadata"]["presentation"]["spread"]) == (
        [None] * 4,
        "none",
    )
    assert b"DoublePage" not in book.files["ComicInfo.xml"]
    assert both_forms("b.cbz") == ([*hrefs(book.order), "004.png#xywh=0,0,9,9"],) * 2


def test_detected_panels_follow_but_a_cover_stands_alone():
    page = png(Sheet().panels(boxes := grid([2, 1])).picture)
    book = Remade({"cover.png": page, "p1.png": page}, split=["panels"])
    wanted = [(right - left, bottom - top) for left, top, right, bottom in boxes]
    assert book.sizes[2:] == [pytest.approx(each, abs=20) for each in wanted]
    assert "guided" not in book.manifest


def test_small_neighbours_share_a_page_where_the_screen_allows():
    regions = ["0,0,180,200", "200,0,180,200", "400,0,400,200", "0,300,800,900"]
    files = {
        "1.png": png(art_on()),
        "manifest.json": {"guided": [{"href": f"1.png#xywh={r}"} for r in regions]},
    }
    assert Remade(files, split=["panels"], screen="1072x1448").sizes[1:] == [
        (380, 200),
        (400, 200),
        (800, 900),
    ]


def strip():
    """Pictures of 500 rows, 120 apart."""
    whole = Image.new("RGB", (400, 4000), "white")
    for top in range(120, 3500, 620):
        whole.paste(art_on(box=(20, 0, 380, 500), size=(400, 500)), (0, top))
    return whole


def tiles_of(whole, name="{:02}.png", height=700):
    boxes = (
        (0, top, whole.width, min(top + height, whole.height))
        for top in range(0, whole.height, height)
    )
    return {name.format(n): png(whole.crop(box)) for n, box in enumerate(boxes)}


def stacked(pages):
    return b"".join(page.convert("RGB").tobytes() for page in pages)


@pytest.mark.parametrize("output", ["b.cbz", "b.epub", "b.divina"])
def test_a_strip_is_cut_anew_between_its_pictures(output):
    book = Remade(tiles_of(strip()), output, webtoon=True, screen="600x800")
    assert stacked(book.pages) == strip().tobytes()
    assert max(height for _, height in book.sizes) <= 800
    assert all(
        page.crop((0, 0, 400, 1)).getcolors() == [(400, (255, 255, 255))] for page in book.pages
    )
    assert book.order[0]["rel"] == "cover"


def test_chapters_translations_and_panels_follow_a_recut():
    files = {
        **tiles_of(strip(), "a/{:02}.png"),
        **tiles_of(strip(), "a/{:02}.fr.png"),
        **tiles_of(strip(), "b/{:02}.png"),
    }
    stated = {"guided": [{"imgref": "a/01.png#xywh=20,40,360,500"}]}
    book = Remade(files | {"guided.json": stated}, webtoon=True, screen="200x400")
    first, second = ([k for k in book.order if k["href"].startswith(each)] for each in "ab")
    assert sum(k["height"] for k in first) == sum(k["height"] for k in second) == 2000
    assert hrefs(book.manifest["toc"]) == [first[0]["href"], second[0]["href"]]
    for link in first:
        difference = ImageChops.difference(book.open(link), book.open(link["alternate"][0]))
        assert max(ImageStat.Stat(difference).mean) < 0.5
    (region,) = (href for href in hrefs(book.manifest["guided"]) if "#" in href)
    assert region == f"{first[1]['href']}#xywh=10,{370 - first[0]['height']},180,250"


@settings(max_examples=25)
@given(
    st.sampled_from(["1", "L", "LA", "P", "RGB", "RGBA"]),
    st.integers(1, 40),
    st.integers(1, 60),
    st.integers(1, 30),
)
def test_the_bands_of_a_png_are_its_rows(mode, width, height, rows):
    drawn = picture(width, (width, height))
    data = encoded(drawn.quantize(11) if mode == "P" else drawn.convert(mode), "PNG", optimize=True)
    assert stacked(bands_of(MemoryEntry("a", data), rows)) == stacked(
        [Image.open(io.BytesIO(data))]
    )


@slow
def test_a_strip_of_200000_pixels_takes_little_memory():
    whole = Image.new("L", (1200, 200_000), 255)
    for top in range(0, whole.height, 1300):
        whole.paste(90, (40, top, 1160, top + 1000))
    folder({"1.png": png(whole)})
    del whole
    assert peak_megabytes("divina pack book --webtoon --screen 300x3000 -o b.cbz") < 200


@pytest.mark.parametrize("kind", ["cbz", "epub", "divina"])
def test_a_book_that_is_split_again_gains_no_pages(kind):
    crossed = sheet(((100, 100, 1500, 1100), RED), size=WIDE)
    page = png(Sheet().panels(grid([2, 1])).picture)
    files = {"0.png": png(art_on()), "1.png": page, "2.png": png(crossed), "3.png": png(art_on())}
    once = Remade(files, f"once.{kind}", split=["spreads", "panels"])
    twice = Remade(f"once.{kind}", f"twice.{kind}", split=["spreads", "panels"])
    assert len(once.order) == 1 + 4 + 3 + 1
    assert twice.sizes == once.sizes


def _creased(width):
    whole = picture(1, WIDE)
    whole.paste("white", (800 - width // 2, 0, 800 + width // 2, 1200))
    return whole


@pytest.mark.parametrize("crease", [2, 6, 14])
def test_a_crease_in_one_picture_is_no_margin(crease):
    book = Remade({"1.png": png(art_on()), "2.png": png(_creased(crease))}, split=["spreads"])
    assert (len(book.pages), book.sizes[1]) == (4, WIDE)


def test_a_scanners_lid_hides_no_fold():
    scans = {f"{n}.png": png(ImageOps.expand(DOUBLE, 40, (n, n, n))) for n in range(3)}
    assert Remade(scans, split=["spreads"]).sizes == [(1680, 1280)] + [(840, 1280)] * 4


@pytest.mark.parametrize(("flag", "count"), [("spreads", 6), ("all-spreads", 16)])
def test_strips_behind_an_upright_cover_are_split_only_on_demand(flag, count):
    strips = {f"{n}.png": png(picture(n, (750, 500))) for n in range(1, 6)}
    book = Remade({"cover.png": png(picture(9, (450, 600))), **strips}, split=[flag])
    assert (len(book.pages), "all-spreads" in book.warnings) == (count, flag == "spreads")


def test_each_part_of_a_join_is_judged_by_itself_and_keeps_its_cover():
    upright = {f"{n}.png": png(picture(n, (400, 600))) for n in range(8)}
    parts = [
        folder(upright | {"8.png": png(DOUBLE)}, "a"),
        folder({f"{n}.png": png(picture(n, (750, 500))) for n in range(10, 15)}, "b"),
        folder({"cover.png": png(DOUBLE.rotate(180)), "1.png": png(art_on())}, "c"),
    ]
    widths = [width for width, _ in Remade(parts, split=["spreads"]).sizes]
    assert widths == [400] * 8 + [800, 800] + [750] * 5 + [1600, 800]


def test_the_pages_that_get_no_panels_for_doubt_are_named():
    book = Remade(sample("epub/haruko-jpeg.epub"), split=["panels"])
    whole = [k["href"] for k in book.order if "alreadySplit" not in k.get("properties", {})]
    assert re.search(r"no panels follow ([^\s,;]+)", book.warnings)[1] in whole


@pytest.mark.parametrize(
    ("paper", "box", "name"),
    [
        ("white", (500, 20, 1100, 60), "2.png"),
        ("red", (600, 400, 1000, 700), "2.png"),
        ("white", (600, 400, 1000, 700), "2.fr.png"),
    ],
    ids=["a banner at the head", "green on red", "only in a translation"],
)
def test_whatever_crosses_the_fold_is_shown_whole(paper, box, name):
    plain = sheet(((100, 100, 500, 1100), BLUE), size=WIDE, paper=paper)
    crossed = plain.copy()
    crossed.paste("green", box)
    files = {"1.png": png(art_on()), "2.png": png(plain)} | {name: png(crossed)}
    assert Remade(files, split=["spreads"]).sizes[1:] == [WIDE, (800, 1200), (800, 1200)]


def test_a_cover_of_half_their_size_proves_that_landscape_pages_are_double():
    spreads = {f"{n}.png": png(picture(n, (750, 500))) for n in range(1, 6)}
    book = Remade({"cover.png": png(picture(9, (375, 500))), **spreads}, split=["spreads"])
    assert len(book.pages) == 16


@settings(max_examples=60)
@given(st.integers(1, 400), st.integers(1, 60), st.lists(st.floats(0, 1), max_size=12))
def test_a_fold_lies_near_the_middle_whatever_is_drawn(width, height, lines):
    page = Image.new("RGB", (width, height), "white")
    for x in (int(share * width) for share in lines):
        page.paste("black", (x, height // 3, x + 1 + width // 20, height // 2))
    assert 0.43 <= fold_of(page).place <= 0.57
