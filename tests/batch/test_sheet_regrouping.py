"""Sheets that move sources between books: nothing is lost, doubled or put out of order."""

from pathlib import Path

import pytest

import packager
from tests.archives import rar_volumes
from tests.libraries import contents, library, page
from tests.support import entries, folder, manifest_in, mp3, tree

BOAT = [f"Boat/Boat {number}.cbz" for number in (1, 2, 3, 4)]


def applied(*lines, output="out", **options):
    Path("books.csv").write_text("\n".join(lines))
    batch = packager.convert_many("in", output, sheet="books.csv", **options)
    return list(batch), [each.path.relative_to("in").as_posix() for each in batch.passed_over]


def made(*lines, **options):
    """Each output with the sources of its reading order, and what was passed over."""
    origins = {}
    for path, data in tree("in").items():
        held = entries(f"in/{path}").values() if path.endswith(".cbz") else [data]
        origins |= dict.fromkeys(held, path)
    outcomes, passed_over = applied(*lines, **options)
    assert [each.error for each in outcomes if each.error] == []
    books = {
        k.output.stem: [*dict.fromkeys(map(origins.get, contents(k.output)))] for k in outcomes
    }
    return books, passed_over


def titles(package):
    manifest = manifest_in(package)
    return manifest["metadata"]["title"], [each["title"] for each in manifest["toc"]]


def test_rows_without_an_output_do_not_reorder_a_merge():
    library(*BOAT)
    books, _ = made("source,author", f"{BOAT[2]},Ann", f"{BOAT[1]},Ann", merge="series")
    assert books == {"Boat": BOAT}


def test_a_chapter_whose_row_was_deleted_keeps_its_place():
    library(*BOAT)
    rows = (f"{BOAT[1]},Boat/Boat,", f"{BOAT[2]},Boat/Boat,yes", f"{BOAT[3]},Boat/Boat,")
    assert made("source,output,skip", *rows, merge="series")[0] == {"Boat": [*BOAT[:2], BOAT[3]]}


@pytest.mark.parametrize(
    ("cells", "wanted"),
    [
        (("Tide", "Boat"), ("Tide", ["Boat 1", "Boat 2"])),
        (("Boat", "Ebb"), ("Boat", ["Boat 1", "Ebb"])),
    ],
)
def test_only_the_first_row_gives_a_joined_book_its_title(cells, wanted):
    library(*BOAT[:2])
    applied("source,title", *map(",".join, zip(BOAT, cells, strict=False)), merge="series")
    assert titles("out/Boat/Boat.divina") == wanted


def test_a_cover_follows_its_chapters_unless_it_is_skipped():
    library(*BOAT[:2], "Boat/cover.jpg")
    books, _ = made("source,output", f"{BOAT[1]},New", f"{BOAT[0]},New", merge="series")
    assert books == {"New": ["Boat/cover.jpg", BOAT[1], BOAT[0]]}
    assert made("source,skip", "Boat/cover.jpg,x", merge="series")[0] == {"Boat": BOAT[:2]}


def test_reordered_tracks_keep_their_titles_their_cover_and_their_sidecar():
    files = {f"{n}.mp3": mp3(TALB="x", TIT2=title) for n, title in enumerate(("Flow", "Ebb"))}
    files |= {"cover.jpg": page(), "metadata.json": {"title": "Tide"}, "map.pdf": b"%PDF-1.4"}
    folder(files, "in/Tide")
    books, passed_over = made("source,output", "Tide/,Tide", "Tide/1.mp3,Tide", "Tide/0.mp3,Tide")
    assert (books, passed_over) == ({"Tide": ["Tide/1.mp3", "Tide/0.mp3"]}, ["Tide/map.pdf"])
    assert titles("out/Tide.audiobook") == ("Tide", ["Ebb", "Flow"])
    assert files["cover.jpg"] in entries("out/Tide.audiobook").values()


def test_a_book_in_the_folder_of_another_is_not_lost():
    library("Lib/P/", "Lib/P/sub/", "Lib/a.cbz")
    books, _ = made("source", "Lib", "Lib/P")
    assert {name: len(own) for name, own in books.items()} == {"Lib": 1, "P": 3, "sub": 3}


def test_a_large_folder_is_not_taken_for_empty():
    library("Saga/CD1/1.mp3", "Saga/CD2/1.mp3")
    folder(dict.fromkeys((f"{number}.txt" for number in range(1000)), ""), "in/Saga/CD1")
    assert made("source,skip", "Saga/CD1,x")[0] == {"Saga": ["Saga/CD2/1.mp3"]}


