"""PDF comics, page by page, against what poppler shows."""

import json
import random
import subprocess
import sys
from pathlib import Path

import pypdf
import pytest
from PIL import Image, ImageDraw

import packager
from tests.outside import sample, slow, tool
from tests.pdfs import (
    FILL,
    TEXT,
    assert_as_poppler_shows,
    opened,
    page,
    pdf,
    scans,
    stream,
    xobject,
)
from tests.support import (
    archive,
    command,
    encoded,
    entries,
    folder,
    heavy_page,
    hrefs,
    image,
    manifest_in,
    mp3,
    outline,
    pages,
    patch,
    peak_megabytes,
    refused,
    run,
    with_site,
)


def art(seed=0):
    drawn, pick = Image.new("RGB", (600, 900), "ivory"), random.Random(seed).randrange
    for _ in range(30):
        x, y = pick(500), pick(800)
        ImageDraw.Draw(drawn).ellipse((x, y, x + 150, y + 150), (pick(256), pick(256), pick(256)))
    return drawn


JPEG = encoded(art())
PLAIN = xobject(JPEG)
MASK = xobject(art(1).convert("L"))
NOTE = "/Annots[<</Subtype/Square /Rect[20 20 220 220] /AP<</N 5 0 R>>>>]"
EXTRA = [MASK, stream(b"1 0 0 rg 0 0 9 9 re f", "/Subtype/Form /BBox[0 0 9 9]")]


def converted(source, **options):
    result = packager.convert(source, "out.divina", force=True, **options)
    files = entries(result.path)
    return result, [files[href] for href in hrefs(manifest_in(result.path))]


@pytest.mark.parametrize(
    "stated",
    [
        page(PLAIN),
        page(PLAIN, FILL + TEXT.replace("BT", "BT 3 Tr")),
        page(PLAIN, TEXT + FILL),
        page(PLAIN, "1 g 0 0 300 450 re f 0 0 300 450 re W n " + FILL),
        page(PLAIN, "1 0 0 1 50 70 cm " + FILL, box="50 70 350 520"),
        page(PLAIN, keys="/Annots[<</Subtype/Link /Rect[0 0 9 9] /Border[0 0 0]>>]"),
        page(xobject(JPEG, "/Decode[0 1 0 1 0 1]")),
    ],
)
def test_a_jpeg_that_is_the_page_is_copied(stated):
    result, images = converted(pdf([stated]))
    assert (images, result.made_pages, result.warnings) == ([JPEG], {"copied": 1}, [])


@pytest.mark.parametrize("order", ["<", ">"])
def test_an_exif_rotation_is_neutralised(order):
    exif = Image.Exif()
    exif[0x0112], exif.endian = 6, order
    turned = encoded(art(), exif=exif)
    _, (data,) = converted(source := pdf([page(xobject(turned))]))
    assert sum(a != b for a, b in zip(data, turned, strict=True)) == 1
    assert_as_poppler_shows(source, data)


@pytest.mark.parametrize(
    "source", [art(), art().convert("L"), art().convert("1"), encoded(art(), "JPEG2000")], ids=type
)
def test_a_lossless_image_keeps_its_pixels(source):
    result, (data,) = converted(pdf([page(xobject(source))]))
    wanted = opened(source) if isinstance(source, bytes) else source.convert("RGB")
    assert (data[1:4], opened(data).tobytes()) == (b"PNG", wanted.tobytes())
    assert result.made_pages == {"copied": 1}


RENDERED = {
    "text": page(PLAIN, FILL + TEXT),
    "drawing": page(PLAIN, FILL + "0 0 1 rg 50 50 100 100 re f"),
    "no image": page(None, "0 0 1 rg 50 50 100 100 re f " + TEXT),
    "blank": page(None, ""),
    "two images": page(PLAIN, FILL + "150 0 0 225 0 0 cm /A Do"),
    "annotation": page(PLAIN, keys=NOTE),
    "soft mask": page(xobject(JPEG, "/SMask 4 0 R")),
    "lossless with a mask": page(xobject(art(), "/SMask 4 0 R")),
    "decode": page(xobject(JPEG, "/Decode[1 0 1 0 1 0]")),
    "cmyk": page(xobject(encoded(art().convert("CMYK")), "/Decode[1 0 1 0 1 0 1 0]")),
    "crop": page(PLAIN, keys="/CropBox[50 50 250 400]"),
    "clip": page(PLAIN, "50 50 100 100 re W n " + FILL),
    "see-through": page(PLAIN, "/Half gs " + FILL),
    "rotation": page(PLAIN, keys="/Rotate 90"),
    "mirror": page(PLAIN, "-300 0 0 450 300 0 cm /A Do"),
    "margin": page(PLAIN, "200 0 0 300 50 75 cm /A Do"),
    "stretch": page(PLAIN, "450 0 0 450 0 0 cm /A Do", box="0 0 450 450"),
}


