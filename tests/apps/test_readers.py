"""Our packages in Thorium's streamer and in Readium's web toolkit, all on loopback."""

import functools
import http.server
import json
import subprocess
import threading
import urllib.request
from pathlib import Path
from urllib.parse import unquote, urljoin

import pytest

import packager
from tests.books import epub, item, xhtml
from tests.outside import node_module, program, sample, slow, tool
from tests.support import entries, folder, image, manifest_in, mp3, pages

HERE = Path(__file__).parent
DIRECT = urllib.request.build_opener(urllib.request.ProxyHandler({}))


def site():
    def page(words):
        head = f'<!doctype html><title>{words}</title><link rel="stylesheet" href="mon style.css">'
        return f'{head}<p>{words}<img src="été/a b.jpg">'

    files = {"index.html": page("First words"), "la fin.html": page("Last words")}
    return folder(files | {"mon style.css": "p { margin: 0 }", "été/a b.jpg": image()}, "site")


def book():
    nav = '<nav epub:type="toc"><ol><li><a href="text/la%20fin%C3%A9.xhtml">End</a></li></ol></nav>'
    files = {
        "OPS/text/1.xhtml": xhtml("First words"),
        "OPS/text/la finé.xhtml": xhtml("Last words"),
        "OPS/nav.xhtml": xhtml(nav),
    }
    items = item("two", "text/la%20fin%C3%A9.xhtml") + item("n", "nav.xhtml", properties="nav")
    return epub(files, items=items, spine='<itemref idref="two"/>')


def every_kind():
    comic = folder(pages("Été 1.jpg", "第2頁 #.jpg"), "comic")
    audio = folder({"01 Début.mp3": mp3(), "cover é.jpg": image()}, "audio")
    sources = [
        (comic, "c.divina"),
        (comic, "c.webpub"),
        (audio, "a.audiobook"),
        (site(), "s.webpub"),
        (book(), "b.webpub"),
    ]
    return [packager.pack(source, name).path.resolve() for source, name in sources]


def get(address, **headers):
    with DIRECT.open(urllib.request.Request(address, headers=headers), timeout=20) as response:
        return response.status, response.read()


def test_the_streamer_serves_every_file_and_a_range_of_a_track():
    node_module("r2-streamer-js")
    packages = every_kind()
    with subprocess.Popen(
        [program("node"), HERE / "streamer.js", *packages], stdout=subprocess.PIPE
    ) as streamer:
        try:
            for package, address in zip(
                packages, json.loads(streamer.stdout.readline()), strict=True
            ):
                files, served = entries(package), json.loads(get(address)[1])
                links = served["readingOrder"] + served.get("resources", [])
                assert len(links) == len(files.keys() - {"manifest.json", "positions.json"})
                for link in links:
                    status, data = get(urljoin(address, link["href"]))
                    assert (status, data) == (200, files[unquote(link["href"])])
                    if link["type"] == "audio/mpeg":
                        assert get(urljoin(address, link["href"]), Range="bytes=100-199") == (
                            206,
                            data[100:200],
                        )
        finally:
            streamer.kill()


class Quiet(http.server.SimpleHTTPRequestHandler):
    def log_message(self, *_):
        pass


@pytest.fixture
def toolkit(browser):
    """A page with the web toolkit in it. Its server has the working folder at its root."""
    node_module("@readium/navigator")
    tool(str(node_module(".bin/esbuild")), HERE / "toolkit.js", "--bundle", "--outfile=toolkit.js")
    Path("reader.html").write_text(
        '<div style="width: 800px; height: 600px"></div><script src="toolkit.js"></script>'
    )
    handler = functools.partial(Quiet, directory=Path.cwd())
    with (
        http.server.ThreadingHTTPServer(("127.0.0.1", 0), handler) as server,
        browser.new_context() as context,
    ):
        threading.Thread(target=server.serve_forever, daemon=True).start()
        page = context.new_page()
        page.goto(f"http://127.0.0.1:{server.server_port}/reader.html")
        yield page
        server.shutdown()


def test_the_toolkit_parses_every_kind(toolkit):
    for package in every_kind():
        manifest = manifest_in(package)
        assert toolkit.evaluate("parse", manifest)["order"] == [
            k["href"] for k in manifest["readingOrder"]
        ]
    del manifest["links"]
    assert toolkit.evaluate("parse", manifest) is None


@pytest.mark.parametrize("language", ["ar", "zh-TW"])
def test_the_toolkit_turns_pages_the_way_that_we_laid_them_out(toolkit, language):
    result = packager.pack(folder(pages("1.jpg")), metadata={"language": language})
    assert toolkit.evaluate("parse", manifest_in(result.path))["direction"] == "ltr"
    assert "--direction" in result.warnings[0]


@pytest.mark.parametrize("way", ["unpacked", "preview"])
@pytest.mark.parametrize("make", [site, book, lambda: sample("epub/childrens-literature.epub")])
@slow
def test_the_navigator_opens_a_webpub_and_follows_a_toc_link(toolkit, preview, make, way):
    source = make()
    package = packager.pack(source, "x.webpub").path
    packager.unpack(package, "unpacked")
    root = preview(source) if way == "preview" else urljoin(toolkit.url, "unpacked/")
    seen = toolkit.evaluate("openAndFollow", f"{root}manifest.json")
    assert (seen["isDone"], seen["href"]) == (
        True,
        manifest_in(package)["toc"][-1]["href"].partition("#")[0],
    )
    if make in (site, book):
        assert ("First words" in seen["before"], "Last words" in seen["after"]) == (True, True)
