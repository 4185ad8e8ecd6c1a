"""Translated pages: without sizes, and with a place at each guided stop."""

import json
import os
from pathlib import Path

import pytest

import packager
from tests.support import archive, entries, folder, image, manifest_in, packed, read

SMALL, LARGE = image(1, (100, 150)), image(1, (200, 300))
STOPS = [{"href": "1.jpg"}, {"href": "1.jpg#xywh=10,20,30,40"}]
JAPANESE = {"href": "ja.jpg", "type": "image/jpeg", "language": "ja"}


def forms(link):
    for each in link.get("alternate", []):
        yield from [each] if each["type"].startswith("image/") else []
        yield from forms(each)


def sizes(manifest):
    found = (each for page in manifest["readingOrder"] for each in forms(page))
    return [(each.get("language"), each.get("width"), each.get("height")) for each in found]


def places(manifest):
    return [[(k["language"], k["href"]) for k in forms(stop)] for stop in manifest["guided"]]


def stated(translation=JAPANESE, stops=STOPS, **metadata):
    order = [{"href": "1.jpg", "alternate": [translation]}]
    manifest = {"metadata": {"title": "T", **metadata}, "readingOrder": order, "guided": stops}
    return {"1.jpg": SMALL, "ja.jpg": LARGE, "manifest.json": manifest}


def by_name():
    return folder({"1.jpg": SMALL, "1.ja.jpg": LARGE}), {}


def by_flag():
    return folder({"1.jpg": SMALL}), {"alternates": [f"ja={folder({'1.jpg': LARGE}, 'jp')}"]}


def by_a_package():
    return archive(stated(JAPANESE | {"width": 200, "height": 300}), "old.divina"), {}


def by_a_part():
    archive(stated(), "Boat/1.cbz")
    return archive({"1.jpg": image(2)}, "Boat/2.cbz").parent, {}


@pytest.mark.parametrize("way", [by_name, by_flag, by_a_package, by_a_part])
@pytest.mark.parametrize("extension", ["divina", "epub"])
def test_a_translation_has_no_size_and_a_rendition_has_one(way, extension):
    source, options = way()
    manifest, _ = packed(source, f"x.{extension}", renditions=["webp@50"], **options)
    assert sizes(manifest)[:2] == [("ja", None, None), (None, 50, 75)]
    assert packager.validate(f"x.{extension}") == []


def test_the_alternates_of_a_translation_are_translations_and_so_are_their_slices():
    nested = JAPANESE | {"alternate": [{"href": "small.jpg"}]}
    source = folder(stated(nested) | {"small.jpg": SMALL})
    assert sizes(read(source)[0]) == [("ja", None, None)] * 2
    manifest, warnings = packed(source, webtoon=True, slice=256)
    assert (sizes(manifest), warnings) == ([("ja", None, None)] * 4, "")
    for stop, ((_, href),) in zip(manifest["guided"], places(manifest), strict=True):
        assert href.startswith("ja" + stop["href"][1:7])
    assert [each.code for each in packager.validate("book.divina")] == ["vertical-progression"]


def test_an_alternate_in_the_books_own_language_keeps_its_size():
    assert sizes(read(folder(stated(language="ja")))[0]) == [("ja", 200, 300)]


def test_an_unnamed_original_beside_the_books_language_is_not_picked_by_size():
    source = folder({"1.en.jpg": SMALL, "1.png": image(1, (200, 300), "PNG")})
    manifest, _ = read(source, metadata={"language": "en"})
    assert manifest["readingOrder"][0]["href"] == "1.en.jpg"
    assert sizes(manifest) == [("und", None, None)]


def test_an_epub_gives_a_translation_its_true_extension():
    packed(folder({"1.jpg": SMALL, "1.ja.jpg": image(1, (100, 150), "PNG")}), "x.epub")
    assert "1.ja.png" in entries("x.epub")


@pytest.mark.parametrize(
    ("region", "translated"),
    [
        ("", ""),
        ("#xywh=10,20,30,40", "#xywh=20,40,60,80"),
        ("#xywh=percent:10,20,30,40", "#xywh=percent:10,20,30,40"),
    ],
)
def test_a_stop_has_its_place_in_the_translation(region, translated):
    manifest, warnings = packed(folder(stated(stops=[{"href": f"1.jpg{region}"}])))
    assert manifest["guided"][0]["alternate"] == [JAPANESE | {"href": f"ja.jpg{translated}"}]
    assert (warnings, packager.validate("book.divina")) == ("", [])


def test_a_remote_translation_gets_its_region_in_percent():
    remote = JAPANESE | {"href": "https://example.org/ja.jpg"}
    manifest, _ = read(folder(stated(remote, [{"href": "1.jpg#xywh=10,30,50,75"}])))
    assert places(manifest) == [[("ja", f"{remote['href']}#xywh=percent:10,20,50,50")]]


def test_a_stated_place_stands_and_a_wrong_one_is_named():
    stops = [
        STOPS[1] | {"alternate": [{"href": "ja.jpg#xywh=120,40,60,80", "language": "ja"}]},
        {"href": "1.jpg#xywh=0,0,9,9", "alternate": [{"href": "ja.jpg#xywh=0,0,999,9"}]},
    ]
    manifest, warnings = packed(folder(stated(stops=stops)))
    wanted = [[("ja", "ja.jpg#xywh=120,40,60,80")], [("ja", "ja.jpg#xywh=0,0,18,18")]]
    assert places(manifest) == wanted
    assert "ja.jpg#xywh=0,0,999,9" in warnings
    assert places(packed(packager.unpack("book.divina", "out").path)[0]) == wanted


def unpacked():
    files = {"1 a.jpg": SMALL, "1 a.ja.jpg": LARGE}
    source = folder(files | {"guided.json": {"guided": [{"imgref": "1 a.jpg#xywh=10,20,30,40"}]}})
    return packager.unpack(packager.pack(source).path, "out").path


def test_packing_again_changes_nothing():
    for source in (unpacked(), "book.divina"):
        result = packager.pack(source, "again.divina", force=True)
        assert (entries(result.path), list(result.warnings)) == (entries("book.divina"), [])
    assert places(manifest_in("book.divina"))[1] == [("ja", "1_a.ja.jpg#xywh=20,40,60,80")]


@pytest.mark.parametrize("edited", ["guided.json", "manifest.json", "1_a.ja.jpg"])
def test_an_edit_in_an_unpacked_package_reaches_the_translation(edited):
    path = unpacked() / edited
    edit = path.read_bytes().replace(b"=10,20,30,40", b"=15,30,45,60")
    path.write_bytes(image(1, (300, 450)) if edited.endswith("jpg") else edit)
    os.utime(path, (1e9, 1e9))
    assert places(packed("out")[0])[1] == [("ja", "1_a.ja.jpg#xywh=30,60,90,120")]


def test_a_cbz_has_no_translation_so_its_stops_name_none():
    manifest, _ = packed(folder(stated()), "x.cbz")
    assert (places(manifest), packager.validate("x.cbz")) == ([[], []], [])


@pytest.mark.parametrize(
    ("href", "code"),
    [("1_a.ja.jpg#xywh=0,0,201,9", "divina-guided-region"), ("2.jpg", "divina-guided-target")],
)
def test_validate_checks_the_place_in_the_translation(href, code):
    path = Path(unpacked(), "manifest.json")
    manifest = json.loads(path.read_bytes())
    manifest["guided"][1]["alternate"][0]["href"] = href
    path.write_text(json.dumps(manifest))
    found = [(each.code, each.place) for each in packager.validate("out")]
    assert found == [(code, "/guided/1/alternate/0/href")]
