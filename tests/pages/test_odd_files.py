"""Image files that are stored in an unusual way, or whose metadata is wrong."""

import zlib

import pytest
from PIL import Image, ImageOps

from tests.pages.drawn import BLUE, RED, Remade, png, sheet
from tests.support import encoded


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


@pytest.mark.parametrize("kind", ["JPEG", "PNG", "WEBP", "AVIF", "TIFF"])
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
