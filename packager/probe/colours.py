"""What an image file says of its colours, as an ICC profile, however it says it.

Where files can state several things, or browsers differ, this follows Chromium.
"""

import io
import math
import struct
from collections.abc import Sequence
from typing import TYPE_CHECKING, BinaryIO

from packager.errors import UnshowableError

if TYPE_CHECKING:
    from PIL import Image

# As the header of a profile names them.
GREY, RGB, CMYK = b"GRAY", b"RGB ", b"CMYK"
_Vector = Sequence[float]
# x and y of white, red, green and blue, by their numbers in ITU-T H.273.
_D65, _C = (0.3127, 0.329), (0.31, 0.316)
_PRIMARIES = {
    1: (*_D65, 0.64, 0.33, 0.3, 0.6, 0.15, 0.06),
    4: (*_C, 0.67, 0.33, 0.21, 0.71, 0.14, 0.08),
    5: (*_D65, 0.64, 0.33, 0.29, 0.6, 0.15, 0.06),
    6: (*_D65, 0.63, 0.34, 0.31, 0.595, 0.155, 0.07),
    7: (*_D65, 0.63, 0.34, 0.31, 0.595, 0.155, 0.07),
    9: (*_D65, 0.708, 0.292, 0.17, 0.797, 0.131, 0.046),
    11: (0.314, 0.351, 0.68, 0.32, 0.265, 0.69, 0.15, 0.06),
    12: (*_D65, 0.68, 0.32, 0.265, 0.69, 0.15, 0.06),
}
# The exponent of each transfer function there, or None for the curve of sRGB.
_EXPONENTS = {4: 2.2, 5: 2.8, 8: 1.0, 13: None}
_VIDEO_CURVES, _UNSPECIFIED = (1, 6, 14, 15), (0, 2)
_SRGB_CURVE = (2.4, 1 / 1.055, 0.055 / 1.055, 1 / 12.92, 0.04045)
_D50 = (0.9642, 1.0, 0.8249)
# Its columns. It adapts colours from one white to another.
_BRADFORD = ((0.8951, -0.7502, 0.0389), (0.2664, 1.7135, -0.0685), (-0.1614, 0.0367, 1.0296))
_OUR_MARK = b"cicp"


def profile_of(opened: "Image.Image", stream: BinaryIO, kind: str) -> bytes | None:
    """None for sRGB. `opened` is not loaded yet."""
    embedded: bytes | None = opened.info.get("icc_profile")
    if kind == "image/bmp":
        embedded = _in_bmp(stream)
    spaces = [CMYK] if opened.mode == "CMYK" else [RGB]
    if opened.mode in ("1", "L", "LA", "I;16", "I;16B"):
        spaces.append(GREY)
    if embedded and space_of(embedded) not in spaces:
        embedded = None
    if kind == "image/png":
        return _of_png(png_chunks(stream), embedded)
    return _of_avif(stream) if kind == "image/avif" and not embedded else embedded


def space_of(profile: bytes) -> bytes:
    return profile[16:20]


def is_implied(profile: bytes) -> bool:
    """Whether we made it, of what a file stated in another way."""
    return profile[80:84] == _OUR_MARK


def png_chunks(stream: BinaryIO) -> dict[bytes, bytes]:
    """Those that state colours, but for a profile."""
    found = {}
    stream.seek(8)
    while (head := stream.read(8))[4:] not in (b"IDAT", b""):
        length, start = int.from_bytes(head[:4]), stream.tell()
        if head[4:] in (b"cICP", b"sRGB", b"cHRM", b"gAMA"):
            found[head[4:]] = stream.read(min(length, 32))
        stream.seek(start + length + 4, io.SEEK_SET)
    return found


def _of_png(chunks: dict[bytes, bytes], embedded: bytes | None) -> bytes | None:
    primaries, transfer, _, is_full_range = chunks.get(b"cICP", b"").ljust(4, b"\0")[:4]
    if is_full_range and primaries not in _UNSPECIFIED and transfer not in _UNSPECIFIED:
        return _numbered(primaries, transfer, video_exponent=2.4)
    gamma = int.from_bytes(chunks.get(b"gAMA", b"")) / 100_000
    if embedded or b"sRGB" in chunks or not gamma:
        return embedded
    points = [n / 100_000 for n in struct.unpack(">8I", chunks.get(b"cHRM", b"").ljust(32, b"\0"))]
    if all(points) and math.dist(points, _PRIMARIES[1]) > 0.002:
        return _profile(points, 1 / gamma)
    is_usual = math.isclose(gamma, 1 / 2.2, rel_tol=0.05)
    return None if is_usual else _profile(_PRIMARIES[1], 1 / gamma)


