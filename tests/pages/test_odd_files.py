"""Image files that are stored in an unusual way, or whose metadata is wrong."""

import random
import struct
import zipfile
import zlib
from pathlib import Path

import pytest
from PIL import Image, ImageOps

from tests.pages.drawn import BLUE, RED, Remade, art_on, png, sheet
from tests.support import archive, encoded, image, run


def test_a_gif_with_transparency_can_be_cut():
    page = Image.new("P", (400, 600), 0)
    page.putpalette([0, 255, 0, *RED, *BLUE])
    page.paste(1, (50, 50, 350, 300))
    page.paste(2, (50, 300, 350, 550))
    (cut,) = Remade({"1.gif": encoded(page, "GIF", transparency=0)}, trim=True).pages
    shown = cut.convert("RGBA")
    assert cut.size == pytest.approx((300, 500), abs=4)
    assert [shown.getpixel((150, y)) for y in (100, 400)] == [(*RED, 255), (*BLUE, 255)]
    assert shown.getpixel((0, 0))[3] == 0


def red_above_blue():
    return sheet(((0, 0, 400, 300), RED), size=(400, 600), paper=BLUE)


def is_red_above_blue(page):
    shown = page.convert("RGB").resize((4, 4), Image.Resampling.NEAREST)
    corners = [level for y in (0, 3) for x in (0, 3) for level in shown.getpixel((x, y))]
    return corners == pytest.approx(RED * 2 + BLUE * 2, abs=8)


def turning(orientation):
    exif = Image.Exif()
    exif[0x0112] = orientation
    return exif.tobytes()


def with_chunk(file, name, data, place):
    chunk = len(data).to_bytes(4) + name + data + zlib.crc32(name + data).to_bytes(4)
    return file[:place] + chunk + file[place:]


@pytest.mark.parametrize("kind", ["JPEG", "PNG", "AVIF", "TIFF"])
def test_every_exif_orientation_is_applied(kind):
    files = {}
    for orientation in range(1, 9):
        # Each undoes itself, but for the quarter turns.
        stored = red_above_blue()
        stored.paste("white", (100, 100, 200, 200))
        stored.info["exif"] = turning({6: 8, 8: 6}.get(orientation, orientation))
        stored = ImageOps.exif_transpose(stored)
        files[f"{orientation}.img"] = encoded(stored, kind, exif=turning(orientation))
    book = Remade(files, screen="100x150")
    assert book.sizes == [(100, 150)] * 8
    assert all(map(is_red_above_blue, book.pages))
    assert all(page.convert("L").getpixel((37, 37)) > 240 for page in book.pages)


def test_an_orientation_that_browsers_ignore_is_ignored():
    xmp, page = b'<rdf:Description tiff:Orientation="6"/>', red_above_blue()
    files = {
        "1.jpg": encoded(page, xmp=xmp),
        "2.webp": encoded(page, "WEBP", xmp=xmp),
        "3.png": with_chunk(png(page), b"eXIf", turning(6)[6:], place=-12),
        "4.png": png(page, exif=b"damaged data"),
    }
    book = Remade(files, screen="200x300")
    assert book.sizes == [(200, 300)] * 4
    assert all(map(is_red_above_blue, book.pages))


def test_a_subsampled_jpeg_that_holds_rgb_is_shrunk():
    file = encoded(Image.merge("YCbCr", red_above_blue().split()), subsampling="4:2:0")
    # In place of the JFIF segment. Its last byte says that the channels are not transformed.
    adobe = b"\xff\xee\x00\x0eAdobe\x00\x64" + bytes(5)
    book = Remade({"1.jpg": file[:2] + adobe + file[20:]}, screen="200x300")
    assert (book.sizes, book.warnings) == ([(200, 300)], "")
    assert is_red_above_blue(book.pages[0])


@pytest.mark.parametrize("mode", ["RGB", "CMYK"])
def test_a_grainy_jpeg_of_the_best_quality_is_trimmed(mode, capfd):
    page = Image.new("RGB", (800, 1200), "white")
    page.paste(Image.frombytes("RGB", (600, 900), random.Random(1).randbytes(1_620_000)), (96, 144))
    book = Remade({"1.jpg": encoded(page.convert(mode), quality=100, subsampling=0)}, trim=True)
    assert (book.sizes[0], book.warnings) == (pytest.approx((600, 900), abs=12), "")
    assert capfd.readouterr().err == ""


def linear_grey_profile():
    """The least that ICC.1 asks of a monochrome profile: a white point and a curve."""
    white = struct.pack(">3i", 63190, 65536, 54061)
    header = struct.pack(">I4xI12s12x4s", 188, 0x02100000, b"mntrGRAYXYZ ", b"acsp")
    tags = struct.pack(">I4sII4sII", 2, b"wtpt", 156, 20, b"kTRC", 176, 12)
    start = (header.ljust(68, b"\0") + white).ljust(128, b"\0")
    return start + tags + b"XYZ " + bytes(4) + white + b"curv" + bytes(8)


