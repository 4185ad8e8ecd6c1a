"""--screen, --recode and --trim."""

import io
import math
import random
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from PIL import Image, ImageCms, ImageDraw, ImageFilter, ImageStat

from tests.outside import epubcheck, slow
from tests.pages.drawn import BLUE, RED, Remade, art_on, png, sheet
from tests.support import archive, encoded, entries, folder, image, picture, refused, run, tree


@settings(max_examples=12)
@given(st.integers(1, 900), st.integers(1, 900), st.sampled_from(["JPEG", "PNG", "WEBP", "GIF"]))
def test_a_page_fits_the_screen_in_its_shape_or_keeps_its_bytes(width, height, kind):
    data = image(1, (width, height), kind)
    book = Remade({"1.img": data}, screen="300x400", webtoon=False)
    scale = min(300 / width, 400 / height)
    if scale >= 1:
        assert book.bytes_of(book.order[0]) == data
    else:
        assert book.sizes[0] == pytest.approx((width * scale, height * scale), abs=1)


@pytest.mark.parametrize(
    ("mode", "kind"), [("L", "JPEG"), ("L", "PNG"), ("1", "PNG"), ("P", "PNG"), ("I;16", "PNG")]
)
def test_grey_stays_grey(mode, kind):
    grey = picture(1, (400, 600)).convert("L")
    assert (
        Remade({"1.img": encoded(grey.convert(mode), kind)}, screen="200x300").pages[0].mode == "L"
    )


def test_rotation_profile_and_transparency_are_respected():
    exif, profile = Image.Exif(), ImageCms.ImageCmsProfile(ImageCms.createProfile("sRGB")).tobytes()
    exif[0x0112] = 6  # The stored left edge is the top.
    lying = sheet(((0, 0, 300, 400), RED), size=(600, 400), paper=BLUE)
    files = {
        "1.jpg": encoded(lying, exif=exif, icc_profile=profile),
        "2.png": png(Image.new("RGBA", (400, 600), (9, 9, 9, 100))),
    }
    book = Remade(files, screen="200x300", recode="jpeg")
    upright, clear = book.pages
    assert (upright.size, upright.info["icc_profile"], dict(upright.getexif())) == (
        (200, 300),
        profile,
        {},
    )
    assert upright.getpixel((100, 50)) == pytest.approx(RED, abs=6)
    assert (clear.format, clear.size, clear.getpixel((5, 5))[3]) == ("PNG", (200, 300), 100)
    assert "2.png: not recoded: it would lose its transparency" in book.warnings


@pytest.mark.parametrize("kind", ["JPEG", "PNG"])
@pytest.mark.parametrize("pitch", [3.1, 4.3, 5.7])
def test_screentone_gets_no_moire(kind, pitch):
    def dot(x, y):
        waves = math.cos((x + y) * math.tau / pitch / 1.414) * math.cos(
            (x - y) * math.tau / pitch / 1.414
        )
        return round(128 + 110 * waves)

    tone = Image.frombytes(
        "L", (500, 500), bytes(dot(x, y) for y in range(500) for x in range(500))
    )
    (small,) = Remade(
        {"1.img": encoded(tone.convert("RGB"), kind, quality=92)}, screen="237x237"
    ).pages
    waves = small.convert("L").filter(ImageFilter.GaussianBlur(2)).crop((10, 10, 227, 227))
    assert ImageStat.Stat(waves).stddev[0] < 1


def test_a_line_stays_sharp():
    (small,) = Remade(
        {"1.jpg": encoded(sheet(((0, 0, 400, 1200), "black")), quality=95)}, screen="400x600"
    ).pages
    row = [small.convert("L").getpixel((x, 300)) for x in range(190, 210)]
    assert sum(30 < level < 225 for level in row) <= 1


