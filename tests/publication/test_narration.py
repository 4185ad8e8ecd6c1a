"""An EPUB's media overlays, in both forms that reading apps take from a package."""

import json
import os
import re
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

import packager
from tests.books import epub, xhtml
from tests.narrated import GUIDED, ONE, OVERLAY, forms, overlay, page, par, phrases, read_aloud
from tests.outside import sample, thorium_phrases
from tests.readers.test_read_along import THREE
from tests.support import archive, entries, folder, hrefs, image, manifest_in, packed, run, tree

BOOK = "book.webpub"


def codes(package=BOOK):
    return sorted(each.code for each in packager.validate(package))


@pytest.mark.parametrize("make", [read_aloud, lambda: sample("read-along/mol-navigation.epub")])
def test_both_forms_have_the_phrases_that_thorium_reads_from_the_epub(make):
    packed(source := make(), BOOK)
    theirs = thorium_phrases(source)
    assert len(theirs["phrases"]) >= 6
    assert thorium_phrases(BOOK) == theirs
    assert phrases(BOOK) == [(text, audio) for text, audio, _ in theirs["phrases"]]
    assert codes() == []


def test_nesting_roles_and_durations():
    manifest, _ = packed(read_aloud(), BOOK)
    table = forms(BOOK)["OPS/1.xhtml"]["guided"][1]
    cell = {"textref": "OPS/1.xhtml#b", "audioref": "OPS/1.mp3#t=1.5,3", "role": ["cell"]}
    assert table == {
        "textref": "OPS/1.xhtml#b",
        "role": ["table"],
        "children": [{"role": ["row"], "children": [cell]}],
    }
    first, second = manifest["readingOrder"]
    # The last clip has no end, and so lasts to that of its track.
    assert [first["duration"], second["duration"], manifest["metadata"]["duration"]] == [5, 4, 9]
    kinds = {each["type"]: each for each in first["alternate"]}
    assert list(kinds) == ["application/smil+xml", GUIDED, OVERLAY]
    assert first["properties"]["media-overlay"] == kinds[OVERLAY]["href"]
    assert kinds[OVERLAY]["duration"] == kinds[GUIDED]["duration"] == 5


def test_one_smil_file_for_several_documents():
    note = par("../2.xhtml#b", "../2.mp3", 0, 1, 'epub:type="footnote"')
    parts = [par("../1.xhtml#a", "../1.mp3", 0, 1), note, '<audio src="../1.mp3" clipBegin="5"/>']
    shared = overlay("<seq>", *parts, par("../2.xhtml#a", "../1.mp3", 1, 2), "</seq>")
    packed(read_aloud({"mo/1.smil": shared}, overlays=("one", "one")), BOOK)
    assert {
        href: [each.get("text") for each in data["narration"][0]["narration"]]
        for href, data in forms(BOOK, OVERLAY).items()
    } == {"OPS/1.xhtml": ["OPS/1.xhtml#a", "OPS/2.xhtml#b", None], "OPS/2.xhtml": ["OPS/2.xhtml#a"]}


def test_both_forms_follow_renames():
    files = entries(read_aloud({"2.xhtml": page("é")}))
    files["OPS/mo/2.smil"] = overlay(par("../2.xhtml#é", "../my%20voice.mp3", 0, 1))
    files["OPS/my voice.mp3"] = files["OPS/1.mp3"]
    manifest, _ = packed(archive(files, "odd.epub"), BOOK)
    (track,) = (each["href"] for each in manifest["resources"] if "voice" in each["href"])
    assert "%" not in track
    assert phrases(BOOK)[-1] == ("OPS/2.xhtml#%C3%A9", f"{track}#t=0,1")
    assert thorium_phrases(BOOK)["phrases"][-1] == ["OPS/2.xhtml#é", f"{track}#t=0,1", False]
    assert codes() == []


def without(package, *kinds):
    """As an earlier release wrote it, or as another program does."""
    files, manifest = entries(package), manifest_in(package)
    for link in manifest["readingOrder"]:
        for each in [each for each in link["alternate"] if each["type"] in kinds]:
            link["alternate"].remove(each)
            manifest["resources"] = [k for k in manifest["resources"] if k["href"] != each["href"]]
            del files[each["href"]]
        if OVERLAY in kinds:
            del link["properties"], link["duration"]
    return archive(files | {"manifest.json": manifest}, "earlier.webpub")


@pytest.mark.parametrize("kinds", [(), (GUIDED, OVERLAY), (GUIDED, "application/smil+xml")])
def test_packing_a_package_adds_the_forms_that_it_lacks(kinds):
    packed(read_aloud(), BOOK)
    earlier = without(BOOK, *kinds)
    assert ("narration-smil-only" in codes(earlier)) == (OVERLAY in kinds)
    packed(earlier, "again.webpub")
    assert [forms("again.webpub", k) for k in (GUIDED, OVERLAY)] == [
        forms(BOOK, k) for k in (GUIDED, OVERLAY)
    ]
    assert kinds or entries("again.webpub") == entries(BOOK)


