"""Whether a browser can read a page as XML. Unlike our own parser, it forgives nothing."""

import codecs
import itertools
import re
from collections.abc import Iterable
from xml.parsers import expat

from packager.documents.text import known_encoding

# Under these doctypes a browser knows the entities of HTML, as its standard says. It loads no DTD.
_WITH_ENTITIES = (
    r"-//W3C//DTD (XHTML (1\.0 (Transitional|Strict|Frameset)|Basic 1\.0|1\.1( plus MathML 2\.0"
    r"( plus SVG 1\.1)?)?)|MathML 2\.0)//EN|-//WAPFORUM//DTD XHTML Mobile 1\.[012]//EN"
)
_DECLARED = rb"""<\?xml[^>]{0,100}?encoding\s*=\s*["']([\w.:-]+)"""


class _UnknownEntityError(Exception):
    pass


def xml_problem(chunks: Iterable[bytes]) -> str | None:
    """The first error, with its line. The document is never held whole."""
    rest, doctypes = iter(chunks), [""]
    start = next(rest, b"")
    codec, whole = _declared_codec(start), itertools.chain([start], rest)

    def check_entity(name: str, is_parameter: bool) -> None:
        from html.entities import html5

        if not (
            is_parameter or (re.fullmatch(_WITH_ENTITIES, doctypes[-1]) and f"{name};" in html5)
        ):
            raise _UnknownEntityError

    parser = expat.ParserCreate(codec and "UTF-8", " ")
    parser.StartDoctypeDeclHandler = lambda *given: doctypes.append(given[2] or "")
    parser.SkippedEntityHandler = check_entity
    try:
        # Expat knows few encodings, each by one name.
        pieces = codecs.iterdecode(whole, codec, "replace") if codec and codec != "utf-8" else whole
        for piece in pieces:
            parser.Parse(piece)
        parser.Parse(b"", True)
    except expat.ExpatError as error:
        return f"line {error.lineno}: {_advice(expat.ErrorString(error.code))}"
    except _UnknownEntityError:
        return f"line {parser.CurrentLineNumber}: {_advice('undefined entity')}"
    except (ValueError, LookupError):
        return "line 1: its encoding is unknown"
    return None


def _declared_codec(start: bytes) -> str | None:
    """A byte-order mark beats the declaration."""
    if start.startswith(codecs.BOM_UTF8):
        return "utf-8"
    declared = re.match(_DECLARED, start)
    return known_encoding(declared[1].decode()) if declared else None


def _advice(problem: str) -> str:
    is_entity = problem == "undefined entity"
    return "an entity that is not declared, such as &nbsp; for &#160;" if is_entity else problem
