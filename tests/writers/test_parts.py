"""`--part-size`: one book in several files."""

import os
from pathlib import Path

import pytest

import packager
from packager.formats import e_readers
from tests.support import archive, entries, folder, image, manifest_in, pages_of, refused, run

CONVERT = "divina convert lib --to epub -o out --part-size 500K"


def page(seed):
    return image(seed).ljust(100_000, b"\0")


def book(chapters=(3, 2, 9), name="lib/Boat.cbz"):
    """Of pages of 100 kB, four of which fit in a part."""
    pages = {
        f"Ch{c}/{n}.jpg": page(10 * c + n)
        for c, count in enumerate(chapters, 1)
        for n in range(count)
    }
    return archive({"cover.jpg": image()} | pages, name)


def names(place="out"):
    return sorted(os.listdir(place))


def parts(count, name="Boat"):
    return [f"{name} - Part {n + 1:02}.epub" for n in range(count)]


@pytest.mark.parametrize("kind", ["epub", "kepub", "cbz", "divina"])
def test_parts_end_at_chapters_and_each_is_a_book_with_the_cover(kind):
    source = book()
    result = packager.pack(source, "out/", to=kind, part_size=500_000)
    assert result.parts == sorted(Path("out").iterdir())
    assert all(each.stat().st_size <= 500_000 for each in result.parts)
    pages = list(map(pages_of, result.parts))
    assert [len(each) - 1 for each in pages] == [3, 4, 4, 3]
    assert {each[0] for each in pages} == {image()}
    assert [k for each in pages for k in each[1:]] == list(entries(source).values())[1:]
    manifests = list(map(manifest_in, result.parts))
    assert [k["metadata"]["title"] for k in manifests] == [f"Boat - Part {n} of 4" for n in "1234"]
    assert len({each["metadata"]["identifier"] for each in manifests}) == 4
    assert [[k["title"] for k in each["toc"]] for each in manifests] == [
        ["Ch1"], ["Ch2", "Ch3"], ["Ch3"], ["Ch3"],
    ]  # fmt: skip
    assert [k for k in packager.validate(*result.parts) if k.severity == "error"] == []


def test_each_part_has_the_panels_of_its_own_pages():
    source = book((8,))
    stops = [{"imgref": f"Ch1/{n}.jpg#xywh=0,0,9,9", "text": str(n)} for n in range(8)]
    folder({"Boat.guided.json": {"guided": stops}}, "lib")
    second = packager.pack(source, part_size=500_000).parts[1]
    assert [n for n in "01234567" if f"/{n}.jpg".encode() in entries(second)["guided.json"]] == [
        *"4567"
    ]


def test_an_update_treats_them_as_one_book():
    book()
    run(CONVERT)
    assert len(run(f"{CONVERT} --update").stderr.splitlines()) == 1
    for name in parts(3):
        os.remove(f"out/{name}")
    assert "has lost Boat - Part 01.epub" in run(CONVERT).stderr
    for chapters, wanted in [((3, 2), parts(2)), ((2,), ["Boat.epub"]), ((4, 4, 4), parts(3))]:
        book(chapters)
        run(f"{CONVERT} --update")
        assert names() == wanted
    aside = {path.read_bytes() for path in Path("out.replaced").rglob("*.jpg")}
    assert page(38) in aside


def test_they_are_renamed_and_pruned_together():
    book(), book((1,), "lib/Gull.cbz")
    run(CONVERT)
    os.rename("lib/Boat.cbz", "lib/Ship.cbz")
    run(f"{CONVERT} --update")
    assert names() == ["Gull.epub", *parts(4, "Ship")]
    os.remove("lib/Ship.cbz")
    run(f"{CONVERT} --prune")
    assert names() == ["Gull.epub"]
    assert sorted(k.name for k in Path("out.replaced").rglob("*.epub")) == parts(4, "Ship")


def test_beside_their_source_they_are_no_books_of_their_own():
    book()
    for _ in range(2):
        said = run("divina convert lib --to epub --part-size 500K").stderr
    assert (names("lib"), len(said.splitlines())) == ([*parts(4), "Boat.cbz"], 1)


def test_another_book_with_the_name_of_a_part_is_not_replaced():
    book((1,))
    run(CONVERT)
    Path("out/Boat - Part 02.epub").write_text("mine")
    book()
    assert "Part 02" in run(f"{CONVERT} --update", status=1).stderr
    assert names() == ["Boat - Part 02.epub", "Boat.epub"]


@pytest.mark.parametrize("flag", ["--update", "--force"])
def test_a_part_is_not_replaced_by_a_book_of_its_name(flag):
    book()
    run(CONVERT)
    before = entries("out/Boat - Part 02.epub")
    book((1,), "lib/Boat - Part 02.cbz")
    assert "is a part of Boat.epub" in run(f"{CONVERT} {flag}", status=1).stderr
    assert entries("out/Boat - Part 02.epub") == before


def test_only_the_first_part_lists_a_chapter_that_starts_on_the_cover():
    pages = {f"Ch{c}/{n}.jpg": page(10 * c + n) for c in (1, 2, 3) for n in range(3)}
    cut = packager.pack(folder(pages), part_size=450_000).parts
    assert [[k["title"] for k in manifest_in(each)["toc"]] for each in cut] == [
        ["Ch1"],
        ["Ch2"],
        ["Ch3"],
    ]


def test_a_size_that_cannot_be_met_is_refused():
    assert "larger --part-size" in refused("divina pack --part-size 50K", book())
    bitmaps = folder({f"{n}.bmp": image(n, (150, 150), "BMP") for n in range(9)}, "bitmaps")
    assert "--recode" in refused("divina pack --to epub --part-size 220K", bitmaps)
    assert "streamed" in refused("divina pack --part-size 1M -o -", book(), status=2)


def test_an_epub_that_kindle_would_refuse_is_told_of(monkeypatch):
    monkeypatch.setattr(e_readers, "KINDLE_LIMIT", 1_000_000)
    (warning,) = packager.pack(book(), "b.epub").warnings
    assert "Send to Kindle" in warning
    assert packager.pack(book(), "c.epub", part_size=900_000).warnings == []


def test_a_folder_that_is_only_named_like_a_part_is_not_in_the_way():
    book()
    Path("out/ - Part 01").mkdir(parents=True)
    run(CONVERT)
    assert names() == [" - Part 01", *parts(4)]
