import io
import struct
import zipfile
import zlib

import pytest
from PIL import Image, ImageOps

from tests.outside import ffmpeg
from tests.support import (
    archive,
    encoded,
    folder,
    hrefs,
    image,
    packed,
    pages,
    patch,
    picture,
    read,
    refused,
)


def page_of(data, name="page"):
    link = read(folder({name: data}))[0]["readingOrder"][0]
    return link["type"], link["width"], link["height"]


@pytest.mark.parametrize("kind", ["JPEG", "PNG", "WEBP", "AVIF", "GIF", "BMP", "TIFF"])
def test_every_format_is_measured(kind):
    assert page_of(image(size=(50, 70), kind=kind)) == (f"image/{kind.lower()}", 50, 70)


@pytest.mark.parametrize("orientation", range(1, 9))
@pytest.mark.parametrize("kind", ["JPEG", "PNG", "WEBP", "TIFF", "AVIF"])
def test_size_is_as_displayed(kind, orientation):
    exif = Image.Exif()
    exif[0x0112] = orientation
    data = image(size=(50, 70), kind=kind, exif=exif)
    displayed = (70, 50) if orientation >= 5 and kind != "WEBP" else (50, 70)
    assert page_of(data)[1:] == displayed
    if kind == "JPEG":
        assert ImageOps.exif_transpose(Image.open(io.BytesIO(data))).size == displayed


def test_a_very_tall_strip_is_measured_and_scrolls():
    header = b"IHDR" + struct.pack(">LL5B", 1600, 120_000, 8, 2, 0, 0, 0)
    small = image(kind="PNG")
    strip = small[:12] + header + struct.pack(">L", zlib.crc32(header)) + small[33:]
    manifest, warnings = read(folder({"1.png": strip}))
    assert manifest["readingOrder"][0]["height"] == 120_000
    assert manifest["metadata"]["layout"] == "scrolled"
    assert "--no-webtoon" in warnings


def test_multi_picture_and_animated_files_keep_their_plain_type():
    more = {"save_all": True, "append_images": [picture(1)]}
    assert page_of(encoded(picture(), "MPO", **more))[0] == "image/jpeg"
    assert page_of(encoded(picture(), "PNG", **more))[0] == "image/png"


def test_progressive_jpeg_and_trailing_data():
    assert page_of(image(progressive=True) + b"appended by a camera" * 50) == ("image/jpeg", 48, 72)


@pytest.mark.parametrize("size", [(64, 64), (300, 200), (50, 1300)])
def test_jpeg_xl_is_kept_with_one_warning(size):
    source = folder({"in.png": image(size=size, kind="PNG")}, "in")
    ffmpeg("-i", source / "in.png", folder({"2.avif": image(kind="AVIF")}) / "1.jxl")
    manifest, warnings = packed("book", webtoon=True)
    first = manifest["readingOrder"][0]
    assert (first["type"], first["width"], first["height"]) == ("image/jxl", *size)
    assert warnings.count("Kotlin") == 1


BROKEN = {
    "empty": b"",
    "not an image": b"<html>404</html>",
    "header only": image()[:40],
    "truncated jpeg": image(size=(200, 300))[:-200],
    "truncated png": image(kind="PNG")[:-40],
    "truncated webp": image(kind="WEBP")[:-40],
    "truncated bmp": image(kind="BMP")[:-400],
}


@pytest.mark.parametrize("fault", BROKEN)
@pytest.mark.parametrize(
    "make", [folder, archive, lambda files: archive(files, method=zipfile.ZIP_DEFLATED)]
)
def test_a_broken_page_is_named_or_skipped(make, fault):
    source = make(pages("1.jpg", "3.jpg") | {"2.jpg": BROKEN[fault]})
    error = refused("divina pack", source)
    assert "2.jpg" in error
    assert "--skip-broken" in error
    manifest, warnings = packed(source, skip_broken=True)
    assert hrefs(manifest) == ["1.jpg", "3.jpg"]
    assert "resources" not in manifest
    assert "2.jpg" in warnings


def test_a_bad_crc_is_named_or_skipped():
    files = pages("1.jpg", "2.jpg")
    source = patch(archive(files), files["2.jpg"][-30:-10], bytes(20))
    for line in ("divina convert", "divina unpack", "divina convert -o -"):
        error = refused(line, source)
        assert "2.jpg" in error
        assert "CRC" in error
    assert hrefs(packed(source, skip_broken=True)[0]) == ["1.jpg"]
