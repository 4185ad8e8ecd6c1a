"""Which pages of a CBZ are marked DoublePage."""

from xml.etree import ElementTree

import pytest

from tests.support import archive, comicinfo, entries, image, packed, pages, sides

WIDE = image(7, (96, 72))
MARK = {"ComicInfo.xml": comicinfo(Pages='<Page Image="1" DoublePage="true"/>')}


def doubles(package):
    root = ElementTree.fromstring(entries(package)["ComicInfo.xml"])
    return [int(each.get("Image")) for each in root.iter("Page") if each.get("DoublePage")]


@pytest.mark.parametrize("steps", [["x.cbz"], ["x.divina", "x.cbz"], ["y.cbz", "x.cbz"]])
def test_in_a_joined_book_only_wide_and_marked_pages_are(steps):
    archive(pages("1.jpg", "2.jpg"), "Boat/1.cbz")
    archive({"1.jpg": image(3), "2.jpg": WIDE}, "Boat/2.cbz")
    marked = {"ComicInfo.xml": comicinfo(Pages='<Page Image="0" DoublePage="true"/>')}
    archive({"1.jpg": image(4), "2.jpg": image(5)} | marked, "Boat/3.cbz")
    for source, output in zip(["Boat", *steps], steps, strict=False):
        manifest, _ = packed(source, output)
    assert doubles("x.cbz") == [3, 4]
    assert sides(manifest) == ["center", "left", "center", "center", "center", "left"]


def test_a_package_without_our_mark_has_it_in_its_comicinfo():
    files = pages("1.jpg", "2.jpg", "3.jpg")
    order = [{"href": name, "properties": {"page": "center"}} for name in files]
    stated = {"manifest.json": {"metadata": {"title": "T"}, "readingOrder": order}}
    packed(archive(files | stated | MARK, "old.divina"), "x.cbz")
    assert doubles("x.cbz") == [1]


def test_a_short_piece_of_a_strip_is_none():
    packed(archive({"1.jpg": image(), "2.jpg": WIDE}), "x.cbz", webtoon=True)
    assert doubles("x.cbz") == []