def _of_avif(stream: BinaryIO) -> bytes | None:
    stream.seek(0)
    boxes = stream.read(1 << 16).partition(b"mdat")[0]
    primaries, transfer = struct.unpack_from(">HH", boxes.partition(b"colrnclx")[2] + bytes(4))
    return _numbered(
        1 if primaries in _UNSPECIFIED else primaries,
        13 if transfer in _UNSPECIFIED else transfer,
        video_exponent=None,
    )


def _in_bmp(stream: BinaryIO) -> bytes | None:
    stream.seek(14)
    length, space, start, size = struct.unpack("<I52x4s52xII", stream.read(120).ljust(120))
    stream.seek(14 + start if (is_there := length == 124 and space == b"DEBM") else 0)
    return stream.read(size) if is_there else None


def _numbered(primaries: int, transfer: int, video_exponent: float | None) -> bytes | None:
    exponents = _EXPONENTS | dict.fromkeys(_VIDEO_CURVES, video_exponent)
    if primaries not in _PRIMARIES or transfer not in exponents:
        raise UnshowableError(
            f"its colours are in HDR or another rare space (primaries {primaries}, "
            f"transfer {transfer}); save it in sRGB"
        )
    is_srgb = primaries == 1 and exponents[transfer] is None
    return None if is_srgb else _profile(_PRIMARIES[primaries], exponents[transfer])


def _profile(points: _Vector, exponent: float | None) -> bytes:
    """A display profile of ICC.1:2022, with a matrix and a curve."""
    curve = b"para" + struct.pack(">4xH2x", 0 if exponent else 3)
    curve += _fixed([exponent] if exponent else _SRGB_CURVE)
    tags = dict.fromkeys((b"rTRC", b"gTRC", b"bTRC"), curve)
    names = (b"wtpt", b"rXYZ", b"gXYZ", b"bXYZ")
    for name, colour in zip(names, (_D50, *_colorants(points)), strict=True):
        tags[name] = b"XYZ " + bytes(4) + _fixed(colour)
    table, data, start = len(tags).to_bytes(4), b"", 132 + 12 * len(tags)
    for name, value in tags.items():
        table += struct.pack(">4sII", name, start + len(data), len(value))
        data += value
    header = struct.pack(">I4xI12s12x4s28x", start + len(data), 4 << 24, b"mntrRGB XYZ ", b"acsp")
    return (header + _fixed(_D50) + _OUR_MARK).ljust(128, b"\0") + table + data


def _colorants(points: _Vector) -> list[_Vector]:
    """Red, green and blue as XYZ, so that together they are the white of D50."""
    pairs = zip(points[::2], points[1::2], strict=True)
    white, *primaries = ((x / y, 1, (1 - x - y) / y) for x, y in pairs)
    gains = [a / b for a, b in zip(_mixed(_BRADFORD, _D50), _mixed(_BRADFORD, white), strict=True)]
    return [
        _shares(_BRADFORD, [share * gains[n] * _mixed(_BRADFORD, primary)[n] for n in range(3)])
        for primary, share in zip(primaries, _shares(primaries, white), strict=True)
    ]


def _mixed(columns: Sequence[_Vector], shares: _Vector) -> _Vector:
    return [sum(columns[k][n] * shares[k] for k in range(3)) for n in range(3)]


def _shares(columns: Sequence[_Vector], mixture: _Vector) -> _Vector:
    """The reverse of `_mixed`, by Cramer's rule."""

    def determinant(matrix: Sequence[_Vector]) -> float:
        a, b, c = matrix
        return sum(a[n] * (b[n - 2] * c[n - 1] - b[n - 1] * c[n - 2]) for n in range(3))

    whole = determinant(columns)
    return [determinant([*columns[:n], mixture, *columns[n + 1 :]]) / whole for n in range(3)]


def _fixed(numbers: _Vector) -> bytes:
    return b"".join(round(number * 65536).to_bytes(4, signed=True) for number in numbers)
