"""A sheet goes on being right while its library changes."""

import csv
import io
import re
import shutil
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from packager.batch.sheet import table
from tests.batch.test_sheet import SHEET, apply, metadata, save, write_sheet
from tests.support import comic, folder, pages_of, refused, run, scans, tree


def refresh(*flags):
    return write_sheet("--sheet", SHEET, *flags)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "cp1252"])
def test_an_untouched_cell_follows_a_retagged_book(encoding):
    comic("in/A", 1, Title="進撃", Year=2019, Month=3, Day=4), comic("in/B", 2, Title="007")
    rows = write_sheet()
    rows["A.cbz"] |= {"series": "Mine", "published": "3/4/19"}
    rows["B.cbz"]["title"] = "7"
    save(reversed(rows.values()), encoding, delimiter=";")
    comic("in/A", 1, Title="New", Writer="Ann", Year=2020), comic("in/B", 2, Title="Newer")
    apply()
    one = metadata("A.divina")
    assert (one["title"], one["author"], one["published"][:4]) == ("New", "Ann", "2020")
    assert one["belongsTo"]["series"][0]["name"] == "Mine"
    assert metadata("B.divina")["title"] == "Newer"


def test_a_deleted_book_is_a_warning():
    comic("in/A", 1), comic("in/B", 2)
    write_sheet()
    Path("in/A.cbz").unlink()
    assert "there is no source A.cbz (row 2)" in apply()
    assert list(tree("out")) == ["B.divina"]
    (line,) = apply().splitlines()
    assert "there is no source A.cbz" in line


def test_the_sheet_of_another_library_is_refused():
    comic("in/A"), SHEET.write_text("source,skip\nx.cbz,yes\ny.cbz,no\nz.cbz,no")
    assert "this library's" in apply(status=1)


def test_a_row_follows_its_renamed_book():
    comic("in/A", 1), folder(scans(2), "in/Secret 1"), comic("in/C", 3)
    rows = write_sheet()
    rows["A.cbz"]["author"], rows["Secret 1/"]["skip"] = "Ann", "yes"
    save(rows)
    Path("in/A.cbz").rename("in/New.cbz"), Path("in/Secret 1").rename("in/Secret 2")
    assert "no source" not in apply()
    assert sorted(tree("out")) == ["C.divina", "New.divina"]
    assert (metadata("New.divina")["title"], metadata("New.divina")["author"]) == ("New", "Ann")


def test_a_copied_row_corrects_its_own_source():
    comic("in/A", 1, Writer="Ann")
    row = write_sheet()["A.cbz"]
    comic("in/B", 2)
    save([row, row | {"source": "B.cbz", "output": "B.divina", "title": "B"}]), apply()
    assert metadata("B.divina")["author"] == "Ann"


def test_a_new_sheet_keeps_the_corrections_and_follows_the_library():
    for seed, name in enumerate(["A", "Gone", "Hidden", "One", "Two", "Excluded"]):
        comic(f"in/{name}", seed, Writer="Ann")
    rows = {name: row | {"my notes": name} for name, row in write_sheet().items()}
    rows["A.cbz"] |= {"title": "Mine", "author": "", "output": "Moved.divina"}
    rows["Hidden.cbz"]["skip"], rows["Excluded.cbz"]["title"] = "yes", "Later"
    rows["One.cbz"]["output"] = rows["Two.cbz"]["output"] = "Both.divina"
    rows["One.cbz"] = rows.pop("One.cbz")
    save(rows)
    Path("in/Gone.cbz").unlink(), comic("in/New", 9), comic("in/A", 0, Title="Mine", Series="S")
    apply("--exclude", "Excluded.cbz")
    before = tree("out")
    for _ in range(2):
        rows = refresh("--exclude", "Excluded.cbz")
        assert sorted(rows) == [
            f"{k}.cbz" for k in ("A", "Excluded", "Hidden", "New", "One", "Two")
        ]
        assert [rows["A.cbz"][k] for k in ("title", "series", "my notes")] == ["Mine", "S", "A.cbz"]
        assert "3 skipped" in apply("--exclude", "Excluded.cbz", "--update")
        assert tree("out") == before
    comic("in/A", 0, Title="Theirs", Writer="Bo"), apply("--update", "--reset")
    assert (metadata("Moved.divina")["title"], "author" in metadata("Moved.divina")) == (
        "Mine",
        False,
    )
    assert metadata("Excluded.divina")["title"] == "Later"
    assert pages_of("out/Both.divina") == [*scans(4).values(), *scans(3).values()]


def test_another_sheet_is_replaced_only_by_force():
    comic("in/A"), write_sheet(), Path("b.csv").write_text("mine")
    assert "exists" in refused(f"webpub convert in --sheet {SHEET} --write-sheet b.csv")


