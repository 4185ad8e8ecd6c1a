"""EPUBs and manifests as real tools leave them, and ordinary files in rarer forms."""

import json
import random
import zipfile
from pathlib import Path

import pytest

import packager
from tests.books import TITLE, epub, item, xhtml
from tests.outside import tool
from tests.support import (
    archive,
    entries,
    folder,
    hrefs,
    image,
    mp3,
    packed,
    pages,
    read,
    refused,
    run,
)


def with_nav(*targets):
    items = "".join(f'<li><a href="{target}">T</a></li>' for target in targets)
    nav = xhtml(f'<nav epub:type="toc"><ol>{items}</ol></nav>')
    return epub({"OPS/nav.xhtml": nav}, items=item("n", "nav.xhtml", properties="nav"))


def test_a_cover_given_by_its_file_name():
    metadata = TITLE + '<meta name="cover" content="Front.jpg"/>'
    book = epub(
        {"OPS/img/front.jpg": image()},
        metadata=metadata,
        items=item("c", "img/front.jpg", "image/jpeg"),
    )
    manifest, warnings = read(book)
    assert (manifest["resources"][0]["rel"], warnings) == ("cover", "")


@pytest.mark.parametrize(
    "target", ["../text/1.xhtml#a", "../../text/1.xhtml#a", "file:///C:/Me/text/1.xhtml#a"]
)
def test_a_toc_link_that_misses_its_file(target):
    assert hrefs(read(with_nav(target))[0]["toc"]) == ["OPS/text/1.xhtml#a"]


def test_a_toc_link_to_somebodys_disk_does_not_survive():
    manifest, warnings = packed(with_nav("file:///etc/passwd", "text/1.xhtml"))
    assert (hrefs(manifest["toc"]), "passwd" in warnings) == (["OPS/text/1.xhtml"], True)


@pytest.mark.parametrize(
    "form", ["<dc:conformsTo>{}</dc:conformsTo>", '<meta property="dc:conformsTo">{}</meta>']
)
def test_conformance_under_the_wrong_prefix(form):
    book = epub(metadata=TITLE + form.format("EPUB Accessibility 1.1 - WCAG 2.1 Level AA"))
    claims = read(book)[0]["metadata"]["accessibility"]["conformsTo"]
    assert claims == ["https://www.w3.org/TR/epub-a11y-11#wcag-2.1-aa"]


def test_pages_that_are_backgrounds_in_a_style_sheet():
    def page(number):
        head = '<link rel="stylesheet" href="../css/a.css"/></head>'
        return xhtml(f'<div class="page" id="p{number}"><p class="note">x</p></div>').replace(
            "</head>", head
        )

    css = '@import "b.css"; div.page { background: url(../1.jpg) }'
    css += 'body > #p2 { background-image: url("../2.jpg") }'
    files = {f"OPS/{name}": data for name, data in pages("1.jpg", "2.jpg").items()}
    files |= {f"OPS/text/{n}.xhtml": page(n) for n in (1, 2)}
    files |= {"OPS/css/a.css": css, "OPS/css/b.css": ".page .note { display: none }"}
    book = epub(files, items=item("two", "text/2.xhtml"), spine='<itemref idref="two"/>')
    assert hrefs(packed(book, to="divina")[0]) == ["OPS/1.jpg", "OPS/2.jpg"]


HIDE_A, HIDE_B = "#a { display: none }", "#b { display: none }"


