"""The URLs and strings of a style sheet, by the tokenizer of CSS Syntax 3, section 4.

tinycss2 tells neither where a token ends nor where an escape stood, and holds all tokens at once.
"""

import re
import sys
from collections.abc import Iterator

from packager.documents.excerpt import Excerpt

_SPACE = r"[ \t\n\r\f]"
_ESCAPE = rf"\\(?:[0-9A-Fa-f]{{1,6}}+(?:\r\n|{_SPACE})?+|[^\n\r\f]|\Z)"
_IN_STRING = rf"{_ESCAPE}|\\(?:\r\n|[\n\r\f])"
# No branch can fail once it has begun, so no text is scanned twice.
_TOKEN = re.compile(
    r"(?s)/\*.*?(?:\*/|\Z)|<!--"
    rf"""|"(?P<double>(?:[^"\\\n\r\f]++|{_IN_STRING})*+)(?:"|\Z|(?P<cut>))"""
    rf"""|'(?P<single>(?:[^'\\\n\r\f]++|{_IN_STRING})*+)(?:'|\Z|(?P<cut_single>))"""
    rf"|(?P<name>[@#]?(?:[^\x01-,./:-@\[-^`{{-\x7f]++|{_ESCAPE})++)(?P<call>\()?"
    r"|(?P<bracket>[()])|;"
)
_QUOTE = re.compile(rf"""{_SPACE}*+["']""")
_BARE_URL = re.compile(
    rf"""(?s){_SPACE}*+(?P<url>(?:[^\x01- "'()\\\x7f]++|{_ESCAPE})*+){_SPACE}*+"""
    r"(?P<bad>(?:[^)\\]++|\\.?)*+)\)?"
)
_ANY_ESCAPE = re.compile(_IN_STRING)
# The functions whose strings are URLs.
_LOADERS = {"url", "src", "image", "image-set", "-webkit-image-set"}


def css_strings(css: Excerpt) -> Iterator[tuple[Excerpt, bool]]:
    """Each URL and string without its escapes, and whether it is a URL."""
    text, position, previous = css.text, 0, ""
    # For each open bracket, whether it is that of a loader.
    calls = bytearray()
    while token := _TOKEN.search(text, position):
        position, kind, name = token.end(), token.lastgroup, token["name"] or ""
        if "\\" in name:
            name = _ANY_ESCAPE.sub(_character, name)
        if kind in ("double", "single"):
            is_url = previous == "@import" or any(calls[-1:])
            yield css.part(*token.span(kind)).unescaped(_ANY_ESCAPE, _character), is_url
        elif kind == "call" and name.lower() == "url" and not _QUOTE.match(text, position):
            bare = _BARE_URL.match(text, position)
            assert bare is not None  # It may be empty.
            position = bare.end()
            if not bare["bad"]:
                yield css.part(*bare.span("url")).unescaped(_ANY_ESCAPE, _character), True
        elif kind == "call" or token["bracket"] == "(":
            calls.append(name.lower() in _LOADERS)
        elif kind == "bracket":
            del calls[-1:]
        if not text.startswith("/*", token.start()):
            previous = name.lower()


def _character(escape: re.Match[str]) -> str:
    written = escape[0][1:]
    if not re.match("[0-9A-Fa-f]", written):
        return written.strip("\n\r\f")
    code = int(written, 16)
    return chr(code) if 0 < code <= sys.maxunicode and not 0xD800 <= code < 0xE000 else "\ufffd"
