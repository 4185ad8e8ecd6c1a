"""A book is skipped only if its output was made from it as it is now."""

import os
import shutil
import zipfile
from pathlib import Path

import pytest

import packager
from tests.archives import rar, seven_zip, tar
from tests.books import epub
from tests.outside import ROOT, posix_only
from tests.support import archive, comicinfo, folder, image, mp3, pages, refused, run, silence

LONG_AGO = (1_000_000_000,) * 2
BOOK = pages("1.jpg", "2.jpg", "é 3.jpg", "credits.jpg") | {
    "ComicInfo.xml": comicinfo(Title="A").encode()
}
KINDS = {"cbz": archive, "cbr": rar, "cb7": seven_zip, "cbt": tar, "folder": folder}


def without(name):
    return {key: value for key, value in BOOK.items() if key != name}


def same_size(data):
    """Another page of the same size: the density in its JFIF header differs."""
    return data[:15] + b"\x02" + data[16:]


CHANGES = {
    "a page more": BOOK | {"4.jpg": image(40)},
    "a page less": without("2.jpg"),
    "a page renamed": without("1.jpg") | {"9.jpg": BOOK["1.jpg"]},
    "two pages swapped": BOOK | {"1.jpg": BOOK["2.jpg"], "2.jpg": BOOK["1.jpg"]},
    "a page of the same size": BOOK | {"2.jpg": same_size(BOOK["2.jpg"])},
    "new metadata": BOOK | {"ComicInfo.xml": comicinfo(Title="B").encode()},
    "only the credits shared": {"1.jpg": image(50), "credits.jpg": BOOK["credits.jpg"]},
}


def dated(kind, files, home):
    """The book in a folder of its own, with an old date."""
    made = KINDS[kind](files)
    source = made.rename(folder({}, home) / made.name)
    for path in (*source.rglob("*"), source) if source.is_dir() else [source]:
        os.utime(path, LONG_AGO)
    return source


def status(source, **options):
    (outcome,) = packager.convert_many(source, "out", **options)
    return outcome.status


def without_record(package):
    """As format 1 and `pack` write it."""
    with zipfile.ZipFile(package, "a") as file:
        assert file.comment
        file.comment = b""


@pytest.mark.parametrize("has_record", [True, False])
@pytest.mark.parametrize("kind", KINDS)
def test_any_change_makes_the_output_outdated(kind, has_record):
    source = dated(kind, BOOK, "first")
    assert status(source) == "converted"
    if not has_record:
        without_record("out/book.divina")
    found = {}
    for name, files in (CHANGES | {"as before": BOOK}).items():
        shutil.rmtree("first")
        found[name] = status(dated(kind, files, "first"))
    wanted = dict.fromkeys(CHANGES, "outdated" if has_record else "failed")
    assert found == wanted | {"as before": "skipped"}
    assert status(dated(kind, BOOK, "a copy")) == "skipped"


@posix_only
@pytest.mark.parametrize("has_record", [True, False])
def test_an_edit_that_keeps_size_and_date_is_seen(has_record):
    source = dated("folder", {"1.wav": silence(5)}, "first")
    assert status(source) == "converted"
    if not has_record:
        without_record("out/book.audiobook")
    with open(source / "1.wav", "r+b") as track:
        track.seek(5000)
        track.write(b"\0")
    os.utime(source / "1.wav", LONG_AGO)
    assert status(source) == ("outdated" if has_record else "failed")


@pytest.mark.parametrize(
    ("make", "options"),
    [
        (lambda: archive(BOOK | {"1@2x.jpg": image(0, (96, 144))}, "b.zip"), {"to": "cbz"}),
        (lambda: archive(BOOK | {"4.png": image(4)}), {"to": "epub"}),
        (lambda: archive(BOOK | {"4.jpg": b"broken"}), {"skip_broken": True}),
        (lambda: archive({"1.avif": image(kind="AVIF")}), {"renditions": ["jpeg"]}),
        (lambda: archive(BOOK), {"cover": ROOT / "testdata/comic/cover.jpg"}),
        (lambda: archive(BOOK), {"keep_names": True}),
        (lambda: folder({"a.m4b": mp3(), "a.jpg": image()}) / "a.m4b", {}),
        (lambda: shutil.copy(ROOT / "testdata/format-1/hybrid.epub", "."), {"to": "divina"}),
        (epub, {}),
    ],
)
def test_an_output_without_a_record_is_skipped_whatever_it_was_made_with(make, options):
    source = make()
    assert [status(source, **options) for _ in range(2)] == ["converted", "skipped"]
    without_record(next(Path("out").iterdir()))
    assert status(source, **options) == "skipped"


def test_the_record_does_not_depend_on_where_the_source_lies(monkeypatch):
    monkeypatch.setenv("SOURCE_DATE_EPOCH", "1")
    first = packager.convert(dated("folder", BOOK, "first")).path
    assert first.read_bytes() == packager.convert(folder(BOOK)).path.read_bytes()


@pytest.mark.parametrize(
    "spoil", [lambda data: data + bytes(70_000), lambda data: data[:-100]], ids=["padded", "cut"]
)
def test_somebody_s_zip_is_not_taken_for_an_unfinished_output(spoil):
    seven_zip(BOOK)
    Path("book.cbz").write_bytes(theirs := spoil(archive(BOOK).read_bytes()))
    assert "--force" in refused("divina convert book.cb7 --to cbz")
    assert Path("book.cbz").read_bytes() == theirs


@pytest.mark.parametrize("kept", [0, 3, 2000])
@pytest.mark.parametrize("zeros", [0, 5000])
def test_our_own_unfinished_output_is_written_again(kept, zeros):
    whole = packager.convert(archive(BOOK)).path.read_bytes()
    Path("book.divina").write_bytes(whole[:kept] + bytes(zeros))
    assert "cut short" in run("divina convert book.cbz").stderr
    assert Path("book.divina").read_bytes() == whole
