"""The start tags of a document and their places, by the tokenizer of HTML (13.2.5) or of XML.

The standard library's parsers give no place for an attribute, and its HTML parser departs from the
standard in ways that vary by release. No pattern here can fail once it has begun, so no text is
scanned twice.
"""

import html
import re
from collections import Counter
from collections.abc import Iterator
from html.entities import html5
from typing import NamedTuple

from packager.documents.excerpt import Excerpt

_S = r" \t\n\r\f"
_NAME = rf"[^{_S}/>][^{_S}/>=]*+"
_EQUALS = rf"[{_S}]*+=[{_S}]*+"
_ATTRIBUTE = re.compile(rf"""({_NAME})(?:{_EQUALS}(?:"([^"]*+)"?|'([^']*+)'?|([^{_S}>]*+)))?""")
_REST_OF_TAG = (
    rf"""(?P<attributes>(?:[{_S}/]*+{_NAME}(?:{_EQUALS}(?:"[^"]*+"?|'[^']*+'?|[^{_S}>]*+))?)*+)"""
    rf"(?P<end>[{_S}/]*+>?)"
)
_CDATA = r"<!\[CDATA\[.*?(?:\]\]>|\Z)"
_XML_COMMENT = r"<!--.*?(?:-->|\Z)"
_HTML_TOKEN = (
    rf"<(?P<slash>/?)(?P<name>[A-Za-z][^{_S}/>]*+){_REST_OF_TAG}"
    r"|<!--(?:-?>|.*?(?:--!?>|\Z))|<[!?/][^>]*+"
)
_IN_HTML = re.compile(_HTML_TOKEN, re.DOTALL)
_IN_FOREIGN = re.compile(f"{_CDATA}|{_HTML_TOKEN}", re.DOTALL)
_IN_XML = re.compile(
    rf"(?s)<(?P<name>(?:[^\W\d]|\?(?=xml-stylesheet))[^{_S}/>]*+){_REST_OF_TAG}"
    rf"|{_CDATA}|{_XML_COMMENT}|<\?.*?(?:\?>|\Z)"
    r"""|<!(?P<declaration>(?:[^<>"']++|"[^"]*+"?|'[^']*+'?)*+)"""
)
_CODE_IN_XML = re.compile(
    rf"(?si)(?:[^<]++|{_CDATA}|{_XML_COMMENT}|<(?!/(?:[\w.-]++:)?(?:style|script)))*+"
)
_REFERENCE = r"&(?:#[0-9]++|#[xX][0-9A-Fa-f]++|[A-Za-z][A-Za-z0-9]*+)"
_IN_HTML_VALUE = re.compile(rf"{_REFERENCE};?")
_IN_XML_VALUE = re.compile(rf"{_REFERENCE};|\r\n|[\t\n\r]")
_IN_XML_TEXT = re.compile(
    rf"(?s){_REFERENCE};|{_XML_COMMENT}|<!\[CDATA\[(?P<verbatim>.*?)(?:\]\]>|\Z)"
)

_CODE = ("script", "style")
RAW_TEXT = (*_CODE, "title", "textarea", "xmp", "iframe", "noembed", "noframes", "plaintext")
_RAW_TEXT_END = {name: re.compile(rf"(?ai)</{name}[{_S}/>]") for name in RAW_TEXT}
_IN_SCRIPT = re.compile(rf"(?ai)<!(?=--)|-->|</?script(?=[{_S}/>])")
# The elements of SVG and MathML that hold HTML, and those of HTML that end a drawing.
_HOLD_HTML = {"foreignobject", "desc", "title", "mi", "mo", "mn", "ms", "mtext"}
_END_FOREIGN = {
    "b", "big", "blockquote", "body", "br", "center", "code", "dd", "div", "dl", "dt", "em",
    "embed", "h1", "h2", "h3", "h4", "h5", "h6", "head", "hr", "i", "img", "li", "listing", "menu",
    "meta", "nobr", "ol", "p", "pre", "ruby", "s", "small", "span", "strong", "strike", "sub",
    "sup", "table", "tt", "u", "ul", "var",
}  # fmt: skip


class Tag(NamedTuple):
    # In lower case and without a prefix. A declaration of XML, such as an entity's, is "!".
    name: str
    # By their names in lower case, with their character references undone.
    attributes: dict[str, Excerpt]
    # What a script, a style element or a declaration holds.
    code: Excerpt | None = None


def xml_tags(document: Excerpt) -> Iterator[Tag]:
    """Those that have attributes or code. The slips that HTML forgives are forgiven here too."""
    text, position = document.text, 0
    while token := _IN_XML.search(text, position):
        position, name = token.end(), (token["name"] or "").lower().rpartition(":")[2]
        code = None
        if token["declaration"]:
            name, code = "!", document.part(*token.span("declaration"))
        elif name in _CODE and not token["end"].endswith("/>"):
            code, position = _code_in_xml(document, position)
        if code or token["attributes"]:
            yield Tag(name, _attributes(document, token, _IN_XML_VALUE), code)


