"""The files at the root of a library's site: its front page, its lists and its feeds."""

from collections.abc import Iterator
from typing import Any

from packager.containers.container import fold
from packager.containers.fingerprint import digest
from packager.containers.ledger import ALL_BOOKS, OUR_FOLDER, PAGE_NAME
from packager.manifest.codec import without_empty
from packager.manifest.grammar import ROLES
from packager.site import pages
from packager.site.assets import viewer_files
from packager.site.card import (
    Shelved,
    in_series_order,
    series_path,
    text_key,
    title_key,
    with_runs,
)
from packager.site.feeds import Feed, pages_of
from packager.site.opds1 import OPDS1_TYPE, opds1_page
from packager.site.opds2 import OPDS2_TYPE, opds2_page
from packager.wording import counted

_LIST_PATH = f"{OUR_FOLDER}/books.js"
# The page itself holds enough books for its first screens.
_BOOKS_IN_PAGE = 120
_MAX_TEXT_LENGTH = 200


def shelf_files(
    title: str, books: list[Shelved], base_url: str | None
) -> Iterator[tuple[str, bytes]]:
    """One at a time, since the feeds of a large library are large."""
    series, singles = _grouped(books)
    everything = Feed(title, ALL_BOOKS, [b for feed in series for b in feed.books] + singles)
    kinds = [("json", "OPDS 2", OPDS2_TYPE, opds2_page)]
    if any(book.card.downloads for book in books):
        kinds.append(("xml", "OPDS 1.2", OPDS1_TYPE, opds1_page))

    yield from viewer_files().items()
    yield pages.APP_PATH, pages.app_manifest(title, "")
    # A book's page knows only the name of its series. One run leads on to the next.
    lists: dict[str, list[Shelved]] = {}
    for feed in series:
        lists.setdefault(series_path(feed.books[0].card.series), []).extend(feed.books)
    for path, listed in lists.items():
        yield f"{path}.js", pages.data_script([_tile(book) for book in listed])
    for extension, _, _, write in kinds:
        for feed in (everything, *series):
            for page in pages_of(feed, extension, base_url):
                yield (
                    page.path,
                    write(page, series if feed is everything and page.number == 1 else []),
                )

    # A series of one book gets no row to itself.
    rows = [feed for feed in series if len(feed.books) > 1]
    alone = sorted([*singles, *(f.books[0] for f in series if len(f.books) == 1)], key=title_key)
    tiles = [_tile(book, feed.title) for feed in rows for book in feed.books]
    tiles += map(_tile, alone)
    data = {"title": title, "count": len(tiles), "books": tiles[:_BOOKS_IN_PAGE]}
    if len(tiles) > _BOOKS_IN_PAGE:
        yield _LIST_PATH, (script := pages.data_script(tiles))
        # Or else a browser might use the list that it has of an earlier shelf.
        data["rest"] = f"{_LIST_PATH}?{digest([script], 8)}"
    feeds = [(f"{ALL_BOOKS}.{extension}", name, kind) for extension, name, kind, _ in kinds]
    yield PAGE_NAME, _front_page(data, feeds, base_url)


def _grouped(books: list[Shelved]) -> tuple[list[Feed], list[Shelved]]:
    """Each series, and the books that are in none."""
    by_name: dict[str, list[Shelved]] = {}
    for book in books:
        by_name.setdefault(fold(book.card.series), []).append(book)
    singles = sorted(by_name.pop("", []), key=title_key)
    by_series: dict[str, list[Shelved]] = {}
    for book in (book for each in by_name.values() for book in with_runs(each)):
        by_series.setdefault(fold(book.series), []).append(book)
    ordered = (in_series_order(by_series[name]) for name in sorted(by_series, key=text_key))
    names = ((each[0].series, each) for each in ordered)
    return [Feed(name, series_path(name), each) for name, each in names], singles


def _tile(book: Shelved, row: str = "") -> dict[str, Any]:
    card = book.card
    note = ", ".join(card.makers)
    # What a search also finds it by.
    more = [card.series, card.wording(card.metadata.subtitle)]
    more += (name for role in ROLES for name in card.names(role))
    said = {
        "title": card.title,
        "note": note,
        "series": row,
        "more": " ".join(dict.fromkeys(each for each in more if each not in f"{note} {row}")),
    }
    short = {key: text[:_MAX_TEXT_LENGTH] for key, text in said.items()}
    return without_empty(
        {"folder": f"./{book.folder}", "cover": card.thumbnail and card.thumbnail.href} | short
    )


def _front_page(
    data: dict[str, Any], feeds: list[tuple[str, str, str]], base_url: str | None
) -> bytes:
    title, count, tiles = data["title"], counted(data["count"], "book"), data["books"]
    head = [
        pages.tag("meta", name="description", content=count),
        *pages.open_graph(type="website", title=title, description=count, url=base_url),
        *(pages.tag("link", rel="alternate", href=h, type=k, title=n) for h, n, k in feeds),
        pages.tag("link", rel="manifest", href=pages.APP_PATH),
    ]
    named = [(href, name) for href, name, _ in feeds]
    rest = f"These are the first of {count}. Scripts show the rest, and so do the feeds."
    plain = [
        pages.link_list((each["folder"] + PAGE_NAME, each["title"]) for each in tiles),
        pages.element("p", rest) if "rest" in data else "",
        pages.link_list(named),
    ]
    return pages.page(title, data | {"feeds": named}, pages.Trimmings.under(""), head, plain)
