"""Archives that are split into several files."""

import os
import random
from pathlib import Path

import pytest
import rars
from hypothesis import given, settings
from hypothesis import strategies as st

import packager
from packager.containers import open_container
from packager.settings import Reading
from tests.archives import rar, rar_volumes, seven_zip, tar
from tests.outside import tool
from tests.support import archive, entries, folder, hrefs, image, mp3, packed, pages, read

FILES = pages("1.jpg", "2.jpg", "3.jpg", "4.jpg")
BETWEEN_FILES = [len(FILES["1.jpg"]), len(FILES["1.jpg"] + FILES["2.jpg"])]
NEW = ["Boat.part1.rar", "Boat.part2.rar", "Boat.part3.rar"]
OLD = ["Boat.rar", "Boat.r00", "Boat.r01"]
NAMINGS = [
    NEW,
    OLD,
    ["Boat.part01.cbr", "Boat.part02.cbr", "Boat.part03.cbr"],
    ["Boat.part1.cbr", "Boat.part2.rar", "BOAT.PART3.RAR"],
    ["Boat.cbr", "Boat.R00", "Boat.R01"],
    ["Boat.part1of3.rar", "Boat.part2of3.rar", "Boat.part3of3.rar"],
    ["Boat.001", "Boat.002", "Boat.003"],
]


def in_library(names):
    return [f"library/{name}" for name in names]


def converted(sources="library", **options):
    batch = packager.convert_many(sources, "out", **options)
    return sorted(batch, key=lambda each: each.source), batch.passed_over


def error_of(source, **options):
    with pytest.raises(packager.PackagerError) as caught:
        packager.pack(source, **options)
    return str(caught.value)


@pytest.mark.parametrize("version", [4, 5])
def test_another_program_reads_the_sets_that_these_tests_make(version):
    first, *_ = rar_volumes(FILES, NEW, version)
    assert tool("unar", "-q", "-o", "-", first) == b"".join(FILES.values())


@pytest.mark.parametrize("version", [4, 5])
@pytest.mark.parametrize("names", NAMINGS, ids=lambda names: names[0])
def test_a_set_is_one_book_in_a_walk(names, version):
    volumes = rar_volumes(FILES, in_library(names), version)
    folder({"Boat.jpg": image()}, "library")
    (outcome,), passed_over = converted()
    assert (outcome.status, outcome.parts, passed_over) == ("converted", volumes, [])
    assert FILES.items() <= entries("out/Boat.divina").items()
    assert read("out/Boat.divina")[0]["metadata"]["title"] == "Boat"
    assert converted()[0][0].status == "skipped"


@pytest.mark.parametrize("names", [NEW, OLD], ids=["new", "old"])
def test_any_volume_or_all_of_them_name_the_book(names):
    volumes = rar_volumes(FILES, names, cuts=BETWEEN_FILES)
    for volume in volumes:
        assert hrefs(packed(volume, force=True)[0]) == list(FILES)
        assert FILES.items() <= entries("Boat.divina").items()
    (outcome,), _ = converted(volumes[::-1])
    assert (outcome.status, outcome.source) == ("converted", volumes[0])


@settings(max_examples=25)
@given(st.sampled_from([4, 5]), st.sets(st.integers(1, 299), min_size=1, max_size=12))
def test_files_come_out_whole_wherever_the_volumes_end(tmp_path_factory, version, cuts):
    files = {name: random.Random(name).randbytes(100) for name in "abc"}
    home = tmp_path_factory.mktemp("set")
    names = [home / f"x.part{n + 1}.rar" for n in range(len(cuts) + 1)]
    container = open_container(
        rar_volumes(files, names, version, sorted(cuts))[0], Reading(), print
    )
    assert {name: each.read_document() for name, each in container.entries.items()} == files
    assert [each.label for each in container.later_volumes] == list(map(str, names[1:]))


@pytest.mark.parametrize("has_programs", [True, False])
@pytest.mark.parametrize(
    ("version", "solid", "count"), [("rar50", False, 4), ("rar50", True, 4), ("rar29", False, 1)]
)
def test_compressed_volumes(version, solid, count, has_programs, monkeypatch):
    if not has_programs:
        monkeypatch.setenv("PATH", "")
    files = dict(list(FILES.items())[:count])
    builder = rars.RarBuilder(format=version, solid=solid, volume_size=400)
    for name, data in files.items():
        builder.add_bytes(data, name)
    first, *later = builder.write_volumes("Boat.rar")
    assert len(later) > 1
    packed(first, "out.divina")
    assert files.items() <= entries("out.divina").items()


@pytest.mark.parametrize("cuts", [None, BETWEEN_FILES], ids=["inside", "between"])
@pytest.mark.parametrize("missing", [0, 1, 2])
@pytest.mark.parametrize(("names", "version"), [(NEW, 5), (NEW, 4), (OLD, 4), (NAMINGS[2], 5)])
def test_a_missing_volume_is_named(names, version, missing, cuts):
    volumes = rar_volumes(FILES, in_library(names), version, cuts)
    volumes.pop(missing).unlink()
    for volume in volumes:
        assert f"{names[missing]}, is missing" in error_of(volume, skip_broken=True)
    (outcome,), passed_over = converted()
    assert (outcome.status, passed_over) == ("failed", [])
    assert f"{names[missing]}, is missing" in outcome.error


@pytest.mark.parametrize("version", [4, 5])
@pytest.mark.parametrize("name", ["Boat.cbr", "Boat.bin"])
@pytest.mark.parametrize("kept", [0, 1, 2])
def test_a_volume_that_was_renamed_is_no_whole_book(kept, name, version):
    rar_volumes(FILES, NEW, version, BETWEEN_FILES)[kept].rename(name)
    assert "split archive" in error_of(name)


