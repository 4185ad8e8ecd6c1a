import base64
import struct
import zipfile
from pathlib import Path

import mutagen
import pytest
from mutagen import flac, id3, mp4

import packager
from tests.outside import ffmpeg, slow, thorium
from tests.support import (
    archive,
    entries,
    folder,
    hrefs,
    image,
    manifest_in,
    mp3,
    outline,
    packed,
    peak_megabytes,
    read,
    run,
    silence,
)


def tone(name, *settings, seconds=6):
    Path(name).parent.mkdir(exist_ok=True)
    ffmpeg("-f", "lavfi", "-i", f"sine=d={seconds}:r=8000", *settings, name)
    return Path(name)


def tracks(numbers):
    return {
        name: mp3(TRCK=n) if isinstance(n, str) else mp3(TPOS=n[0], TRCK=n[1]) if n else mp3()
        for name, n in numbers.items()
    }


@pytest.mark.parametrize(
    ("numbers", "options"),
    [
        ({"c.mp3": "1/3", "a.mp3": "2/3", "b.mp3": "10"}, {}),
        ({"b.mp3": ("1", "1"), "c.mp3": ("1", "2"), "a.mp3": ("2/2", "1")}, {}),
        ({"CD1/b.mp3": "1", "CD1/a.mp3": "2", "Disc 2/a.mp3": "1", "CD10/a.mp3": "1"}, {}),
        ({"1.mp3": "3", "2.mp3": None, "10.mp3": "1"}, {}),
        ({"1.mp3": "2", "2.mp3": "2", "10.mp3": "1"}, {}),
        ({"1.mp3": "2", "2.mp3": "1"}, {"order": "name"}),
        ({"10.mp3": "1", "1.mp3": "3", "2.mp3": None}, {"order": "tags"}),
    ],
)
def test_track_order(numbers, options):
    assert hrefs(read(folder(tracks(numbers)), **options)[0]) == list(numbers)


def test_a_playlist_sets_the_order():
    playlist = "#EXTM3U\r\n#EXTINF:3,x\r\nC:\\Music\\C.MP3\r\ngone.mp3\r\n./a%201.mp3\r\n"
    manifest, warnings = read(
        folder(tracks({"a 1.mp3": "1", "b.mp3": "2", "c.mp3": "3"}) | {"x.m3u": playlist})
    )
    assert hrefs(manifest) == ["c.mp3", "a 1.mp3", "b.mp3"]
    assert "gone.mp3" in warnings
    assert "leaves out b.mp3" in warnings


def test_without_chapters_the_toc_is_the_tracks_by_disc_or_folder():
    by_disc = tracks({"a.mp3": ("1", "1"), "b.mp3": ("2", "1")})
    assert outline(read(folder(by_disc, "discs"))[0]["toc"]) == [
        ("Disc 1", "a.mp3", [("a", "a.mp3")]),
        ("Disc 2", "b.mp3", [("b", "b.mp3")]),
    ]
    by_folder = {"One/1.mp3": mp3(TIT2="First"), "Two/1.mp3": mp3()}
    assert outline(read(folder(by_folder))[0]["toc"]) == [
        ("One", "One/1.mp3", [("First", "One/1.mp3")]),
        ("Two", "Two/1.mp3", [("1", "Two/1.mp3")]),
    ]


WORDS = {"NARRATOR": "N One", "SERIES": "Saga", "SERIES-PART": "2.5", "ISBN": "978-0-306-40615-7"}


def tag_id3(file):
    texts = {
        "TALB": "Book",
        "TIT2": "Track",
        "TPE1": "A One, B Two",
        "TPUB": "Pub",
        "TDRC": "2019",
        "TLAN": "fre",
        "TCON": "Noir",
    }
    for key, text in texts.items():
        file.tags.add(getattr(id3, key)(text=text))
    file.tags.add(id3.COMM(desc="iTunNORM", text="0000"))
    file.tags.add(id3.COMM(text="About"))
    file.tags.add(id3.APIC(type=4, desc="back", data=image(5)))
    file.tags.add(id3.APIC(type=3, data=image(kind="PNG")))
    for key, text in WORDS.items():
        file.tags.add(id3.TXXX(desc=key, text=text))


def tag_mp4(file):
    file.update(
        {
            "©alb": "Book",
            "©nam": "Track",
            "©ART": "A One; B Two",
            "©pub": "Pub",
            "©day": "2019",
            "©gen": "Noir",
            "desc": "About",
        }
    )
    file["covr"] = [mp4.MP4Cover(image(kind="PNG"), mp4.MP4Cover.FORMAT_PNG)]
    for key, text in (WORDS | {"LANGUAGE": "fr"}).items():
        file[f"----:com.apple.iTunes:{key}"] = text.encode()


