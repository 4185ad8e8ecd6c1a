"""An output that is named for a format that we do not write."""

from pathlib import Path

import pytest

from tests.support import archive, image, run, tree


@pytest.mark.parametrize("verb", ["pack", "convert", "convert --dry-run", "pack --to site"])
@pytest.mark.parametrize(
    ("name", "instead"), [("a.mobi", ".epub"), ("a.AZW3", ".epub"), ("a.pdf", ".cbz")]
)
def test_it_is_refused_with_what_to_use(verb, name, instead):
    archive({"1.jpg": image()})
    assert f"use {instead}" in run(f"divina {verb} book.cbz -o {name}", status=2).stderr
    assert list(tree(".")) == ["book.cbz"]


def test_a_folder_may_have_such_a_name():
    archive({"1.jpg": image()})
    run("divina convert book.cbz -o from.pdf/")
    assert Path("from.pdf/book.divina").exists()
