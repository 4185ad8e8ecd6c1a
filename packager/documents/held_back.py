"""The marks by which a site holds something back in a document, and taking them out again."""

import codecs
import re
from collections.abc import Iterable

# In front of a URL it leads nowhere, and in front of a script it is an error of syntax.
MARK = "about:invalid#held-back:"
# An error of XML. A document that is not well-formed follows it whole, after its sound start.
STOP = b"<<held-back>>"
# Any mark has this, in UTF-16 too.
SIGN = "\0?".join("held-back").encode()
_POLICY = re.compile(
    r'<head data-held-back=""[^<>]*>(?:<meta data-held-back=""[^<>]*>)+</head>'
    r'|<meta data-held-back=""[^<>]*>'
)
_OWN = "'self' file: data: blob:"
_MARKS = {
    codecs.BOM_UTF8: "latin-1",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
}


def policy_tags(allows_remote: bool, allows_scripts: bool, *, has_head: bool = True) -> str:
    """They are short, since a document has to state its encoding within its first 1,024 bytes."""
    rules = [] if allows_scripts else ["script-src 'none'"]
    if not allows_remote:
        rules += [f"default-src {_OWN} 'unsafe-inline' 'unsafe-eval'", "base-uri 'self' file:"]
    policy = ";".join(rules)
    tags = f'<meta data-held-back="" http-equiv="Content-Security-Policy" content="{policy}"/>'
    if not allows_remote:
        tags += '<meta data-held-back="" http-equiv="X-DNS-Prefetch-Control" content="off"/>'
    head = '<head data-held-back="" xmlns="http://www.w3.org/1999/xhtml">'
    return tags if has_head else f"{head}{tags}</head>"


def marked(text: str, positions: Iterable[int]) -> str:
    cuts = sorted(set(positions))
    return MARK.join(text[a:b] for a, b in zip([0, *cuts], [*cuts, len(text)], strict=True))


def as_text(data: bytes) -> tuple[bytes, str, str]:
    """Its byte-order mark, a text that gives back the other bytes exactly, and the codec for that.

    Markup is ASCII in every encoding but UTF-16.
    """
    mark = next((each for each in _MARKS if data.startswith(each)), b"")
    codec = _MARKS.get(mark, "latin-1")
    rest = data[len(mark) :] if codec == "latin-1" else data[len(mark) : len(data) // 2 * 2]
    return mark, rest.decode(codec, "surrogatepass"), codec


def released(data: bytes) -> bytes:
    mark, text, codec = as_text(data.partition(STOP)[2] or data)
    return mark + _POLICY.sub("", text).replace(MARK, "").encode(codec, "surrogatepass")