def tag_vorbis(file):
    file.update(
        WORDS
        | {
            "album": "Book",
            "title": "Track",
            "artist": ["A One", "B Two"],
            "organization": "Pub",
            "date": "2019",
            "language": "fr",
            "genre": "Noir",
            "description": "About",
        }
    )
    picture = flac.Picture()
    picture.type, picture.data = 3, image(kind="PNG")
    if isinstance(file, flac.FLAC):
        file.add_picture(picture)
    else:
        file["metadata_block_picture"] = base64.b64encode(picture.write()).decode()


@pytest.mark.parametrize(
    ("extension", "tag"),
    [
        ("mp3", tag_id3),
        ("wav", tag_id3),
        ("m4b", tag_mp4),
        ("ogg", tag_vorbis),
        ("opus", tag_vorbis),
        ("flac", tag_vorbis),
    ],
)
def test_tags_and_the_embedded_cover_in_every_format(extension, tag):
    file = mutagen.File(tone(f"book/1.{extension}"))
    if file.tags is None:
        file.add_tags()
    tag(file)
    file.save()
    manifest, warnings = packed("book")
    assert (
        manifest["metadata"].items()
        >= {
            "title": "Book",
            "author": ["A One", "B Two"],
            "narrator": "N One",
            "publisher": "Pub",
            "published": "2019-01-01",
            "language": "fr",
            "subject": "Noir",
            "description": "About",
            "identifier": "urn:isbn:9780306406157",
            "belongsTo": {"series": [{"name": "Saga", "position": 2.5}]},
        }.items()
    )
    assert (manifest["readingOrder"][0]["title"], warnings) == ("Track", "")
    assert manifest["resources"] == [
        {"href": "cover.png", "type": "image/png", "rel": "cover", "width": 48, "height": 72}
    ]
    assert entries("book.audiobook")["cover.png"] == image(kind="PNG")


def test_riff_info_tags():
    source = tone("a.wav", "-metadata", "title=T", "-metadata", "artist=Austen, J.")
    assert read(source)[0]["metadata"].items() >= {"title": "T", "author": "Austen, J."}.items()


@pytest.mark.parametrize("name", ["cover.png", "Folder.JPG"])
def test_a_named_cover_wins_and_the_composer_narrates(name):
    track = mp3(id3.APIC(data=image()), TCOM="Reader")
    manifest, _ = read(folder({"1.mp3": track, "a map.jpg": image(size=(9, 9)), name: image()}))
    assert [link["href"] for link in manifest["resources"] if "rel" in link] == [name]
    assert manifest["metadata"]["narrator"] == "Reader"


@pytest.mark.parametrize(
    ("title", "stored_as", "option"),
    [("Été", "utf-8", None), ("Été", "latin-1", None), ("Война", "cp1251", "cp1251")],
)
def test_tags_marked_latin_1(title, stored_as, option):
    frame = id3.TALB(encoding=0, text=title.encode(stored_as).decode("latin-1"))
    assert read(folder({"1.mp3": mp3(frame)}), encoding=option)[0]["metadata"]["title"] == title


def with_chapters(name, count, *settings, seconds=6):
    step = seconds * 1000 // count
    Path("meta.txt").write_text(
        ";FFMETADATA1\n"
        + "".join(
            f"[CHAPTER]\nTIMEBASE=1/1000\nSTART={n * step}\nEND={n * step + step}\ntitle=Ché {n}\n"
            for n in range(count)
        )
    )
    return tone(name, "-i", "meta.txt", "-map_chapters", "1", *settings, seconds=seconds)


def chapters(name, count=2, step=3):
    return [(f"Ché {n}", f"{name}#t={n * step}") for n in range(count)]


@pytest.mark.parametrize(
    ("name", "settings"),
    [
        ("a.m4b", []),
        ("a.m4b", ["-movflags", "disable_chpl+faststart"]),
        ("a.mp3", []),
        ("a.opus", []),
    ],
)
def test_chapters_written_by_ffmpeg(name, settings):
    run("audiobook pack", with_chapters(name, 2, *settings))
    assert outline(manifest_in("a.audiobook")["toc"]) == chapters(name)
    assert outline(thorium("a.audiobook")["toc"]) == chapters(name)


def test_a_nero_list_alone():
    source = with_chapters("a.m4b", 2)
    source.write_bytes(source.read_bytes().replace(b"tref", b"free"))
    assert outline(read(source)[0]["toc"]) == chapters("a.m4b")


