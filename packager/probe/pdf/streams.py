"""A stream that pypdf found, decoded by PDFium: it is quicker, and it is what draws the page."""

import contextlib
import ctypes
import io
import zlib
from collections.abc import Iterator
from typing import Any, NamedTuple

import pypdfium2 as pdfium
from pypdf.generic import DictionaryObject, IndirectObject, NullObject, StreamObject
from pypdfium2 import raw

# Inline images abbreviate them.
_FILTERS = {
    "/AHx": "/ASCIIHexDecode",
    "/A85": "/ASCII85Decode",
    "/LZW": "/LZWDecode",
    "/Fl": "/FlateDecode",
    "/RL": "/RunLengthDecode",
    "/CCF": "/CCITTFaxDecode",
    "/DCT": "/DCTDecode",
}


def at(dictionary: Any, *keys: str) -> Any:
    """The value at a path of keys. None where the file has nothing, or no dictionary."""
    for key in keys:
        found = dictionary.get(key) if isinstance(dictionary, dict) else None
        dictionary = _resolved(found)
    return dictionary


def is_lost(dictionary: Any, *keys: str) -> bool:
    """Whether a path of keys leads to a reference, or an array with one, that the file lacks."""
    for key in keys:
        found = dictionary.get(key) if isinstance(dictionary, dict) else None
        dictionary = _resolved(found)
        for each in (found, *(dictionary if isinstance(dictionary, list) else ())):
            if isinstance(each, IndirectObject) and each.get_object() is None:
                return True
    return False


def listed(value: Any) -> list[Any]:
    """The members of an array. PDF lets one value stand for an array of it."""
    if isinstance(value, list):
        return [_resolved(each) for each in value]
    return [] if value is None else [value]


def _resolved(value: Any) -> Any:
    found = value.get_object() if isinstance(value, IndirectObject) else value
    return None if isinstance(found, NullObject) else found


class Encoded(NamedTuple):
    data: bytes
    # Each filter's name and parameters, in the order of decoding.
    filters: list[tuple[str, Any]]

    @classmethod
    def of(cls, stream: Any) -> "Encoded":
        names = [_FILTERS.get(str(name), str(name)) for name in listed(at(stream, "/Filter"))]
        parameters = listed(at(stream, "/DecodeParms")) + [None] * len(names)
        filters = [each for each in zip(names, parameters, strict=False) if each[0] != "/Crypt"]
        return cls(StreamObject.get_data(stream), filters)

    def decoded_size(self) -> int:
        if not self.filters:
            return len(self.data)
        with self._as_thumbnail() as page:
            return int(raw.FPDFPage_GetDecodedThumbnailData(page, None, 0))

    def decoded(self) -> bytes:
        if not self.filters:
            return self.data
        with self._as_thumbnail() as page:
            size = raw.FPDFPage_GetDecodedThumbnailData(page, None, 0)
            buffer = ctypes.create_string_buffer(size)
            raw.FPDFPage_GetDecodedThumbnailData(page, buffer, size)
            return buffer.raw

    def bilevel_checksum(self, width: int, height: int) -> int | None:
        """Of the black and white image that it holds. None if PDFium cannot decode that."""
        keys = f"/Width {width} /Height {height} /BitsPerComponent 1 /ColorSpace/DeviceGray"
        with self._as_thumbnail(keys) as page:
            if not (found := raw.FPDFPage_GetThumbnailAsBitmap(page)):
                return None
            # pypdfium2 has no class for a bitmap of one bit.
            stride = raw.FPDFBitmap_GetStride(found)
            size = stride * raw.FPDFBitmap_GetHeight(found)
            rows = ctypes.string_at(raw.FPDFBitmap_GetBuffer(found), size)
            raw.FPDFBitmap_Destroy(found)
        starts = range(0, len(rows), stride)
        return zlib.crc32(b"".join(rows[each : each + (width + 7) // 8] for each in starts))

    @contextlib.contextmanager
    def _as_thumbnail(self, keys: str = "") -> Iterator[Any]:
        """A page with this thumbnail, which is the one stream that PDFium decodes on request."""
        names = "".join(name for name, _ in self.filters)
        parameters = "".join(_written(each) for _, each in self.filters)
        head = f"<<{keys}/Filter[{names}]/DecodeParms[{parameters}]/Length {len(self.data)}>>"
        file, table = io.BytesIO(), b"xref\n1 4\n"
        file.write(b"%PDF-1.7\n")
        objects = (
            [b"<</Type/Catalog/Pages 2 0 R>>"],
            [b"<</Type/Pages/Kids[3 0 R]/Count 1>>"],
            [b"<</Type/Page/Parent 2 0 R/Thumb 4 0 R>>"],
            [head.encode(), b"stream\n", self.data, b"\nendstream"],
        )
        for number, parts in enumerate(objects, 1):
            table += b"%010d 00000 n \n" % file.tell()
            file.writelines([b"%d 0 obj\n" % number, *parts, b"\nendobj\n"])
        file.write(table + b"trailer<</Size 5/Root 1 0 R>>\nstartxref\n%d\n%%%%EOF" % file.tell())
        with contextlib.closing(pdfium.PdfDocument(file)) as document:
            yield document[0]


def _written(parameters: Any) -> str:
    """Numbers and truth values, which is all that a filter takes but for JBIG2's globals."""
    file = io.BytesIO()
    found = {key: at(parameters, key) for key in parameters} if isinstance(parameters, dict) else {}
    plain = {key: each for key, each in found.items() if not isinstance(each, dict | list | None)}
    DictionaryObject(plain).write_to_stream(file)
    return file.getvalue().decode("latin-1")
