"""Where a webtoon is cut anew, and what its tiles hand on."""

import io
import itertools
import json

import pytest
from PIL import Image

from tests.pages.drawn import RED, Remade, png
from tests.pages.drawn import sheet as marked
from tests.panels.drawing import WIDTH, Sheet
from tests.support import both_forms, folder, hrefs, image, manifest_in, picture, run, with_site

PANELS = [(60, top, 740, top + 700) for top in range(80, 3400, 850)]
SCREEN = "800x1200"


def tiles_of(strip):
    boxes = ((0, top, WIDTH, top + 500) for top in range(0, strip.height, 500))
    return {f"{number}.png": png(strip.crop(box)) for number, box in enumerate(boxes)}


def cuts_in(heights):
    return list(itertools.accumulate(heights))[:-1]


def is_between_panels(row):
    return not any(top + 8 < row < bottom - 8 for _, top, _, bottom in PANELS)


def test_a_gutter_with_a_pattern_is_cut_rather_than_a_quiet_row_of_a_picture():
    sheet = Sheet((30, 30, 60), size=(WIDTH, 3500))
    for _ in range(2500):
        place = sheet.random.randrange(WIDTH), sheet.random.randrange(3500)
        sheet.pen.circle(place, 1, (120, 120, 160))
    sheet.panels(PANELS, border=0, fill="tan")
    for _, top, _, _ in PANELS:
        sheet.pen.rectangle((60, top + 150, 740, top + 260), "tan")
    book = Remade(tiles_of(sheet.picture), webtoon=True, screen=SCREEN)
    cuts = cuts_in(height for _, height in book.sizes)
    assert len(cuts) == 3
    assert all(map(is_between_panels, cuts)), cuts


def test_without_the_detector_empty_rows_part_the_pictures():
    folder(tiles_of(Sheet(size=(WIDTH, 3500)).panels(PANELS).picture))
    no_numpy = with_site("import sys; sys.modules['numpy'] = None")
    run(f"divina pack book --webtoon --screen {SCREEN}", env=no_numpy)
    cuts = cuts_in(link["height"] for link in manifest_in("book.divina")["readingOrder"])
    assert len(cuts) == 3
    assert all(map(is_between_panels, cuts)), cuts


def test_the_new_pages_have_their_panels_found():
    strip = Sheet(size=(WIDTH, 3500)).panels(PANELS).picture
    book = Remade(tiles_of(strip), webtoon=True, screen=SCREEN, panels=True)
    regions = [href.partition("#xywh=")[2] for href in hrefs(book.manifest["guided"])]
    heights = [int(region.split(",")[3]) for region in regions if region]
    assert heights == pytest.approx([700] * 4, abs=30)


def test_a_later_tile_hands_on_its_title_and_names_the_alternate_that_is_lost():
    remote = {"href": "https://example.com/2.png", "type": "image/png"}
    order = [{"href": "0.png"}, {"href": "1.png"}]
    order.append({"href": "2.png", "title": "Dawn", "alternate": [remote]})
    files = {f"{n}.png": png(picture(n, (120, 180))) for n in range(3)}
    book = Remade(
        files | {"manifest.json": {"readingOrder": order}}, webtoon=True, screen="120x400"
    )
    assert [link["title"] for link in book.order if "title" in link] == ["Dawn"]
    assert "https://example.com/2.png cannot be cut as its page was (left out)" in book.warnings


@pytest.mark.parametrize("first", [{"quality": 10}, {"kind": "GIF"}])
def test_each_new_page_is_saved_as_the_best_of_the_tiles_that_it_shows(first):
    files = {f"{n}.img": image(n, (120, 180), quality=95) for n in range(1, 6)}
    book = Remade({"0.img": image(0, (120, 180), **first)} | files, webtoon=True, screen="120x400")
    usual = Image.open(io.BytesIO(image(quality=85))).quantization
    tables = [getattr(page, "quantization", None) for page in book.pages]
    assert tables == [None if "kind" in first else usual] + [usual] * (len(tables) - 1)
    assert len(tables) > 2


@pytest.mark.parametrize("cutting", [{"screen": "200x400"}, {"slice": 400}])
def test_the_words_of_a_panel_go_with_its_picture_and_not_with_a_sliver_of_its_margin(cutting):
    strip = marked(((20, 404, 180, 700), RED), size=(200, 780))
    region = "1.png#xywh=16,396,168,308"
    files = {
        "1.png": png(strip),
        "guided.json": {"guided": [{"imgref": region, "text": "Hello"}]},
        "manifest.json": {"toc": [{"href": region, "title": "Red"}]},
    }
    book = Remade(files, webtoon=True, **cutting)
    (cut,) = cuts_in(height for _, height in book.sizes)
    assert 396 < cut <= 400
    place = f"{book.order[1]['href']}#xywh=16,0,168,{704 - cut}"
    assert json.loads(book.files["guided.json"])["guided"] == [{"imgref": place, "text": "Hello"}]
    assert hrefs(book.manifest["toc"]) == [place]


def test_tiles_that_differ_by_a_few_pixels_in_width_are_joined():
    tiles = tiles_of(Sheet(size=(WIDTH, 3500)).panels(PANELS).picture)
    for name, width in (("0.png", WIDTH - 1), ("2.png", WIDTH + 10), ("5.png", WIDTH - 4)):
        tiles[name] = png(Image.open(io.BytesIO(tiles[name])).resize((width, 500)))
    stated = {"guided": [{"imgref": "2.png#xywh=percent:50,0,50,20"}]}
    book = Remade(tiles | {"guided.json": stated}, webtoon=True, screen="900x1200")
    widths, heights = zip(*book.sizes, strict=True)
    assert (set(widths), sum(heights)) == ({WIDTH}, 3500)
    assert all(map(is_between_panels, cuts_in(heights))), heights
    region = f"{book.order[1]['href']}#xywh=400,{1000 - heights[0]},400,100"
    assert region in hrefs(book.manifest["guided"])


