"""A comic's stops, page by page: stated in a collection or a document, or else detected."""

from packager.builders.comic.translations import translate_stops
from packager.loading import on_demand, require_extra
from packager.manifest import divina, guided, hrefs
from packager.manifest.model import Link, with_children
from packager.publication import covers
from packager.publication.book import Publication
from packager.publication.guides import GIVEN
from packager.settings import Building

_detect_panels = on_demand("packager.builders.comic.detection.detect_panels")

# The stops of each page that has any, by the page's href.
_Stops = dict[str, list[Link]]


def tidy_collection(publication: Publication) -> None:
    """Thorium reads a flat list of links that have only an href, a title and translations."""
    manifest = publication.manifest
    if not (stated := manifest.collections.get("guided")):
        return
    sizes = {link.href: (link.width, link.height) for link in manifest.reading_order}
    manifest.collections["guided"] = []
    for index, link in enumerate(with_children(stated)):
        place = f"{publication.label}: /guided/{index}"
        if problem := divina.region_problem(link.href, *sizes.get(_page_of(link.href), (0, 0))):
            publication.warn(f"{place}: {problem}")
        if others := link.to_dict().keys() - {"href", "title", "alternate", "children"}:
            publication.warn(
                f"{place}: only href and title are allowed ({', '.join(sorted(others))} left out)"
            )
        stop = Link(link.href, title=link.title, alternate=link.alternate)
        manifest.collections["guided"].append(stop)


def guide(publication: Publication, settings: Building) -> None:
    """Complete the `guided` collection. The writer makes the document from it."""
    manifest = publication.manifest
    written = manifest.collections.get("guided", [])
    if not (written or publication.guides or settings.panels):
        return
    pages = {_page_of(link.href): link for link in manifest.reading_order}
    _drop_outranked(publication)
    by_document = {
        name: _stops_in(publication, data, pages) for name, data in publication.guides.items()
    }
    in_documents = {page: links for each in by_document.values() for page, links in each.items()}
    in_collection = _by_page(written)
    corrected = _corrections(publication, by_document, in_collection, pages)
    if written and not (corrected or publication.is_joined):
        if settings.panels and pages.keys() - in_collection.keys():
            publication.warn(
                f'{publication.label}: no panels were detected, as its "guided" list stays as it is'
            )
    else:
        stops = in_documents | in_collection | corrected
        manifest.collections["guided"] = _for_every_page(publication, settings, pages, stops)
    translate_stops(publication, in_documents)


def _for_every_page(
    publication: Publication, settings: Building, pages: dict[str, Link], stops: _Stops
) -> list[Link]:
    if settings.panels and publication.manifest.metadata.layout != "scrolled":
        rest = [
            link
            for page, link in pages.items()
            if page not in stops and not _is_cover(link, settings)
        ]
        require_extra("--panels", "panels", "numpy")
        stops |= _detect_panels(publication, rest)
    # Thorium's player skips a page that has no entry.
    return [link for page in pages for link in stops.get(page, [Link(page)])]


def _page_of(href: str) -> str:
    return hrefs.split(href)[0]


def _by_page(links: list[Link]) -> _Stops:
    stops: _Stops = {}
    for link in links:
        stops.setdefault(_page_of(link.href), []).append(link)
    return stops


def _is_cover(link: Link, settings: Building) -> bool:
    """A first page is the cover only for want of another, and may well have panels."""
    return "cover" in link.rel and bool(
        settings.cover or covers.is_cover_name(hrefs.path_of(link.href))
    )


def _drop_outranked(publication: Publication) -> None:
    """Of several documents that speak of one page, the strongest counts."""
    taken: set[str] = set()

    def unless_taken(href: str) -> list[str]:
        return [] if _page_of(href) in taken else [href]

    for data in publication.guides.values():
        nodes = guided.nodes_in(data["guided"])
        own = set(map(_page_of, guided.images_under(nodes)))
        if own & taken:
            data["guided"] = guided.replace_images(nodes, unless_taken)
        taken |= own


def _stops_in(publication: Publication, document: guided.Node, pages: dict[str, Link]) -> _Stops:
    nodes = guided.nodes_in(document["guided"])
    stops = {
        page: [Link(page)] for page in map(_page_of, guided.images_under(nodes)) if page in pages
    }
    for href in guided.panels_under(nodes):
        if (page := pages.get(_page_of(href))) is None or not (page.width and page.height):
            continue
        if divina.region_problem(href, page.width, page.height):
            if (box := guided.box_of(href, page.width, page.height)) is None:
                publication.warn(f"{publication.label}: {href} is no region of its page (left out)")
                continue
            href = divina.at_region(href, box)
        stops[_page_of(href)].append(Link(href))
    return stops


def _corrections(
    publication: Publication,
    by_document: dict[str, _Stops],
    written: _Stops,
    pages: dict[str, Link],
) -> _Stops:
    """What outranks a collection: `--guided`, or a document saved over an unpacked package's."""
    corrected: _Stops = {}
    is_ours = written.keys() == pages.keys() and all(
        links[0].href == page and not any(link.title for link in links)
        for page, links in written.items()
    )
    for name, stops in by_document.items():
        if name == GIVEN or (is_ours and publication.is_newer_than_manifest(name)):
            corrected |= stops
    return corrected