@pytest.mark.parametrize(
    "head",
    [
        f'<style>{HIDE_B}</style><style media="print">{HIDE_A} #b {{ display: block }}</style>',
        "<style>#b { display: none !important } #b { display: block }</style>",
        f"<style>@media screen {{ {HIDE_B} }} @media amzn-mobi {{ {HIDE_A} }}</style>",
        f'<meta name="viewport" content="width=900, height=600"/><style>'
        f"@media (orientation: landscape) {{ {HIDE_B} }}</style>",
        f'<style>{HIDE_B}</style><link rel="alternate stylesheet" href="other.css"/>',
        f'<style>@import "other.css" print; {HIDE_B}</style>',
        "<style>body { visibility: hidden; font-size: 2ex } #a { visibility: visible }</style>",
    ],
)
def test_a_page_is_the_picture_that_a_screen_shows_and_a_hidden_one_is_named(head):
    body = '<img id="a" src="a.jpg"/><img id="b" src="b.jpg"/>'
    files = {
        "OPS/text/1.xhtml": xhtml(body).replace("</head>", f"{head}</head>"),
        "OPS/text/other.css": HIDE_A,
    }
    book = epub(files | pages("OPS/text/a.jpg", "OPS/text/b.jpg"))
    manifest, warnings = packed(book, to="divina")
    assert hrefs(manifest) == ["OPS/text/a.jpg"]
    assert "no page shows OPS/text/b.jpg (left out)" in warnings


SHOWS_A = "div { background: url(a.jpg) }"


@pytest.mark.parametrize(
    "head",
    [
        '<link rel="stylesheet preload" href="a.css" media="(min-width: 0)"/>',
        '<link rel="stylesheet" href="a.css" media="amzn-kf8"/>',
        '<link href="a.css" type="text/css"/>',
        '<style>@import "a.css" layer(base) supports(display: grid);</style>',
        f"<style>@media (width >= 10em) and (min-aspect-ratio: 1/2) {{ {SHOWS_A} }}</style>",
        f"<style>{SHOWS_A} @media not (sparkle: 1) {{ div {{ display: none }} }}</style>",
        f"<style>p:nth-child(2n+) {{ top: 0 }} :lang() {{ top: 0 }} {SHOWS_A}</style>",
        f"<style>{SHOWS_A} div {{ -webkit-display: none }}</style>",
    ],
)
def test_no_odd_style_sheet_loses_a_pages_picture(head):
    files = {
        "OPS/text/1.xhtml": xhtml("<map><div></div></map>").replace("</head>", f"{head}</head>"),
        "OPS/text/a.css": SHOWS_A,
    }
    manifest, _ = packed(epub(files | pages("OPS/text/a.jpg")), to="divina")
    assert hrefs(manifest) == ["OPS/text/a.jpg"]


def test_styles_that_are_nested_without_end_are_refused_in_words():
    page = xhtml(f'<style>{"@media all {" * 2000}</style><img src="a.jpg"/>')
    book = epub({"OPS/text/1.xhtml": page} | pages("OPS/text/a.jpg"))
    assert "not a single image" in refused("divina convert", book)


def w3c(context=(), **keys):
    return {
        "@context": ["https://schema.org", "https://www.w3.org/ns/pub-context", *context],
        "type": "Audiobook",
        "name": "N",
        **keys,
    }


@pytest.mark.parametrize(
    "pieces",
    [
        [("t=0,100", 100), ("t=100,250", 150)],
        [("t=0", 100), ("t=100", 150)],
        [("t=0", 250), ("t=100", 250)],
    ],
)
def test_fragments_of_one_remote_track(pieces):
    order = [{"url": f"https://example.com/a.mp3#{t}", "duration": f"PT{s}S"} for t, s in pieces]
    manifest, _ = read(folder({"m.json": w3c(readingOrder=order)}) / "m.json")
    assert (manifest["metadata"]["duration"], len(manifest["toc"])) == (250, 2)


@pytest.mark.parametrize("base", ["audio/", "https://example.com/x/"])
def test_the_base_of_an_entry_page(base):
    page = f'<base href="{base}"><link rel="publication" href="#m">'
    page += f'<script id="m">{json.dumps(w3c(readingOrder=["1.mp3"]))}</script>'
    assert hrefs(read(folder({"index.html": page, "audio/1.mp3": mp3()}))[0]) == [f"{base}1.mp3"]


