"""Corrected panels are people's work: they reach their own book, and no other."""

import json
import re
from pathlib import Path

import pytest

import packager
from tests.support import archive, folder, hrefs, image, manifest_in, packed, run, tree

BOXES = ["10,10,80,60", "10,80,80,60"]


def document(page="1.jpg", boxes=BOXES, **more):
    return {"guided": [{"imgref": f"{page}#xywh={k}", "role": ["panel"]} for k in boxes], **more}


def scans(scale=1, name="{}.jpg"):
    return {name.format(n): image(n, (100 * scale, 150 * scale)) for n in (1, 2)}


def panels(package):
    stops = hrefs(manifest_in(package).get("guided", []))
    return [href.partition("=")[2] for href in stops if "#" in href]


@pytest.mark.parametrize("line", ["pack lib/boat -o out/boat.divina", "convert lib -o out"])
@pytest.mark.parametrize(("name", "saved"), [("{}.jpg", "1.jpg"), ("p {}.jpg", "p_1.jpg")])
def test_a_file_beside_the_pages_folder_is_applied(line, name, saved):
    folder(scans(name=f"pages/{name}") | {"guided.json": document(saved)}, "lib/boat")
    Path("out").mkdir()
    assert "guided" not in run(f"divina {line}").stderr
    assert panels("out/boat.divina") == BOXES


def test_a_sidecar_is_for_its_own_book_and_an_update_follows_it():
    archive(scans(), "lib/Boat.cbz"), archive(scans(2), "lib/Gull.cbz")
    Path("g.json").write_text(json.dumps(document()))
    said = run("divina convert lib -o out --guided g.json", status=2).stderr
    assert ("Boat.guided.json" in said, Path("out").exists()) == (True, False)
    run("divina convert lib -o out")
    Path("g.json").rename("lib/Boat.guided.json")
    assert "guided.json" not in run("divina convert lib -o out --update").stderr
    assert (panels("out/Boat.divina"), panels("out/Gull.divina")) == (BOXES, [])


def test_a_chapter_s_sidecar_goes_into_its_series():
    archive(scans(), "lib/Boat c1.cbz"), archive(scans(), "lib/Boat c2.cbz")
    Path("lib/Boat c2.guided.json").write_text(json.dumps(document()))
    run("divina convert lib -o out --merge series")
    stops = [k for k in hrefs(manifest_in("out/Boat.divina")["guided"]) if "#" in k]
    assert stops == [f"Boat_c2/1.jpg#xywh={box}" for box in BOXES]


def test_a_sidecar_overrules_the_list_of_a_package():
    packed(folder(scans() | {"guided.json": document(boxes=["1,1,90,90"])}), "Boat.divina")
    Path("Boat.guided.json").write_text(json.dumps(document()))
    packed("Boat.divina", "new.divina")
    assert panels("new.divina") == BOXES


@pytest.mark.parametrize("is_unpacked", [False, True])
def test_panels_follow_a_page_that_is_scanned_again(is_unpacked):
    source = folder(scans() | {"guided.json": document(**{"x-page-sizes": {"1.jpg": [100, 150]}})})
    if is_unpacked:
        source = packager.unpack(packager.pack(source).path, "open").path
    (source / "1.jpg").write_bytes(scans(2)["1.jpg"])
    assert "so they were scaled" in packed(source, "new.divina")[1]
    assert panels("new.divina") == ["20,20,160,120", "20,160,160,120"]
    packed("new.divina", "again.divina")
    assert panels("again.divina") == panels("new.divina")


@pytest.mark.parametrize("size", [(200, 300), (300, 450), (50, 75)])
def test_where_no_size_was_saved_a_misfit_is_named(size):
    source = folder({"1.jpg": image(1, size), "guided.json": document()})
    assert "seem to be made for another size of 1.jpg" in packed(source)[1]


def test_if_both_forms_were_edited_neither_is_dropped():
    Path("g.json").write_text(json.dumps(document()))
    packager.unpack(packager.pack(folder(scans()), guided="g.json").path, "open")
    for path, new in ((Path("open/guided.json"), "=11,"), (Path("open/manifest.json"), "=12,")):
        path.write_text(re.sub("=10,", new, path.read_text(), count=1))
    assert "were edited, and they differ" in run("divina pack open", status=1).stderr
    Path("open/guided.json").unlink()
    packed("open")
    assert panels("open.divina")[0] == "12,10,80,60"


@pytest.mark.parametrize("is_zipped", [False, True])
@pytest.mark.parametrize("boxes", [["5,5,90,90"], []])
def test_an_edit_of_the_unpacked_book_counts_in_spite_of_a_sidecar(is_zipped, boxes):
    Path("Boat.guided.json").write_text(json.dumps(document()))
    packager.unpack(packager.pack(archive(scans(), "Boat.cbz")).path)
    edited = document(boxes=boxes)["guided"] + [{"imgref": "2.jpg"}]
    Path("Boat/guided.json").write_text(json.dumps({"guided": edited}))
    packed(archive(tree("Boat"), "zipped.divina") if is_zipped else "Boat", "new.divina")
    assert panels("new.divina") == boxes


@pytest.mark.parametrize("name", ["guided.json", "Baot c1.guided.json"])
def test_panels_that_reach_no_book_are_named(name):
    archive(scans(), "lib/Boat c1.cbz"), archive(scans(2), "lib/Boat c2.cbz")
    Path("lib", name).write_text(json.dumps(document()))
    assert f"{name}: panels that" in run("divina convert lib -o out --merge series").stderr