@pytest.mark.parametrize("edited", ["guided-2.json", "OPS/mo/2.smil"])
def test_in_an_unpacked_package_the_form_that_was_edited_counts(edited):
    packed(read_aloud(), BOOK)
    path = packager.unpack(BOOK, "open").path / edited
    path.write_text(path.read_text().replace("4,7", "4,6").replace('"7"', '"6"'))
    os.utime(path, (1e9, 1e9))
    packed("open", "again.webpub")
    assert phrases("again.webpub")[-1][1] == "OPS/2.mp3#t=4,6"
    assert forms("again.webpub", OVERLAY)["OPS/2.xhtml"]["narration"][1]["audio"].endswith("4,6")
    packed(packager.unpack("again.webpub", "once more").path, "third.webpub")
    assert phrases("third.webpub") == phrases("again.webpub")


def test_if_both_forms_were_edited_neither_is_dropped():
    packed(read_aloud(), BOOK)
    home = packager.unpack(BOOK, "open").path
    for name, old, new in (("guided-2.json", "4,7", "4,6"), ("OPS/mo/2.smil", '"7"', '"5"')):
        (home / name).write_text((home / name).read_text().replace(old, new))
    assert "both seem to be edited" in run("webpub pack open", status=1).stderr
    (home / "guided-2.json").unlink()
    packed("open", "again.webpub")
    assert phrases("again.webpub")[-1][1] == "OPS/2.mp3#t=4,5"


def test_unpacking_an_epub_adds_no_form_and_packing_that_folder_does():
    source = read_aloud()
    assert tree(packager.unpack(source, "open").path).keys() - entries(source).keys() == {
        "manifest.json"
    }
    packed("open", BOOK)
    assert len(phrases(BOOK)) == 7


@pytest.mark.parametrize(
    ("smil", "words", "count"),
    [
        (b"\1\2", "so its text is not narrated", 2),
        (overlay(), "has no phrase to narrate", 2),
        (ONE.replace("../2.mp3", "../gone.mp3"), "files that are missing: OPS/mo/../gone.mp3", 7),
        (ONE.replace('"00:03"', '"1"'), "end before they begin", 7),
        (ONE.replace('"00:03"', '"late"'), "'late' is no time", 7),
        (ONE[: ONE.index("<seq")], "it was read all the same", 3),
    ],
)
def test_what_cannot_be_narrated_is_named(smil, words, count):
    assert words in packed(read_aloud({"mo/1.smil": smil}), BOOK)[1]
    assert len(phrases(BOOK)) == count


def test_deep_nesting_is_flattened_to_what_can_be_read_again_and_deeper_is_refused():
    def nested(depth):
        one = par("../1.xhtml#a", "../1.mp3", 0, 1)
        return read_aloud({"mo/1.smil": overlay("<seq>" * depth, one, "</seq>" * depth)})

    packed(nested(190), BOOK)
    assert (len(phrases(BOOK)), codes()) == (3, [])
    with pytest.raises(packager.PackagerError, match="nesting limit"):
        packed(nested(300), "deep.webpub")


def test_a_comic_says_that_it_loses_the_voice():
    pages = {f"{n}.xhtml": xhtml(f'<img id="a" src="{n}.jpg"/>') for n in (1, 2)}
    source = read_aloud(pages | {"1.jpg": image(1), "2.jpg": image(2)})
    assert "cannot hold its narration" in run("divina convert", source).stderr


@given(
    st.lists(st.tuples(st.sampled_from("12"), st.integers(1, 900), st.integers(0, 3)), max_size=8)
)
def test_any_phrases_reach_their_documents_in_order(given_phrases):
    body, wanted, time = [], {"1": [], "2": []}, 1000
    for number, length, depth in [("1", 5, 0), *given_phrases]:
        one = par(f"../{number}.xhtml#a", "../1.mp3", f"{time}ms", f"{time + length}ms")
        body.append("<seq>" * depth + one + "</seq>" * depth)
        clip = f"OPS/1.mp3#t={time / 1000:g},{(time + length) / 1000:g}"
        wanted[number].append((f"OPS/{number}.xhtml#a", clip))
        time += length
    Path(BOOK).unlink(missing_ok=True)
    packed(read_aloud({"mo/1.smil": overlay(*body)}, overlays=("one", "one")), BOOK)
    assert phrases(BOOK) == wanted["1"] + wanted["2"]


@pytest.mark.parametrize("kind", [GUIDED, OVERLAY, "application/smil+xml"])
@pytest.mark.parametrize(
    ("old", "new", "code"),
    [
        ("2.mp3", "9.mp3", "narration-reference"),
        ("2.xhtml#b", "2.xhtml#B", "narration-reference"),
        ('7"', '70"', "narration-time"),
    ],
)
def test_validate_checks_each_form(kind, old, new, code):
    manifest, _ = packed(read_aloud(), BOOK)
    (path,) = (k["href"] for k in manifest["readingOrder"][1]["alternate"] if k["type"] == kind)
    files = entries(BOOK)
    files[path] = files[path].decode().replace(old, new)
    (finding,) = packager.validate(folder(files, "edited"))
    assert (finding.code, finding.severity, finding.place) == (code, "warning", path)