@pytest.mark.parametrize("version", [4, 5])
@pytest.mark.parametrize("cut", [0, 1, 2])
@pytest.mark.parametrize("lost", [9, 100, 1 << 20], ids=["its end", "data", "all"])
def test_a_truncated_volume_is_named(lost, cut, version):
    volume = rar_volumes(FILES, NEW, version, BETWEEN_FILES)[cut]
    volume.write_bytes(volume.read_bytes()[:-lost])
    assert f"{volume}: " in error_of(NEW[0])


def test_volumes_that_are_swapped_or_of_another_set_are_refused():
    _, second, third = rar_volumes(FILES, NEW, cuts=BETWEEN_FILES)
    third.replace(second)
    assert "is volume 3" in error_of(NEW[0])
    rar_volumes(FILES, NEW)
    rar_volumes(pages("a.jpg", "b.jpg"), ["x", NEW[1], "y"])
    assert f"{NEW[1]}: does not go on" in error_of(NEW[0])


def test_a_volume_behind_the_last_is_named():
    rar_volumes(FILES, NEW)
    rar_volumes(FILES, NEW[:2])
    assert f"{NEW[2]}: left out" in packed(NEW[0])[1]


def test_whole_archives_that_are_named_like_volumes_stay_apart():
    rar(FILES).rename(folder({}, "library") / "Boat.part1.cbr")
    archive(FILES, "library/Boat.part2.cbr")
    rar_volumes(FILES, in_library(["Boat part 3.rar", "Boat part 3.r00"]))
    assert [each.output.name for each in converted()[0] if each.status == "converted"] == [
        "Boat part 3.divina",
        "Boat.part1.divina",
        "Boat.part2.divina",
    ]


def test_a_program_of_the_same_name_is_no_volume():
    rar_volumes(FILES, OLD)
    Path("Boat.exe").write_bytes(b"MZ" + bytes(99))
    assert hrefs(packed(OLD[1])[0]) == list(FILES)


def test_sets_are_chapters_of_a_merge_and_parts_of_an_audiobook():
    for n in (1, 2):
        rar_volumes(FILES, in_library(f"Boat c0{n}.part{k}.cbr" for k in (1, 2)))
        rar_volumes({"1.mp3": mp3()}, [f"audio/Tide CD{n}.part{k}.rar" for k in (1, 2)])
        rar_volumes({"1.mp3": mp3()}, [f"audio/{'AB'[n - 1]}.part{k}.rar" for k in (1, 2)])
    (outcome,), _ = converted(merge="series")
    assert (len(outcome.parts), len(hrefs(read("out/Boat.divina")[0]))) == (4, 8)
    assert [(each.output.stem, len(each.parts)) for each in converted("audio")[0]] == [
        ("A", 2),
        ("B", 2),
        ("Tide", 4),
    ]


def test_no_output_lands_on_a_later_volume():
    first, _, last = rar_volumes(FILES, NEW)
    before = last.read_bytes()
    assert "never changed" in error_of(first, output=last, force=True)
    assert last.read_bytes() == before


@pytest.mark.parametrize("make", [archive, seven_zip, tar, rar])
def test_an_archive_that_was_cut_into_pieces(make):
    source = make(FILES)
    data = source.read_bytes().rstrip(b"\0") if make is tar else source.read_bytes()
    third, data = len(data) // 3, source.read_bytes()
    pieces = {
        f"Boat{source.suffix}.00{n + 1}": data[n * third : (n + 1) * third if n < 2 else None]
        for n in range(3)
    }
    folder(pieces, "library")
    (outcome,), passed_over = converted()
    assert (outcome.status, passed_over) == ("converted", [])
    assert FILES.items() <= entries("out/Boat.divina").items()
    for name in pieces:
        os.remove(f"library/{name}")
        (outcome,), passed_over = converted(force=True)
        assert (outcome.status, passed_over) == ("failed", [])
        assert name in outcome.error
        folder(pieces, "library")


def test_a_split_zip_fails_once_in_a_walk():
    source = folder({"1.jpg": random.Random(0).randbytes(200_000)}) / "1.jpg"
    tool("zip", "-q", "-j", "-s", "64k", folder({}, "library") / "Boat.zip", source)
    assert "split archive" in error_of("library/Boat.z02")
    for count, name in ((4, "Boat.zip"), (3, "Boat.z01")):
        (outcome,), passed_over = converted()
        assert (outcome.status, len(outcome.parts), passed_over) == ("failed", count, [])
        assert "split archive" in outcome.error
        Path("library", name).unlink()
    assert [each.path.name for each in converted()[1]] == ["Boat.z02", "Boat.z03"]


@pytest.mark.parametrize("names", [NEW, OLD], ids=["new", "old"])
def test_packing_takes_a_set_once(names):
    volumes = rar_volumes(FILES, in_library(names))
    other = archive(pages("5.jpg"), "library/Cove.cbz")
    holder = archive({each.name: each.read_bytes() for each in (*volumes, other)}, method=8)
    assert hrefs(packed(volumes)[0]) == list(FILES)
    for source in ([*volumes, other], "library", holder):
        manifest, _ = packed(source, "out.divina", force=True)
        assert (len(hrefs(manifest)), len(entries("out.divina"))) == (5, 6)
    volumes[0].unlink()
    assert f"{names[0]}, is missing" in error_of("library")