def test_panels_stated_for_one_tile_leave_the_other_pages_to_detection():
    tiles = tiles_of(Sheet(size=(WIDTH, 3500)).panels(PANELS).picture)
    stated = {"guided": [{"imgref": "0.png#xywh=100,100,50,50"}]}
    book = Remade(tiles | {"guided.json": stated}, webtoon=True, screen=SCREEN, panels=True)
    regions = [href.partition("#xywh=")[2] for href in hrefs(book.manifest["guided"])]
    heights = [int(region.split(",")[3]) for region in regions if region]
    assert heights == pytest.approx([50, 700, 700, 700], abs=30)


@pytest.mark.parametrize("scale", [1, 2])
@pytest.mark.parametrize("flag", ["screen", "slice"])
def test_a_cut_avoids_words_that_only_a_translation_has(flag, scale):
    art = ((20, 20, 180, 250), RED), ((20, 500, 180, 700), RED)
    french = marked(*art, ((40, 330, 160, 450), "black"), size=(200, 720))
    files = {
        "1.png": png(marked(*art, size=(200, 720)).resize((200 * scale, 720 * scale))),
        "1.fr.png": png(french),
    }
    limits = {"screen": f"400x{400 * scale}", "slice": 400 * scale}
    book = Remade(files, webtoon=True, **{flag: limits[flag]})
    cuts = cuts_in(book.open(link["alternate"][0]).height for link in book.order)
    assert cuts
    assert all(250 <= row <= 330 or 450 <= row <= 500 for row in cuts), cuts


def test_a_stated_panel_with_empty_rows_in_it_stays_on_one_page():
    art = (((20, top, 180, top + 100), RED) for top in (20, 260, 440))
    strip = marked(*art, size=(200, 700))
    files = {
        "1.png": png(strip.crop((0, 0, 200, 200))),
        "2.png": png(strip.crop((0, 200, 200, 700))),
        "guided.json": {"guided": [{"imgref": "2.png#xywh=20,60,160,280"}]},
    }
    book = Remade(files, webtoon=True, screen="100x200")
    regions = [href for href in hrefs(book.manifest["guided"]) if "#" in href]
    assert [int(href.split(",")[3]) for href in regions] == pytest.approx([140], abs=2)


def test_the_cover_of_a_strip_is_no_higher_than_the_screen():
    files = {name: png(picture(1, (120, 180))) for name in ("cover.png", "1.png", "2.png")}
    book = Remade(files, "b.cbz", webtoon=True, screen="120x150")
    assert book.sizes[0] == (100, 150)
    assert sum(height for _, height in book.sizes[1:]) == 360


def test_a_page_that_joins_tiles_with_stops_is_shown_whole_only_once():
    stops = ["1.png", "1.png#xywh=10,10,50,50", "2.png", "2.png#xywh=10,10,50,50"]
    files = {f"{n}.png": png(picture(n, (120, 180))) for n in (1, 2)}
    stated = {"guided": [{"href": href} for href in stops]}
    book = Remade(files | {"manifest.json": stated}, webtoon=True, screen="120x400")
    (page,) = hrefs(book.order)
    wanted = [page, f"{page}#xywh=10,10,50,50", f"{page}#xywh=10,190,50,50"]
    assert both_forms("book.divina") == (wanted, wanted)


def test_a_strip_narrower_than_the_screen_gets_pages_of_its_shape_but_whole_pictures():
    boxes = [(60, top, 740, top + 300) for top in range(80, 2400, 400)] + [(60, 2500, 740, 3900)]
    strip = Sheet(size=(WIDTH, 5500)).panels([*boxes, (60, 4100, 740, 5400)]).picture
    heights = [h for _, h in Remade(tiles_of(strip), webtoon=True, screen="1600x2000").sizes]
    assert max(heights[:2]) <= 1000
    assert not any(top < cut < bottom for cut in cuts_in(heights) for _, top, _, bottom in boxes)


def test_a_caption_is_not_cut_between_its_lines():
    lines = [((200, top, 600, top + 24), "black") for top in range(1100, 1300, 40)]
    folder(tiles_of(marked(((60, 80, 740, 900), RED), *lines, size=(WIDTH, 2000))))
    no_numpy = with_site("import sys; sys.modules['numpy'] = None")
    run(f"divina pack book --webtoon --screen {SCREEN}", env=no_numpy)
    assert 900 <= manifest_in("book.divina")["readingOrder"][0]["height"] <= 1100


@pytest.mark.parametrize(("margin", "high"), [(30, 700), (0, 900)])
def test_pictures_higher_than_the_screens_shape_stay_whole_with_no_blank_page(margin, high):
    boxes = [(margin, top, 400 - margin, top + high) for top in range(0, 6000, 1000)]
    strip = marked(*((box, RED) for box in boxes), size=(400, 6000))
    book = Remade({"1.png": png(strip)}, webtoon=True, screen="1072x1448")
    assert [dict(map(reversed, each.getcolors())).get(RED) for each in book.pages] == [
        (400 - 2 * margin) * high
    ] * 6
