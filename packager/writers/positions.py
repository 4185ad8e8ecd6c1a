"""The positions list, without which the web toolkit's EPUB navigator does not start."""

import functools
import io
import math
from collections.abc import Callable, Iterator

from packager.containers.entry import DelegatedEntry, JoinedEntry, Piece
from packager.manifest import hrefs
from packager.manifest.codec import to_json
from packager.manifest.model import Link
from packager.manifest.profiles import POSITIONS_TYPE, WEBPUB
from packager.probe import media_type
from packager.publication.book import Publication

_NAME = "positions.json"
_RELATION = "http://readium.org/position-list"
# Readium counts one position for each 1,024 bytes of text that reflows, and one for a fixed page.
_BYTES_IN_A_POSITION = 1024
_POSITIONS_AT_A_TIME = 1000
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
    documents = [(link, _count(publication, link)) for link in manifest.reading_order]
    entry = JoinedEntry(_NAME, [_made_when_read(part) for part in _parts(documents)])
    path = publication.files.add(_NAME, entry)
    manifest.links.append(Link(hrefs.encode(path), POSITIONS_TYPE, rel=[_RELATION]))


def _count(publication: Publication, link: Link) -> int:
    if publication.manifest.metadata.layout == "fixed" or not media_type.is_page(link.type):
        return 1
    return max(
        math.ceil(publication.files[hrefs.path_of(link.href)].size / _BYTES_IN_A_POSITION), 1
    )


def _made_when_read(make: Callable[[], bytes]) -> Piece:
    """The list grows with the text of the book, so it is never held whole."""
    return Piece.whole(DelegatedEntry(_NAME, len(make()), 0, None, lambda: io.BytesIO(make())))


def _parts(documents: list[tuple[Link, int]]) -> Iterator[Callable[[], bytes]]:
    """What makes each part of the JSON. A document comes with its number of positions."""
    total, before = sum(count for _, count in documents), 0

    def positions(href: bytes, kind: bytes, count: int, before: int, start: int) -> bytes:
        written = []
        for index in range(start, min(start + _POSITIONS_AT_A_TIME, count)):
            number = before + index
            locations = number + 1, round(index / count, 6), round(number / total, 6)
            written.append(_POSITION % (b"," if number else b"", href, kind, *locations))
        return b"".join(written)

    yield lambda: b'{\n  "total": %d,\n  "positions": [' % total
    for link, count in documents:
        href, kind = to_json(link.href).strip(), to_json(link.type).strip()
        for start in range(0, count, _POSITIONS_AT_A_TIME):
            yield functools.partial(positions, href, kind, count, before, start)
        before += count
    yield lambda: b"\n  ]\n}\n"
