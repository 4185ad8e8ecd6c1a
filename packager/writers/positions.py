"""The positions list, without which the web toolkit's EPUB navigator does not start."""

import io
import itertools
import math
from collections.abc import Iterator
from typing import BinaryIO

from packager.containers.entry import Entry
from packager.manifest import hrefs
from packager.manifest.codec import to_json
from packager.manifest.model import Link
from packager.manifest.profiles import POSITIONS_TYPE, WEBPUB
from packager.probe import media_type
from packager.publication.book import Publication

_RELATION = "http://readium.org/position-list"
# Readium counts one position for each 1,024 bytes of text that reflows, and one for a fixed page.
_BYTES_IN_A_POSITION = 1024
_POSITION = b"""%b
    {
      "href": %b,
      "type": %b,
      "locations": {
        "position": %d,
        "progression": %r,
        "totalProgression": %r
      }
    }"""


class _PositionList(Entry):
    """It grows with the text of the book, so it is made as it is read."""

    def __init__(self, documents: list[tuple[str, str | None, int]]) -> None:
        """Each document has an href, a media type and a number of positions."""
        self._documents = documents
        super().__init__("positions.json", sum(map(len, self._blocks())))

    def open(self) -> BinaryIO:
        return io.BytesIO(b"".join(self._blocks()))

    def _blocks(self) -> Iterator[bytes]:
        pieces = self._pieces()
        while block := b"".join(itertools.islice(pieces, 1000)):
            yield block

    def _pieces(self) -> Iterator[bytes]:
        total, number = sum(count for *_, count in self._documents), 0
        yield b'{\n  "total": %d,\n  "positions": [' % total
        for href, kind, count in self._documents:
            names = to_json(href).strip(), to_json(kind).strip()
            for index in range(count):
                progressions = round(index / count, 6), round(number / total, 6)
                yield _POSITION % (b"," if number else b"", *names, number + 1, *progressions)
                number += 1
        yield b"\n  ]\n}\n"


def drop_positions(publication: Publication) -> None:
    """An earlier list may no longer fit the names or the text."""
    manifest = publication.manifest
    old = {link.href for link in manifest.links if media_type.essence(link.type) == POSITIONS_TYPE}
    manifest.links = [link for link in manifest.links if link.href not in old]
    manifest.resources = [link for link in manifest.resources if link.href not in old]


def add_positions(publication: Publication) -> None:
    """Comics, audiobooks and PDFs have players that count for themselves."""
    manifest = publication.manifest
    if publication.profile != WEBPUB or all(
        k.type == media_type.PDF for k in manifest.reading_order
    ):
        return
    entry = _PositionList([(k.href, k.type, _count(publication, k)) for k in manifest.reading_order])
    path = publication.files.add("positions.json", entry)
    manifest.links.append(Link(hrefs.encode(path), POSITIONS_TYPE, rel=[_RELATION]))


def _count(publication: Publication, link: Link) -> int:
    if publication.manifest.metadata.layout == "fixed" or not media_type.is_page(link.type):
        return 1
    return max(
        math.ceil(publication.files[hrefs.path_of(link.href)].size / _BYTES_IN_A_POSITION), 1
    )
