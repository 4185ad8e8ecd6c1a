"""Pages whose content is known, and a look at what became of them."""

import io
from pathlib import Path
from urllib.parse import unquote

from PIL import Image, ImageDraw

import packager
from tests.support import encoded, entries, folder, manifest_in, picture

RED, BLUE = (200, 30, 30), (30, 30, 200)


def sheet(*marks, size=(800, 1200), paper="white"):
    """Each mark is a box and its colour."""
    page = Image.new("RGB", size, paper)
    for box, colour in marks:
        page.paste(colour, box)
    return page


def art_on(paper="white", box=(100, 150, 700, 1050), size=(800, 1200)):
    page = Image.new("RGB", size, paper)
    page.paste(picture(1, (box[2] - box[0], box[3] - box[1])), box)
    ImageDraw.Draw(page).rectangle((*box[:2], box[2] - 1, box[3] - 1), None, "grey", 3)
    return page


def png(page, **settings):
    return encoded(page, "PNG", compress_level=1, **settings)


class Remade:
    def __init__(self, files, output="book.divina", **options):
        source = folder(files) if isinstance(files, dict) else files
        self.result = packager.pack(source, output, force=True, **options)
        self.manifest, self.files = manifest_in(output), entries(output)
        self.order = self.manifest["readingOrder"]
        self.warnings = "\n".join(self.result.warnings)
        self.pages = [self.open(link) for link in self.order]
        assert [(k["width"], k["height"]) for k in self.order] == self.sizes
        assert [each for each in packager.validate(Path(output)) if each.severity == "error"] == []

    def bytes_of(self, link):
        return self.files[unquote(link["href"])]

    def open(self, link):
        return Image.open(io.BytesIO(self.bytes_of(link)))

    @property
    def sizes(self):
        return [page.size for page in self.pages]

    @property
    def colours(self):
        """In the middle of each page."""
        return [p.convert("RGB").getpixel((p.width // 2, p.height // 2)) for p in self.pages]
