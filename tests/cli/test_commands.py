import io
import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

import packager
from tests.outside import posix_only
from tests.support import (
    AUDIOBOOK,
    COMIC,
    ROLES,
    archive,
    command,
    entries,
    folder,
    hrefs,
    image,
    manifest_in,
    pages,
    refused,
    run,
    tree,
)


def test_default_outputs_and_closing_lines():
    assert run("webpub pack", COMIC).stderr.startswith("comic.divina: 6 pages, ")
    assert run("webpub pack", AUDIOBOOK).stderr.startswith("audiobook.audiobook: 3 tracks, 0:00:")
    assert run("audiobook unpack comic.divina").stderr == "comic/: 6 pages\n"
    assert sorted(os.listdir()) == ["audiobook.audiobook", "comic", "comic.divina"]


def test_every_metadata_flag():
    folder(pages("1.jpg", "2.jpg"))
    Path("front.png").write_bytes(image(kind="PNG"))
    credits = [word for role in ROLES for word in (f"--{role}", f"{role} 1", f"--{role}", "2")]
    run(
        "divina pack book --title T --subtitle S --sort-as Z --identifier 0-306-40615-2 "
        "--language fre --description D --published 2019-06 --subject a --subject b "
        "--series Saga --position 2 --collection C --cover front.png",
        *credits,
    )
    manifest = manifest_in("book.divina")
    assert (
        manifest["metadata"].items()
        >= {
            "title": "T",
            "subtitle": "S",
            "sortAs": "Z",
            "identifier": "urn:isbn:0306406152",
            "language": "fr",
            "description": "D",
            "published": "2019-06-01",
            "subject": ["a", "b"],
            "belongsTo": {
                "series": [{"name": "Saga", "position": 2}],
                "collection": [{"name": "C"}],
            },
            **{role: [f"{role} 1", "2"] for role in ROLES},
        }.items()
    )
    assert hrefs(manifest) == ["cover.png", "1.jpg", "2.jpg"]


@pytest.mark.parametrize("cover", ["2.jpg", "book/2.jpg"])
def test_a_page_as_the_cover_is_not_packed_twice(cover):
    run("divina pack --cover", cover, folder(pages("1.jpg", "2.jpg")))
    manifest = manifest_in("book.divina")
    assert (hrefs(manifest), manifest["readingOrder"][0]["rel"]) == (["2.jpg", "1.jpg"], "cover")


def test_position_alone_keeps_the_series():
    series = json.loads(run("divina manifest --position 0", COMIC).stdout)["metadata"]["belongsTo"]
    assert series == {"series": [{"name": "Small Voyages", "position": 0}]}


def test_info_is_for_a_person():
    text = run("webpub info", AUDIOBOOK).stdout.decode()
    for part in (
        "application/audiobook+zip",
        "The Paper Boat",
        "eSpeak NG",
        "3 tracks",
        "  The Sea",
    ):
        assert part in text


@pytest.mark.parametrize(
    ("line", "make", "words"),
    [
        ("divina pack book", lambda: None, ["book", "no such file"]),
        ("divina pack book", lambda: folder({}), ["book", "empty"]),
        ("divina pack book", lambda: folder({"a.txt": "x"}), ["a.txt", "no images"]),
        ("audiobook pack book", lambda: folder(pages("1.jpg")), ["book", "images", "divina"]),
        (f"divina pack {AUDIOBOOK}", lambda: None, ["audio", "audiobook command"]),
        (
            "webpub unpack b.divina",
            lambda: Path("b.divina").write_text("x"),
            ["b.divina", "not a zip"],
        ),
        (
            "webpub unpack b.divina",
            lambda: archive(pages("1.jpg"), "b.divina"),
            ["b.divina", "manifest.json"],
        ),
        (
            "webpub unpack b.divina",
            lambda: archive({"manifest.json": "{\n,"}, "b.divina"),
            ["manifest.json", "invalid JSON at line 2"],
        ),
        (
            "webpub info b.divina",
            lambda: archive({"manifest.json": "[]"}, "b.divina"),
            ["manifest.json", "object"],
        ),
        (
            "webpub unpack b.zip",
            lambda: archive(pages("1.jpg", "../x"), "b.zip"),
            ["../x", "unsafe"],
        ),
        (
            "divina pack book --metadata m.json",
            lambda: folder(pages("1.jpg")),
            ["m.json", "no such file"],
        ),
        (
            "divina pack book --cover c.jpg",
            lambda: folder(pages("1.jpg")),
            ["c.jpg", "no such file"],
        ),
    ],
)
def test_bad_input_names_the_file_and_the_cause(line, make, words):
    make()
    error = refused(line)
    assert [word for word in words if word not in error] == []
    assert error.count("\n") == 1


