"""An EPUB's regions on its images, held against where Chromium draws those."""

import io

import pytest
from PIL import Image, ImageChops

from tests.books import epub, item, xhtml
from tests.support import encoded, folder, hrefs, image, packed

VIEWPORT = '<meta name="viewport" content="width=300, height=400"/>'
IMG = '<img src="../1.png"/>'
SVG = '<svg xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink" {}</svg>'
IMAGE = '<image xlink:href="../1.png" {}/>'
FULL = "html, body { height: 100%; margin: 0 } "
# The panel that a region has to find, in an image of 120 by 160.
PANEL = (30, 40, 60, 80)
PLACED = [
    ("", IMG),
    (FULL + "img { width: 100%; height: 100% }", f"<div style='height: 100%'><a>{IMG}</a></div>"),
    (FULL + "body { text-align: center } img { height: 100% }", IMG),
    (FULL + "body { display: flex; justify-content: center } img { width: 100vw }", IMG),
    (FULL + "img { width: 100%; height: 50%; object-fit: contain }", IMG),
    (FULL + "img { max-width: 100%; max-height: 25% }", IMG),
    ("img { width: 100% }", f"<div>{IMG}</div>"),
    ("img { position: absolute; left: 10%; top: 30px; width: 150pt; border: 0 solid }", IMG),
    (
        "div { position: absolute; left: 20px; top: 50px; width: 200px } img { width: 90% }",
        f"<div>{IMG}</div>",
    ),
    (
        "img { width: 200px !important } @media print { img { margin: 99px } }",
        '<img src="../1.png" width="9" style="width: 20px"/>',
    ),
    ("@media (min-width: 0) and (max-device-width: 200em) and (color) { img { width: 90% } }", IMG),
    ("@media (width > 10em) { img { width: 70% } } @media not (x: 1) { img { top: 0 } }", IMG),
    (
        FULL,
        SVG.format(
            'width="100%" height="100%" viewBox="0 0 200 160">'
            + IMAGE.format('x="50" width="120" height="160"')
        ),
    ),
    (
        "",
        SVG.format(
            'viewBox="10 10 200 200"><g>'
            + IMAGE.format('width="200" height="160" preserveAspectRatio="xMaxYMin"')
            + "</g>"
        ),
    ),
]
OTHERS = [
    ("body { margin: 0; text-align: center } img { height: 300px }", f"<p><a>{IMG}</a></p>"),
    ("img { display: block; margin: 10% auto; width: 50%; border: thick solid }", IMG),
    ("img { position: absolute; right: 5vw; bottom: 2em; width: 90pt }", IMG),
    (
        "div { position: relative; left: 9px; padding: 40px } img { position: absolute }",
        f"<div>{IMG}</div>",
    ),
    ("body { display: table-cell }", IMG),
    ("div { float: left } img { width: 100% }", f"<div>{IMG}</div>"),
    (
        "div { padding: 40px; position: relative } img { position: absolute; inset: 5px }",
        f"<div>{IMG}</div>",
    ),
    (
        "img { position: fixed; top: 50%; left: 50%; transform: translate(-50%, -50%) scale(2) }",
        IMG,
    ),
    (FULL + "img { width: 100%; height: 50%; object-fit: contain; object-position: right }", IMG),
    (FULL + "body { display: flex; justify-content: center; align-items: flex-end }", IMG),
    (FULL + "body { display: grid; place-items: center } img { max-width: 30% }", IMG),
    ("body { direction: rtl } div { height: 30px; margin: 20px }", f"<div></div>{IMG}"),
    ("@media screen and (max-width: 300px) { img { width: calc(100% - 50px); margin: 7 } }", IMG),
    (
        FULL + "div { height: 70%; background: url(1.png) center / contain no-repeat }",
        "<div></div>",
    ),
    (FULL + "body { background: url(1.png) right 20px bottom 10px no-repeat }", ""),
    (
        "",
        SVG.format(
            'viewBox="10 10 400 400"><g transform="translate(30 20) scale(1.5)">'
            + IMAGE.format('width="200" height="160" preserveAspectRatio="xMaxYMin"')
            + "</g>"
        ),
    ),
]