@pytest.mark.parametrize("name", RENDERED)
def test_any_other_page_is_rendered(name):
    result, (data,) = converted(source := pdf([RENDERED[name]], extra=EXTRA))
    assert (result.made_pages, result.warnings) == ({"rendered": 1}, [])
    assert_as_poppler_shows(source, data)


def test_the_resolution_is_that_of_the_image_within_a_floor_and_a_cap():
    widths = (600, 2000, 4000)
    stated = [page(xobject(encoded(art().resize((w, w * 3 // 2)))), FILL + TEXT) for w in widths]
    _, images = converted(pdf([*stated, RENDERED["rotation"]]))
    sizes = [(1600, 2400), (2000, 3000), (3200, 4800), (900, 600)]
    assert [opened(data).size for data in images] == sizes


def test_live_lettering_is_kept():
    source = sample("pdf/live-lettering.pdf")
    assert_as_poppler_shows(source, converted(source)[1][0])


@slow
@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces `ulimit -v`")
def test_a_page_is_whole_or_refused_where_memory_is_short():
    source = pdf([page(xobject(Image.new("RGB", (3000, 4500), "red")), FILL + TEXT)])
    for megabytes in range(100, 1000, 15):
        limited = ["sh", "-c", f'ulimit -v {megabytes * 1000}; exec "$@"', "sh"]
        done = subprocess.run([*limited, *command("divina convert", source)], capture_output=True)
        if done.returncode == 0:
            break
    (data,) = (data for name, data in entries("book.divina").items() if name != "manifest.json")
    assert megabytes > 100
    assert_as_poppler_shows(source, data)


def test_the_page_tree_the_outline_the_direction_and_the_metadata():
    marks = [
        "<</First 5 0 R /Last 7 0 R>>",
        "<</Title(Ebb) /Dest[@0/Fit] /First 6 0 R /Next 7 0 R>>",
        "<</Title<FEFF8239> /A<</S/GoTo /D[@2/Fit]>>>>",
        "<</Title(Shop) /A<</S/URI /URI(https://example.org)>>>>",
    ]
    source = scans(
        map(art, range(5)),
        "Voyages 003.pdf",
        catalog="/Outlines 4 0 R /ViewerPreferences<</Direction/R2L>> /Lang(ja)",
        info="/Title(Boat) /Author(Ann Vale; Bo Reed) /Subject(Wet.) /Keywords(sea, sky)",
        extra=marks,
    )
    progress = []
    result, images = converted(source, on_progress=lambda *each: progress.append(each))
    manifest = manifest_in(result.path)
    assert images == [encoded(art(seed)) for seed in range(5)]
    assert outline(manifest["toc"]) == [("Ebb", "001.jpg", [("船", "003.jpg")])]
    wanted = {
        "title": "Boat",
        "author": ["Ann Vale", "Bo Reed"],
        "description": "Wet.",
        "language": "ja",
        "readingProgression": "rtl",
        "belongsTo": {"series": [{"name": "Voyages", "position": 3}]},
    }
    assert manifest["metadata"].items() >= wanted.items()
    assert ["Shop" in each for each in result.warnings] == [True]
    assert progress[4] == (source.stat().st_size,) * 2


@pytest.mark.parametrize(
    "line", ["divina convert", "webpub convert --to cbz", "divina convert --to epub"]
)
def test_the_commands(line):
    pdf([page(PLAIN), RENDERED["text"]], "Boat.pdf", info="/Title(final2.indd)")
    assert "2 pages (1 copied, 1 rendered)" in run(line, "Boat.pdf").stderr
    (output,) = (path for path in Path().iterdir() if path.suffix != ".pdf")
    assert JPEG in entries(output).values()
    assert packager.read_manifest(output).metadata.title == "Boat"
    assert packager.validate(output) == []


def test_webpub_wraps_it_as_it_is():
    source = scans([art()])
    run("webpub convert book.pdf")
    assert entries("book.webpub")["book.pdf"] == source.read_bytes()


def test_pdfs_in_an_archive_or_a_folder_are_its_parts():
    one, two = (scans([art(seed)]).read_bytes() for seed in (1, 2))
    for source in (
        archive({"2.pdf": two, "1.pdf": one}, "a.zip"),
        folder({"1.pdf": one, "2.pdf": two}),
    ):
        assert converted(source)[1] == [encoded(art(1)), encoded(art(2))]


def test_a_walk_takes_pdfs_only_when_asked():
    data = scans([art()]).read_bytes()
    beside = {"Tide/1.mp3": mp3(), "Tide/notes.pdf": data, "Kite/script.pdf": data}
    folder(
        {"Boat/1.pdf": data, "Boat/2.pdf": data}
        | beside
        | pages(*(f"Kite/{n}.jpg" for n in "123")),
        "in",
    )
    assert "--pdf" in run("divina convert in -o out").stderr
    assert "1 skipped" in run("divina convert in -o out --pdf").stderr
    made = sorted(path.as_posix() for path in Path("out").rglob("*.divina"))
    assert made == ["out/Boat/1.divina", "out/Boat/2.divina", "out/Kite.divina"]
    assert "3 skipped" in run("divina convert in -o out --pdf").stderr


def test_without_the_extra_it_is_still_described_and_planned():
    scans([art()])
    blocked = with_site("import sys; sys.modules['pypdfium2'] = None")
    assert b"application/pdf" in run("divina manifest book.pdf", env=blocked).stdout
    run("divina info book.pdf", env=blocked)
    assert b"book.divina" in run("divina convert -n book.pdf", env=blocked).stdout
    with pytest.raises(AssertionError, match=r"needs the \[pdf\] extra"):
        run("divina convert book.pdf", env=blocked)


def xmp(title):
    """As a program wrote it, with `title` in bytes."""
    return stream(
        b'<x:xmpmeta xmlns:x="adobe:ns:meta/" xmlns:dc="http://purl.org/dc/elements/1.1/">'
        b'<rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#"><rdf:Description>'
        b'<dc:title><rdf:Alt><rdf:li xml:lang="fr">Bateau</rdf:li><rdf:li xml:lang="x-default">%s'
        b"</rdf:li></rdf:Alt></dc:title><dc:publisher><rdf:Bag><rdf:li>Tide</rdf:li></rdf:Bag>"
        b"</dc:publisher></rdf:Description></rdf:RDF></x:xmpmeta>" % title,
        "/Type/Metadata /Subtype/XML",
    )


def test_half_a_surrogate_pair_is_replaced():
    text = "<FEFF0041D83DDE00D83D>"
    source = pdf(
        [page(PLAIN)],
        catalog="/Outlines 4 0 R",
        info="".join(f"/{key}{text}" for key in ("Title", "Author", "Subject", "Creator")),
        extra=["<</First 5 0 R /Last 5 0 R>>", f"<</Title{text} /Dest[@0/Fit]>>"],
    )
    manifest = manifest_in(converted(source)[0].path)
    found = [manifest["metadata"][key] for key in ("title", "author", "description")]
    assert [*found, manifest["toc"][0]["title"]] == ["A😀\ufffd"] * 4
    assert packager.read_manifest(source).metadata.title == "A😀\ufffd"


@pytest.mark.parametrize(
    "title", [b"A&#xD83D;&#xDE00;&#xD83D;", "A\ud83d\ude00\ud83d".encode(errors="surrogatepass")]
)
def test_half_a_surrogate_pair_in_xmp(title):
    source = pdf([page(PLAIN)], catalog="/Metadata 4 0 R", extra=[xmp(title)])
    metadata = manifest_in(converted(source)[0].path)["metadata"]
    assert (metadata["title"], metadata["publisher"]) == ("A😀\ufffd", "Tide")


def encrypted(password):
    writer = pypdf.PdfWriter(clone_from=pdf([page(PLAIN)]))
    writer.encrypt(password, "owner", algorithm="RC4-128")
    writer.write("book.pdf")
    return "book.pdf"


@pytest.mark.parametrize(
    "name", ["r2-rc4", "r3-rc4", "r4-rc4", "r4-aes", "r4-aes-clear-xmp", "r5-aes", "r6-aes"]
)
def test_an_owner_password_is_no_obstacle(name):
    """qpdf encrypted these. Page 1 is a JPEG, and page 2 has a mask of 400 by 600 over it."""
    source = Path(__file__).with_name("encrypted") / f"{name}.pdf"
    result, images = converted(source)
    tool("pdfimages", "-j", source, "theirs")
    assert (images[0], result.warnings) == (Path("theirs-000.jpg").read_bytes(), [])
    assert opened(images[1]).size == (400, 600)
    wanted = {"language": "ja", "title": "Boat", "publisher": "Tide", "author": "Ann Vale"}
    assert manifest_in(result.path)["metadata"].items() >= wanted.items()


def test_a_zero_at_the_end_of_a_title_is_dropped():
    result, _ = converted(pdf([page(PLAIN)], info=r"/Title(Boat\000)"))
    assert manifest_in(result.path)["metadata"]["title"] == "Boat"


@pytest.mark.parametrize("stated", ["Untitled-1", "boat.indd"])
def test_xmp_gives_the_title_where_the_stated_one_is_none(stated):
    extra = [xmp(b"Boat")]
    source = pdf([page(PLAIN)], catalog="/Metadata 4 0 R", info=f"/Title({stated})", extra=extra)
    assert manifest_in(converted(source)[0].path)["metadata"]["title"] == "Boat"


def test_xmp_with_a_stray_byte_is_still_utf_8():
    source = pdf([page(PLAIN)], catalog="/Metadata 4 0 R", extra=[xmp(b"\xc3\xa9\xff")])
    assert manifest_in(converted(source)[0].path)["metadata"]["title"] == "é\ufffd"


def test_xmp_that_cannot_be_read_is_named():
    source = pdf([page(PLAIN)], catalog="/Lang(ja)/Metadata 4 0 R", extra=[stream(b"<x><y>")])
    result, _ = converted(source)
    assert ["XMP" in each for each in result.warnings] == [True]
    assert manifest_in(result.path)["metadata"]["language"] == "ja"


def test_the_language_of_a_file_whose_index_is_damaged():
    patch(source := pdf([page(PLAIN)], catalog="/Lang(ja)"), b"startxref", b"startxxxx")
    result, _ = converted(source)
    assert ["rebuilt" in each for each in result.warnings] == [True]
    assert manifest_in(result.path)["metadata"]["language"] == "ja"


def test_an_image_that_is_called_for_and_not_listed_is_named():
    result, _ = converted(pdf([page(PLAIN), page(PLAIN, FILL + "/Stamp Do")]))
    assert [each.endswith("check page 2") for each in result.warnings] == [True]


def cut_short():
    Path("book.pdf").write_bytes(scans([art()] * 3).read_bytes()[:-9000])


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: encrypted("secret"), "needs a password"),
        (lambda: patch(Path(encrypted("")), b"/Standard", b"/Locksmit"), "DRM"),
        (cut_short, "damaged"),
        (lambda: Path("book.pdf").write_bytes(b"%PDF-1.4 no more %%EOF"), "damaged"),
        (lambda: Path("book.pdf").write_bytes(b"<html>"), "not a PDF"),
        (lambda: pdf([]), "no pages"),
        (lambda: pdf([page(None, TEXT, box="0 0 900000 900000")]), "limit of 400,000,000 pixels"),
        (lambda: pdf([page(PLAIN.replace(b"/Width 600", b"/Width 999999"))]), "pixels"),
    ],
)
def test_refusals(make, words):
    make()
    assert words in refused("divina convert book.pdf")


@pytest.mark.parametrize("content", [FILL, FILL + TEXT])
@pytest.mark.parametrize("whole", [PLAIN, xobject(art())], ids=["jpeg", "flate"])
def test_a_damaged_page_is_named(whole, content):
    start = whole.index(b"stream\n") + 7
    keys = whole[2 : whole.index(b"/Length")].decode()
    source = pdf([page(PLAIN), page(stream(whole[start : start + 3000], keys), content)])
    assert "page 2" in refused("divina convert book.pdf")
    result, images = converted(source, skip_broken=True)
    assert (images, "page 2" in result.warnings[0]) == ([JPEG], True)


def test_a_font_that_is_not_in_the_file_is_named():
    assert "WildWords" in converted(pdf([page(None, TEXT.replace("/F", "/G"))]))[0].warnings[0]


def test_many_at_once_on_threads():
    sources = [
        pdf([RENDERED["rotation"], page(xobject(image(n)))] * 2, f"{n}.pdf") for n in range(4)
    ]
    outcomes = list(packager.convert_many(sources, profile="divina"))
    assert [each.status for each in outcomes] == ["converted"] * 4
    assert [entries(f"{n}.divina")["004.jpg"] for n in range(4)] == list(map(image, range(4)))


@slow
def test_500_pages_stay_under_200_mb():
    pdf([page(xobject(heavy_page(500_000)))] * 490 + [RENDERED["text"]] * 10)
    assert peak_megabytes("divina convert book.pdf") < 200
    assert json.loads(entries("book.divina")["manifest.json"])["metadata"]["numberOfPages"] == 500
