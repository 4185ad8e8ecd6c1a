"""Drives that behave otherwise than a local one, stood in for by patched system calls."""

import io
import os
from pathlib import Path

import pytest

import packager
from packager.writers.output import reserve
from tests.outside import posix_only
from tests.support import archive, folder, hrefs, manifest_in, pages, refused, run, tree, with_site

NO_INODES = """
import os
def numberless(real):
    def stat(*arguments, **settings):
        fields, more = real(*arguments, **settings).__reduce__()[1]
        return os.stat_result((fields[0], 0, *fields[2:]), more)
    return stat
os.stat, os.lstat, os.fstat = map(numberless, (os.stat, os.lstat, os.fstat))
"""
# As exFAT does on macOS: names are listed in one case, with their accents taken apart.
OTHER_SPELLINGS = """
import os, unicodedata
os.listdir = lambda path, real=os.listdir: [
    unicodedata.normalize("NFD", name) for name in real(path)
]
"""
SHORT_PATHS = """
import os, sys
def refuse(event, arguments):
    if event in ("open", "os.mkdir") and len(os.path.abspath(str(arguments[0]))) > 260:
        raise FileNotFoundError(2, "No such file or directory", str(arguments[0]))
sys.addaudithook(refuse)
"""


def test_a_drive_without_inode_numbers():
    names = ["1.jpg", "a/2.jpg", "a/b/3.jpg", "c/4.jpg"]
    folder(pages(*names))
    drive = with_site(NO_INODES)
    for _ in range(2):
        assert "warning" not in run("divina pack book --force", env=drive).stderr
    assert hrefs(manifest_in("book.divina")) == names
    assert "is the source" in refused("divina pack book -o book/a/2.jpg --force", env=drive)


def test_unpacking_over_a_folder_on_a_drive_that_lists_other_spellings():
    files = pages("été/1.jpg", "Noël.jpg", "A/2.jpg", "a/3.jpg")
    archive(files)
    folder({"été/1.jpg": "old", "Noël.jpg": "old", "A/2.jpg": "old"}, "out")
    run("divina unpack book.cbz -o out --force", env=with_site(OTHER_SPELLINGS))
    assert all(Path("out", name).read_bytes() == data for name, data in files.items())


def test_a_path_that_is_too_long_for_windows_is_called_so():
    archive(pages("1.jpg"))
    output = f"{'x' * (250 - len(os.getcwd()))}.divina"
    error = refused("divina convert book.cbz -o", output, env=with_site(SHORT_PATHS))
    assert "260 characters" in error
    assert "another run" not in error


@posix_only
@pytest.mark.parametrize("stem", ["x" * 249, "é" * 124 + "x"], ids=["ascii", "accents"])
def test_sources_whose_names_leave_no_room_for_our_extension(stem):
    for ending in "ab":
        archive(pages("1.jpg"), f"library/{stem}{ending}.cbz")
    for status in ("converted", "skipped"):
        outcomes = list(packager.convert_many("library", "out"))
        assert [outcome.status for outcome in outcomes] == [status] * 2
    assert [name.startswith(stem[:100]) for name in tree("out")] == [True, True]
    assert packager.pack(f"library/{stem}a.cbz").path.name in tree("out")


def test_reserving_room_does_not_bring_back_a_file_that_was_removed():
    with io.FileIO("unfinished", "x") as file:
        if os.name == "posix":
            os.remove("unfinished")
        reserve(file, 1 << 20)
    assert os.path.exists("unfinished") == (os.name != "posix")