def page(body, css=""):
    head = f'<head>{VIEWPORT}<link rel="stylesheet" href="../a.css"/>'
    return {"OPS/text/1.xhtml": xhtml(body).replace("<head>", head), "OPS/a.css": css}


def book(files, *entries, items="", spine=""):
    nav = f'<nav epub:type="region-based"><ol>{"".join(entries)}</ol></nav>'
    items += item("r", "r.xhtml", properties="data-nav")
    return epub(files | {"OPS/r.xhtml": xhtml(nav)}, items=items, spine=spine)


def panel(region):
    return f'<li epub:type="panel"><a href="text/1.xhtml#xywh={region}"/></li>'


def stops(source):
    manifest, warnings = packed(source, "x.divina", force=True)
    return [href.removeprefix("OPS/") for href in hrefs(manifest.get("guided", []))], warnings


@pytest.fixture(scope="module")
def screen(browser):
    return browser.new_page(viewport={"width": 300, "height": 400})


@pytest.mark.parametrize(("css", "body"), PLACED, ids=range(len(PLACED)))
def test_a_region_finds_the_panel_that_chromium_draws_there(screen, css, body):
    drawn = Image.new("RGB", (120, 160), "white")
    drawn.paste("red", (*PANEL[:2], PANEL[0] + PANEL[2], PANEL[1] + PANEL[3]))
    files = page(body, css) | {"OPS/1.png": encoded(drawn, "PNG")}
    screen.goto((folder(files, "open") / "OPS/text/1.xhtml").resolve().as_uri())
    red, green, _ = Image.open(io.BytesIO(screen.screenshot())).convert("RGB").split()
    left, top, right, bottom = ImageChops.subtract(red, green).point(lambda v: v > 127).getbbox()
    (_, stop), warnings = stops(book(files, panel(f"{left},{top},{right - left},{bottom - top}")))
    assert tuple(map(int, stop.partition("=")[2].split(","))) == pytest.approx(PANEL, abs=2)
    assert warnings == ""


def test_a_region_across_a_spread_is_a_stop_on_each_page():
    files = page(IMG, "body { margin: 0 } img { width: 100% }")
    files["OPS/text/2.xhtml"] = files["OPS/text/1.xhtml"].replace("1.png", "2.png")
    files |= {f"OPS/{n}.png": image(n, (150, 200), "PNG") for n in (1, 2)}
    across = (
        '<li epub:type="panel"><span><a href="text/1.xhtml#xywh=percent:50,0,50,50"/>'
        '<a href="text/2.xhtml#xywh=0,0,100,200"/></span>'
        '<ol><li epub:type="balloon"><a href="text/2.xhtml#xywh=0,0,9,9"/></li></ol></li>'
    )
    source = book(files, across, items=item("b", "text/2.xhtml"), spine='<itemref idref="b"/>')
    assert stops(source) == (
        ["1.png", "1.png#xywh=75,0,75,100", "2.png", "2.png#xywh=0,0,50,100"],
        "",
    )


def test_a_region_is_clipped_to_the_image_and_one_beside_it_is_named():
    files = page(IMG, "body { margin: 100px }") | {"OPS/1.png": image(0, (120, 160), "PNG")}
    found, warnings = stops(book(files, panel("0,0,150,150"), panel("0,0,50,50")))
    assert found == ["1.png", "1.png#xywh=0,0,50,50"]
    assert "text/1.xhtml#xywh=0,0,50,50" in warnings


def test_an_unstyled_image_that_overflows_its_page_is_taken_to_fill_it():
    files = page(IMG) | {"OPS/1.png": image(0, (600, 800), "PNG")}
    assert stops(book(files, panel("0,0,150,200")))[0] == ["1.png", "1.png#xywh=0,0,300,400"]


@pytest.mark.parametrize(("css", "body"), OTHERS, ids=range(len(OTHERS)))
def test_in_any_other_layout_the_regions_are_left_out_and_named(css, body):
    files = page(body, css) | {"OPS/1.png": image(0, (120, 160), "PNG")}
    found, warnings = stops(book(files, panel("0,0,300,400")))
    assert found == []
    assert "text/1.xhtml: the image's place is not known because of" in warnings
