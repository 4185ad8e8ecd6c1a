"""Damage to an archive is found, and costs only the pages that depend on it."""

import os
import random
import sys
import zlib
from pathlib import Path

import py7zr
import pytest
import rars
from hypothesis import given, settings
from hypothesis import strategies as st

import packager
from packager.containers.blake2sp import Blake2sp
from packager.containers.entry import MemoryEntry
from packager.containers.rar_layout import read_volume
from tests.archives import rar, rar5_member, rar5_volume, tar
from tests.outside import posix_only, tool
from tests.support import archive, entries, folder, hrefs, image, packed, pages, refused, run

FILES = pages(*(f"{number}.jpg" for number in range(1, 7)))


def flip(path, position):
    data = bytearray(Path(path).read_bytes())
    data[position] ^= 0x10
    Path(path).write_bytes(data)


def members_of(source):
    return read_volume(MemoryEntry("", source.read_bytes())).members


def survivors(source, files=FILES):
    """The pages that --skip-broken keeps. They must be right, and each other one named."""
    with pytest.raises(packager.PackagerError, match=r"\d\.jpg"):
        packager.pack(source)
    manifest, warnings = packed(source, skip_broken=True)
    kept = hrefs(manifest)
    assert all(entries("book.divina")[name] == files[name] for name in kept)
    assert [name for name in files if name not in warnings] == kept
    return "".join(name[0] for name in kept)


@settings(max_examples=20)
@given(st.integers(0, 3000), st.integers(1, 700))
def test_blake2sp_is_the_hash_that_rars_writes(size, step):
    data, tree = random.Random(size).randbytes(size), Blake2sp()
    for start in range(0, size, step):
        tree.update(data[start : start + step])
    assert tree.digest() in rar({"a": data}, store=True).read_bytes()


@posix_only
@pytest.mark.parametrize("check", ["crc", "blake2sp", "none"])
def test_a_program_is_believed_only_where_a_checksum_agrees(check, monkeypatch):
    source = rar(FILES, solid=True)
    data, members = source.read_bytes(), []
    for (block, (piece,)), info in zip(members_of(source), rars.RarFile(source), strict=True):
        page = FILES[info.filename]
        members.append(
            rar5_member(
                info.filename,
                data[piece.start + len(block.header) : piece.start + piece.size],
                len(page),
                zlib.crc32(page) if check == "crc" else None,
                compression=int(info.detail["compression_info"]),
                extra=b"\x22\2\0" + block.blake2sp if check == "blake2sp" else b"",
            )
        )
    source.write_bytes(rar5_volume(members, is_solid=True))
    Path("output").write_bytes(b"".join(FILES.values()))
    flip("output", -100)
    script = f"#!{sys.executable} -S\nimport os\nos.write(1, open('output', 'rb').read())"
    (folder({"unar": script}, "bin") / "unar").chmod(0o755)
    monkeypatch.setenv("PATH", os.path.abspath("bin"))
    packed(source)
    assert FILES.items() <= entries("book.divina").items()


@pytest.mark.parametrize("has_programs", [True, False])
@pytest.mark.parametrize("version", ["rar29", "rar50"])
@pytest.mark.parametrize("how", [{}, {"solid": True}, {"solid": True, "compression": 0}], ids=str)
def test_one_bad_page_in_a_rar(how, version, has_programs, monkeypatch):
    if not has_programs:
        monkeypatch.setenv("PATH", "")
    source = rar(FILES, format=version, **how)
    (piece,) = members_of(source)[3].pieces
    flip(source, piece.start + piece.size - 50)
    kept = survivors(source)
    # Which of the later pages of a solid archive are still right depends on the decoder.
    assert kept == "12356" or (how == {"solid": True} and kept in ("123", "1235", "1236"))


@pytest.mark.parametrize(
    ("flags", "kept", "calls"),
    [("-ms=off", "12456", 2), ("-ms=2f", "1256", 2), ("-ms=on -m0=Copy", "12456", 1)],
)
def test_one_bad_page_in_a_7z(flags, kept, calls, monkeypatch):
    tool("7z", "a", *flags.split(), "book.cb7", f"./{folder(FILES | {'0.txt': b''})}/*")
    with py7zr.SevenZipFile("book.cb7") as file:
        sizes = [each.compressed or 0 for each in file.list() if each.filename < "3.jpg"]
    # The seventh byte of an LZMA2 block must be zero. Copy has nothing but the pages' bytes.
    flip("book.cb7", 32 + sum(sizes) + 6 if calls == 2 else 32 + len(FILES["1.jpg"]) * 5 // 2)
    assert survivors("book.cb7") == kept
    extract, counted = py7zr.SevenZipFile.extract, []
    monkeypatch.setattr(
        py7zr.SevenZipFile, "extract", lambda *a, **k: counted.append(1) or extract(*a, **k)
    )
    packed("book.cb7", skip_broken=True, force=True)
    assert len(counted) == calls


def test_a_solid_7z_keeps_the_pages_before_the_damage():
    tool("7z", "a", "book.cb7", f"./{folder(FILES)}/*")
    with py7zr.SevenZipFile("book.cb7") as file:
        flip("book.cb7", 32 + file.list()[0].compressed * 3 // 4)
    assert survivors("book.cb7").startswith("123")


@pytest.mark.parametrize("mode", ["w", "w:gz"])
def test_one_bad_page_in_a_tar(mode):
    assert survivors(tar(FILES | {"3.jpg": image()[:700]}, mode=mode)) == "12456"


@pytest.mark.parametrize("version", ["rar29", "rar50"])
def test_no_flipped_bit_in_a_rar_header_hides_a_page(version):
    source = rar(pages("1.jpg", "2.jpg", "3.jpg"), format=version, store=True)
    sound, (block, (piece,)) = source.read_bytes(), members_of(source)[1]
    for position in range(piece.start, piece.start + len(block.header)):
        for bit in (1, 2, 4, 8, 128):
            source.write_bytes(
                sound[:position] + bytes([sound[position] ^ bit]) + sound[position + 1 :]
            )
            with pytest.raises(packager.PackagerError):
                packager.read_manifest(source)


def _whole_tar():
    return {"2.cbt": tar(FILES).read_bytes()}


def _cut_tar():
    data = tar(FILES).read_bytes()
    return {"2.tar.001": data[:512], "2.tar.002": data[512:]}


def _rar_without_checksums():
    return {"2.cbr": rar5_volume(rar5_member(n, data, len(data)) for n, data in FILES.items())}


@pytest.mark.parametrize("inner", [_whole_tar, _cut_tar, _rar_without_checksums])
def test_an_inner_archive_without_checksums_is_checked_by_the_zip_that_stores_it(inner):
    first = archive({"1.jpg": image(99)}, "1.cbz").read_bytes()
    source = archive({"1.cbz": first} | inner(), "both.zip")
    run("divina convert both.zip -o whole.divina")
    flip(source, source.read_bytes().index(FILES["3.jpg"]) + len(FILES["3.jpg"]) - 20)
    for line in ("convert both.zip -o book.divina", "unpack both.zip"):
        assert "do not match its CRC" in refused(f"divina {line}")
    manifest, warnings = packed(source, skip_broken=True)
    assert len(hrefs(manifest)) == 1
    assert "do not match its CRC" in warnings
