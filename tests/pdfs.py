"""PDF files, written object by object as ISO 32000 lays them out."""

import io
import zlib
from pathlib import Path

import pytest
from PIL import Image, ImageChops, ImageOps, ImageStat

from tests.outside import tool
from tests.support import encoded

FILL = "q 300 0 0 450 0 0 cm /A Do Q "
TEXT = "BT /F 40 Tf 30 200 Td (aaaaa) Tj ET "
# One letter, drawn in the file itself, so that no viewer has to find a font.
_FONT = (
    "/Type/Font /Subtype/Type3 /FontBBox[0 0 1 1] /FontMatrix[1 0 0 1 0 0] /FirstChar 97 "
    "/LastChar 97 /Widths[1] /Encoding<</Differences[97/a]>>"
)
_COLOURS = {"RGB": "RGB", "L": "Gray", "1": "Gray", "CMYK": "CMYK"}


def stream(data, keys=""):
    return f"<<{keys} /Length {len(data)}>>\nstream\n".encode() + data + b"\nendstream"


def xobject(source, keys=""):
    """A picture without loss, or the bytes of a JPEG or a JPEG 2000 as they are."""
    shown = Image.open(io.BytesIO(source)) if isinstance(source, bytes) else source
    method = {"JPEG": "DCT", "JPEG2000": "JPX", None: "Flate"}[shown.format]
    return stream(
        source if isinstance(source, bytes) else zlib.compress(source.tobytes()),
        f"/Subtype/Image /Width {shown.width} /Height {shown.height} /Filter/{method}Decode "
        f"/ColorSpace/Device{_COLOURS[shown.mode]} /BitsPerComponent {8 - 7 * (shown.mode == '1')}"
        + keys,
    )


def page(image=None, content=FILL, keys="", box="0 0 300 450", resources=""):
    """`image` is /A. `resources` takes the place of the usual ones."""
    return image, content, keys, box, resources


def pdf(pages, name="book.pdf", catalog="", info="", extra=()):
    """The objects of `extra` are numbered from 4. "@0" refers to the first page, and so on."""
    first = 4 + len(extra)
    # Stored last to first, so that only the page tree gives their order.
    numbers = [first + 3 * index for index in reversed(range(len(pages)))]
    glyph = first + 3 * len(pages)
    kids = " ".join(f"{number} 0 R" for number in numbers)
    objects = [
        f"<</Type/Catalog /Pages 2 0 R {catalog}>>",
        f"<</Type/Pages /Kids[{kids}] /Count {len(pages)}>>",
        f"<<{info}>>",
        *extra,
    ]
    for number, (image, content, keys, box, resources) in sorted(zip(numbers, pages, strict=True)):
        resources = resources or (
            f"<</XObject<<{f'/A {number + 2} 0 R' if image else ''}>> "
            f"/ExtGState<</Half<</ca 0.5>>>> /Font<</F<<{_FONT}/CharProcs<</a {glyph} 0 R>>>>"
            "/G<</Type/Font/Subtype/TrueType/BaseFont/WildWords>>>>>>"
        )
        objects += [
            f"<</Type/Page /Parent 2 0 R /MediaBox[{box}] /Contents {number + 1} 0 R {keys} "
            f"/Resources {resources}>>",
            stream(content.encode("latin-1")),
            image or "null",
        ]
    objects.append(stream(b"1 0 d0 0 0 m 1 0 l 0 1 l f"))
    data, offsets = bytearray(b"%PDF-1.7\n"), []
    for number, body in enumerate(objects, 1):
        if isinstance(body, str):
            for index, each in enumerate(numbers if "@" in body else ()):
                body = body.replace(f"@{index}", f"{each} 0 R")
            body = body.encode()
        offsets.append(len(data))
        data += b"%d 0 obj\n%s\nendobj\n" % (number, body)
    table = "".join(f"{offset:010} 00000 n \n" for offset in offsets)
    size = len(objects) + 1
    data += (
        f"xref\n0 {size}\n0000000000 65535 f \n{table}trailer\n"
        f"<</Size {size} /Root 1 0 R /Info 3 0 R>>\nstartxref\n{len(data)}\n%%EOF\n"
    ).encode()
    Path(name).parent.mkdir(parents=True, exist_ok=True)
    Path(name).write_bytes(data)
    return Path(name)


def scans(pictures, name="book.pdf", **parts):
    return pdf([page(xobject(encoded(each))) for each in pictures], name, **parts)


def opened(data):
    return ImageOps.exif_transpose(Image.open(io.BytesIO(data))).convert("RGB")


def assert_as_poppler_shows(source, data):
    ours = opened(data)
    theirs = opened(tool("pdftoppm", "-cropbox", "-scale-to", max(ours.size), source))
    assert ours.size == pytest.approx(theirs.size, abs=2)
    small = (each.resize((60, 90), Image.Resampling.BOX) for each in (ours, theirs))
    difference = ImageStat.Stat(ImageChops.difference(*small))
    assert max(difference.mean) < 8
    assert max(high for _, high in difference.extrema) < 60