@pytest.mark.parametrize(
    "flags",
    [
        "--no-such-flag", "--to pdf", "-o x.audiobook", "-o x.cbz --to epub", "--identifier shelf",
        "--published soon", "--language !", "--position 2", "--encoding nope", "--max-size big",
        "--rendition gif", "--transition spin", "--webtoon --direction rtl",
    ],
)  # fmt: skip
def test_wrong_usage_is_status_2(flags):
    folder(pages("1.jpg"))
    assert refused(f"divina pack book {flags}", status=2)


def test_existing_output_needs_force():
    folder(pages("1.jpg"))
    Path("book.divina").write_text("mine")
    assert "--force" in refused("divina pack book")
    assert Path("book.divina").read_text("utf-8") == "mine"
    run("divina pack book --force")
    assert "1.jpg" in entries("book.divina")


def test_unpack_with_force_replaces_only_what_the_package_holds():
    packager.pack(folder(pages("a/1.jpg", "b/1.jpg")))
    folder({"a/1.jpg": "edited", "a/mine.txt": "mine"}, "out")
    assert "--force" in refused("divina unpack book.divina -o out")
    run("divina unpack book.divina -o out --force")
    assert tree("out") == entries("book.divina") | {"a/mine.txt": b"mine"}


def test_the_extension_or_to_picks_the_format():
    run("divina pack -o a.webpub", COMIC)
    assert manifest_in("a.webpub")["metadata"]["@type"] == "http://schema.org/ComicStory"
    run("divina convert a.webpub")
    assert manifest_in("a.divina")["metadata"]["@type"] == "http://schema.org/ComicStory"
    run("webpub pack --to cbz -o out/", COMIC)
    assert "ComicInfo.xml" in entries("out/comic.cbz")


@pytest.mark.parametrize("line", ["divina pack -q", "divina --quiet pack"])
def test_quiet(line):
    done = run(line, folder(pages("a b.jpg")))
    assert (done.stdout, done.stderr) == (b"", "")


@posix_only
@pytest.mark.parametrize("program", ["divina", "audiobook", "webpub"])
def test_version_help_and_completion(program):
    assert run(f"{program} --version").stdout.decode() == f"{program} {packager.__version__}\n"
    for verb in ("pack", "unpack", "convert", "manifest", "info", "validate", "preview"):
        assert b"--quiet" in run(f"{program} {verb} --help").stdout
    asking = {
        f"_{program.upper()}_COMPLETE": "complete_bash",
        "COMP_WORDS": f"{program} unp",
        "COMP_CWORD": "1",
    }
    assert run(program, env=os.environ | asking).stdout.split() == [b"unpack"]


def on_terminal(arguments, **variables):
    import pty

    ours, theirs = pty.openpty()
    environment = os.environ | {"TERM": "xterm", "NO_COLOR": ""} | variables
    with subprocess.Popen(arguments, stderr=theirs, env=environment):
        os.close(theirs)
        shown = b""
        try:
            while chunk := os.read(ours, 4096):
                shown += chunk
        except OSError:  # How Linux reports the end of a terminal.
            pass
    os.close(ours)
    return shown


