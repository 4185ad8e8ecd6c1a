"""An EPUB whose pages are pictures, as a comic."""

from collections.abc import Iterator
from typing import NamedTuple
from xml.etree.ElementTree import Element

from packager.documents.html import css_references, parse_html
from packager.errors import PackagerError
from packager.formats.publication import Publication
from packager.manifest import hrefs
from packager.manifest.model import Link, cover_link, with_children
from packager.manifest.profiles import DIVINA
from packager.probe import media_type

_NOT_SHOWN = {"head", "title", "desc", "metadata", "script", "style", "noscript"}
_DRAWN = {"path", "rect", "circle", "ellipse", "line", "polyline", "polygon", "video", "canvas"}


class _Page(NamedTuple):
    images: list[str]
    # What it shows besides: "text", "a drawing", or "" for nothing.
    other: str = ""


def take_pictures(publication: Publication) -> None:
    """Put each page's image in the page's place. Every list follows."""
    publication.refuse_drm()
    manifest = publication.manifest
    pages = [
        (link, _look_at(publication, hrefs.path_of(link.href))) for link in manifest.reading_order
    ]
    pictures = sum(len(page.images) == 1 and not page.other for _, page in pages)
    texts = [link.href for link, page in pages if page.other == "text"]
    if not pictures or len(texts) > pictures:
        example = f", such as {texts[0]}" if texts else ""
        raise PackagerError(
            f"{publication.label}: a book of text, not a comic: {len(pages) - pictures} of its "
            f"{len(pages)} pages are not a single image{example}. Use webpub convert."
        )

    order, waiting, moves = [], [], dict[str, str]()
    for link, page in pages:
        path = hrefs.path_of(link.href)
        waiting.append(path)
        if len(page.images) == 1 and not page.other:
            image = page.images[0]
            sides = {key: value for key, value in link.properties.items() if key == "page"}
            order.append(Link(hrefs.encode(image), properties=sides))
            # An entry for a page that was left out leads to the next one.
            moves |= dict.fromkeys(waiting, image)
            waiting.clear()
        else:
            _leave_out(publication, path, page)
    _replace_pages(publication, order, moves)


def _leave_out(publication: Publication, path: str, page: _Page) -> None:
    label = publication.files[path].label if path in publication.files else path
    if not page.images and not page.other:
        publication.warn(f"{label}: the page is blank (left out)")
        return
    has = [f"{len(page.images)} image{'' if len(page.images) == 1 else 's'}", page.other]
    publication.skip_or_refuse(
        f"{label}: not a single image: the page has {' and '.join(filter(None, has))}"
    )


def _replace_pages(publication: Publication, order: list[Link], moves: dict[str, str]) -> None:
    manifest = publication.manifest
    cover = cover_link(manifest)
    manifest.reading_order, manifest.resources = order, []
    if cover and media_type.is_bitmap(cover.type):
        manifest.resources.append(Link(cover.href, rel=["cover"]))
    manifest.links = [link for link in manifest.links if hrefs.is_remote(link.href)]
    for entries in (manifest.toc, *manifest.collections.values()):
        for entry in with_children(entries):
            if image := moves.get(hrefs.path_of(entry.href)):
                entry.href = hrefs.encode(image)
    used = publication.referenced([order, manifest.resources])
    publication.files = {path: entry for path, entry in publication.files.items() if path in used}
    publication.profile = DIVINA
    manifest.metadata.extra.pop("mediaOverlay", None)


def _look_at(publication: Publication, path: str, depth: int = 0) -> _Page:
    if path not in publication.files:
        return _Page([], "a missing image")
    kind = publication.facts(path).type
    if media_type.is_bitmap(kind):
        return _Page([path])
    # A page may hold an SVG that holds the image, but it goes no deeper.
    if not media_type.is_text(kind) or depth > 1:
        return _Page([], kind)
    root = parse_html(publication.text(path), publication.files[path].label)
    shown = list(_shown(root))
    images: list[str] = []
    other = ""
    for element in shown:
        for url in _image_urls(element):
            found = publication.container.locate(hrefs.resolve(url, path))
            inner = _look_at(publication, found[0] if found else "", depth + 1)
            images, other = images + inner.images, other or inner.other
    if any((e.text or "").strip() or any((c.tail or "").strip() for c in e) for e in shown):
        other = "text"
    elif any(element.tag in _DRAWN for element in shown):
        other = "a drawing"
    elif not images and not other and _has_background(publication, path):
        other = "a picture in its style sheet"
    return _Page(list(dict.fromkeys(images)), other)


def _shown(element: Element) -> Iterator[Element]:
    yield element
    for child in element:
        is_hidden = "hidden" in child.attrib or "display:none" in child.get("style", "").replace(
            " ", ""
        )
        # In SVG, shapes inside a link are invisible areas to tap.
        is_tap_area = (
            child.tag == "a" and all(e.tag in ("a", "rect") for e in child.iter()) and len(child)
        )
        if child.tag not in _NOT_SHOWN and not is_hidden and not is_tap_area:
            yield from _shown(child)


def _image_urls(element: Element) -> list[str]:
    key = {"img": "src", "image": ":href", "object": "data"}.get(element.tag)
    url = key and (element.get(key) or element.get("href"))
    return [url] if url else css_references(element.get("style", ""))


def _has_background(publication: Publication, path: str) -> bool:
    """Whether a page that looks blank may get a picture from CSS, which we do not evaluate."""
    from packager.formats.web import files_used_by

    used = files_used_by(publication, path)
    used |= {each for sheet in used for each in files_used_by(publication, sheet)}
    return any(publication.facts(each).is_bitmap for each in used)
