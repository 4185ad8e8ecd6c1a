"""`--device`: the pages, and the files that they come in."""

import io
import re
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from PIL import Image, ImageDraw, ImageStat

import packager
from packager.pages.levels import curves_for
from tests.outside import epubcheck, sample, slow
from tests.support import (
    encoded,
    entries,
    folder,
    image,
    manifest_in,
    pages_of,
    picture,
    refused,
    run,
)

KOBO, KINDLE = "kobo-clara-bw", "kindle-paperwhite-5"


def page(paper="white", ink="black", size=(600, 900), margin=0.1):
    """A frame with a block of ink in its upper left quarter."""
    sheet = Image.new("RGB", size, paper)
    left, top = (round(margin * side) for side in size)
    pen = ImageDraw.Draw(sheet)
    pen.rectangle((left, top, size[0] - left, size[1] - top), outline=ink, width=4)
    pen.rectangle((left, top, size[0] // 2, size[1] // 2), ink)
    return sheet


def pages_in(package):
    return [Image.open(io.BytesIO(each)) for each in pages_of(package)]


def made(*pictures, device=KOBO, **options):
    """The pages after the cover."""
    files = {f"{n}.png": encoded(each, "PNG") for n, each in enumerate((page(), *pictures))}
    options |= {"metadata": {"language": "en"}}
    return pages_in(packager.pack(folder(files), device=device, force=True, **options).path)[1:]


def at(picture, x, y):
    return picture.getpixel((int(x * picture.width), int(y * picture.height)))


@pytest.mark.parametrize(
    ("device", "name", "screen", "mode"),
    [
        ("kobo-clara-bw", "book.kepub.epub", (1072, 1448), "L"),
        ("Kobo Libra Color", "book.kepub.epub", (1264, 1680), "RGB"),
        ("kindle-paperwhite-5", "book.epub", (1236, 1648), "L"),
        ("remarkable-2", "book.epub", (1404, 1872), "L"),
        ("pocketbook-era", "book.cbz", (1264, 1680), "L"),
    ],
)
def test_the_name_settles_the_format_the_size_and_the_colours(device, name, screen, mode):
    folder({f"{n}.jpg": image(n, (screen[0] // 4, screen[1] // 4)) for n in (1, 2)})
    run("divina convert book --no-trim -o out/ --device", device)
    cover, inner = pages_in(f"out/{name}")
    assert (inner.format, inner.size, inner.mode, cover.mode) == ("JPEG", screen, mode, "RGB")


def test_an_unknown_name_gets_the_near_ones_and_list_prints_all():
    assert "kobo-clara-bw" in refused("divina convert x --device kobo-klara-bw", status=2)
    assert "kindle-paperwhite-6" in refused("divina convert x --device paperwhite", status=2)
    listed = run("divina convert --device list").stdout.decode()
    assert re.search(r"(?m)^kobo-libra-colour +1264x1680 +colour +kepub$", listed)


def test_any_flag_overrules_the_device():
    wide = page("white", "red", (1200, 900))
    options = {"trim": False, "grey": False, "enlarge": False, "rotate": False, "contrast": False}
    (kept,) = made(wide, split=["none"], screen="1500x2000", to="cbz", **options)
    assert (kept.size, kept.mode) == ((1200, 900), "RGB")
    assert "--device" in refused("divina pack book --no-contrast", status=2)
    assert "jpeg or png" in refused(f"divina pack book --device {KOBO} --recode webp", status=2)


def test_margins_go_and_a_spread_comes_turned_and_then_in_halves():
    ImageDraw.Draw(wide := page(size=(1200, 900))).rectangle((500, 90, 700, 450), "black")
    single, whole, *halves = made(page(), wide)
    assert at(single, 0.03, 0.03) == 0
    assert whole.size in [(1072, height) for height in range(1415, 1440)]
    assert [at(whole, 0.2, 0.8), at(whole, 0.2, 0.2)] == [0, 255]
    assert [each.height for each in halves] == [1448, 1448]


@pytest.mark.parametrize(
    ("paper", "ink", "wanted"),
    [
        ((232, 220, 180), (50, 48, 45), (255, 0)),
        ("white", (170, 170, 170), (255, 170)),  # A pale drawing.
        ((70, 70, 70), (25, 25, 25), (70, 25)),  # A night scene.
    ],
)
@pytest.mark.parametrize("device", [KOBO, "kobo-clara-colour"])
def test_only_faded_ink_and_old_paper_are_changed(device, paper, ink, wanted):
    (shown,) = made(page(paper, ink), device=device)
    assert (at(shown, 0.7, 0.7), at(shown, 0.2, 0.2)) == pytest.approx(wanted, abs=2)


def test_a_yellow_sky_beside_true_white_is_no_paper():
    sky = page((250, 240, 185))
    sky.paste("white", (0, 0, 600, 12))
    (shown,) = made(sky, device="kobo-clara-colour", trim=False)
    assert at(shown, 0.7, 0.7) == pytest.approx((250, 240, 185), abs=4)


def test_the_cover_of_an_epub_keeps_its_colours():
    result = packager.pack(sample("epub/page-blanche.epub"), device="kobo-nia")
    assert [each.mode for each in pages_in(result.path)[:2]] == ["RGB", "L"]


def test_no_contrast_keeps_the_shades():
    (shown,) = made(page((220,) * 3, (50,) * 3), contrast=False)
    assert (at(shown, 0.7, 0.7), at(shown, 0.2, 0.2)) == pytest.approx((220, 50), abs=1)


@given(st.lists(st.tuples(st.integers(0, 255), st.integers(1, 300)), min_size=1, max_size=8))
@settings(max_examples=60)
def test_contrast_keeps_the_order_of_shades_and_merges_few(areas):
    levels = sorted(level for level, count in areas for _ in range(count))
    curve = curves_for(Image.frombytes("L", (len(levels), 1), bytes(levels))) or range(256)
    assert list(curve) == sorted(curve)
    inner = levels[len(levels) // 40 : len(levels) - len(levels) // 40]
    for end in (0, 255):
        merged = [level for level in inner if curve[level] == end] or [0]
        assert merged[-1] - merged[0] <= 17


@pytest.mark.parametrize(
    ("paper", "ink", "border"), [("white", "black", 255), ("black", "white", 0)]
)
def test_a_kindles_pages_have_its_size_and_the_colour_of_their_margin(paper, ink, border):
    shown = made(page(paper, ink, (500, 1000)), page(size=(1200, 900)), device=KINDLE)
    assert {each.size for each in shown} == {(1236, 1648)}
    assert at(shown[0], 0.02, 0.5) == border
    assert b'"original-resolution" content="1236x1648"' in entries("book.epub")["package.opf"]


def test_panels_follow_their_page_when_it_is_turned_and_padded():
    stops = [{"href": "0.png"}, {"href": "1.png#xywh=120,90,480,360"}]
    folder({"manifest.json": {"guided": stops}})
    (shown,) = made(page(size=(1200, 900)), device=KINDLE, split=["none"])
    region = manifest_in("book.epub")["guided"][-1]["href"].partition("=")[2]
    x, y, width, height = map(int, region.split(","))
    assert width == pytest.approx(height * 3 / 4, abs=3)
    assert ImageStat.Stat(shown.crop((x, y, x + width, y + height))).mean[0] < 4
    assert shown.getpixel((x + width + 8, y - 8)) > 250


def odd_pages():
    clear = Image.new("RGBA", (1072, 1448))
    clear.paste("black", (0, 0, 500, 1448))
    art = picture(1, (300, 400))
    return {
        "1.png": encoded(clear, "PNG"),
        "2.webp": encoded(art, "WEBP"),
        "3.avif": encoded(art, "AVIF"),
        "4.jpg": encoded(art.convert("CMYK")),
    }


@pytest.mark.parametrize(
    "options", [{"device": "kobo-libra-colour"}, {"screen": "1072x1448", "recode": "jpeg"}]
)
def test_no_odd_kind_of_picture_goes_to_a_device(options):
    result = packager.pack(folder(odd_pages()), "b.epub", **options)
    shown = pages_in("b.epub")
    assert {(each.format, each.mode in ("L", "RGB")) for each in shown} == {("JPEG", True)}
    assert at(shown[0].convert("L"), 0.9, 0.5) == 255
    assert result.warnings == []


def test_an_epub_for_a_screen_alone_names_such_pages():
    warning = packager.pack(folder(odd_pages()), "b.epub", screen="1072x1448").warnings[-1]
    assert "1.png, 2.webp, 3.avif" in warning
    assert "--recode" in warning


def test_a_separate_cover_is_remade_and_other_pictures_are_named():
    cover = {"href": "front.webp", "rel": "cover"}
    files = {
        "1.jpg": image(1),
        "1.fr.webp": image(2, kind="WEBP"),
        "front.webp": image(3, kind="WEBP"),
    }
    order = [{"href": "1.jpg", "alternate": [{"href": "1.fr.webp", "language": "fr"}]}]
    stated = {"metadata": {"title": "T"}, "readingOrder": order, "resources": [cover]}
    result = packager.pack(folder(files | {"manifest.json": stated}), device=KOBO)
    assert [each for each in result.warnings if "left out: 1.fr.webp" in each]
    pictures = [data[:2] for name, data in entries(result.path).items() if name[0] in "1f"]
    assert pictures == [b"\xff\xd8"] * 2
    assert b'<meta name="cover"' in entries(result.path)["package.opf"]


def test_a_png_has_sixteen_shades_and_is_not_much_larger_on_real_manga():
    source = sample("epub/haruko-jpeg.epub")
    plain = packager.pack(source, "a.epub", device=KOBO).path
    shades = packager.pack(source, "b.epub", device=KOBO, recode="png").path
    assert shades.stat().st_size <= 1.5 * plain.stat().st_size
    assert {data[24] for name, data in entries(shades).items() if name.endswith(".png")} == {4}
    assert {level % 17 for _, level in pages_in(shades)[1].convert("L").getcolors()} == {0}


def test_a_webtoon_is_cut_between_its_pictures_at_the_screens_width():
    strip = Image.new("RGB", (400, 3000), "white")
    for top in range(0, 3000, 500):
        strip.paste(picture(top, (400, 420)), (0, top + 40))
    result = packager.pack(folder({"1.png": encoded(strip, "PNG")}), device=KOBO, webtoon=True)
    shown = pages_in(result.path)
    assert result.warnings == []
    assert {(each.width, each.mode) for each in shown} == {(1072, "L")}
    assert all(each.height <= 1448 and at(each, 0.5, 0.999) > 250 for each in shown)
    assert sum(each.height for each in shown) == pytest.approx(3000 * 2.68, abs=5)


def test_only_a_kindle_is_warned_of_a_book_with_no_language():
    source = folder({"1.jpg": image()})
    assert "--language" in packager.pack(source, device=KINDLE).warnings[0]
    assert packager.pack(source, device=KOBO).warnings == []


def test_a_saved_command_converts_a_library_in_place_once():
    folder({"1.jpg": image()}, "lib/Boat")
    Path("k.toml").write_text(f'sources = ["lib"]\ndevice = "{KOBO}"\nupdate = true\n')
    run("divina convert --config k.toml")
    assert len(run("divina convert --config k.toml").stderr.splitlines()) == 1
    assert sorted(each.name for each in Path("lib").iterdir()) == ["Boat", "Boat.kepub.epub"]


@slow
@pytest.mark.parametrize(
    "flags", [f"--device {KINDLE} --language en", "--to kepub --part-size 20K"]
)
def test_epubcheck_passes(flags):
    files = {f"Ch {c} & co/{n}.jpg": image(3 * c + n, (90, 130)) for c in (1, 2) for n in (1, 2, 3)}
    run(f"divina convert -o out/ {flags}", folder(files))
    for book in (books := list(Path("out").iterdir())):
        assert "Ch 1 &amp; co" in (ncx := entries(book)["epub-toc.ncx"].decode()) or "Ch 2" in ncx
        assert epubcheck(book) == []
    assert (len(books) > 1) == ("part" in flags)
