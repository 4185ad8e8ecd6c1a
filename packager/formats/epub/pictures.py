"""An EPUB whose pages are pictures, as a comic."""

import re
from collections.abc import Iterator
from typing import NamedTuple
from xml.etree.ElementTree import Element

from packager.documents.html import css_references, parse_html
from packager.errors import PackagerError
from packager.formats import covers
from packager.formats.epub.metadata import comic_hints
from packager.formats.epub.package import Package
from packager.formats.publication import Publication
from packager.manifest import hrefs
from packager.manifest.model import Link, cover_link
from packager.manifest.profiles import DIVINA
from packager.probe import media_type

_NOT_SHOWN = {"head", "title", "desc", "metadata", "script", "style", "noscript"}
_HIDING = r"display\s*:\s*none|visibility\s*:\s*hidden"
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
    resources = (
        [Link(cover.href, rel=["cover"])] if cover and media_type.is_bitmap(cover.type) else []
    )
    resources += _pictures_outside_the_order(publication, [*order, *resources])
    manifest.reading_order, manifest.resources = order, resources
    manifest.links = [link for link in manifest.links if hrefs.is_remote(link.href)]

    def moved(entries: list[Link]) -> list[Link]:
        kept = []
        for entry in entries:
            entry.children = moved(entry.children)
            if image := moves.get(hrefs.path_of(entry.href)):
                entry.href = hrefs.encode(image)
            kept += [entry] if image else entry.children
        return kept

    manifest.toc = moved(manifest.toc)
    lists = {role: moved(entries) for role, entries in manifest.collections.items()}
    manifest.collections = {role: entries for role, entries in lists.items() if entries}
    used = publication.referenced([order, resources])
    publication.files = {path: entry for path, entry in publication.files.items() if path in used}
    publication.profile = DIVINA
    manifest.metadata.extra.pop("mediaOverlay", None)
    if "layout" not in (publication.options.get("metadata") or {}):
        manifest.metadata.layout = None
    publication.infer(comic_hints(Package.open(publication)), publication.label)


def _pictures_outside_the_order(publication: Publication, taken: list[Link]) -> list[Link]:
    """The images of non-linear pages. One that is called the cover is that, if there is none."""
    manifest, links = publication.manifest, []
    seen = publication.referenced([taken, manifest.reading_order])
    has_cover = any(link.rel for link in taken)
    for link in manifest.resources:
        path = hrefs.path_of(link.href)
        if path in seen or not (media_type.is_page(link.type) or link.type == media_type.SVG):
            continue
        for image in (each for each in _look_at(publication, path).images if each not in seen):
            seen.add(image)
            is_cover = not has_cover and any(map(covers.is_cover_name, (path, image)))
            has_cover = has_cover or is_cover
            links.append(Link(hrefs.encode(image), rel=["cover"] * is_cover))
            if not is_cover:
                label = publication.files[path].label
                publication.warn(
                    f"{label}: not in the reading order, so {image} is kept as a resource"
                )
    return links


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
    shown = list(_shown(root, _hidden_classes(publication, root, path)))
    images: list[str] = []
    other = ""
    for element in shown:
        for url in _image_urls(element):
            found = publication.container.locate(hrefs.resolve(url, path))
            inner = _look_at(publication, found[0] if found else "", depth + 1)
            images, other = images + inner.images, other or inner.other
    texts = (text or "" for e in shown for text in (e.text, *(child.tail for child in e)))
    if re.search(r"[^\s\u200b-\u200f\u2060\ufeff]", "".join(texts)):
        other = "text"
    elif any(element.tag in _DRAWN for element in shown):
        other = "a drawing"
    elif not images and not other and _has_background(publication, path):
        other = "a picture in its style sheet"
    return _Page(list(dict.fromkeys(images)), other)


def _hidden_classes(publication: Publication, root: Element, path: str) -> set[str]:
    """Classes that a plain rule hides. Comics use them for page labels and descriptions."""
    sheets = [element.text or "" for element in root.iter("style")]
    for link in root.iter("link"):
        found = publication.container.locate(hrefs.resolve(link.get("href", ""), path))
        sheets += [publication.text(found[0])] if found and found[0].endswith(".css") else []
    rules = (rule.rpartition("{") for rule in "".join(sheets).split("}"))
    hiding = (selectors for selectors, _, body in rules if re.search(_HIDING, body))
    return {name for each in hiding for name in re.findall(r"\.([\w-]+)\s*(?:,|$)", each)}


def _shown(element: Element, hidden_classes: set[str]) -> Iterator[Element]:
    yield element
    for child in element:
        is_hidden = (
            "hidden" in child.attrib
            or re.search(_HIDING, child.get("style", ""))
            or hidden_classes.intersection(child.get("class", "").split())
        )
        # In SVG, shapes inside a link are invisible areas to tap.
        is_tap_area = (
            child.tag == "a" and all(e.tag in ("a", "rect") for e in child.iter()) and len(child)
        )
        if child.tag not in _NOT_SHOWN and not is_hidden and not is_tap_area:
            yield from _shown(child, hidden_classes)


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