# Half of full light, by the sRGB curve.
HALF_LIGHT = 188


@pytest.mark.parametrize("webtoon", [False, True])
@pytest.mark.parametrize(
    ("mode", "profile"),
    [
        ("RGB", linear_grey_profile()),
        ("RGB", b"junk" * 50),
        ("RGB", bytes(16) + b"CMYK" + bytes(200)),
        ("CMYK", bytes(16) + b"CMYK" + bytes(200)),
    ],
    ids=["grey", "junk", "cmyk", "damaged"],
)
def test_a_profile_that_cannot_describe_its_page_is_ignored(mode, profile, webtoon):
    file = encoded(red_above_blue().convert(mode), icc_profile=profile)
    book = Remade({"1.jpg": file}, screen="200x300", webtoon=webtoon)
    assert (book.sizes, book.warnings) == ([(200, 300)], "")
    assert is_red_above_blue(book.pages[0])
    assert "icc_profile" not in book.pages[0].info


def test_a_grey_profile_is_kept_or_else_applied():
    files = {"1.png": png(Image.new("L", (400, 600), 128), icc_profile=linear_grey_profile())}
    assert Remade(files, screen="200x300").pages[0].info["icc_profile"] == linear_grey_profile()
    (colour,) = Remade(files, screen="200x300", recode="webp").colours
    assert colour == pytest.approx([HALF_LIGHT] * 3, abs=3)


@pytest.mark.parametrize("options", [{}, {"recode": "jpeg"}, {"webtoon": True}])
def test_the_gamma_of_a_png_is_applied(options):
    def grey(gamma):
        return with_chunk(png(Image.new("RGB", (400, 600), "grey")), b"gAMA", gamma.to_bytes(4), 33)

    overruled = with_chunk(grey(100_000), b"sRGB", b"\0", 33)
    files = {"1.png": grey(100_000), "2.png": grey(45_455), "3.png": overruled}
    book = Remade(files, screen="200x300", **options)
    levels = [red for red, _, _ in book.colours]
    assert (levels[0], set(levels[1:])) == (pytest.approx(HALF_LIGHT, abs=3), {128})


def deep_png(page):
    """Pillow writes 16 bits only of grey without transparency."""
    data, row = page.tobytes(), page.width * len(page.mode)
    wide = bytes(byte for level in data for byte in (level, level))
    rows = (b"\0" + wide[start : start + 2 * row] for start in range(0, len(wide), 2 * row))
    header = struct.pack(">IIBB3x", *page.size, 16, {"RGB": 2, "LA": 4}[page.mode])
    file = b"\x89PNG\r\n\x1a\n"
    for name, chunk in (b"IHDR", header), (b"IDAT", zlib.compress(b"".join(rows))), (b"IEND", b""):
        file = with_chunk(file, name, chunk, len(file))
    return file


def test_grey_of_any_depth_keeps_its_transparency_and_stays_grey():
    clear = sheet(((0, 0, 100, 75), "black"), size=(100, 150)).convert("L")
    deep = Image.frombytes("I;16", clear.size, b"\1\0" * 7500 + b"\xff\xff" * 7500)
    files = {
        "1.png": png(clear.convert("1"), transparency=0),
        "2.png": png(deep, transparency=1),
        "3.png": deep_png(Image.merge("LA", (clear, clear))),
    }
    pages = Remade(files, screen="50x75").pages
    seen = [(page.mode, page.getpixel((9, 9)), page.getpixel((9, 70))) for page in pages]
    assert seen == [("LA", (0, 0), (255, 255))] * 3


def test_a_page_of_16_bits_fits_the_screen_though_a_piece_of_it_is_only_cut():
    files = {"1.png": deep_png(art_on(box=(30, 40, 170, 260), size=(200, 300)))}
    book = Remade(files, screen="160x240", trim=True)
    assert (book.sizes[0], book.warnings) == (pytest.approx((140, 220), abs=4), "")
    assert "it would lose half of its 16 bits" in Remade(files, trim=True).warnings


@pytest.mark.parametrize("flags", ["--screen 200x300", "--screen 200x300 --webtoon"])
def test_a_truncated_jpeg_in_a_compressed_archive_is_not_filled_up(flags):
    whole = image(1, (400, 600))
    archive({"1.jpg": whole, "2.jpg": whole[: len(whole) // 2]}, method=zipfile.ZIP_DEFLATED)
    said = run(f"divina pack book.cbz {flags}", status=1).stderr
    assert "error: book.cbz: 2.jpg: the image is truncated" in said


def test_a_damaged_tile_is_not_joined_to_its_strip():
    tile = encoded(sheet(size=(400, 600), paper=RED), "BMP")
    archive({"1.jpg": image(1, (400, 600)), "2.bmp": tile})
    data = bytearray(Path("book.cbz").read_bytes())
    data[data.index(tile) + 5000] ^= 255
    Path("book.cbz").write_bytes(data)
    said = run("divina pack book.cbz --screen 200x300 --webtoon", status=1).stderr
    assert "2.bmp: damaged: its bytes do not match its CRC" in said
