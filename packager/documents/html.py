"""HTML documents, into the same element trees as XML."""

import re
from html.parser import HTMLParser
from xml.etree.ElementTree import Element, SubElement

from packager import limits
from packager.documents.text import has_markup
from packager.documents.xml import with_any_prefix
from packager.errors import BrokenSourceError

_VOID = {
    "area", "base", "br", "col", "embed", "hr", "img", "input", "link", "meta", "param",
    "source", "track", "wbr",
}  # fmt: skip
_HEADINGS = {f"h{level}" for level in range(1, 7)}
# HTML lets authors leave out end tags. Each start tag here ends an open element of the first
# set, unless an element of the second set has been opened since.
_IMPLIED_END: dict[str, tuple[set[str], set[str]]] = {
    "li": ({"li"}, {"ol", "ul", "menu"}),
    "dt": ({"dt", "dd"}, {"dl"}),
    "dd": ({"dt", "dd"}, {"dl"}),
    "tr": ({"tr"}, {"table"}),
    "td": ({"td", "th"}, {"table"}),
    "th": ({"td", "th"}, {"table"}),
    "option": ({"option"}, {"select"}),
    "rt": ({"rt", "rp"}, {"ruby"}),
    "p": ({"p"}, {"table"}),
    "a": ({"a"}, {"li", "table"}),
    "body": ({"head"}, set()),
    **dict.fromkeys(_HEADINGS, (_HEADINGS, set())),
}


class _TreeParser(HTMLParser):
    def __init__(self, label: str) -> None:
        super().__init__()
        self.label = label
        self.open = [Element("document")]
        self.pending: list[str] = []

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        self.flush()
        if tag in _IMPLIED_END:
            self._close_nearest(*_IMPLIED_END[tag])
        attributes = with_any_prefix({name: value or "" for name, value in reversed(attrs)})
        element = SubElement(self.open[-1], tag.rpartition(":")[2], attributes)
        if tag not in _VOID:
            self.open.append(element)
            limits.check_nesting(len(self.open) - 1, self.label)

    def handle_endtag(self, tag: str) -> None:
        self.flush()
        self._close_nearest(_HEADINGS if tag in _HEADINGS else {tag.rpartition(":")[2]}, set())

    def handle_data(self, data: str) -> None:
        self.pending.append(data)

    def flush(self) -> None:
        text, parent = "".join(self.pending), self.open[-1]
        self.pending.clear()
        if len(parent):
            parent[-1].tail = (parent[-1].tail or "") + text
        else:
            parent.text = (parent.text or "") + text

    def _close_nearest(self, tags: set[str], barriers: set[str]) -> None:
        for depth in range(len(self.open) - 1, 0, -1):
            if self.open[depth].tag in tags:
                del self.open[depth:]
                return
            if self.open[depth].tag in barriers:
                return


def parse_html(text: str, label: str) -> Element:
    parser = _TreeParser(label)
    try:
        # Browsers ignore a section such as <![foo]>, where html.parser gives up.
        # The line break lets out the last text. `close` would too, but on a tag that never ends
        # it takes quadratic time in Python before 3.13.4, and a browser would not show that.
        parser.feed(re.sub(r"<!\[(?!CDATA\[)[^<>]*>", "", text) + "\n")
    except (AssertionError, ValueError) as error:  # How html.parser refuses bad declarations.
        raise BrokenSourceError(f"{label}: malformed HTML at line {parser.getpos()[0]}") from error
    parser.flush()
    return parser.open[0]


def without_markup(description: str, label: str) -> str:
    """Shops and taggers store HTML where Readium wants plain text."""
    if not has_markup(description):
        return description
    marked = re.sub(r"(?i)</?(p|div|li|ul|ol|h\d|br)\b[^<>]*>", "\n", description)
    root = parse_html(marked, label)
    for element in (each for each in root.iter() if each.tag in ("script", "style")):
        element.text = ""
    return "\n".join(filter(None, map(str.strip, "".join(root.itertext()).split("\n"))))
