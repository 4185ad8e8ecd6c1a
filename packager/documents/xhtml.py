"""Whether a browser can read a page as XML. Unlike our own parser, it forgives nothing."""

import codecs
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
    parser, doctypes = None, [""]

    def check_entity(name: str, is_parameter: bool) -> None:
        from html.entities import html5

        if not (
            is_parameter or (re.fullmatch(_WITH_ENTITIES, doctypes[-1]) and f"{name};" in html5)
        ):
            raise _UnknownEntityError

    try:
        for chunk in chunks:
            if parser is None:
                parser = expat.ParserCreate(_encoding_for_expat(chunk), " ")
                parser.StartDoctypeDeclHandler = lambda *given: doctypes.append(given[2] or "")
                parser.SkippedEntityHandler = check_entity
            parser.Parse(chunk)
        (parser or expat.ParserCreate()).Parse(b"", True)
    except expat.ExpatError as error:
        return f"line {error.lineno}: {_advice(expat.ErrorString(error.code))}"
    except _UnknownEntityError:
        assert parser
        return f"line {parser.CurrentLineNumber}: {_advice('undefined entity')}"
    except (ValueError, LookupError):
        return "line 1: its encoding is unknown"
    return None


def _encoding_for_expat(start: bytes) -> str | None:
    """It knows few encodings, each by one name. The markup of the others is ASCII all the same."""
    declared = re.match(_DECLARED, start.removeprefix(codecs.BOM_UTF8))
    if not (codec := declared and known_encoding(declared[1].decode())):
        return None
    return "UTF-8" if codec == "utf-8" else "ISO-8859-1"


def _advice(problem: str) -> str:
    is_entity = problem == "undefined entity"
    return "an entity that is not declared, such as &nbsp; for &#160;" if is_entity else problem
