"""The forms of a command line, and its help."""

import os

from tests.support import folder, manifest_in, pages, run


def test_every_spelling_of_a_line_means_the_same():
    folder(pages("1.jpg"))
    run("divina pack book -f --title -x --author A --author B -o 1.divina")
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
