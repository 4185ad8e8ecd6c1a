import zipfile

from tests.outside import thorium
from tests.support import (
    encoded,
    entries,
    folder,
    hrefs,
    image,
    mp3,
    outline,
    packed,
    pages,
    picture,
    read,
)

SITE = {
    "index.html": '<html lang="fr"><title>Le  Livre &amp; co</title>'
    '<meta name=author content=A><img src="a b.jpg">',
    "10.html": "<h1>Ten</h1>",
    "2.xhtml": '<?xml version="1.0"?><html><head><title>Two</title></head></html>',
    "style.css": "body { color: red }" * 20,
    "a b.jpg": image(),
    "cover.png": image(kind="PNG"),
}


def test_a_folder_of_html():
    manifest, warnings = packed(folder(SITE))
    assert outline(manifest["toc"]) == [
        ("Le Livre & co", "index.html"),
        ("Two", "2.xhtml"),
        ("Ten", "10.html"),
    ]
    assert hrefs(manifest) == ["index.html", "2.xhtml", "10.html"]
    assert hrefs(manifest["resources"]) == ["cover.png", "a_b.jpg", "style.css"]
    assert manifest["resources"][0]["rel"] == "cover"
    metadata = manifest["metadata"]
    assert (metadata["title"], metadata["author"], metadata["language"]) == (
        "Le Livre & co",
        "A",
        "fr",
    )
    assert metadata["@type"] == "http://schema.org/Book"
    assert "book: 1 file was renamed" in warnings
    with zipfile.ZipFile("book.webpub") as file:
        assert file.getinfo("style.css").compress_type == zipfile.ZIP_DEFLATED


def test_thorium_opens_it():
    packed(folder({name.replace(" ", ""): data for name, data in SITE.items()}))
    assert hrefs(thorium("book.webpub")) == ["index.html", "2.xhtml", "10.html"]


def test_a_folder_of_pdfs():
    files = {
        "2.pdf": encoded(picture(), "PDF", title="Deuxième"),
        "10.pdf": encoded(picture(), "PDF"),
    }
    manifest, _ = packed(folder(files | pages("cover.jpg")))
    assert [link["title"] for link in manifest["readingOrder"]] == ["Deuxième", "10"]
    assert manifest["metadata"]["conformsTo"] == "https://readium.org/webpub-manifest/profiles/pdf"
    assert manifest["metadata"]["numberOfPages"] == 2


def test_a_stray_page_does_not_make_a_comic_or_an_audiobook_a_site():
    readme = {"readme.html": "<p>Thanks for buying"}
    assert hrefs(read(folder(pages("1.jpg", "2.jpg") | readme, "a"))[0]) == ["1.jpg", "2.jpg"]
    assert hrefs(read(folder({"1.mp3": mp3(), "2.mp3": mp3()} | readme, "b"))[0]) == [
        "1.mp3",
        "2.mp3",
    ]


def test_a_web_app_manifest_is_not_mistaken_for_ours():
    _, warnings = packed(folder(SITE | {"manifest.json": {"name": "App", "icons": []}}))
    assert b"icons" in entries("book.webpub")["manifest-2.json"]
    assert "manifest-2.json" in warnings


def test_a_file_that_a_page_needs_but_will_not_get_is_named():
    _, warnings = read(folder({"index.html": '<img src=".img/a.png">', ".img/a.png": image()}))
    assert ".img/a.png" in warnings


def test_sloppy_html_is_read_as_a_browser_would():
    page = "<![foo]><title>T</title>" + "<p>never closed<li>nor this" * 150
    assert read(folder({"index.html": page}))[0]["metadata"]["title"] == "T"
