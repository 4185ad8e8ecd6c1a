"""A book's narration as the viewer plays it: one flat list of phrases."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from packager.manifest import guided, hrefs, narration
from packager.manifest.guided import Node
from packager.manifest.model import Link, file_links
from packager.manifest.profiles import DIVINA
from packager.publication.book import Publication
from packager.publication.narrated_documents import narrations


class _Phrase(NamedTuple):
    # The place in the reading order, and there the id of its text or the region of its panel.
    page: int
    fragment: str
    # Empty for a panel in which nothing is said.
    clip: str
    is_aside: bool


def narration_data(publication: Publication) -> dict[str, Any] | None:
    """Each phrase is its page, fragment, track, start, end or 0, and 1 if it may be skipped."""
    manifest = publication.manifest
    phrases = list((_in_panels if publication.profile == DIVINA else _in_text)(publication))
    tracks: dict[str, int] = {}
    rows = []
    for page, fragment, clip, is_aside in phrases:
        track, start, end = narration.clip_of(clip)
        number = tracks.setdefault(track, len(tracks)) if clip else -1
        rows.append((page, fragment, number, start, end or 0, int(is_aside)))
    types = {link.href: link.type for link in file_links(manifest)}
    links = [Link(href, types.get(href)).to_dict() for href in tracks]
    return {"tracks": links, "phrases": rows} if tracks else None


def _in_text(publication: Publication) -> Iterator[_Phrase]:
    pages = {link.href: index for index, link in enumerate(publication.manifest.reading_order)}

    def walk(nodes: list[Node], document: str, is_aside: bool) -> Iterator[_Phrase]:
        for node in nodes:
            is_within = is_aside or not narration.ASIDES.isdisjoint(narration.roles_of(node))
            text = narration.reference(node, "textref")
            if clip := narration.reference(node, "audioref"):
                name = hrefs.fragment_of(text) if hrefs.split(text)[0] == document else ""
                yield _Phrase(pages[document], name, clip, is_within)
            if "children" in node:
                yield from walk(guided.nodes_in(node["children"]), document, is_within)

    for link, _, nodes in narrations(publication):
        yield from walk(nodes, link.href, False) if link.href in pages else ()


def _in_panels(publication: Publication) -> Iterator[_Phrase]:
    """A description comes before the words. A balloon is heard with its panel."""
    manifest = publication.manifest
    pages = {link.href: index for index, link in enumerate(manifest.reading_order)}
    stops = [link.href for link in manifest.collections.get("guided", [])]
    known, place = set(stops), (0, "")

    def walk(nodes: list[Node], is_in_panel: bool) -> Iterator[_Phrase]:
        nonlocal place
        for node in nodes:
            image = guided.image_of(node)
            page, is_stop = pages.get(hrefs.split(image)[0]), image in known
            if page is not None and (is_stop or not is_in_panel):
                place = page, hrefs.fragment_of(image) if is_stop else ""
            for each in (*guided.nodes_in(node.get("description")), node):
                if clip := narration.reference(each, "audioref"):
                    yield _Phrase(*place, clip, False)
            is_panel = is_stop and "#" in image
            yield from walk(guided.nodes_in(node.get("children")), is_in_panel or is_panel)

    said: dict[tuple[int, str], list[_Phrase]] = {}
    for data in publication.guides.values():
        for phrase in walk(guided.nodes_in(data["guided"]), False):
            said.setdefault(phrase[:2], []).append(phrase)
    by_page: list[dict[str, None]] = [{"": None} for _ in manifest.reading_order]
    for href in stops if said else ():
        if (page := pages.get(hrefs.split(href)[0])) is not None:
            by_page[page][hrefs.fragment_of(href)] = None
    for page, fragments in enumerate(by_page) if said else ():
        for fragment in fragments:
            # A page with panels is shown whole only if something is said of it.
            is_shown = fragment or len(fragments) == 1
            yield from said.get(
                (page, fragment), [_Phrase(page, fragment, "", False)] * bool(is_shown)
            )
