"""The positions list, without which the web toolkit's EPUB navigator does not start."""

import math
from typing import Any

from packager.containers.entry import MemoryEntry
from packager.manifest import hrefs
from packager.manifest.codec import to_json
from packager.manifest.model import Link
from packager.manifest.profiles import POSITIONS_TYPE, WEBPUB
from packager.probe import media_type
from packager.publication.book import Publication

_RELATION = "http://readium.org/position-list"
# Readium counts one position for each 1,024 bytes of text that reflows, and one for a fixed page.
_BYTES_IN_A_POSITION = 1024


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
    places = [
        (link, index / count)
        for link in manifest.reading_order
        for count in [_count(publication, link)]
        for index in range(count)
    ]
    positions: list[dict[str, Any]] = [
        {
            "href": link.href,
            "type": link.type,
            "locations": {
                "position": number + 1,
                "progression": round(progression, 6),
                "totalProgression": round(number / len(places), 6),
            },
        }
        for number, (link, progression) in enumerate(places)
    ]
    entry = MemoryEntry(
        "positions.json", to_json({"total": len(positions), "positions": positions})
    )
    path = publication.files.add("positions.json", entry)
    manifest.links.append(Link(hrefs.encode(path), POSITIONS_TYPE, rel=[_RELATION]))


def _count(publication: Publication, link: Link) -> int:
    if publication.manifest.metadata.layout == "fixed" or not media_type.is_page(link.type):
        return 1
    return max(
        math.ceil(publication.files[hrefs.path_of(link.href)].size / _BYTES_IN_A_POSITION), 1
    )