def test_recoding_takes_the_smaller_or_what_the_output_can_hold():
    large, small = image(1, (400, 600), "PNG"), image(2, (400, 600), "AVIF", quality=10)
    files = {"1.png": large, "2.avif": small}
    book = Remade(files, recode="jpeg:70")
    assert ([page.format for page in book.pages], book.bytes_of(book.order[1])) == (
        ["JPEG", "AVIF"],
        small,
    )
    assert book.pages[0].quantization == Image.open(io.BytesIO(image(quality=70))).quantization
    assert "1.png" not in book.files
    assert [page.format for page in Remade(files, "b.epub", recode="jpeg").pages] == ["JPEG"] * 2
    line = run("divina pack book --recode webp -o c.cbz").stderr
    assert f"(was {(len(large) + len(small)) / 1000:.1f} kB)" in line


def test_what_cannot_be_remade_stays_with_a_warning():
    moving = encoded(
        picture(1, (400, 600)), "GIF", save_all=True, append_images=[picture(2, (400, 600))]
    )
    book = Remade({"1.gif": moving}, screen="100x100", trim=True, recode="webp")
    assert book.bytes_of(book.order[0]) == moving
    assert "1.gif: stays as it is: it would lose its animation" in book.warnings


@pytest.mark.parametrize("paper", ["white", "black", (226, 206, 160)])
@pytest.mark.parametrize("kind", ["PNG", "JPEG"])
def test_margins_go_in_spite_of_dust_and_a_page_number(paper, kind):
    page, dice = art_on(paper), random.Random(1)
    pen = ImageDraw.Draw(page)
    pen.text((390, 1130), "27", "grey", font_size=22)
    for _ in range(8):
        pen.circle((dice.randrange(80), dice.randrange(1200)), 1.5, "grey")
    files = {f"{n}.img": encoded(page, kind, quality=85) for n in range(3)}
    width, height = Remade(files, trim=True).sizes[0]
    assert (600 <= width <= 625, 900 <= height <= 925) == (True, True)


@pytest.mark.parametrize(
    "mark",
    [
        ((20, 500, 100, 501), (225, 225, 225)),
        ((20, 300, 60, 420), (255, 255, 150)),
        ((20, 1100, 300, 1120), "black"),
    ],
)
def test_a_faint_line_a_pale_colour_and_a_caption_are_art(mark):
    page = art_on()
    page.paste(mark[1], mark[0])
    assert Remade({"1.png": png(page)}, trim=True).sizes[0][0] >= 680


@pytest.mark.parametrize(
    "page", [sheet(), sheet(((300, 560, 500, 620), "black")), picture(1, (800, 1200))]
)
def test_a_nearly_empty_page_and_a_full_one_keep_their_bytes(page):
    book = Remade({"1.png": png(page)}, trim=True)
    assert book.bytes_of(book.order[0]) == png(page)


def test_panels_the_toc_and_a_translation_follow():
    page = art_on()
    page.paste(RED, (400, 600, 600, 800))
    stated = {
        "guided": [{"href": "1.png#xywh=400,600,200,200"}],
        "toc": [{"href": "1.png", "title": "One"}],
    }
    files = {"1.png": png(page), "1.ja.png": png(page.resize((400, 600))), "manifest.json": stated}
    book = Remade(files, trim=True, screen="300x900")
    (stop,) = book.manifest["guided"]
    for href in (stop["href"], stop["alternate"][0]["href"]):
        name, _, region = href.partition("#xywh=")
        x, y, width, height = map(int, region.split(","))
        shown = book.open({"href": name})
        assert (shown.width, width) == (300, pytest.approx(99, abs=3))
        assert shown.crop((x + 3, y + 3, x + width - 3, y + height - 3)).getcolors(1)
    assert book.manifest["toc"][0]["href"] == book.order[0]["href"]
    assert sum(name.endswith(".png") for name in book.files) == 2