@posix_only
def test_colour_only_on_a_terminal_and_not_under_no_color():
    assert b"\x1b[" in on_terminal(command("divina pack nothing"))
    assert b"\x1b[" not in on_terminal(command("divina pack nothing"), NO_COLOR="1")
    assert "\x1b[" not in refused("divina pack nothing")


@posix_only
def test_the_progress_bar_counts_bytes():
    at_once = "from packager.cli import divina, terminal as t; t._SECONDS_BEFORE_BAR = 0; divina()"
    assert (
        b"kB"
        in on_terminal([sys.executable, "-c", at_once, "pack", COMIC]).split(b"comic.divina")[0]
    )


@posix_only
def test_escape_codes_in_titles_and_names_are_shown_as_text():
    nasty = "\x1b]0;x\x07\x9b2J\u202e[bold]"
    source = archive(
        pages(f"{nasty}/1.jpg", "b/1.jpg") | {"manifest.json": {"metadata": {"title": nasty}}}
    )
    for line in ("divina info", "divina manifest", "divina convert", "divina validate"):
        done = subprocess.run(command(line, source), capture_output=True, text=True)
        assert not set(done.stdout + done.stderr) & set("\x1b\x07\x9b\u202e")
    assert r"\x1b]0;x\x07\x9b2J\u202e[bold]" in run("divina info", source).stdout.decode()
    assert manifest_in("book.divina")["metadata"]["title"] == nasty


ASCII_ONLY = {"LC_ALL": "C", "PYTHONCOERCECLOCALE": "0", "PYTHONUTF8": "0"}


@posix_only
@pytest.mark.parametrize(
    ("text", "codec", "flags", "is_guess"),
    [
        ("Été 漫画", "utf-8", "", False),
        ("漫画", "sjis", "--encoding sjis", False),
        ("Été", "cp1252", "", True),
    ],
)
def test_the_text_of_a_flag_survives_a_locale_that_cannot_read_it(text, codec, flags, is_guess):
    typed, source = os.fsdecode(text.encode(codec)), folder(pages("1.jpg"))
    done = run(
        f"divina manifest {flags}",
        source,
        "--title",
        typed,
        "--author",
        typed,
        env=os.environ | ASCII_ONLY,
    )
    metadata = json.loads(done.stdout)["metadata"]
    assert (metadata["title"], metadata["author"]) == (text, text)
    assert ("--title: not UTF-8" in done.stderr) == is_guess


@posix_only
def test_names_survive_a_locale_that_is_not_utf8():
    ascii_only = os.environ | ASCII_ONLY
    run("divina pack --keep-names -o x.divina", folder(pages("été.jpg"), "Noël"), env=ascii_only)
    run("divina unpack x.divina", env=ascii_only)
    assert set(tree("x")) == {"été.jpg", "manifest.json"}
    assert manifest_in("x.divina")["metadata"]["title"] == "Noël"

    archive(pages("1.jpg"), "in/Zoë.cbz")
    folder({"été.jpg": image(7)}, "art")
    Path("books.csv").write_text("source,output,cover\nZoë.cbz,Çà.divina,art/été.jpg", "utf-8")
    run("divina convert in -o out --sheet books.csv", env=ascii_only)
    assert len(manifest_in("out/Çà.divina")["readingOrder"]) == 2


@posix_only
def test_a_closed_standard_error_stops_nothing_and_spoils_no_data():
    closed = {"preexec_fn": lambda: os.close(2)}
    streamed = run("divina pack -o -", COMIC, **closed).stdout
    usual = run("divina pack -o -", COMIC).stdout
    # A stream's entries have the time of day, so the bytes may differ.
    assert (len(streamed), entries(io.BytesIO(streamed))) == (
        len(usual),
        entries(io.BytesIO(usual)),
    )
    assert run("divina manifest nothing", status=1, **closed).stdout == b""
