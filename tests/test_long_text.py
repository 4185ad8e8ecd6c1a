"""Text so long that quadratic work would outlast the patience of `run` many times over."""

import json

import pytest

from tests.books import epub, item, xhtml
from tests.support import entries, folder, hrefs, image, manifest_in, mp3, outline, run

LONG = 2_000_000
IMG = '<img src="{}">'
RULE = "p {{ background: url('{}') }}"


def long(unit):
    return unit * (LONG // len(unit))


# Each has a reference at "@", which must still be found.
DOCUMENTS = {
    "a tag without a space": ("a.html", f"<p {long('a')}>{IMG.format('@')}"),
    "a tag of spaces": ("a.html", f"<p a{long(' ')}>{IMG.format('@')}"),
    "a tag that never ends": ("a.html", IMG.format("@") + long("<a")),
    "a comment that never ends": ("a.html", IMG.format("@") + long("<!--")),
    "a style that never ends": ("a.html", IMG.format("@") + long("<style>")),
    "a tag of XML": ("a.svg", f'<svg {long("a")}=""><image href="@"/></svg>'),
    "CDATA that never ends": ("a.svg", '<svg><image href="@"/>' + long("<![CDATA[")),
    "a URL that never ends": ("a.css", RULE.format("@") + long("url(")),
    "a URL of spaces": ("a.css", f"a {{ b: url({long(' ')}c d) }} {RULE.format('@')}"),
    "a remark that never ends": ("a.css", RULE.format("@") + long("/* ")),
    # The name in the prose makes the second reading go through the tag.
    "a tag full of references": (
        "a.html",
        f'<p>a b.jpg<img alt="{long("a")}" srcset="{"@ 1x," * 50_000}">',
    ),
}


@pytest.mark.parametrize("case", DOCUMENTS)
def test_a_reference_is_found_in_a_long_document(case):
    name, text = DOCUMENTS[case]
    files = {"index.html": "<p>x", "a b.jpg": image(), name: text.replace("@", "a%20b.jpg")}
    run("webpub pack", folder(files))
    is_rewritten = entries("book.webpub")[name].decode() == text.replace("@", "a_b.jpg")
    assert is_rewritten  # A comparison inside the assert would have pytest work out a diff.


@pytest.mark.parametrize(
    "noise",
    [f"CHAPTER09={long(' ')}x", "CHAPTER09=" + long("\n") + "x", long("1"), f"{long(' ')}x"],
    ids=["spaces after a number", "lines after a number", "digits", "spaces"],
)
def test_chapters_are_found_beside_a_long_line(noise):
    chapters = "CHAPTER01=00:00:00.000 \r\n\r\nCHAPTER01NAME=One\r\n" + f"0:02{long(' ')}- Two\n"
    done = run("audiobook pack", folder({"1.mp3": mp3(), "chapters.txt": chapters + noise}))
    assert [title for title, _ in outline(manifest_in("book.audiobook")["toc"])] == ["One", "Two"]
    assert "does not start with a time" in done.stderr


def test_a_chapter_that_goes_on_is_listed_once():
    titles = ["Flow", "Flow - (00:00)", "Flow, cont.", "Ebb", f"a{long('-')}b"]
    chapters = "".join(f"0:00.{n} {title}\n" for n, title in enumerate(titles))
    run("audiobook pack", folder({"1.mp3": mp3(), "chapters.txt": chapters}))
    toc = outline(manifest_in("book.audiobook")["toc"])
    assert [title for title, _ in toc] == ["Flow", *titles[3:]]


def test_a_playlist_with_a_long_line_gives_the_order():
    playlist = f"[playlist]\nFile1={long(' ')}b.mp3\nFile2 = a.mp3\nFile3{long(' ')}x"
    run("audiobook pack", folder({"a.mp3": mp3(), "b.mp3": mp3(seconds=1), "list.pls": playlist}))
    assert hrefs(manifest_in("book.audiobook")) == ["b.mp3", "a.mp3"]


def test_series_are_read_beside_many_that_are_only_punctuation():
    stated = {"series": ["Sea Saga, #2", *(f"{'-' * 290}{n}" for n in range(5000))]}
    done = run("audiobook manifest", folder({"1.mp3": mp3(), "metadata.json": stated}))
    first = json.loads(done.stdout)["metadata"]["belongsTo"]["series"][0]
    assert (first["name"], first["position"]) == ("Sea Saga", 2)


def test_a_style_sheet_that_imports_itself_many_times_is_applied():
    files = {
        "OPS/text/1.xhtml": xhtml('<link rel="stylesheet" href="a.css"/><div/>'),
        "OPS/text/a.css": '@import "a.css";' * 300 + "div { background: url(1.jpg) }",
        "OPS/text/1.jpg": image(),
    }
    run("divina convert", epub(files, items=item("i", "text/1.jpg", "image/jpeg")))
    assert hrefs(manifest_in("book.divina")) == ["OPS/text/1.jpg"]
