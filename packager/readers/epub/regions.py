"""EPUB Region-Based Navigation, as guided navigation over the pages' images."""

from collections.abc import Iterator
from xml.etree.ElementTree import Element

from packager.errors import LimitError, PackagerError, listing
from packager.manifest import divina, guided, hrefs
from packager.publication.book import Publication
from packager.readers.epub.package import Package, read_xml
from packager.readers.epub.viewer import Page


def read_regions(publication: Publication, package: Package, pages: dict[str, Page]) -> None:
    """`pages` are those that are a single image, by their paths."""
    path = next(
        (item.path for item in package.items.values() if "data-nav" in item.properties), None
    )
    if path is None:
        return
    try:
        navs = [
            each
            for each in read_xml(publication, path).iter("nav")
            if "region-based" in each.get(":type", "")
        ]
    except LimitError:
        raise
    except PackagerError as error:
        publication.warn(f"{error} (its panels were not used)")
        return
    stops: dict[str, list[str]] = {}
    unusable = []
    for href in guided.panels_under([node for nav in navs for node in _nodes(nav)]):
        page = pages.get(publication.container.resolve(href, path) or "")
        if page and (stop := _on_image(publication, page, href)):
            stops.setdefault(hrefs.split(stop)[0], []).append(stop)
        else:
            unusable.append(href)
    if unusable:
        label = publication.container[path].label
        publication.warn(
            f"{label}: these are no regions of a page (left out): {listing(unusable, 3)}"
        )
    if stops:
        nodes = [guided.node_for(href) for page, own in stops.items() for href in (page, *own)]
        publication.guides["[EPUB regions]"] = {"guided": nodes}


def _nodes(parent: Element) -> Iterator[guided.Node]:
    for item in parent.iterfind("ol/li"):
        href = next((each.get("href", "") for each in item.iterfind("a")), "")
        yield {
            "imgref": href,
            "role": item.get(":type", "").split(),
            "children": list(_nodes(item)),
        }


def _on_image(publication: Publication, page: Page, href: str) -> str | None:
    """A region is given in the page's viewport, which its image is taken to fill."""
    facts = publication.files.facts(page.images[0])
    if not (facts.width and facts.height):
        return None
    width, height = page.viewport or (facts.width, facts.height)
    if (box := guided.box_of(href, width, height)) is None:
        return None
    across, down = facts.width / width, facts.height / height
    return divina.at_region(hrefs.encode(page.images[0]), box.scaled(across, down))
