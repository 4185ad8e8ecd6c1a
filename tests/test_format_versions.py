"""Packages that released versions wrote still open, whole. Never write these files again."""

import json

import pytest

import packager
from tests.outside import ROOT
from tests.support import entries, manifest_in, read, tree

# Format 1 is that of commit 463ed7f, format 2 that of a7d03b7, and format 3 that of 0e2cc9a.
PACKAGES = sorted(k for k in (ROOT / "testdata").glob("format-*/*.*") if k.suffix != ".csv")
each_package = pytest.mark.parametrize(
    "package", PACKAGES, ids=lambda path: f"{path.parent.name}/{path.name}"
)


def keeps(new, old):
    """Whether all that `old` says is in `new`, which may say more."""
    if isinstance(old, dict):
        return all(key in new and keeps(new[key], value) for key, value in old.items())
    if isinstance(old, list):
        rest = iter(new)
        return all(any(keeps(each, value) for each in rest) for value in old)
    return new == old


@pytest.mark.parametrize("version", ["format-1", "format-2", "format-3"])
def test_every_kind_is_there(version):
    assert {path.suffix for path in PACKAGES if path.parent.name == version} == {
        ".divina",
        ".audiobook",
        ".webpub",
        ".cbz",
        ".epub",
    }


@each_package
def test_it_is_read_validated_and_unpacked(package):
    files = entries(package)
    assert keeps(read(package)[0], json.loads(files["manifest.json"]))
    assert [each for each in packager.validate(package) if each.severity == "error"] == []
    assert tree(packager.unpack(package).path) == files


@each_package
def test_it_is_packed_again_with_all_its_files(package):
    files, again = entries(package), packager.pack(package, f"again{package.suffix}").path
    stated = json.loads(files["manifest.json"])
    assert keeps(manifest_in(again)["readingOrder"], stated["readingOrder"])
    assert manifest_in(again).get("guided") == stated.get("guided")
    listed = [
        each["href"]
        for link in stated["readingOrder"] + stated.get("resources", []) + stated.get("links", [])
        for each in (link, *link.get("alternate", []))
    ]
    written = entries(again)
    assert [path for path in listed if written[path] != files[path]] == []