def test_the_contexts_language_and_unknown_properties_of_links():
    stated = w3c(
        [{"language": "fr"}], author="A", readingOrder=[{"url": "1.mp3", "integrity": "x"}]
    )
    manifest, _ = read(folder({"publication.json": stated, "1.mp3": mp3()}))
    assert [manifest["metadata"][key] for key in ("title", "author")] == [
        {"fr": "N"},
        {"name": {"fr": "A"}},
    ]
    assert manifest["readingOrder"][0]["integrity"] == "x"


@pytest.mark.parametrize("method", ["Deflate64", "BZip2", "LZMA"])
def test_rarer_zip_methods(method):
    noise = random.Random(1).randbytes(40_000)
    files = {"1.bmp": image(kind="BMP", size=(900, 900)), "far.bin": noise * 3}
    tool("7z", "a", "-tzip", f"-mm={method}", "../book.cbz", ".", cwd=folder(files))
    assert all(each.compress_type > 8 for each in zipfile.ZipFile("book.cbz").infolist())
    assert files.items() <= entries(packager.convert("book.cbz").path).items()
    data = bytearray(Path("book.cbz").read_bytes())
    data[len(data) // 2] ^= 1
    assert "damaged" in refused("divina convert", folder({"bad.cbz": bytes(data)}, ".") / "bad.cbz")


@pytest.mark.parametrize("method", [zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED])
@pytest.mark.parametrize("settings", [{}, {"progressive": True}, {"restart_marker_rows": 1}])
def test_a_jpeg_that_lacks_only_its_end_mark(settings, method):
    whole = image(size=(200, 300), **settings)
    manifest, warnings = packed(archive({"1.jpg": whole[:-2]}, method=method), renditions=["png"])
    assert (manifest["readingOrder"][0]["height"], "end mark" in warnings) == (300, True)
    assert packager.validate("book.divina", deep=True) == []
    for cut in (whole[:-12], whole[:-300] + bytes(300)):
        with pytest.raises(packager.PackagerError, match="truncated"):
            packager.pack(archive({"1.jpg": cut}, method=method), force=True)


def dated(text):
    manifest, warnings = read(
        folder(pages("1.jpg") | {"manifest.json": {"metadata": {"published": text}}})
    )
    return manifest["metadata"].get("published"), warnings


@pytest.mark.parametrize(
    ("text", "date"),
    [
        ("Oct 3, 1995", "1995-10-03"),
        ("3rd of October 1995", "1995-10-03"),
        ("Sept. 1995", "1995-09-01"),
        ("Tue, 03 Oct 1995 10:00:00 GMT", "1995-10-03"),
        ("30.06.2019", "2019-06-30"),
        ("6/30/2019", "2019-06-30"),
        ("05/05/2019", "2019-05-05"),
        ("2019年6月30日", "2019-06-30"),
    ],
)
def test_a_date_with_one_reading(text, date):
    assert dated(text) == (date, "")


def test_a_date_with_two_readings():
    date, warnings = dated("03/04/2019")
    assert (date, "2019-03-04 or 2019-04-03" in warnings) == (None, True)
    assert "ambiguous" in refused("divina pack book --published 03/04/2019", status=2)


def test_a_shift_jis_manifest_names_its_encoding():
    folder(
        pages("1.jpg") | {"manifest.json": '{"metadata": {"title": "表紙"}}'.encode("shift_jis")}
    )
    assert "--encoding shift_jis" in refused("divina pack book")
    assert "表紙" in run("divina manifest book --encoding shift_jis").stdout.decode()


@pytest.mark.parametrize("title", ["", "  ", {"en": ""}])
def test_an_empty_title_falls_back(title):
    manifest, _ = read(folder(pages("1.jpg") | {"manifest.json": {"metadata": {"title": title}}}))
    assert manifest["metadata"]["title"] == "book"
