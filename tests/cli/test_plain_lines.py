"""A line that is read without typer means what it would mean to typer."""

import os

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from packager.cli.plain_lines import read_plain_line
from packager.cli.typer_app import run_typer
from packager.cli.verbs import VERBS
from tests.support import folder, manifest_in, pages, run, with_site

VALUES = ["a", "", "-", "--", "-q", "--help", "0", "1", "-1", "70000", "1.5", " 2", "rtl", "RTL"]
VALUES += ["cbz", "site", "series", "left", "tags", "a=b", "~/x", "nan"]


@st.composite
def lines(draw):
    name, program = draw(st.sampled_from(list(VERBS))), draw(st.sampled_from(["divina", "webpub"]))
    flags = [flag for group in VERBS[name].groups_in("webpub") for flag in group.flags]
    parts = [["book"]] * draw(st.sampled_from([1, 1, 1, 1, 0, 2]))
    for flag in draw(st.lists(st.sampled_from(flags), max_size=3)) * draw(st.integers(1, 2)):
        value = [] if flag.type is bool else [draw(st.sampled_from(VALUES))]
        parts.append([draw(st.sampled_from(flag.spelling.split())), *value])
    return [name, *(word for part in draw(st.permutations(parts)) for word in part)], program


@settings(max_examples=150)
@given(lines())
def test_typer_agrees(line):
    if (ours := read_plain_line(*line)) is not None:
        theirs = []
        with pytest.raises(SystemExit) as end:
            run_typer(*line, lambda read, _: theirs.append(read))
        assert end.value.code == 0
        (typers,) = theirs
        assert typers.sources == ours.sources
        assert repr(sorted(typers.flags.items())) == repr(sorted(ours.flags.items()))


def test_a_plain_line_needs_no_typer_and_any_other_means_the_same():
    folder(pages("1.jpg"))
    without_typer = with_site("import sys; sys.modules['typer'] = None")
    run("divina pack book -f --title -x --author A --author B -o 1.divina", env=without_typer)
    run("divina -q pack --title=-x --author=A --author B -fo2.divina -- book")
    first, second = (manifest_in(f"{number}.divina")["metadata"] for number in (1, 2))
    assert first == second
    assert first["title"] == "-x"


def test_flags_that_remake_pages_come_last_where_no_page_is_written():
    shown = {verb: run(f"divina {verb} --help").stdout.decode() for verb in ("pack", "manifest")}
    assert shown["pack"].index("--screen") < shown["pack"].index("--title")
    assert shown["manifest"].index("--screen") > shown["manifest"].index("--max-size")


def test_a_flag_for_another_kind_of_book_works_but_is_not_in_the_help():
    wide = os.environ | {"COLUMNS": "200"}
    shown = {
        program: run(f"{program} convert --help", env=wide).stdout.decode()
        for program in ("divina", "audiobook", "webpub")
    }
    assert [name for name, text in shown.items() if "--merge" in text] == ["divina", "webpub"]
    assert [name for name, text in shown.items() if "--narrator" in text] == ["audiobook", "webpub"]
    assert [name for name, text in shown.items() if "cbz" in text] == ["divina", "webpub"]
    folder(pages("1.jpg"))
    run("divina pack book --narrator=Bo")
    assert "Bo" in str(manifest_in("book.divina")["metadata"]["narrator"])
