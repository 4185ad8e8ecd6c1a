"""The drawing commands that bear on images. pypdf's own parser is too slow for a drawn page."""

import io
import re
from collections.abc import Iterator
from typing import Any

from pypdf.generic import DictionaryObject, NameObject, StreamObject

from packager.probe.pdf.rasters import Raster

_NUMBER = rb"[+-]?(?:\d+\.?\d*|\.\d+)"
# The lookahead lets the search pass quickly over paths, which are most of a drawing.
_COMMAND = (
    rb"(?=[(%/qQcB])(?:\(|%[^\r\n]*"
    rb"|(?P<name>/[^\s\0()<>\[\]{}/%]*+)"
    rb"(?:(?:[\s\0]|%[^\r\n]*+)++(?P<user>Do|gs|scn|SCN)(?![A-Za-z]))?"
    rb"|(?<![A-Za-z])(?P<operator>q|Q|cm|BI)(?![A-Za-z]))"
)
# Image data may hold "EI" too, but hardly with commands after it.
_IMAGE_END = (
    rb"EI(?:[\s\0]*\Z|[\s\0]+[\w/%.+-](?:[\s\0 -~]{9}|[\s\0 -~]*\Z)|(?<=\sEI)\s+(?:%|[Qq]\s|BT))"
)
_TEXT_ENDS = {"/ASCII85Decode": b"~>", "/ASCIIHexDecode": b">"}
_KEYS = {
    "/BPC": "/BitsPerComponent",
    "/CS": "/ColorSpace",
    "/D": "/Decode",
    "/DP": "/DecodeParms",
    "/F": "/Filter",
    "/H": "/Height",
    "/IM": "/ImageMask",
    "/W": "/Width",
}


def commands(content: bytes, resources: Any) -> Iterator[tuple[str, Any]]:
    """Each operator with its operand: a name, a matrix, an inline image, or None."""
    pattern, place = re.compile(_COMMAND), 0
    before_comment: list[bytes] = []
    while found := pattern.search(content, place):
        operands = before_comment + content[place : found.start()].rsplit(None, 6)[-6:]
        before_comment, place = operands[-6:] if found[0].startswith(b"%") else [], found.end()
        if found[0] == b"(":
            place = _end_of_string(content, place)
        elif found["user"]:
            yield found["user"].decode(), NameObject.read_from_stream(io.BytesIO(found[0]), None)
        elif found["name"] == b"/OC":
            yield "BDC", None
        elif found["operator"] == b"cm":
            numbers = re.findall(_NUMBER, b" ".join(operands[-6:]))
            yield "cm", [float(each) for each in numbers[-6:]]
        elif found["operator"] == b"BI":
            if head := re.compile(rb"(?s)\s*(/.{0,4096}?)(?<![A-Za-z/])ID\s").match(content, place):
                image, place = _inline_image(content, head, resources)
                yield "BI", image
        elif found["operator"]:
            yield found["operator"].decode(), None


def _end_of_string(content: bytes, place: int) -> int:
    depth = 1
    for found in re.compile(rb"(?s)\\.|[()]").finditer(content, place):
        depth += (found[0] == b"(") - (found[0] == b")")
        if not depth:
            return found.end()
    return len(content)


def _inline_image(content: bytes, head: re.Match[bytes], resources: Any) -> tuple[Raster, int]:
    """The image, and where the commands go on."""
    stated = DictionaryObject.read_from_stream(io.BytesIO(b"<<%s>>" % head[1]), None)
    stream, start = StreamObject(), head.end()
    stream.update({NameObject(_KEYS.get(key, key)): each for key, each in stated.items()})
    empty, least = Raster(stream, resources), start
    if not (filters := empty.encoded.filters):
        if re.compile(rb"[\s\0]*EI").match(content, start + empty.byte_count):
            least += empty.byte_count
    elif mark := _TEXT_ENDS.get(filters[0][0]):
        least = max(content.find(mark, start), start)
    found = re.compile(_IMAGE_END).search(content, least)
    end = found.start() if found else len(content)
    stream.set_data(content[start:end])
    return Raster(stream, resources), end + 2