@pytest.mark.parametrize("is_reversed", [False, True])
def test_sorting_does_not_reorder_the_chapters_of_a_book(is_reversed):
    for number in (1, 2, 3, 10):
        comic(f"in/Boat/Boat c{number}", number)
    rows = write_sheet("--merge", "series")
    save([rows[name] for name in sorted(rows, reverse=is_reversed)])
    comic("in/Boat/Boat c4", 4), apply("--merge", "series")
    assert pages_of("out/Boat/Boat.divina") == [
        k for n in (1, 2, 3, 4, 10) for k in scans(n).values()
    ]


def test_a_name_with_a_semicolon_stays_whole_beside_one_that_is_edited():
    said = {"metadata": {"title": "T", "author": ["Smith; Jones Ltd", "Bo"]}}
    folder(scans(1) | {"manifest.json": said}, "in/A")
    for old, new in (("Bo", "Bob; Cy"), ("Cy", "Di")):
        rows = refresh()
        rows["A/"]["author"] = rows["A/"]["author"].replace(old, new)
        save(rows)
    apply()
    assert metadata("A.divina")["author"] == ["Smith; Jones Ltd", "Bob", "Di"]


@given(st.text("a1;,\t\n\"' =+-@", max_size=12))
def test_no_text_is_a_formula_under_any_separator(text):
    data = table.table_bytes([["source", "title"], ["x", table.as_text(text)]], SHEET)
    for sign in ",;\t":
        rows = csv.reader(io.StringIO(data.decode("utf-8-sig"), newline=""), delimiter=sign)
        assert [cell for row in rows for cell in row if re.match(r"\s*[-=+@]", cell)] == []
    SHEET.write_bytes(data)
    assert table.read_table(SHEET, None, print).rows[2][1].text == text.strip()


@pytest.mark.parametrize("cell", ["1.5E+00", "15e-1", "１．５", "1,5E+00"])
def test_a_position_in_another_notation(cell):
    comic("in/A", Series="S"), SHEET.write_text(f'source,position\nA.cbz,"{cell}"', "utf-8")
    apply()
    assert metadata("A.divina")["belongsTo"]["series"][0]["position"] == 1.5


def test_a_damaged_last_cell_is_named():
    comic("in/A")
    rows = write_sheet()
    rows["A.cbz"]["as-written"] = rows["A.cbz"]["as-written"][:-3]
    save(rows)
    assert "row 2: its cell as-written was changed" in apply(status=1)


def test_a_sheet_names_the_same_books_from_any_folder():
    folder(scans(1), "art/Episode 1"), folder(scans(2), "art/Episode 2")
    Path("art/a.toml").write_text('sources = ["Ep*/"]\noutput = "../out"\nsheet = "books.csv"')
    run("divina convert --config art/a.toml --write-sheet art/books.csv")
    assert "no source" not in run("divina convert --config art/a.toml").stderr


def test_a_folder_that_was_a_book_may_become_a_series():
    folder(scans(1), "in/Boat"), comic("in/Other", 2), write_sheet()
    shutil.rmtree("in/Boat"), comic("in/Boat/1", 3), comic("in/Boat/2", 4), apply()
    assert sorted(tree("out")) == ["Boat/1.divina", "Boat/2.divina", "Other.divina"]


def test_the_row_of_the_only_episode_stays_with_it():
    folder(scans(1), "Episode 1")
    run("divina convert -o out --write-sheet books.csv", "Episode 1")
    folder(scans(2), "Episode 2")
    run("divina convert -o out --sheet books.csv", "Episode 1", "Episode 2")
    assert sorted(tree("out")) == ["Episode 1.divina", "Episode 2.divina"]


def test_rows_follow_books_that_take_each_others_names():
    comic("in/1", 1), comic("in/2", 2), comic("in/Secret", 3)
    rows = write_sheet()
    rows["1.cbz"]["title"], rows["2.cbz"]["title"], rows["Secret.cbz"]["skip"] = "One", "Two", "yes"
    save(rows)
    for old, new in (("2", "3"), ("1", "2"), ("Secret", "Hidden")):
        Path(f"in/{old}.cbz").rename(f"in/{new}.cbz")
    comic("in/1", 4), comic("in/Secret", 5), comic("in/Copy", 3), apply()
    titles = {name[:-7]: metadata(name)["title"] for name in tree("out")}
    assert titles == {"1": "1", "2": "One", "3": "Two", "Secret": "Secret"}


def test_a_sheet_is_not_renewed_from_a_part_of_its_library():
    comic("in/A/a", 1), comic("in/B/b", 2), write_sheet()
    before = SHEET.read_bytes()
    for part in ("in/A", "in/A/a.cbz"):
        assert "whole library" in refused(
            f"webpub convert {part} --sheet {SHEET} --write-sheet {SHEET}"
        )
    assert SHEET.read_bytes() == before
