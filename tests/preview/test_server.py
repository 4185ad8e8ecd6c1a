import http.client
import json
import os
import socket
import zipfile
from pathlib import Path
from urllib.parse import urlsplit

import pytest

from tests.outside import sample, schema_checked
from tests.support import COMIC, archive, folder, heavy_page, packed, pages, refused, silence


def ask(address, path, method="GET", **headers):
    connection = http.client.HTTPConnection(urlsplit(address).netloc, timeout=20)
    connection.request(method, path, headers=headers)
    response = connection.getresponse()
    response.body = response.read()
    connection.close()
    return response


def test_the_manifest_is_the_packages_with_a_self_link(preview):
    source = folder(pages("a b/1.jpg", "c#d/1.jpg"))
    address = preview(source)
    response = ask(address, "/manifest.json")
    manifest = schema_checked(json.loads(response.body))
    assert response.headers["Content-Type"] == "application/divina+json"
    assert manifest.pop("links") == [
        {"href": f"{address}manifest.json", "type": "application/divina+json", "rel": "self"}
    ]
    assert os.listdir() == ["book"]
    assert manifest | {"links": []} == packed(source)[0]


@pytest.mark.parametrize("method", [zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED])
def test_types_head_and_ranges(preview, method):
    page = heavy_page(3 << 20)
    stated = {"readingOrder": [{"href": "a%20%231.jpg"}]}
    address = preview(archive({"a #1.jpg": page, "manifest.json": stated}, "b.divina", method))
    path, size = "/a%20%231.jpg", len(page)
    assert ask(address, path).body == page
    head = ask(address, path, "HEAD")
    assert (head.headers["Content-Type"], head.headers["Content-Length"], head.body) == (
        "image/jpeg",
        str(size),
        b"",
    )
    for wanted, start, stop in (
        ("5-9", 5, 10),
        ("2000000-", 2_000_000, size),
        ("-7", size - 7, size),
        (f"1-{size * 2}", 1, size),
    ):
        part = ask(address, path, Range=f"bytes={wanted}")
        assert (part.status, part.body) == (206, page[start:stop])
        assert part.headers["Content-Range"] == f"bytes {start}-{stop - 1}/{size}"
    assert ask(address, path, Range=f"bytes={size}-").status == 416


def test_only_the_publications_files_and_only_on_loopback(preview):
    Path("secret.txt").write_text("secret")
    address = preview(folder(pages("1.jpg", "2.jpg") | {".hidden": "secret"}))
    assert address.startswith("http://127.0.0.1:")
    for path in (
        "/../secret.txt",
        "/%2e%2e/secret.txt",
        "/.hidden",
        "/.preview/../server.py",
        f"/{Path('secret.txt').resolve()}",
    ):
        assert ask(address, path).status == 404
    assert ask(address, "/manifest.json", Host="books.example").status == 403
    assert ask(address, "/1.jpg", "PUT").status == 405
    for origin, allowed in (
        ("http://localhost:3000", True),
        ("https://books.example", False),
        ("null", False),
    ):
        assert (
            "Access-Control-Allow-Origin" in ask(address, "/1.jpg", Origin=origin).headers
        ) == allowed


def test_a_stated_type_cannot_add_a_header(preview):
    stated = {"resources": [{"href": "a.bin", "type": "text/plain\r\nX-Injected: 1"}]}
    response = ask(
        preview(folder(pages("1.jpg") | {"a.bin": "x", "manifest.json": stated})), "/a.bin"
    )
    assert (response.body, response.headers["X-Injected"]) == (b"x", None)


@pytest.mark.skipif(
    not os.path.exists("/proc/self/io"), reason="needs Linux's counts of bytes read"
)
def test_seeking_in_a_500_mb_track_reads_little_of_it(preview):
    track = folder({"1.wav": silence(1)[:40] + b"\xff" * 4}) / "1.wav"
    os.truncate(track, 500_000_000)
    address = preview("book")
    connection = http.client.HTTPConnection(urlsplit(address).netloc)
    connection.request("GET", "/1.wav", headers={"Range": "bytes=0-"})
    connection.getresponse().read(1000)
    connection.close()  # As a player does when it seeks.
    assert len(ask(address, "/1.wav", Range="bytes=400000000-400000099").body) == 100
    assert ask(address, "/.preview/checks.json").status == 200
    assert int(Path(f"/proc/{preview.pid}/io").read_text("utf-8").split()[1]) < 60_000_000


def test_bad_input_and_a_busy_port():
    assert refused("divina preview --no-open", folder({})) == refused("divina manifest book")
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        assert f"port {port}: address already in use" in refused(
            f"divina preview --no-open --port {port}", COMIC
        )


def test_an_epub_of_pictures_is_remade_without_a_warning_that_it_is_not(preview):
    address = preview(sample("epub/haruko-jpeg.epub"), "--screen", "300x400", program="divina")
    order = json.loads(ask(address, "/manifest.json").body)["readingOrder"]
    assert max(link["height"] for link in order) == 400
    assert b"no page was remade" not in ask(address, "/.preview/checks.json").body
