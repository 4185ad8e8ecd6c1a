"""The images and masks of a PDF page: how sharp they are, and whether they are whole."""

import base64
import io
import random
import struct
import tracemalloc
import zlib

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from PIL import Image, ImageChops, ImageDraw, ImageStat

from packager.errors import BrokenFileError, LimitError
from packager.probe.pdf.commands import commands
from packager.probe.pdf.document import Document
from packager.probe.pdf.pages import picture_of
from packager.probe.pdf.serving import answer
from tests.outside import tool
from tests.pdfs import FILL, TEXT, assert_as_poppler_shows, opened, page, pdf, stream, xobject
from tests.support import encoded, patch


@pytest.fixture(autouse=True)
def low_floor(monkeypatch):
    """Small pages are quick to draw."""
    monkeypatch.setattr("packager.probe.pdf.pages._MIN_SHORT_SIDE", 150)


def picture(source, *expect_pixels):
    return picture_of(Document(io.BytesIO(source.read_bytes())), 0, *expect_pixels)


def lettering(width, height):
    """Strokes of two pixels, which no lower resolution keeps."""
    drawn = Image.new("1", (width, height), 1)
    for x in range(20, width - 20, 6):
        ImageDraw.Draw(drawn).rectangle((x, 20 + x % 50, x + 1, height - 20), 0)
    return drawn


def raster(size, data, keys):
    return stream(data, f"/Subtype/Image /Width {size[0]} /Height {size[1]} {keys}")


def form(content, resources, keys="/Subtype/Form"):
    return stream(content.encode("latin-1"), f"{keys} /BBox[0 0 300 450] /Resources{resources}")


def inline(size, data, keys):
    return f"BI /W {size[0]} /H {size[1]} {keys} ID {data.decode('latin-1')}\nEI "


def uses(number):
    return f"<</XObject<</A {number} 0 R>>>>"


SHARP = lettering(600, 900)
INK = encoded(Image.new("RGB", (75, 112), "navy"))
PAPER = xobject(encoded(Image.new("RGB", (100, 150), "ivory")))
STENCIL = raster(SHARP.size, SHARP.tobytes(), "/ImageMask true")
TILING = "/PatternType 1 /PaintType 1 /TilingType 1 /XStep 300 /YStep 450"
# The page, and the objects from number 4.
LAYERED = {
    "stencil mask": (page(xobject(INK, "/Mask 4 0 R")), [STENCIL]),
    "soft mask": (page(xobject(INK, "/SMask 4 0 R")), [xobject(SHARP.convert("L"))]),
    "paper under masked ink": (
        page(
            None, FILL + FILL.replace("/A", "/B#31"), resources="<</XObject<</A 5 0 R/B1 6 0 R>>>>"
        ),
        [STENCIL, PAPER, xobject(INK, "/Mask 4 0 R")],
    ),
    "a stencil on part of the paper": (
        page(None, FILL + "150 0 0 225 0 0 cm /B Do", resources="<</XObject<</A 4 0 R/B 5 0 R>>>>"),
        [PAPER, raster((300, 450), lettering(300, 450).tobytes(), "/ImageMask true")],
    ),
    "form": (
        page(None, "2 0 0 2 0 0 cm /A Do", resources=uses(6)),
        [
            STENCIL,
            xobject(INK, "/Mask 4 0 R"),
            form(FILL, uses(5), "/Subtype/Form /Matrix[.5 0 0 .5 0 0]"),
        ],
    ),
    "pattern": (
        page(
            None,
            "3 0 0 3 0 0 cm /Pattern cs /P scn 0 0 100 150 re f",
            resources="<</Pattern<</P 5 0 R>>>>",
        ),
        [xobject(SHARP), form(FILL, uses(4), TILING)],
    ),
    "mask of the graphics state": (
        page(
            None,
            "/S gs " + FILL,
            resources="<</XObject<</A 6 0 R>>/ExtGState<</S<</SMask<</S/Luminosity/G 5 0 R>>>>>>>>",
        ),
        [
            xobject(SHARP),
            form(FILL, uses(4), "/Subtype/Form /Group<</S/Transparency/CS/DeviceGray>>"),
            xobject(INK),
        ],
    ),
    "annotation": (
        page(PAPER, keys="/Annots[<</Subtype/Stamp /Rect[0 0 300 450] /AP<</N 5 0 R>>>>]"),
        [STENCIL, form(FILL, uses(4))],
    ),
    "comments among the operands": (
        page(xobject(INK, "/Mask 4 0 R"), f"300 0 0 450 %1 2\n0{' ' * 300}0 cm /A %3\nDo"),
        [STENCIL],
    ),
    "after an inline image": (
        page(
            xobject(INK, "/Mask 4 0 R"),
            inline((1, 1), zlib.compress(b"a"), "/CS/G /BPC 8 /F/Fl") + "%été\n" + FILL,
        ),
        [STENCIL],
    ),
    "inline": (
        page(PAPER, FILL + "300 0 0 450 0 0 cm " + inline(SHARP.size, SHARP.tobytes(), "/IM true")),
        [],
    ),
}