def html_tags(document: Excerpt) -> Iterator[Tag]:
    """Those that have attributes or code. A <noscript> is read as if scripts were off."""
    text, position, foreign = document.text, 0, _ForeignElements()
    while token := (_IN_FOREIGN if foreign.open else _IN_HTML).search(text, position):
        position, name = token.end(), (token["name"] or "").lower()
        if not (name and token["end"].endswith(">")):
            continue
        if token["slash"]:
            foreign.end(name)
            continue
        code, is_empty = None, token["end"].endswith("/>")
        if foreign.start(name, is_empty=is_empty):
            if name in _CODE and not is_empty:
                code, position = _code_in_xml(document, position)
        elif name in _RAW_TEXT_END:
            position = _end_of_raw_text(text, position, name)
            code = document.part(token.end(), position) if name in _CODE else None
        if code or token["attributes"]:
            yield Tag(name, _attributes(document, token, _IN_HTML_VALUE), code)


class _ForeignElements:
    """The open elements of SVG and MathML, in which HTML has CDATA but no raw text."""

    def __init__(self) -> None:
        self.open: list[str] = []
        self._counts = Counter[str]()

    def start(self, name: str, *, is_empty: bool) -> bool:
        """Whether the element is one of them."""
        if self.open and name in _END_FOREIGN:
            self._leave()
        is_foreign = name in ("svg", "math") or self._is_inside()
        if is_foreign and not is_empty:
            self.open.append(name)
            self._counts[name] += 1
        return is_foreign

    def end(self, name: str) -> None:
        if not self.open:
            return
        if not self._counts[name]:
            if name not in _CODE:
                self._leave()  # It is taken to end an element of HTML around the drawing.
        elif self._is_inside() or name in (self.open[-1], "svg", "math"):
            while self._pop() != name:
                pass

    def _is_inside(self) -> bool:
        return bool(self.open) and self.open[-1] not in _HOLD_HTML

    def _leave(self) -> None:
        while self._is_inside():
            self._pop()

    def _pop(self) -> str:
        self._counts[self.open[-1]] -= 1
        return self.open.pop()


def _end_of_raw_text(text: str, start: int, name: str) -> int:
    if name != "script":
        end = name != "plaintext" and _RAW_TEXT_END[name].search(text, start)
        return end.start() if end else len(text)
    # After "<!--", a script may write another one, whose end tag is then not its own.
    is_escaped = is_nested = False
    for mark in _IN_SCRIPT.finditer(text, start):
        if mark[0] in ("<!", "-->"):
            is_escaped = mark[0] == "<!"
            is_nested = is_nested and is_escaped
        elif mark[0][1] != "/":
            is_nested = is_escaped
        elif is_nested:
            is_nested = False
        else:
            return mark.start()
    return len(text)


def _code_in_xml(document: Excerpt, start: int) -> tuple[Excerpt, int]:
    """The text of an element, and where that ends."""
    content = _CODE_IN_XML.match(document.text, start)
    assert content is not None  # It may be empty.
    return document.part(*content.span()).unescaped(_IN_XML_TEXT, _xml_text), content.end()


def _xml_text(match: re.Match[str]) -> str:
    return "" if match[0].startswith("<") else character(match)


def _attributes(
    document: Excerpt, tag: re.Match[str], escape: re.Pattern[str]
) -> dict[str, Excerpt]:
    """Of two with one name, the first counts."""
    attributes: dict[str, Excerpt] = {}
    for match in _ATTRIBUTE.finditer(document.text, *tag.span("attributes")) if tag["name"] else ():
        if (name := match[1].lower()) not in attributes:
            span = match.span(match.lastindex or 0) if match.lastindex != 1 else (0, 0)
            attributes[name] = document.part(*span).unescaped(escape, character)
    return attributes


def character(reference: re.Match[str]) -> str:
    """What a character reference stands for in an attribute. XML's white space is a space."""
    written = reference[0]
    if not written.startswith("&"):
        return " "
    if written[1] == "#":
        prefix = "x" if written[2] in "xX" else ""
        # Eight digits are out of range already, and `int` refuses thousands.
        return html.unescape(f"&#{prefix}0{written.lstrip('&#xX0').rstrip(';')[:8]};")
    # Without its semicolon, a name must stand whole: "Q&notes.jpg" has no "¬" in it.
    is_query = not written.endswith(";") and reference.string.startswith("=", reference.end())
    return written if is_query else html5.get(written[1:], written)
