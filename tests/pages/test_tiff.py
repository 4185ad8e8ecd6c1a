"""TIFF's pages and samples. The expected levels are those that TIFF 6.0 gives the values."""

import struct

import pytest
from PIL import Image

from tests.pages.drawn import BLUE, RED, Remade, sheet
from tests.support import encoded, folder, run

WIDTH, HEIGHT = 40, 60
COUNT = WIDTH * HEIGHT


def tiff(planes, bits, photometric, order="<", more=None):
    """Of one strip for each plane."""
    starts = [8 + n * len(planes[0]) for n in range(len(planes))]
    tags = {256: [WIDTH], 257: [HEIGHT], 258: bits, 259: [1], 262: [photometric], 273: starts}
    tags |= {277: [len(bits)], 278: [HEIGHT], 279: list(map(len, planes)), **(more or {})}
    data, table = b"".join(planes), struct.pack(f"{order}H", len(tags))
    for tag, values in sorted(tags.items()):
        packed = struct.pack(f"{order}{len(values)}H", *values)
        if len(packed) > 4:
            packed, data = struct.pack(f"{order}I", 8 + len(data)), data + packed
        table += struct.pack(f"{order}HHI4s", tag, 3, len(values), packed)
    mark = b"II*\0" if order == "<" else b"MM\0*"
    return mark + struct.pack(f"{order}I", 8 + len(data)) + data + table + bytes(4)


def flat(form, *values):
    return [struct.pack(form, *values) * COUNT]


SHOWN = {
    "12 bits": (tiff([b"\xc0\x0c\x00" * (COUNT // 2)], [12], 1), [191] * 3),
    "16 bits": (tiff(flat("<H", 0xC000), [16], 1), [191] * 3),
    "16 bits, big-endian": (tiff(flat(">H", 0xC000), [16], 1, ">"), [191] * 3),
    "16 bits, white is zero": (tiff(flat("<H", 0xC000), [16], 0), [64] * 3),
    "8 bits, white is zero": (tiff(flat("B", 192), [8], 0), [63] * 3),
    "4 bits": (tiff([b"\xcc" * (COUNT // 2)], [4], 1), [204] * 3),
    "planes": (tiff([bytes([n]) * COUNT for n in RED], [8] * 3, 2, more={284: [2]}), RED),
    "Lab": (tiff(flat("Bbb", 138, 81, 70), [8] * 3, 8), [255, 0, 0]),
    "YCbCr": (tiff(flat("3B", 76, 85, 255), [8] * 3, 6, more={530: [1, 1]}), [255, 0, 0]),
    "premultiplied": (tiff(flat("2B", 96, 128), [8] * 2, 1, more={338: [1]}), [191] * 3),
}
UNCLEAR = {
    "float": tiff(flat("<f", 0.75), [32], 1, more={339: [3]}),
    "signed 8": tiff(flat("b", -5), [8], 1, more={339: [2]}),
    "signed 16": tiff(flat("<h", 9000), [16], 1, more={339: [2]}),
    "32 bits": tiff(flat("<I", 3 << 30), [32], 1),
    "deep planes": tiff([b"\0\xc0" * COUNT] * 3, [16] * 3, 2, more={284: [2]}),
    "subsampled": tiff([bytes([76] * 4 + [85, 255]) * (COUNT // 4)], [8] * 3, 6),
}


@pytest.mark.parametrize("name", SHOWN)
def test_samples_keep_their_levels(name):
    file, expected = SHOWN[name]
    assert Remade({"1.tif": file}, screen="32x48").colours[0] == pytest.approx(expected, abs=5)
    for piece in Remade({"1.tif": file}, webtoon=True, slice=40).pages:
        level = piece.getpixel((0, 0))
        shown = [level / 257] * 3 if piece.mode == "I;16" else piece.convert("RGB").getpixel((0, 0))
        assert shown == pytest.approx(expected, abs=5)


@pytest.mark.parametrize("name", UNCLEAR)
def test_samples_that_we_cannot_show_stay_as_they_are(name):
    book = Remade({"1.tif": UNCLEAR[name]}, screen="32x48")
    assert book.bytes_of(book.order[0]) == UNCLEAR[name]
    assert "; save it " in book.warnings


def test_colour_of_16_bits_is_shrunk_but_not_only_cut():
    files = {"1.tif": tiff(flat("<3H", *(257 * n for n in RED)), [16] * 3, 2)}
    assert Remade(files, screen="32x48").colours == [RED]
    assert "half of its 16 bits" in Remade(files, webtoon=True, slice=40).warnings


def five_pages():
    pages = [sheet(size=(400, 600), paper=(50 * n, 0, 0)) for n in range(5)]
    return encoded(pages[0], "TIFF", save_all=True, append_images=pages[1:])


@pytest.mark.parametrize(
    "options",
    [{"screen": "200x300"}, {"screen": "200x300", "webtoon": True}, {"renditions": ["png"]}],
    ids=str,
)
def test_several_pages_in_one_file_stay_as_they_are(options):
    book = Remade({"1.tif": five_pages()}, **options)
    assert [book.bytes_of(link) for link in book.order] == [five_pages()]
    assert "all but the first of its 5 pages" in book.warnings


def test_several_pages_in_one_file_are_not_made_one_in_an_epub():
    folder({"1.tif": five_pages()}, "scan")
    assert "all but the first of its 5 pages" in run("divina pack scan -o a.epub", status=1).stderr


def test_a_preview_within_the_file_is_not_a_page():
    small = Image.new("RGB", (40, 60), BLUE)
    small.encoderinfo = {"tiffinfo": {254: 1}}
    file = encoded(sheet(size=(400, 600), paper=RED), "TIFF", save_all=True, append_images=[small])
    assert Remade({"1.tif": file}, screen="200x300").colours == [RED]