@pytest.mark.parametrize("name", LAYERED)
def test_the_sharpest_layer_sets_the_resolution(name):
    stated, extra = LAYERED[name]
    ours = opened(picture(source := pdf([stated], extra=extra)).data)
    assert ours.size == SHARP.size
    theirs = opened(tool("pdftoppm", "-r", 144, source))
    # Poppler shifts some images by a pixel, so the strokes' contrast is compared, not their place.
    edges = [
        ImageStat.Stat(ImageChops.difference(each, ImageChops.offset(each, 2, 0))).mean[0]
        for each in (ours, theirs)
    ]
    assert edges[0] >= 0.95 * edges[1] > 10
    assert ImageStat.Stat(ours).mean == pytest.approx(ImageStat.Stat(theirs).mean, abs=8)


def test_a_small_logo_does_not():
    logo = "9 0 0 9 0 0 cm /B Do"
    stated = page(None, FILL + logo, resources="<</XObject<</A 4 0 R/B 5 0 R>>>>")
    assert opened(picture(pdf([stated], extra=[PAPER, STENCIL])).data).size == (150, 225)


def test_masks_are_found_in_a_file_that_pypdf_cannot_read():
    stated, extra = LAYERED["stencil mask"]
    patch(source := pdf([stated], extra=extra), b"startxref", b"startxxxx")
    assert opened(picture(source).data).size == SHARP.size


def test_masks_are_found_in_a_tree_of_pages_that_is_miscounted():
    stated, extra = LAYERED["stencil mask"]
    patch(source := pdf([stated] * 2, extra=extra), b"/Count 2", b"/Count 1")
    assert opened(picture(source).data).size == SHARP.size


