"""A page of a feed in OPDS 1.2, which is Atom."""

import uuid
from collections.abc import Iterator, Sequence

from packager.documents.xml import escape
from packager.manifest.model import Link
from packager.site.card import Shelved, series_path
from packager.site.feeds import BOOKS_A_PAGE, Feed, FeedPage

OPDS1_TYPE = "application/atom+xml;profile=opds-catalog;kind=acquisition"
_START = """<?xml version="1.0" encoding="UTF-8"?>
<feed xmlns="http://www.w3.org/2005/Atom" xmlns:dc="http://purl.org/dc/terms/" \
xmlns:opds="http://opds-spec.org/2010/catalog" \
xmlns:opensearch="http://a9.com/-/spec/opensearch/1.1/">"""
_FACET = "http://opds-spec.org/facet"
_NEVER = "1980-01-01T00:00:00Z"


def opds1_page(page: FeedPage, series: list[Feed]) -> bytes:
    """`series` are the feeds that it leads to."""
    facets = (
        Link(page.href_of(each.path), OPDS1_TYPE, title=each.title, rel=[_FACET]) for each in series
    )
    lines = [
        _START,
        _element("id", _identifier(page, page.feed.path)),
        _element("title", page.feed.title),
        _element("updated", max(map(_updated, page.feed.books), default=_NEVER)),
        f"<author>{_element('name', page.feed.title)}</author>",
        _element("opensearch:totalResults", len(page.feed.books)),
        _element("opensearch:itemsPerPage", BOOKS_A_PAGE),
        *map(_link, (*page.links(OPDS1_TYPE), *facets)),
        *("\n  ".join(_entry(page, book)) + "\n</entry>" for book in page.books),
        "</feed>\n",
    ]
    return "\n".join(lines).encode()


def _entry(page: FeedPage, book: Shelved) -> Iterator[str]:
    card, metadata = book.card, book.card.metadata
    yield "<entry>"
    # Two copies of a book have one identifier, and Atom would take them for one entry.
    yield _element("id", _identifier(page, f"{book.folder} {metadata.identifier}"))
    yield _element("title", card.title)
    yield _element("updated", _updated(book))
    yield from (f"<author>{_element('name', name)}</author>" for name in card.makers)
    stated: dict[str, Sequence[str | None]] = {
        "dc:identifier": [metadata.identifier],
        "dc:language": metadata.language,
        "dc:publisher": card.names("publisher"),
        "dc:issued": [metadata.published],
        "summary": [metadata.description],
    }
    yield from (_element(name, each) for name, values in stated.items() for each in values if each)
    for subject in metadata.subject:
        name = escape(card.wording(subject.name))
        yield f'<category term="{name}" label="{name}"/>'
    yield from map(_link, (*page.book_links(book), *page.images(book)))
    if card.series:
        feed = page.href_of(series_path(book.series))
        yield _link(Link(feed, OPDS1_TYPE, title=book.series, rel=["related"]))


def _identifier(page: FeedPage, name: str) -> str:
    return uuid.uuid5(uuid.NAMESPACE_URL, ascii((page.base_url, name))).urn


def _updated(book: Shelved) -> str:
    return (book.card.metadata.modified or _NEVER).upper()


def _element(name: str, text: object) -> str:
    return f"<{name}>{escape(text)}</{name}>"


def _link(link: Link) -> str:
    attributes = {
        "rel": link.rel[0],
        "href": link.href,
        "type": link.type,
        "title": link.title,
        "length": link.size,
        "opds:facetGroup": link.rel == [_FACET] and "Series",
    }
    stated = "".join(f' {name}="{escape(value)}"' for name, value in attributes.items() if value)
    return f"<link{stated}/>"
