"""Remade pages, renditions and thumbnails look as Chromium shows their source."""

import base64
import itertools
import struct
from pathlib import Path

import pytest
from PIL import Image

import packager
from tests.pages.drawn import Remade, png, sheet
from tests.pages.test_odd_files import linear_grey_profile, turning, with_chunk
from tests.support import encoded, folder

SIZE = (400, 600)
PAGE = sheet(((0, 0, 400, 300), (200, 80, 60)), size=SIZE, paper=(70, 150, 110))
GREY = PAGE.convert("L")
LOOK = """async (file) => {
  const image = new Image();
  image.src = `data:image/png;base64,${file}`;
  await image.decode();
  const context = new OffscreenCanvas(8, 8).getContext("2d");
  context.drawImage(image, 0, 0, 8, 8);
  const at = (y) => [...context.getImageData(4, y, 1, 1).data];
  return { size: [image.naturalWidth, image.naturalHeight], colours: [...at(2), ...at(5)] };
}"""


def stating(page=PAGE, **chunks):
    file = png(page)
    for name, data in chunks.items():
        file = with_chunk(file, name.encode(), data, 33)
    return file


def avif(primaries, transfer, page=PAGE):
    file = encoded(page, "AVIF", quality=100, speed=10, subsampling="4:4:4")
    start = file.index(b"colrnclx") + 8
    return file[:start] + struct.pack(">HH", primaries, transfer) + file[start + 4 :]


def profile(kinds, tags):
    table, data = len(tags).to_bytes(4), b""
    for name, value in tags.items():
        table += struct.pack(">4sII", name, 132 + 12 * len(tags) + len(data), len(value))
        data += value
    header = struct.pack(">I4xI12s12x4s", 128 + len(table + data), 0x02100000, kinds, b"acsp")
    return (header.ljust(68, b"\0") + fixed(0.9642, 1, 0.8249)).ljust(128, b"\0") + table + data


def fixed(*numbers):
    return b"".join(round(n * 65536).to_bytes(4) for n in numbers)


def linear_profile():
    colorants = {
        b"rXYZ": (0.436, 0.2225, 0.0139),
        b"gXYZ": (0.3851, 0.7169, 0.0971),
        b"bXYZ": (0.1431, 0.0606, 0.7139),
        b"wtpt": (0.9642, 1, 0.8249),
    }
    tags = {name: b"XYZ " + bytes(4) + fixed(*xyz) for name, xyz in colorants.items()}
    curves = dict.fromkeys((b"rTRC", b"gTRC", b"bTRC"), b"curv" + bytes(8))
    return profile(b"mntrRGB XYZ ", tags | curves)


def press_profile():
    """Inks that are duller than those of a screen, as a table of Lab for each corner."""
    corners = b"".join(
        bytes([255 - 50 * c - 50 * m - 10 * y - 140 * k, 128 - 20 * c + 30 * m, 128 + 40 * y])
        for c, m, y, k in itertools.product((0, 1), repeat=4)
    )
    same = bytes(range(256))
    table = b"mft1" + bytes([0, 0, 0, 0, 4, 3, 2, 0]) + fixed(1, 0, 0, 0, 1, 0, 0, 0, 1)
    return profile(b"prtrCMYKLab ", {b"A2B0": table + same * 4 + corners + same * 3})


def bmp_with(icc):
    rows = PAGE.tobytes("raw", "BGR", 0, -1)
    header = struct.pack(
        "<IiiHH40x4s48xIII4x", 124, *SIZE, 1, 24, b"DEBM", 4, 124 + len(rows), len(icc)
    )
    return b"BM" + struct.pack("<I4xI", 138 + len(rows + icc), 138) + header + rows + icc