def test_a_file_that_is_copied_a_few_pages_at_a_time(monkeypatch):
    widths = range(200, 270, 10)
    masks = [xobject(lettering(width, width * 3 // 2)) for width in widths]
    source = pdf([page(xobject(INK, f"/SMask {4 + n} 0 R")) for n in range(7)], extra=masks)
    patch(source, b"startxref", b"startxxxx")
    monkeypatch.setattr("packager.probe.pdf.copies._BYTES_PER_COPY", source.stat().st_size // 2)
    document = Document(io.BytesIO(source.read_bytes()))
    assert [opened(picture_of(document, n).data).width for n in range(7)] == list(widths)


def test_the_masks_of_earlier_pages_are_not_kept():
    mask = raster((300, 450), bytes(135_000), "/ColorSpace/DeviceGray /BitsPerComponent 8")
    source = pdf([page(xobject(INK, f"/SMask {4 + n} 0 R")) for n in range(30)], extra=[mask] * 30)
    document = Document(io.BytesIO(source.read_bytes()))
    picture_of(document, 0)
    tracemalloc.start()
    try:
        for index in range(30):
            picture_of(document, index)
        assert tracemalloc.get_traced_memory()[0] < 10 * len(mask)
    finally:
        tracemalloc.stop()


def test_the_pixels_are_announced_once_for_each_image():
    counts, stated = [], page(xobject(INK, "/Mask 4 0 R"), FILL * 3)
    picture(pdf([stated], extra=[STENCIL]), counts.append)
    assert counts == [75 * 112, 75 * 112 + 600 * 900 + 600 * 900]


def test_a_mask_is_within_the_limit_too():
    vast = raster((30_000, 30_000), b"", "/ImageMask true")
    with pytest.raises(LimitError):
        picture(pdf([page(xobject(INK, "/Mask 4 0 R"))], extra=[vast]))


SIZE = (120, 180)
GREY = Image.frombytes("L", (12, 18), random.Random(0).randbytes(216)).resize(SIZE)
BILEVEL = GREY.point(lambda level: 255 * (level > 128), "1")


def strip(source, compression, **tags):
    """As libtiff compresses it."""
    data = encoded(source, "TIFF", compression=compression, **tags)
    found = Image.open(io.BytesIO(data)).tag_v2
    return data[found[273][0] :][: found[279][0]]


def without_end_mark(fax):
    bits = "".join(f"{byte:08b}" for byte in fax).rstrip("0").removesuffix("000000000001" * 2)
    return int(bits + "0" * (-len(bits) % 8), 2).to_bytes((len(bits) + 7) // 8)


def jbig2(fax, length=None):
    """A page and one generic region, whose MMR coding is that of a fax (ITU-T T.88, 7.4)."""
    sheet = struct.pack(">LLLLBH", *SIZE, 0, 0, 0, 0)
    region = struct.pack(">LLLLBB", *SIZE, 0, 0, 0, 1) + fax
    return (
        struct.pack(">LBBBL", 0, 48, 0, 1, len(sheet))
        + sheet
        + struct.pack(">LBBBL", 1, 38, 0, 1, length or len(region))
        + region
    )


def with_thumbnail(jpeg):
    thumbnail = b"JFXX\0\x10" + encoded(GREY.resize((8, 8)))
    return jpeg[:2] + b"\xff\xe0" + (len(thumbnail) + 2).to_bytes(2) + thumbnail + jpeg[2:]


SAMPLES, JPEG, JPX = GREY.tobytes(), encoded(GREY), encoded(GREY, "JPEG2000")
GROUP_4 = strip(BILEVEL, "group4")
FAX = "/CCITTFaxDecode /DecodeParms<</Columns 120 /K %d>>"
# The data, its filter, and its bits per sample.
CODECS = {
    "raw": (SAMPLES, "[]", 8),
    "flate": (zlib.compress(SAMPLES), "/FlateDecode", 8),
    "flate without a checksum": (zlib.compress(SAMPLES)[:-4], "/FlateDecode", 8),
    "predictor": (
        zlib.compress(b"".join(b"\0" + SAMPLES[y * 120 :][:120] for y in range(180))),
        "/FlateDecode /DecodeParms<</Predictor 15 /Columns 120>>",
        8,
    ),
    "lzw": (strip(GREY, "tiff_lzw"), "/LZWDecode", 8),
    "run length": (strip(GREY, "packbits") + b"\x80", "/RunLengthDecode", 8),
    "hex": (SAMPLES.hex().encode() + b">", "/ASCIIHexDecode", 8),
    "85 and flate": (base64.a85encode(zlib.compress(SAMPLES)) + b"~>", "[/A85/Fl]", 8),
    "jpeg": (JPEG, "/DCTDecode", 8),
    "jpeg without an end mark": (JPEG[:-2], "/DCTDecode", 8),
    "jpeg with a thumbnail": (with_thumbnail(JPEG), "/DCTDecode", 8),
    "progressive jpeg": (encoded(GREY, progressive=True), "/DCTDecode", 8),
    "flate and jpeg": (zlib.compress(JPEG), "[/FlateDecode/DCTDecode]", 8),
    "jpx": (JPX, "/JPXDecode", 8),
    "tiled jpx": (encoded(GREY, "JPEG2000", tile_size=(64, 64), no_jp2=True), "/JPXDecode", 8),
    "hex and jpx": (JPX.hex().encode() + b">", "[/ASCIIHexDecode/JPXDecode]", 8),
    "group 4": (GROUP_4, FAX % -1, 1),
    "group 4 without an end mark": (without_end_mark(GROUP_4), FAX % -1, 1),
    "group 3": (strip(BILEVEL, "group3"), FAX % 0, 1),
    "group 3 in two dimensions": (strip(BILEVEL, "group3", tiffinfo={292: 1}), FAX % 4, 1),
    "jbig2": (jbig2(GROUP_4), "/JBIG2Decode", 1),
    "jbig2 of unknown length": (
        jbig2(GROUP_4 + b"\0\0" + (180).to_bytes(4), 0xFFFFFFFF),
        "/JBIG2Decode",
        1,
    ),
}


def coded(name, share=1):
    data, method, depth = CODECS[name]
    keys = f"/ColorSpace/DeviceGray /BitsPerComponent {depth} /Filter{method}"
    return SIZE, data[: int(len(data) * share)], keys


def assert_whole(source, name):
    # libtiff takes a set bit for black in a fax, and Pillow for white.
    wanted = GREY if CODECS[name][2] == 8 else ImageChops.invert(BILEVEL.convert("L"))
    shown = opened(picture(source).data + b"\xff\xd9")  # Pillow needs a JPEG's end mark.
    difference = ImageChops.difference(shown.convert("L"), wanted)
    assert ImageStat.Stat(difference).mean[0] < 2


def assert_cut(source):
    with pytest.raises(BrokenFileError, match="cut short"):
        picture(source)


@pytest.mark.parametrize("name", CODECS)
def test_a_cut_image_is_an_error_and_a_whole_one_is_not(name):
    assert_whole(pdf([page(raster(*coded(name)))]), name)
    assert picture(pdf([page(raster(*coded(name)), FILL + TEXT)])).is_rendered
    for share in (0, 0.01, 0.3, 0.6, 0.97):
        for content in (FILL, FILL + TEXT):
            assert_cut(pdf([page(raster(*coded(name, share)), content)]))
        assert_cut(pdf([page(xobject(INK, "/SMask 4 0 R"))], extra=[raster(*coded(name, share))]))


@pytest.mark.parametrize("name", ["jpeg", "jpx", "group 4", "flate", "lzw", "jbig2"])
def test_a_cut_image_that_is_filled_up_with_zeros(name):
    size, data, keys = coded(name, 0.5)
    assert_cut(pdf([page(raster(size, data + bytes(len(data) + 200), keys), FILL + TEXT)]))


@pytest.mark.parametrize("name", ["raw", "hex", "85 and flate", "run length", "jpeg", "group 4"])
def test_a_cut_inline_image(name):
    def source(share):
        return pdf([page(None, f"q 300 0 0 450 0 0 cm {inline(*coded(name, share))}Q")])

    assert_whole(source(1), name)
    assert_cut(source(0.6))


@pytest.mark.parametrize("name", [each for each in LAYERED if LAYERED[each][1]])
def test_a_cut_layer(name):
    stated, (first, *others) = LAYERED[name]
    keys, _, data = first[2:].partition(b"stream\n")
    cut = stream(data[: len(data) // 2], keys.partition(b"/Length")[0].decode())
    assert_cut(pdf([stated], extra=[cut, *others]))


def test_samples_that_were_cut_before_they_were_compressed():
    size, _, keys = coded("flate")
    assert_cut(pdf([page(raster(size, zlib.compress(SAMPLES), keys.replace("Gray", "RGB")))]))


def test_jbig2_that_ends_before_its_first_region():
    size, data, keys = coded("jbig2")
    assert_cut(pdf([page(raster(size, data[:30], keys), FILL + TEXT)]))


GONE = {
    "image": page(None, FILL, resources=uses(99)),
    "mask": page(xobject(INK, "/SMask 99 0 R")),
    "resources": page(None, FILL, resources="99 0 R"),
    "pattern": page(
        None, "/Pattern cs /P scn 0 0 99 99 re f", resources="<</Pattern<</P 99 0 R>>>>"
    ),
    "mask of the graphics state": page(
        None, "/S gs 0 0 99 99 re f", resources="<</ExtGState<</S<</SMask<</G 99 0 R>>>>>>>>"
    ),
    "annotation": page(keys="/Annots[<</Subtype/Stamp /Rect[0 0 9 9] /AP<</N 99 0 R>>>>]"),
    "palette": page(raster(SIZE, SAMPLES, "/ColorSpace[/Indexed/DeviceRGB 255 99 0 R]")),
    "symbols": page(
        raster(SIZE, coded("jbig2")[1], coded("jbig2")[2] + "/DecodeParms<</JBIG2Globals 99 0 R>>")
    ),
}


@pytest.mark.parametrize("mark", [b"startxref", b"startxxxx"], ids=["sound", "damaged index"])
@pytest.mark.parametrize("name", GONE)
def test_a_layer_that_is_gone(name, mark):
    patch(source := pdf([GONE[name]]), b"startxref", mark)
    with pytest.raises(BrokenFileError, match="missing"):
        picture(source)


def test_commands_that_are_gone():
    patch(source := pdf([page(PAPER)]), b"/Contents 5 0 R", b"/Contents 9 0 R")
    with pytest.raises(BrokenFileError, match="missing"):
        picture(source)


@pytest.mark.parametrize(
    ("name", "sound", "bad"),
    [
        ("jpeg", b"\xff\xc0", b"\xff\xc7"),
        ("jpx", b"\xff\x52", b"\xff\x00"),
        ("raw", b"/Filter[]", b"/Filter/X"),
        ("raw", b"/Width", b"/Wodth"),
    ],
)
def test_an_image_that_cannot_be_decoded_is_no_white_page(name, sound, bad):
    patch(source := pdf([page(raster(*coded(name)), FILL + TEXT)]), sound, bad)
    with pytest.raises(BrokenFileError, match="cannot be decoded"):
        picture(source)


@pytest.mark.parametrize("resolutions", [1, 2, 6])
def test_a_jpeg_2000_that_cannot_be_halved_down_to_the_page(monkeypatch, resolutions):
    monkeypatch.setattr("packager.probe.pdf.pages._MAX_SHORT_SIDE", 150)
    data = encoded(GREY.resize((600, 900)), "JPEG2000", num_resolutions=resolutions)
    source = pdf([page(xobject(data), FILL + TEXT)])
    assert_as_poppler_shows(source, picture(source).data)


def test_an_image_that_the_page_does_not_paint_is_not_judged():
    stated = page(None, FILL + "% /B Do\n(() /B Do)", resources="<</XObject<</A 4 0 R/B 5 0 R>>>>")
    source = pdf([stated], extra=[xobject(INK), raster(*coded("jpeg", 0.5))])
    assert_as_poppler_shows(source, picture(source).data)


@settings(max_examples=50, derandomize=True)
@given(st.lists(st.sampled_from([b" EI Q ", b"(", b"/A Do", b"%", b"\0"]), min_size=1))
def test_no_samples_of_an_inline_image_pass_for_commands(pieces):
    data = b"".join(pieces)
    content = inline((len(data), 1), data, "/CS/G /BPC 8") + "Q"
    assert [name for name, _ in commands(content.encode("latin-1"), None)] == ["BI", "Q"]


@pytest.mark.parametrize("mark", [b"startxref", b"startxxxx"], ids=["sound", "damaged index"])
def test_resources_that_all_pages_share_are_not_read_again_for_each(mark):
    class Counting(io.BytesIO):
        count = 0

        def read(self, size=-1):
            self.count += len(data := super().read(size))
            return data

        def readinto(self, buffer):
            self.count += len(buffer)
            return super().readinto(buffer)

    def bytes_read(resources):
        stated = [page(None, FILL.replace("/A", f"/A{n}"), resources=resources(n)) for n in numbers]
        source = pdf(stated, extra=[shared, *[PAPER] * len(numbers)])
        file = Counting(patch(source, b"startxref", mark).read_bytes())
        document = Document(file)
        assert not any(picture_of(document, index).is_rendered for index in range(len(numbers)))
        return file.count

    numbers = range(5, 205)
    shared = f"<</XObject<<{''.join(f'/A{n} {n} 0 R' for n in numbers)}>>>>"
    apart = bytes_read(lambda n: f"<</XObject<</A{n} {n} 0 R>>>>")
    assert bytes_read(lambda n: "4 0 R") < 1.1 * apart


def test_an_error_without_a_message_is_named_by_its_type(monkeypatch):
    def fail(_):
        raise AssertionError

    monkeypatch.setattr(Document, "describe", fail)
    with pytest.raises(BrokenFileError, match="damaged: AssertionError"):
        answer(Document(io.BytesIO()), None)
