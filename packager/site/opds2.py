"""A page of a feed in OPDS 2."""

import dataclasses
from typing import Any

from packager.containers.ledger import PAGE_NAME
from packager.manifest import hrefs
from packager.manifest.codec import to_json, without_empty
from packager.manifest.model import Link, rewrite_hrefs
from packager.site.card import Shelved, series_path
from packager.site.feeds import BOOKS_A_PAGE, Feed, FeedPage

OPDS2_TYPE = "application/opds+json"


def opds2_page(page: FeedPage, series: list[Feed]) -> bytes:
    """`series` are the feeds that it leads to."""
    navigation = [
        Link(page.href_of(each.path), OPDS2_TYPE, title=each.title, rel=["subsection"])
        for each in series
    ]
    if not page.books:  # A feed has to list something.
        navigation.append(Link(page.href(PAGE_NAME), "text/html", title=page.feed.title))
    data = {
        "metadata": {
            "title": page.feed.title,
            "numberOfItems": len(page.feed.books),
            "itemsPerPage": BOOKS_A_PAGE,
            "currentPage": page.number,
        },
        "links": [link.to_dict() for link in page.links(OPDS2_TYPE)],
        "navigation": [link.to_dict() for link in navigation],
        "publications": [_publication(page, book) for book in page.books],
    }
    return to_json(without_empty(data), indent=None)


def _publication(page: FeedPage, book: Shelved) -> dict[str, Any]:
    def from_here(href: str) -> str:
        """An author's link, say, may lead to a file of the book."""
        return href if hrefs.is_remote(href) else page.href(book.folder + href)

    # The schema has no direction for a strip, and a catalogue needs none.
    metadata = dataclasses.replace(book.card.metadata, reading_progression=None).to_dict()
    rewrite_hrefs(metadata, from_here)
    if name := book.series:
        feed = Link(page.href_of(series_path(name)), OPDS2_TYPE)
        metadata["belongsTo"]["series"][0]["links"] = [feed.to_dict()]
    return without_empty(
        {
            "metadata": metadata,
            "links": [link.to_dict() for link in page.book_links(book)],
            "images": [link.to_dict() for link in page.images(book)],
        }
    )
