"""What Pillow leaves to us in a TIFF: the pages after the first, and the range of its samples."""

from typing import Any

from PIL import Image

from packager.errors import UnshowableError

_SUBFILE_TYPE, _BITS, _COMPRESSION, _PHOTOMETRIC = 254, 258, 259, 262
_PLANAR, _SAMPLE_FORMAT, _SUBSAMPLING = 284, 339, 530
_PREVIEW_OR_MASK = 0b101
_WHITE_IS_ZERO, _YCBCR = 0, 6


def page_count(opened: Any) -> int:
    count = 0
    for frame in range(opened.n_frames):
        opened.seek(frame)
        count += frame == 0 or not opened.tag_v2.get(_SUBFILE_TYPE, 0) & _PREVIEW_OR_MASK
    opened.seek(0)
    return count


def bits_of(opened: Any) -> int:
    return int(max(opened.tag_v2.get(_BITS, (1,))))


def loaded(opened: Any) -> Image.Image:
    tags, bits = opened.tag_v2, bits_of(opened)
    if bits > 16 or set(tags.get(_SAMPLE_FORMAT, (1,))) != {1}:
        # Nothing in such a file says which value is white.
        raise UnshowableError(
            "its samples are signed, floating or of 32 bits; save it with 8 or 16"
        )
    is_planar = tags.get(_PLANAR) == 2 and len(opened.getbands()) > 1
    is_subsampled = tags.get(_PHOTOMETRIC) == _YCBCR and tags.get(_SUBSAMPLING) != (1, 1)
    if tags.get(_COMPRESSION, 1) == 1 and (is_subsampled or (is_planar and bits != 8)):
        raise UnshowableError("its channels are stored in a rare way; save it as PNG")
    picture: Image.Image = opened
    picture.load()
    if picture.mode.startswith("I;16"):
        step = 65535 / ((1 << bits) - 1)
        step, start = (-step, 65535) if tags.get(_PHOTOMETRIC) == _WHITE_IS_ZERO else (step, 0)
        return picture.convert("I").point(lambda value: value * step + start).convert("I;16")
    common = {"LAB": "RGB", "YCbCr": "RGB", "La": "LA", "PA": "RGBA"}.get(picture.mode)
    return picture.convert(common) if common else picture
