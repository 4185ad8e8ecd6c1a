"""Pages that recur, are broken, or have alternates that cannot be remade."""

import pytest

from tests.outside import sample
from tests.pages.drawn import Remade, png, sheet
from tests.support import encoded, hrefs, packed, picture, sides

SIZE = (120, 180)
FILES = {f"{n}.png": png(picture(n, SIZE)) for n in (1, 2, 3)}


def listed(*pages):
    order = [{"href": page} if isinstance(page, str) else page for page in pages]
    return FILES | {"manifest.json": {"readingOrder": order}}


@pytest.mark.parametrize("webtoon", [False, True])
def test_a_page_that_recurs_keeps_the_alternates_of_each_place(webtoon):
    translated = {"href": "2.png", "alternate": [{"href": "3.png", "language": "fr"}]}
    book = Remade(listed("1.png", translated, "2.png"), screen="60x90", webtoon=webtoon)
    assert ["alternate" in link for link in book.order] == [False, True, False]


def test_a_page_that_recurs_keeps_its_sides():
    twice = ({"href": "2.png", "properties": {"page": side}} for side in ("left", "right"))
    book = Remade(listed("1.png", *twice), screen="60x90")
    assert sides(book.manifest)[1:] == ["left", "right"]


def test_a_strip_is_cut_anew_around_a_corrupt_tile():
    corrupt = FILES["2.png"][:200] + b"x" * 60 + FILES["2.png"][260:]
    book = Remade(FILES | {"2.png": corrupt}, webtoon=True, screen="60x100")
    assert (book.sizes, book.bytes_of(book.order[1])) == ([(60, 90), SIZE, (60, 90)], corrupt)
    assert book.warnings.count("2.png") == 1


def test_a_lone_tile_that_fits_keeps_its_bytes():
    tile = encoded(picture(1, SIZE))
    book = Remade({"1.jpg": tile}, webtoon=True, screen="600x800")
    assert book.bytes_of(book.order[0]) == tile


def test_a_page_too_high_for_the_format_of_its_tiles_is_a_png():
    tiles = {f"{n}.webp": encoded(picture(n, (8, 9000)), "WEBP") for n in (1, 2)}
    book = Remade(tiles, webtoon=True, screen="600x20000")
    assert (book.sizes, book.order[0]["type"]) == ([(8, 18000)], "image/png")


def test_the_cover_and_page_types_outlast_a_recut():
    pages = '<Page Image="1" Type="FrontCover"/><Page Image="2" Type="Advertisement"/>'
    info = {"ComicInfo.xml": f"<ComicInfo><Pages>{pages}</Pages></ComicInfo>"}
    book = Remade(FILES | info, "b.cbz", webtoon=True, screen="60x400")
    assert [link.get("rel") for link in book.order] == [None, "cover", None]
    assert book.files["ComicInfo.xml"].count(b"Advertisement") == 1


def with_alternate(href, **more):
    files = listed("1.png", "3.png", {"href": "2.png", "alternate": [{"href": href, **more}]})
    frames = [picture(n, (240, 180)) for n in (2, 3)]
    moving = encoded(frames[0], "GIF", save_all=True, append_images=frames[1:])
    return files | {"2.png": png(frames[0]), "2.gif": moving}


def test_an_animated_alternate_does_not_keep_its_page_from_shrinking():
    book = Remade(files := with_alternate("2.gif"), screen="60x90")
    assert (book.sizes[2], book.files["2.gif"]) == ((60, 45), files["2.gif"])
    assert "2.gif: stays as it is" in book.warnings


def test_an_alternate_that_keeps_its_page_whole_is_named():
    book = Remade(with_alternate("2.gif"), split=["spreads"])
    assert len(book.order) == 3
    assert "2.gif: it would lose its animation" in book.warnings


def test_half_a_page_has_no_alternate_that_shows_all_of_it():
    files = with_alternate("https://example.com/2.png", type="image/png")
    files["2.png"] = png(sheet(size=(240, 180)))
    book = Remade(files, split=["spreads"])
    assert ["alternate" in link for link in book.order] == [False] * 4
    assert "2.png cannot be cut" in book.warnings


def test_an_alternate_that_is_shrunk_to_its_pages_size_leaves_no_file_and_keeps_its_toc_entry():
    files = listed({"href": "1.png", "alternate": [{"href": "large.png"}]}, "2.png", "3.png")
    files["large.png"] = png(picture(1, SIZE).resize((240, 360)))
    files["manifest.json"]["toc"] = [{"href": "large.png", "title": "One"}]
    book = Remade(files, screen="60x90")
    assert set(book.files) == {*hrefs(book.order), "manifest.json"}
    assert hrefs(book.manifest["toc"]) == hrefs(book.order[:1])


def test_a_page_that_neither_an_epub_nor_the_wanted_format_holds_is_a_png():
    clear = picture(1, SIZE).convert("RGBA")
    clear.putalpha(128)
    book = Remade({"1.tif": encoded(clear, "TIFF")}, "b.epub", recode="jpeg")
    assert (book.order[0]["type"], book.pages[0].mode) == ("image/png", "RGBA")


@pytest.mark.parametrize("flag", [{"panels": True}, {"trim": True}])
def test_a_flag_for_comics_is_not_ignored_in_silence_for_a_book_of_pictures(flag):
    _, warnings = packed(sample("epub/haruko-jpeg.epub"), to="webpub", **flag)
    assert "not read as a comic" in warnings