P3 = struct.pack(">8I", 31270, 32900, 68000, 32000, 26500, 69000, 15000, 6000)
PRO_PHOTO = struct.pack(">8I", 34570, 35850, 73470, 26530, 15960, 84040, 3660, 10)
USUAL, LINEAR = (45_455).to_bytes(4), (100_000).to_bytes(4)
FILES = {
    **{f"avif primaries {n}": avif(n, 13) for n in (2, 4, 5, 6, 9, 11, 12)},
    **{f"avif transfer {n}": avif(1, n) for n in (1, 2, 4, 5, 8)},
    "grey avif": avif(1, 8, GREY),
    **{f"cICP {p} {t}": stating(cICP=bytes([p, t, 0, 1])) for p, t in [(12, 13), (9, 1), (12, 2)]},
    "cICP of narrow range": stating(cICP=bytes([12, 13, 0, 0])),
    "cICP before gAMA": stating(cICP=bytes([1, 13, 0, 1]), gAMA=LINEAR),
    "cICP before iCCP": with_chunk(
        png(PAGE, icc_profile=linear_profile()), b"cICP", bytes([12, 13, 0, 1]), 33
    ),
    "cHRM": stating(cHRM=P3, gAMA=USUAL),
    "cHRM of another white": stating(cHRM=PRO_PHOTO, gAMA=(55_556).to_bytes(4)),
    "cHRM alone": stating(cHRM=P3),
    "sRGB before cHRM": stating(cHRM=P3, gAMA=USUAL, sRGB=b"\0"),
    "gAMA of grey": stating(GREY, gAMA=LINEAR),
    "gAMA of a palette": stating(PAGE.quantize(), gAMA=LINEAR),
    "grey palette": png(GREY.convert("RGB").quantize(), icc_profile=linear_profile()),
    "grey png": png(GREY, icc_profile=linear_grey_profile()),
    "grey jpeg": encoded(GREY, icc_profile=linear_grey_profile()),
    "grey jpeg with an RGB profile": encoded(GREY, icc_profile=linear_profile()),
    "jpeg": encoded(PAGE, icc_profile=linear_profile()),
    "webp": encoded(PAGE, "WEBP", icc_profile=linear_profile(), lossless=True),
    "bmp": bmp_with(linear_profile()),
    "cmyk": encoded(PAGE.convert("CMYK"), icc_profile=press_profile()),
    "cmyk without a profile": encoded(PAGE.convert("CMYK")),
    "turned webp": encoded(PAGE, "WEBP", exif=turning(6), lossless=True),
    "upended webp": encoded(PAGE, "WEBP", exif=turning(3), lossless=True),
}


@pytest.fixture(scope="module")
def look(browser):
    page = browser.new_page()
    return lambda file: page.evaluate(LOOK, base64.b64encode(file).decode())


@pytest.mark.parametrize("name", FILES)
def test_what_is_made_of_a_page_looks_like_it(name, look):
    seen, source = look(FILES[name]), folder({"1.img": FILES[name]})
    made = {}
    for options in ({"screen": "200x300"}, {"screen": "200x300", "recode": "webp:95"}):
        book = Remade(source, **options)
        made[str(options)] = book.bytes_of(book.order[0])
    book = Remade(source, renditions=["png@100"])
    assert [book.order[0]["width"], book.order[0]["height"]] == seen["size"]
    made["rendition"] = book.bytes_of(book.order[0]["alternate"][0])
    packager.pack(source, "site", to="site")
    made["thumbnail"] = Path("site/webpub-site/cover.jpg").read_bytes()
    for way, file in made.items():
        assert look(file)["colours"] == pytest.approx(seen["colours"], abs=7), way

    strip = Remade(source, webtoon=True, slice=400)
    assert len(strip.order) == 2
    top = look(strip.bytes_of(strip.order[0]))["colours"]
    assert top[:4] == pytest.approx(seen["colours"][:4], abs=5)


def test_the_thumbnail_of_a_very_large_page_has_its_colours(look):
    file = stating(PAGE.resize((1700, 2550)), cICP=bytes([12, 13, 0, 1]))
    packager.pack(folder({"1.png": file}), "site", to="site")
    small = Path("site/webpub-site/cover.jpg").read_bytes()
    assert look(small)["colours"] == pytest.approx(look(file)["colours"], abs=5)


@pytest.mark.parametrize(
    "file", [avif(9, 16), stating(cICP=bytes([9, 18, 0, 1]))], ids=["PQ", "HLG"]
)
@pytest.mark.parametrize("webtoon", [False, True])
def test_a_page_in_hdr_stays_as_it_is(file, webtoon):
    book = Remade({"1.img": file}, screen="200x300", webtoon=webtoon)
    assert book.bytes_of(book.order[0]) == file
    assert "1.img: its colours are in HDR" in book.warnings
    assert [k for k in packager.validate("book.divina", deep=True) if k.severity == "error"] == []


def test_primaries_that_span_no_colours_cause_no_crash():
    file = stating(cHRM=struct.pack(">8I", *[30_000] * 8), gAMA=USUAL)
    assert "stays whole" in Remade({"1.png": file}, screen="200x300").warnings
    assert Image.open(next(Path().rglob("1.png"))).size == SIZE
