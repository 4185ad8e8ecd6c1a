"""Arguments are taken as typed, on Windows too."""

import os

import pytest

from tests.support import archive, folder, hrefs, manifest_in, pages, refused, run, with_site

# typer expands arguments only where it finds itself on Windows.
AS_ON_WINDOWS = """
import os, types, typer.core
typer.core.os = types.SimpleNamespace(**{**vars(os), "name": "nt"})
"""


@pytest.fixture
def windows():
    return with_site(AS_ON_WINDOWS) | {"OS": "Windows_NT"}


def test_brackets_variables_and_globs_in_flags_stay(windows):
    folder(pages("1.png", "2.jpg"))
    folder({"Saga 1.divina": "mine", "stray.jpg": "x"}, ".")
    flags = ["-o", "Saga [1].divina", "--title", "Ca$$h %OS% $OS ~", "--exclude", "*.jpg"]
    run("divina pack book --force", *flags, env=windows)
    manifest = manifest_in("Saga [1].divina")
    assert (manifest["metadata"]["title"], hrefs(manifest)) == ("Ca$$h %OS% $OS ~", ["1.png"])
    assert os.path.getsize("Saga 1.divina") == len("mine")


def test_only_stars_and_question_marks_expand_in_sources(windows):
    for name in ("Boat [2016]", "Boat 2", "Boat [2016] b"):
        archive(pages("1.jpg"), f"{name}.cbz")
    for typed, count in (("Boat [2016].cbz", 1), ("Boat [2016]*.cbz", 2), ("Boat ?.cbz", 1)):
        plan = run("divina convert --dry-run", typed, env=windows).stdout.decode().splitlines()
        assert [typed[:6].replace("?", "2") in line for line in plan] == [True] * count
    assert "name one source" in refused("divina info Boat*", status=2)
    assert "Kite*" in refused("divina info Kite*")


def test_a_dry_run_foresees_that_a_named_output_is_in_the_way():
    archive(pages("1.jpg"), "a.cbz")
    folder({"b.divina": "somebody's"}, "out")
    for flags in ("", "--dry-run"):
        assert "already exists" in refused(f"divina convert a.cbz -o out/b.divina {flags}")
    assert b"planned" in run("divina convert a.cbz -o out/b.divina --dry-run --force").stdout


def test_a_listed_page_that_was_excluded_is_not_called_missing():
    run("divina pack", folder(pages("1.jpg", "2.jpg")))
    told = run("divina unpack book.divina --exclude 2.jpg -o out").stderr
    assert "2.jpg is listed in the manifest, but matches --exclude" in told
    assert sorted(os.listdir("out")) == ["1.jpg", "manifest.json"]
