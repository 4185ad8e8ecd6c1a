"""What a browser may act on in a document, as told by parsers other than those of `urls`.

That is all but its prose and its comments. Nothing here knows what a URL looks like.
"""

from collections.abc import Iterable, Iterator
from html.parser import HTMLParser

from packager.documents.markup import RAW_TEXT
from packager.documents.urls import INERT_ATTRIBUTES, Syntax


class _Reader(HTMLParser):
    def __init__(self, syntax: Syntax) -> None:
        super().__init__()
        self.CDATA_CONTENT_ELEMENTS = RAW_TEXT if syntax == "html" else ("script", "style")  # type: ignore[misc]
        self.found: list[str] = []
        self._element = ""

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        self._element = tag.rpartition(":")[2]
        self.found += (value for name, value in attrs if value and name not in INERT_ATTRIBUTES)

    def handle_endtag(self, tag: str) -> None:
        self._element = ""

    def handle_data(self, data: str) -> None:
        if self._element == "style":
            self.found += _css_values(data.replace("&amp;", "&"))
        elif self._element == "script":
            self.found.append(data)

    def unknown_decl(self, data: str) -> None:
        self.handle_data(data)

    def handle_pi(self, data: str) -> None:
        self.found.append(data)


def active_text(pieces: Iterable[str], syntax: Syntax) -> Iterator[str]:
    """Raises ValueError if the document cannot be read."""
    if syntax == "css":
        yield from _css_values("".join(pieces))
        return
    reader = _Reader(syntax)
    for batch in _batches(pieces, reader):
        try:
            # Thus values come as they are written. It would take "Q&notes" for "Q¬es".
            reader.feed(batch.replace("&", "&amp;"))
        except AssertionError as error:  # How html.parser refuses a declaration.
            raise ValueError(error) from None
        yield "\0".join(reader.found)
        reader.found.clear()
    yield reader.rawdata  # What it could make nothing of.


def _batches(pieces: Iterable[str], reader: HTMLParser) -> Iterator[str]:
    """Each feed goes over an unfinished tag again, so it must bring at least as much new text."""
    batch, size = list[str](), 0
    for piece in pieces:
        batch.append(piece)
        size += len(piece)
        if size >= len(reader.rawdata):
            yield "".join(batch)
            batch, size = [], 0
    yield "".join(batch)


def _css_values(css: str) -> Iterator[str]:
    import tinycss2

    waiting = tinycss2.parse_component_value_list(css, skip_comments=True)
    while waiting:
        token = waiting.pop()
        if token.type in ("string", "url"):
            yield token.value
        waiting += getattr(token, "arguments", None) or getattr(token, "content", ())
