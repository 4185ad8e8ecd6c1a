"""What the dictionary of an image or a mask says."""

from typing import Any

from pypdf.generic import IndirectObject, StreamObject

from packager.probe.pdf.streams import Encoded, at, listed

_MASKS = ("/SMask", "/Mask")
_PLAIN_COLOURS = ("/DeviceRGB", "/DeviceGray", "/RGB", "/G", "/CalRGB", "/CalGray", "/ICCBased")
_COMPONENTS = {"/DeviceRGB": 3, "/RGB": 3, "/CalRGB": 3, "/Lab": 3, "/DeviceCMYK": 4, "/CMYK": 4}


class Raster:
    def __init__(self, stream: Any, resources: Any = None) -> None:
        self._stream = stream
        self.size = _count(at(stream, "/Width")), _count(at(stream, "/Height"))
        self.encoded = Encoded.of(stream)
        self._codec, self._parameters = (self.encoded.filters or [("", None)])[-1]
        colours = at(stream, "/ColorSpace")
        if isinstance(colours, str):
            colours = at(resources, "/ColorSpace", colours) or colours
        self._colours = listed(colours) or [None]

    @property
    def masks(self) -> list[Any]:
        """Their streams. A /Mask may also be a range of colours."""
        return [each for key in _MASKS if isinstance(each := at(self._stream, key), StreamObject)]

    @property
    def has_lost_mask(self) -> bool:
        stated = (self._stream.get(key) for key in _MASKS)
        return any(
            isinstance(each, IndirectObject) and each.get_object() is None for each in stated
        )

    @property
    def byte_count(self) -> int:
        """Of its samples, once decoded."""
        return (self.size[0] * self._bits_per_pixel + 7) // 8 * self.size[1]

    @property
    def is_line_art(self) -> bool:
        return self._bits_per_pixel == 1 and self._codec not in ("/JPXDecode", "/DCTDecode")

    @property
    def _bits_per_pixel(self) -> int:
        if _is_set(at(self._stream, "/ImageMask")):
            return 1
        return self._components * (_count(at(self._stream, "/BitsPerComponent")) or 1)

    @property
    def _components(self) -> int:
        name, detail, *_ = *self._colours, None
        if name == "/ICCBased":
            return _count(at(detail, "/N")) or 1
        return len(listed(detail)) if name == "/DeviceN" else _COMPONENTS.get(str(name), 1)

    @property
    def is_plain(self) -> bool | None:
        """Whether it is shown just as its data says. None if that cannot be told."""
        ranges = listed(at(self._stream, "/Decode"))
        altering = (at(self._stream, key) for key in (*_MASKS, "/ImageMask", "/OC", "/SMaskInData"))
        if ranges != [0, 1] * (len(ranges) // 2) or any(map(_is_set, altering)):
            return False
        if self._components > 3 and self._colours[0] != "/DeviceN":
            return False
        # PDFium applies any other colour space to pixels, but a copied JPEG would go without it.
        if self._codec != "/DCTDecode":
            return True
        is_transformed = at(self._parameters, "/ColorTransform") is not None
        return True if self._colours[0] in _PLAIN_COLOURS and not is_transformed else None


def _count(value: Any) -> int:
    return max(int(value), 0) if isinstance(value, int | float) else 0


def _is_set(value: Any) -> bool:
    return getattr(value, "value", value) not in (None, False)
