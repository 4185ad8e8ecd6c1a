"""What the dictionary of an image or a mask says."""

from typing import Any

from pypdf.generic import StreamObject

from packager.probe.pdf.streams import Encoded, at, is_lost, listed

_MASKS = ("/SMask", "/Mask")
_PLAIN_COLOURS = ("/DeviceRGB", "/DeviceGray", "/RGB", "/G", "/CalRGB", "/CalGray", "/ICCBased")
_COMPONENTS = {"/DeviceRGB": 3, "/RGB": 3, "/CalRGB": 3, "/Lab": 3, "/DeviceCMYK": 4, "/CMYK": 4}


class Raster:
    """All is looked up at once. Later, pypdf would read the masks again, and keep them."""

    def __init__(self, stream: Any, resources: Any = None) -> None:
        self.size = _count(at(stream, "/Width")), _count(at(stream, "/Height"))
        self.encoded = Encoded.of(stream)
        self.codec, parameters = (self.encoded.filters or [("", None)])[-1]
        # Their streams. A /Mask may also be a range of colours.
        self.masks = [each for key in _MASKS if isinstance(each := at(stream, key), StreamObject)]
        shared = at(parameters, "/JBIG2Globals")
        self.jbig2_globals = Encoded.of(shared) if isinstance(shared, StreamObject) else None
        self.has_lost_part = is_lost(parameters, "/JBIG2Globals") or any(
            is_lost(stream, key) for key in (*_MASKS, "/ColorSpace")
        )
        colours, components = _colour_space(stream, resources)
        bits = components * (_count(at(stream, "/BitsPerComponent")) or 1)
        self._bits_per_pixel = 1 if _is_set(at(stream, "/ImageMask")) else bits
        # Whether it is shown just as its data says. None if that cannot be told.
        self.is_plain: bool | None = True
        if _is_altered(stream) or (components > 3 and colours != "/DeviceN"):
            self.is_plain = False
        # PDFium applies any other colour space to pixels, but a copied JPEG would go without it.
        elif self.codec == "/DCTDecode" and (
            colours not in _PLAIN_COLOURS or at(parameters, "/ColorTransform") is not None
        ):
            self.is_plain = None

    @property
    def byte_count(self) -> int:
        """Of its samples, once decoded."""
        return (self.size[0] * self._bits_per_pixel + 7) // 8 * self.size[1]

    @property
    def is_line_art(self) -> bool:
        return self._bits_per_pixel == 1 and self.codec not in ("/JPXDecode", "/DCTDecode")

    @property
    def halvings(self) -> int | None:
        """How often a JPEG 2000 can be halved as it is decoded (ITU-T T.800, A.6.1)."""
        if self.codec != "/JPXDecode":
            return None
        data = self.encoded._replace(filters=self.encoded.filters[:-1]).decoded()
        place = data.find(b"\xff\x4f\xff\x51") + 2
        while place + 9 < len(data):
            if data.startswith(b"\xff\x52", place):
                return data[place + 9]
            place += 2 + int.from_bytes(data[place + 2 : place + 4])
        return None


def _colour_space(stream: Any, resources: Any) -> tuple[str, int]:
    """Its family, and its number of components."""
    if isinstance(colours := at(stream, "/ColorSpace"), str):
        colours = at(resources, "/ColorSpace", colours) or colours
    name, detail, *_ = *listed(colours), None, None
    if (family := str(name)) == "/ICCBased":
        return family, _count(at(detail, "/N")) or 1
    return family, len(listed(detail)) if family == "/DeviceN" else _COMPONENTS.get(family, 1)


def _is_altered(stream: Any) -> bool:
    ranges = listed(at(stream, "/Decode"))
    altering = (at(stream, key) for key in (*_MASKS, "/ImageMask", "/OC", "/SMaskInData"))
    return ranges != [0, 1] * (len(ranges) // 2) or any(map(_is_set, altering))


def _count(value: Any) -> int:
    return max(int(value), 0) if isinstance(value, int | float) else 0


def _is_set(value: Any) -> bool:
    return getattr(value, "value", value) not in (None, False)