def test_a_skipped_part_of_a_joined_folder_is_named():
    library(*BOAT[:2], "Kite.cbz")
    books, passed_over = made("source,output,skip", "Boat,All", "Kite.cbz,All", f"{BOAT[1]},,x")
    assert (books, passed_over) == ({"All": [BOAT[0], "Kite.cbz"]}, [BOAT[1]])


def test_a_later_volume_of_an_archive_stands_for_all_of_it():
    Path("in").mkdir()
    rar_volumes({"1.jpg": page(), "2.jpg": page()}, ["in/a.part1.rar", "in/a.part2.rar"])
    (book,), _ = applied("source,title", "a.part2.rar,Dawn")
    assert manifest_in(book.output)["metadata"]["title"] == "Dawn"


def test_regrouped_books_keep_what_their_paths_say():
    library("Ann/1 - Ebb.cbz", "Ann/2 - Flow.cbz", "Bo/Tide/Ch 1.cbz")
    rows = ("Ann/1 - Ebb.cbz,Both", "Ann/2 - Flow.cbz,Both", "Bo/Tide,Whole")
    applied("source,output", *rows, names=["{author}/{title}"])
    authors = [manifest_in(f"out/{k}.divina")["metadata"]["author"] for k in ("Both", "Whole")]
    assert authors == ["Ann", "Bo"]


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ([f"{BOAT[1]},Boat/Boat 1"], "row 2: output: .* give that a row with this output"),
        ([f"{BOAT[0]},all", f"{BOAT[1]},All"], "row 2: output: 'all' is that of row 3 too"),
        ([f"{BOAT[0]},{BOAT[1]}"], "row 2: output: .* is a source"),
        ([*BOAT[:2], "Boat,All"], "row 4: all that is in Boat has rows of its own"),
    ],
)
def test_a_grouping_that_cannot_be_is_named_by_its_row(rows, words):
    library(*BOAT[:2], "Boat/cover.jpg")
    before = tree("in")
    with pytest.raises(packager.PackagerError, match=words):
        applied("source,output", *rows, output=None, force=True)
    assert tree("in") == before


def test_a_joined_book_beside_its_sources_can_be_updated():
    library(*BOAT[:2])
    lines = ("source,output,author", f"{BOAT[0]},Boat/All", f"{BOAT[1]},Boat/All")
    applied(*lines, output=None)
    (book,), _ = applied(*lines[:2], f"{lines[2]},Ann", output=None, update=True)
    assert manifest_in(book.output)["metadata"]["author"] == "Ann"


def test_a_row_of_a_book_that_is_its_own_output_is_not_ignored():
    library("a.cbz", root="old")
    Path("in").mkdir(), packager.convert("old/a.cbz", "in/a.divina")
    (book,), _ = applied("source,title", "a.divina,Dawn", output=None)
    assert (book.status, "give -o" in book.error) == ("failed", True)


def test_update_drops_a_part_that_the_sheet_skips_or_moves_but_none_that_is_gone():
    tracks = [f"Saga/CD{disc}/{number}.mp3" for disc in (1, 2) for number in (1, 2)]
    library(*tracks, *BOAT[:2], "Kite/Kite 1.cbz")
    lines = ["source,output,skip", f"{BOAT[0]},All", f"{BOAT[1]},All"]
    applied(*lines, "Kite/Kite 1.cbz,All")
    lines += [f"{tracks[3]},,x", "Kite/Kite 1.cbz,Kite"]
    wanted = {"Saga": tracks[:3], "All": BOAT[:2], "Kite": ["Kite/Kite 1.cbz"]}
    assert made(*lines, update=True)[0] == wanted
    Path("in", BOAT[0]).unlink()
    lines[1] = "Kite/Kite 1.cbz,All"
    (error,) = filter(None, (each.error for each in applied(*lines[:-1], update=True)[0]))
    assert f"would lose {Path(BOAT[0]).stem}" in error


@pytest.mark.parametrize("is_absolute", [False, True])
def test_a_row_cannot_take_a_book_off_the_shelf_of_a_site(is_absolute, monkeypatch):
    library("Ebb.cbz", "Flow.cbz")
    outside = Path("Ebb").absolute()
    Path("books.csv").write_text(f"source,output\nEbb.cbz,{outside if is_absolute else '../Ebb'}")
    Path("site").mkdir()
    monkeypatch.chdir("site")
    outcomes = packager.convert_many("../in", ".", sheet="../books.csv", to="site")
    errors = {each.source.stem: each.error for each in outcomes}
    assert errors["Flow"] is None
    assert "no name within the site" in errors["Ebb"]
    assert not outside.exists()