@pytest.mark.parametrize("line", ["a.cbz --to cbz", ". --to cbz", "a.cbz -o a.cbz", "b.divina"])
def test_no_output_replaces_its_own_source(line):
    run("divina convert -o b.divina", archive({"1.jpg": image(1, (400, 600))}, "a.cbz"))
    before = tree(".")
    assert (
        "is the source" in run(f"divina convert {line} --screen 100x100 --force", status=1).stderr
    )
    assert tree(".").items() >= before.items()


@pytest.mark.parametrize(
    "flags",
    [
        "--screen 100",
        "--screen 0x9",
        "--split pages",
        "--recode gif",
        "--recode jpeg:0",
        "--recode png:9",
        "--recode avif --to epub",
    ],
)
@pytest.mark.parametrize("verb", ["pack", "convert"])
def test_a_bad_value_is_wrong_usage(verb, flags):
    folder({"1.jpg": image(), "2.jpg": image(1)})
    assert flags.split()[0] in refused(f"divina {verb} book {flags}", status=2)


def test_another_screen_is_an_update():
    line = f"divina convert {archive({'1.jpg': image(1, (400, 600))})} -o out/ --update --screen"
    assert ["skipped" in run(line, size).stderr for size in ("100x150", "100x150", "200x300")] == [
        False,
        True,
        False,
    ]
    assert "1-200x300.jpg" in entries(Path("out/book.divina"))


def test_a_kindle_is_told_the_middle_size_of_the_full_pages():
    sizes = [(100, 150), (100, 150), (200, 301), (201, 300), (202, 302), (203, 303), (400, 304)]
    book = Remade({f"{n}.jpg": image(n, size) for n, size in enumerate(sizes)}, "b.epub")
    assert b'"original-resolution" content="202x302"' in book.files["package.opf"]


def test_an_epub_tells_a_kindle_that_it_is_a_comic():
    book = Remade(
        {f"{n}.jpg": image(n, (400, 600)) for n in range(2)},
        "b.epub",
        screen="200x400",
        direction="rtl",
    )
    said = {
        "book-type": "comic",
        "fixed-layout": "true",
        "original-resolution": "200x300",
        "primary-writing-mode": "horizontal-rl",
    }
    assert all(
        f'<meta name="{k}" content="{v}"/>'.encode() in book.files["package.opf"]
        for k, v in said.items()
    )


@pytest.mark.parametrize(
    "marks",
    [
        [((30, 590, 55, 612), "black")],
        [((30, y, 34, y + 4), "black") for y in range(200, 1000, 40)],
    ],
    ids=["a word in the side margin", "a row of dots"],
)
def test_small_marks_that_are_neither_dust_nor_a_page_number_stay(marks):
    page = art_on()
    for box, colour in marks:
        page.paste(colour, box)
    assert Remade({"1.png": png(page)}, trim=True).sizes[0][0] >= 670


def test_a_flat_sky_and_white_art_on_a_clear_ground_stay():
    sky = sheet(paper="skyblue")
    sky.paste(picture(1, (800, 500)), (0, 700))
    clear = Image.new("RGBA", (800, 1200))
    clear.paste("black", (100, 100, 700, 800)), clear.paste("white", (100, 1000, 700, 1100))
    first, second = Remade({"1.png": png(sky), "2.png": png(clear)}, trim=True).sizes
    assert (first, 1000 <= second[1] < 1020) == ((800, 1200), True)


@slow
def test_an_epub_of_remade_pages_passes_epubcheck():
    files = {f"{n}.jpg": image(n, (400, 600)) for n in range(2)}
    Remade(files, "b.epub", screen="200x400", direction="rtl")
    assert epubcheck("b.epub") == []


def test_a_white_page_with_a_clear_edge_is_trimmed():
    page = art_on().convert("RGBA")
    page.paste((0, 0, 0, 0), (0, 0, 1, 1200))
    assert Remade({"1.png": png(page)}, trim=True).sizes[0][0] < 625