STRICT = '<!DOCTYPE html PUBLIC "-//W3C//DTD XHTML 1.1//EN" "xhtml11.dtd">'
PAGES = {
    "no doctype": xhtml("a&nbsp;b"),
    "html doctype": "<!DOCTYPE html>" + xhtml("a&nbsp;b"),
    "in an attribute": xhtml('<p title="a&nbsp;b"/>'),
    "xhtml doctype": STRICT + xhtml("a&nbsp;b"),
    "declared": '<!DOCTYPE html [<!ENTITY nbsp "&#160;">]>' + xhtml("a&nbsp;b"),
    "in a comment": xhtml("<!-- &nbsp; --><![CDATA[&nbsp;]]>"),
    "unclosed": xhtml("<br>"),
    "prefix": xhtml("<m:math/>"),
    "late declaration": '\n<?xml version="1.0"?>' + xhtml("a"),
    "shift-jis": ('<?xml version="1.0" encoding="Shift_JIS"?>' + xhtml("表")).encode("sjis"),
    "iso-2022-jp": ('<?xml version="1.0" encoding="ISO-2022-JP"?>' + xhtml("七う")).encode(
        "iso2022_jp"
    ),
    "a mark before a wrong name": '\ufeff<?xml version="1.0" encoding="Shift_JIS"?>' + xhtml("表"),
    "utf-16": xhtml("é").encode("utf-16"),
    "utf8": '<?xml version="1.0" encoding="utf8"?>' + xhtml("é"),
}


def test_a_page_is_called_malformed_where_a_browser_shows_an_error(browser):
    tab, ours, theirs = browser.new_page(), {}, {}
    for number, (name, text) in enumerate(PAGES.items()):
        source = epub({"OPS/text/1.xhtml": text}, f"{number}.epub")
        warnings = packed(source, f"{number}.webpub")[1]
        ours[name] = "xhtml-malformed" in codes(f"{number}.webpub")
        assert ("not well-formed XHTML" in warnings) == ours[name]
        tab.goto((folder({"a.xhtml": text}, str(number)) / "a.xhtml").resolve().as_uri())
        theirs[name] = tab.evaluate('!!document.querySelector("parsererror")')
    tab.close()
    assert (ours, sum(theirs.values())) == (theirs, 6), json.dumps(theirs)


def skipped_on_a_site(source, **options):
    packager.pack(source, "site", to="site", **options)
    page = Path("site/index.html").read_text("utf-8")
    phrases, _ = json.JSONDecoder().raw_decode(page.partition('"phrases":')[2].lstrip())
    return [fragment for _, fragment, *_, may_be_skipped in phrases if may_be_skipped]


@pytest.mark.parametrize("kind", ["footnotes", "endnotes", "rearnotes", "aside", "pullquote"])
def test_what_a_listener_may_skip(kind):
    first, second = (par(f"../1.xhtml#{name}", "../1.mp3", 0, 1) for name in "ab")
    smil = overlay(first, f'<seq epub:type="{kind}">{second}</seq>')
    assert skipped_on_a_site(read_aloud({"mo/1.smil": smil})) == ["b"]


def test_the_ncx_of_a_daisy_book_says_what_its_tests_mean():
    tests = '<head><smilCustomTest id="t1" defaultState="false" bookStruct="PAGE_NUMBER"/></head>'
    ncx, smil = (next(k for k in THREE if k.endswith(each)) for each in (".ncx", ".smil"))
    files = THREE | {ncx: re.sub("(<ncx[^>]*>)", rf"\1{tests}", THREE[ncx])}
    before = skipped_on_a_site(folder(files, "plain"), read_along=True)
    files[smil] = files[smil].replace("<par ", '<par customTest="t1" ', 1)
    assert len(skipped_on_a_site(folder(files), read_along=True, force=True)) == len(before) + 1


def test_a_second_text_in_a_phrase_is_named():
    two = par("../1.xhtml#a", "../1.mp3", 0, 1).replace(
        "<audio", '<text src="../1.xhtml#b"/><audio'
    )
    assert "not OPS/1.xhtml#b" in packed(read_aloud({"mo/1.smil": overlay(two)}), BOOK)[1]


def test_read_along_says_when_there_is_nothing_to_hear():
    assert "has no narration" in packed(epub(), BOOK, read_along=True)[1]
    assert "has no narration" not in packed(read_aloud(), "other.webpub", read_along=True)[1]


@pytest.mark.parametrize("is_comic", [False, True])
def test_a_site_lists_every_file_where_thorium_looks_for_it(is_comic):
    source = folder({"1.jpg": image(), "1.ja.jpg": image()}) if is_comic else read_aloud()
    packager.pack(source, "site", to="site")
    manifest = json.loads(Path("site/manifest.json").read_bytes())
    fetched = [k["href"] for key in ("links", "readingOrder", "resources") for k in manifest[key]]
    alternates = [k["href"] for link in manifest["readingOrder"] for k in link["alternate"]]
    assert [fetched.count(href) for href in alternates] == [1] * (1 if is_comic else 6)
    assert packager.validate("site") == []
    assert not {*alternates} & {*hrefs(packed("site")[0].get("resources", []))}
