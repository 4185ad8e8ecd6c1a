"""Members that share their bytes, archives that extract themselves, and Kindle books."""

import os
import struct
import tarfile
import zlib
from pathlib import Path

import pytest
import rars

import packager
from tests.archives import rar, rar5_link, rar5_member, rar5_volume, rar_volumes
from tests.support import archive, entries, folder, hrefs, image, packed, pages, refused

PAGE = image()
FILES = pages("1.jpg", "2.jpg")
# A real one holds the signature that it looks for.
PROGRAM = b"MZ" + bytes(3000) + b"Rar!\x1a\x07\1\0" + bytes(3000) + b"Rar!\x1a\x07\0" + bytes(99)


def with_links(*links, first="1.jpg", data=PAGE):
    members = [rar5_member(first, data, len(data), zlib.crc32(data))]
    members += [rar5_link(name, target, len(data), how) for name, target, how in links]
    Path("book.cbr").write_bytes(rar5_volume(members))
    return "book.cbr"


@pytest.mark.parametrize("how", [4, 5], ids=["hard link", "reference"])
def test_a_page_that_is_stored_as_another(how):
    manifest, warnings = packed(with_links(("2.jpg", "1.jpg", how), ("3.jpg", "2.jpg", how)))
    assert (hrefs(manifest), warnings) == (["1.jpg", "2.jpg", "3.jpg"], "")
    assert [entries("book.divina")[name] for name in hrefs(manifest)] == [PAGE] * 3


def test_a_reference_to_a_file_that_is_excluded():
    source = with_links(("2.jpg", "é/1.jpg", 5), first="é/1.jpg")
    assert hrefs(packed(source, exclude=["é"])[0]) == ["2.jpg"]
    assert entries("book.divina")["2.jpg"] == PAGE


def test_a_reference_never_leads_out_of_the_archive():
    Path("outside.jpg").write_bytes(PAGE)
    source = with_links(("2.jpg", "outside.jpg", 5), ("3.jpg", "1.jpg", 2))
    assert "2.jpg: a copy of outside.jpg, which is not" in refused("divina convert", source)
    manifest, warnings = packed(source, skip_broken=True)
    assert hrefs(manifest) == ["1.jpg"]
    assert "3.jpg: left out, since it is a symbolic link" in warnings


def test_references_count_against_the_size_limit():
    source = with_links(*((f"{n}.jpg", "1.jpg", 5) for n in range(2, 1200)), data=bytes(1 << 20))
    with pytest.raises(packager.PackagerError, match="--max-size"):
        packager.pack(source)


def test_a_hard_link_in_a_tar_is_a_page():
    os.link(folder({"1.jpg": PAGE}) / "1.jpg", "book/2.jpg")
    with tarfile.open("book.cbt", "w") as file:
        file.add("book")
        assert file.getmember("book/2.jpg").islnk()
    assert hrefs(packed("book.cbt")[0]) == ["1.jpg", "2.jpg"]
    assert entries("book.divina")["2.jpg"] == PAGE


@pytest.mark.parametrize("name", ["Boat.exe", "Boat.sfx", "Boat.cbr"])
@pytest.mark.parametrize("how", [{"format": "rar29"}, {}, {"solid": True}], ids=str)
def test_a_rar_that_extracts_itself(how, name):
    folder({name: PROGRAM + rar(FILES, **how).read_bytes()}, "library")
    (outcome,) = packager.convert_many("library", "out")
    assert outcome.status == "converted"
    assert FILES.items() <= entries("out/Boat.divina").items()


def test_a_set_whose_first_volume_extracts_itself():
    first, second = rar_volumes(FILES, ["Boat.part1.exe", "Boat.part2.rar"])
    first.write_bytes(PROGRAM + first.read_bytes())
    packed(second)
    assert FILES.items() <= entries("Boat.divina").items()


def test_a_self_extractor_is_not_taken_for_an_archive_that_it_stores():
    inner_zip, inner_rar = archive(pages("x.jpg")).read_bytes(), rar(pages("x.jpg")).read_bytes()
    for outer in (rar(FILES | {"a": inner_zip}, store=True), archive(FILES | {"a": inner_rar})):
        Path("Boat.exe").write_bytes(PROGRAM + outer.read_bytes())
        assert hrefs(packed("Boat.exe", force=True)[0]) == list(FILES)


def test_an_installer_is_passed_over():
    installer = PROGRAM + rar({"setup.dll": bytes(9000), "icon.jpg": PAGE}).read_bytes()
    folder({"setup.exe": installer, "viewer.exe": PROGRAM}, "library")
    archive(FILES, "library/Boat.cbz")
    batch = packager.convert_many("library", "out")
    assert [each.status for each in batch] == ["converted"]
    assert [each.path.name for each in batch.passed_over] == ["setup.exe", "viewer.exe"]


def kindle_book(version):
    """A Palm database of one record, which holds the MOBI header."""
    database = b"Boat".ljust(60, b"\0") + b"BOOKMOBI" + struct.pack(">8xHL6x", 1, 88)
    return database + bytes(16) + b"MOBI" + struct.pack(">5L", 232, 2, 65001, 1, version)


@pytest.mark.parametrize(
    ("name", "version", "word"),
    [("a.mobi", 6, "MOBI"), ("a.azw3", 8, "AZW3"), ("a.azw", 8, "AZW3"), ("a", 6, "MOBI")],
)
def test_kindle_books_are_refused_by_name(name, version, word):
    folder({name: kindle_book(version), "b.epub": kindle_book(version)}, "library")
    with pytest.raises(packager.PackagerError, match=word):
        packager.convert(f"library/{name}")
    batch = packager.convert_many("library", "out")
    (misnamed,), (passed_over,) = batch, batch.passed_over
    assert word in misnamed.error
    assert word in passed_over.reason


@pytest.mark.parametrize("has_programs", [True, False])
def test_a_solid_rar_with_a_folder_a_link_and_an_empty_file(has_programs, monkeypatch):
    """bsdtar 3.6.2 can write without end where a member has no data."""
    if not has_programs:
        monkeypatch.setenv("PATH", "")
    builder = rars.RarBuilder(solid=True)
    builder.add_directory("folder")
    builder.add_bytes(FILES["1.jpg"], "1.jpg")
    builder.add_bytes(b"", "empty.txt")
    builder.add_unix_symlink("link", "1.jpg")
    builder.add_bytes(FILES["2.jpg"], "2.jpg")
    builder.write("book.cbr")
    assert "link: left out" in packed("book.cbr")[1]
    assert (FILES | {"empty.txt": b""}).items() <= entries("book.divina").items()