def test_id3_chapters_are_sorted_and_those_past_the_end_named():
    frames = [
        id3.CHAP(f"c{start}", start, start + 1, sub_frames=[id3.TIT2(text=title)])
        for start, title in ((3000, "Ché 1"), (0, "Ché 0"), (99000, "Late"))
    ]
    manifest, warnings = read(folder({"a.mp3": mp3(*frames)}))
    assert outline(manifest["toc"]) == chapters("a.mp3")
    assert "after its end" in warnings


def test_overdrive_markers():
    markers = "".join(
        f"<Marker><Name>Ché {n}</Name><Time>0:0{3 * n}.000</Time></Marker>" for n in (0, 1)
    )
    frame = id3.TXXX(desc="OverDrive MediaMarkers", text=f"<Markers>{markers}</Markers>")
    assert outline(read(folder({"a.mp3": mp3(frame)}))[0]["toc"]) == chapters("a.mp3")


CUE = """PERFORMER "Author"\r
TITLE "Cued"\r
FILE "ripped as.wav" WAVE\r
  TRACK 01 AUDIO\r
    TITLE "Début"\r
    INDEX 01 00:00:00\r
  TRACK 02 AUDIO\r
    TITLE "Fin"\r
    INDEX 00 100:00:00\r
    INDEX 01 100:01:15\r
"""


@pytest.mark.parametrize("source", ["book", "book/a.wav"])
@pytest.mark.parametrize("encoding", ["utf-8-sig", "cp1252"])
def test_a_cue_sheet_past_99_minutes(source, encoding):
    folder({"a.wav": silence(6100, rate=10), "a.cue": CUE.encode(encoding)})
    manifest, _ = read(source)
    assert outline(manifest["toc"]) == [("Début", "a.wav#t=0"), ("Fin", "a.wav#t=6001.2")]
    assert (manifest["metadata"]["title"], manifest["metadata"]["author"]) == ("Cued", "Author")


def test_alternates_by_stem_and_by_folder_when_durations_agree():
    folder({"1.wav": silence(3.6), "1.mp3": mp3(), "2.mp3": mp3(), "2.wav": silence(9)})
    folder({"1.wav": silence(3.7, 4000), "2.wav": silence(1)}, "low")
    manifest, warnings = packed("book", alternates=["low"])
    assert hrefs(manifest) == ["1.mp3", "2.mp3", "2.wav"]
    assert manifest["readingOrder"][0]["alternate"] == [
        {"href": "1.wav", "type": "audio/wav", "bitrate": 64},
        {"href": "alternates/low/1.wav", "type": "audio/wav", "bitrate": 32},
    ]
    assert manifest["metadata"]["duration"] == pytest.approx(16.2)
    assert "low/2.wav" in warnings
    assert packed(packager.unpack("book.audiobook", "again").path)[0] == manifest


@slow
def test_a_500_mb_m4b_with_300_chapters_loose_or_zipped():
    small = with_chapters("small.m4b", 300, seconds=300).read_bytes()
    index = small.rindex(b"moov") - 4
    with open("big.m4b", "wb") as file:
        # Padding between the audio and the index at the end moves no offset.
        file.write(small[:index] + struct.pack(">L4s", 500_000_000, b"free"))
        file.seek(index + 500_000_000)
        file.write(small[index:])
    with zipfile.ZipFile("zipped.zip", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as file:
        file.write("big.m4b")
    for source in ("big.m4b", "zipped.zip"):
        assert peak_megabytes("audiobook convert -o out.audiobook", source) < 80
        assert outline(read("out.audiobook")[0]["toc"]) == chapters("big.m4b", 300, 1)
        Path("out.audiobook").unlink()


def test_a_library_of_m4b_files_and_zips():
    tone("library/one.m4b")
    archive({"1.mp3": mp3()}, "library/two.zab")
    assert "2 books: 2 converted" in run("audiobook convert library -o out").stderr
    assert hrefs(manifest_in("out/one.audiobook")) == ["one.m4b"]


@pytest.mark.parametrize("name", ["2.ogg", "2.m4b"])
def test_a_track_whose_cover_became_a_video_stream(name):
    source = folder({"1.mp3": mp3(), "cover.jpg": image()})
    tone(source / name, "-i", source / "cover.jpg")
    assert hrefs(read(source)[0]) == ["1.mp3", name]


def test_an_alternate_lends_its_chapters_and_tags():
    with_chapters("book/a.m4b", 2, "-metadata", "album=Lent")
    manifest, _ = read(folder({"a.mp3": mp3(seconds=6)}))
    assert (manifest["metadata"]["title"], outline(manifest["toc"])) == ("Lent", chapters("a.mp3"))
