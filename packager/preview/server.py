"""The routes: our page at `/`, the manifest at `/manifest.json`, and each file at its href."""

import functools
import re
from collections.abc import Iterator

from starlette.applications import Starlette
from starlette.requests import Request
from starlette.responses import PlainTextResponse, Response, StreamingResponse
from starlette.routing import Route

from packager.containers.entry import CHUNK_SIZE, Entry
from packager.errors import PackagerError
from packager.manifest.codec import to_json
from packager.manifest.model import plain_text
from packager.manifest.profiles import MANIFEST_NAME
from packager.preview.showing import Showing
from packager.probe import media_type
from packager.site import pages
from packager.site.assets import read_asset, script_of
from packager.site.reading import reading_data

# A hidden folder, which no publication has.
_OURS = ".preview/"
_LOOPBACK = r"(127\.0\.0\.1|localhost|\[::1\])(:\d+)?"
_PAGE_POLICY = "default-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
# Without allow-same-origin, a document has an origin of its own, even in a tab of its own.
_SANDBOX = "sandbox allow-scripts; "
_BOOK_POLICY = (
    "default-src 'self' data: blob: 'unsafe-inline' 'unsafe-eval'; "
    "connect-src 'none'; form-action 'none'"
)
# A file up to this size is read whole first, so that a bad CRC is an error and not half a page.
_MAX_SIZE_TO_VERIFY = 16 << 20


def make_app(showing: Showing) -> Starlette:
    publication = showing.publication
    ours = _our_files()
    page = functools.cache(lambda: _page(showing))
    checks = functools.cache(lambda: to_json(showing.checks()))

    def respond(request: Request) -> Response:
        # A foreign name that resolves to this machine would let any website read the book.
        host = request.headers.get("host", "")
        if not re.fullmatch(_LOOPBACK, host):
            return PlainTextResponse("This preview answers only on a loopback address.", 403)
        path = request.scope["path"].removeprefix("/")
        name = path.removeprefix(_OURS) if path.startswith(_OURS) else None
        if request.method == "OPTIONS":
            response = Response(status_code=204, headers={"Access-Control-Allow-Headers": "Range"})
        elif name == "checks.json":
            response = Response(checks(), media_type="application/json")
        elif name == "panels.json":
            response = Response(to_json(showing.panels()), media_type="application/json")
        elif not path:
            response = Response(page(), media_type=media_type.HTML)
        elif name in ours:
            response = Response(ours[name], media_type=media_type.from_extension(name))
        elif path == MANIFEST_NAME:
            response = _manifest(showing, f"http://{host}/{MANIFEST_NAME}")
        elif path in showing.types:
            response = _file(request, publication.files[path], showing.types[path])
        else:
            response = PlainTextResponse("The publication has no such file.", 404)
        _protect(request, response, is_our_page=not path)
        return response

    return Starlette(routes=[Route("/{path:path}", respond, methods=["GET", "HEAD", "OPTIONS"])])


def _our_files() -> dict[str, bytes]:
    sheets = ("site/viewer/viewer.css", "preview/page/preview.css")
    return {
        "app.js": script_of("preview/page/main.js"),
        "style.css": b"\n".join(map(read_asset, sheets)),
        "icon.png": read_asset("site/viewer/icon-192.png"),
    }


def _page(showing: Showing) -> bytes:
    metadata = showing.publication.manifest.metadata
    data = reading_data(showing.publication) | {"panels": showing.panels()}
    trimmings = pages.Trimmings(*(_OURS + name for name in ("app.js", "style.css", "icon.png")))
    return pages.page(plain_text(metadata.title, metadata.language) or "Preview", data, trimmings)


def _protect(request: Request, response: Response, *, is_our_page: bool) -> None:
    headers = response.headers
    # Our own frames have a sandbox already, from which the viewer may let the place be read.
    asked = [request.headers.get(f"sec-fetch-{name}") for name in ("dest", "site")]
    sandbox = "" if asked == ["iframe", "same-origin"] else _SANDBOX
    headers["Content-Security-Policy"] = _PAGE_POLICY if is_our_page else sandbox + _BOOK_POLICY
    headers["X-Content-Type-Options"] = "nosniff"
    # The next preview on this port is of another book.
    headers["Cache-Control"] = "no-store"
    origin = request.headers.get("origin", "")
    is_sandboxed_font = origin == "null" and re.search(
        "font|opentype", headers.get("content-type", "")
    )
    if is_sandboxed_font or re.fullmatch(f"https?://{_LOOPBACK}", origin):
        headers["Access-Control-Allow-Origin"] = origin
        headers["Access-Control-Expose-Headers"] = "Accept-Ranges, Content-Range"


def _manifest(showing: Showing, address: str) -> Response:
    kind = showing.publication.profile.manifest_type
    data = showing.publication.manifest.to_dict()
    data["links"] = [{"href": address, "type": kind, "rel": "self"}, *data.get("links", [])]
    return Response(to_json(data), media_type=kind)


def _file(request: Request, entry: Entry, stated_type: str | None) -> Response:
    # The type is the manifest's text, and goes into a header only if it is a plain type.
    kind = media_type.essence(stated_type)
    headers = {
        "Content-Type": kind
        if re.fullmatch(r"(?a)[\w.+-]+/[\w.+-]+", kind)
        else media_type.UNKNOWN,
        "Accept-Ranges": "bytes",
    }
    wanted = _wanted_range(request.headers.get("range", ""), entry.size)
    if wanted is not None and not wanted:
        return Response(status_code=416, headers={"Content-Range": f"bytes */{entry.size}"})
    status, span = (206, wanted) if wanted else (200, range(entry.size))
    headers["Content-Length"] = str(len(span))
    if wanted:
        headers["Content-Range"] = f"bytes {span.start}-{span.stop - 1}/{entry.size}"
    try:
        if request.method == "HEAD":
            return Response(None, status, headers)
        if not wanted and entry.size <= _MAX_SIZE_TO_VERIFY:
            return Response(b"".join(entry.chunks()), status, headers)
        entry.open().close()
    except PackagerError as error:
        return PlainTextResponse(str(error).encode(errors="replace"), 500)
    return StreamingResponse(_read(entry, span), status, headers)


def _wanted_range(header: str, size: int) -> range | None:
    """None for the whole file, and an empty range for one that cannot be met (RFC 9110, 14.2)."""
    match = re.fullmatch(r"(?a)bytes=(\d{0,19})-(\d{0,19})", header.strip())
    if match is None or not any(match.groups()):
        return None
    first, last = match.groups()
    if not first:
        return range(max(size - int(last), 0), size)
    if last and int(last) < int(first):
        return None
    return range(min(int(first), size), min(int(last or size) + 1, size))


def _read(entry: Entry, span: range) -> Iterator[bytes]:
    with entry.open() as stream:
        stream.seek(span.start)
        for position in span[::CHUNK_SIZE]:
            yield stream.read(min(CHUNK_SIZE, span.stop - position))
