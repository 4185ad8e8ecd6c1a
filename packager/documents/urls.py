"""Where the URLs stand in HTML, XML and CSS, so that one can be changed in place."""

import re
from collections.abc import Iterator
from typing import Literal, NamedTuple

from packager.documents.css import css_strings
from packager.documents.excerpt import Excerpt
from packager.documents.markup import Tag, html_tags, xml_tags

Syntax = Literal["css", "html", "xml"]
SYNTAXES: dict[str, Syntax] = {
    "text/css": "css",
    "text/html": "html",
    "application/xhtml+xml": "xml",
    "image/svg+xml": "xml",
    "application/smil+xml": "xml",
    "application/x-dtbook+xml": "xml",
    "application/x-dtbncx+xml": "xml",
    "application/oebps-package+xml": "xml",
}

_URL_ATTRIBUTES = {
    "src", "href", "poster", "data", "background", "textref", "longdesc", "cite", "altimg",
    "action", "formaction", "manifest", "smilref",
}  # fmt: skip
_CSS_ATTRIBUTES = {
    "style", "fill", "stroke", "filter", "mask", "clip-path", "cursor", "marker", "marker-start",
    "marker-mid", "marker-end",
}  # fmt: skip
# Their values are for people or for drawing, even if one is the name of a file.
INERT_ATTRIBUTES = {
    "alt", "title", "download", "aria-label", "id", "class", "name", "label", "d", "points",
    "transform",
}  # fmt: skip
_MAX_SRCDOC_DEPTH = 4

_S = r" \t\n\r\f"
_CONTROLS = "".join(map(chr, range(0x21)))
_PATH = re.compile(r"[\0- ]*+([^#?]*+)")
# In a srcset, a URL ends at white space, and its descriptors at a comma outside brackets.
_CANDIDATE = re.compile(rf"([^{_S},][^{_S}]*+)(?:(?<=,)|(?:[^,(]++|\([^)]*+)*+)")
_REFRESH = re.compile(
    rf"(?ais)[{_S}]*+[\d.]++(?=[{_S};,])[{_S}]*+[;,]?[{_S}]*+(?:url[{_S}]*+=[{_S}]*+)?"
    r"""(?:"([^"]*+)|'([^']*+)|(.*+))"""
)


class Url(NamedTuple):
    # Of its path in the text. A query or a fragment lies after that.
    start: int
    end: int
    # The path as a browser reads it, still percent-encoded.
    path: str
    # Whether the file is refused unless it has the hash that the page states.
    has_integrity: bool = False


class Base(NamedTuple):
    """It makes the document's URLs start somewhere else."""

    href: str


class Opaque(NamedTuple):
    """Text that may name a file in a way that cannot be followed."""

    text: str
    is_script: bool = False
    # Whether a browser may load it with no script, as it does the `to` of an animation.
    may_load: bool = False


Finding = Url | Base | Opaque


def scan(text: str, syntax: Syntax) -> Iterator[Finding]:
    """The URLs come in the order in which they are written."""
    if syntax == "css":
        return _in_css(Excerpt(text))
    return _in_tags((html_tags if syntax == "html" else xml_tags)(Excerpt(text)), 0)


def css_references(css: str) -> list[str]:
    return [each.path for each in scan(css, "css") if isinstance(each, Url)]


def _in_tags(tags: Iterator[Tag], depth: int) -> Iterator[Finding]:
    for tag in tags:
        for name, value in tag.attributes.items():
            if name not in INERT_ATTRIBUTES:
                yield from _in_attribute(tag, name, value, depth)
        if tag.code and tag.name == "style":
            yield from _in_css(tag.code)
        elif tag.code:
            yield Opaque(tag.code.text, is_script=_is_script(tag))


def _is_script(tag: Tag) -> bool:
    """Unlike a block of data, such as a manifest."""
    return tag.name == "script" and "json" not in _value(tag, "type")


def _value(tag: Tag, name: str) -> str:
    return tag.attributes[name].text.lower() if name in tag.attributes else ""


def _in_attribute(tag: Tag, name: str, value: Excerpt, depth: int) -> Iterator[Finding]:
    local_name = name.rpartition(":")[2]
    if name == "xml:base" or (tag.name, name) == ("base", "href"):
        yield Base(value.text.strip(_CONTROLS))
    elif local_name in _URL_ATTRIBUTES:
        yield from _url(value, has_integrity="integrity" in tag.attributes)
    elif name in ("srcset", "imagesrcset"):
        for url in srcset_urls(value):
            yield from _url(url)
    elif name in _CSS_ATTRIBUTES:
        yield from _in_css(value)
    elif name == "srcdoc" and depth < _MAX_SRCDOC_DEPTH:
        yield from _in_tags(html_tags(value), depth + 1)
    elif name == "content" and _value(tag, "http-equiv") == "refresh":
        if refresh := refresh_url(value):
            yield from _url(refresh)
    else:
        may_load = tag.name in ("param", "set", "animate")
        yield Opaque(value.text, name.startswith("on"), may_load)


def srcset_urls(value: Excerpt) -> Iterator[Excerpt]:
    for candidate in _CANDIDATE.finditer(value.text):
        start = candidate.start()
        yield value.part(start, start + len(candidate[1].rstrip(",")))


def refresh_url(value: Excerpt) -> Excerpt | None:
    refresh = _REFRESH.match(value.text)
    return value.part(*refresh.span(refresh.lastindex or 0)) if refresh else None


def _in_css(css: Excerpt) -> Iterator[Finding]:
    for string, is_url in css_strings(css):
        yield from _url(string) if is_url else [Opaque(string.text, may_load=True)]


def _url(url: Excerpt, *, has_integrity: bool = False) -> Iterator[Finding]:
    """By the URL standard: the ends are trimmed, line breaks dropped, and "\\" is a slash."""
    match = _PATH.match(url.text)
    assert match is not None  # It may be empty.
    written = match[1].rstrip(_CONTROLS) if match.end() == len(url.text) else match[1]
    path = re.sub(r"[\t\n\r]", "", written).replace("\\", "/")
    if path[:11].lower() == "javascript:":
        yield Opaque(url.text, is_script=True)
    elif path and path[:5].lower() != "data:":
        start, end = url.locate(match.start(1), match.start(1) + len(written))
        yield Url(start, end, path, has_integrity)
        # It may hand a name to the script of another page.
        if url.text.startswith("?", match.end()):
            yield Opaque(url.text[match.end() :])
