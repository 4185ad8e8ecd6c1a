"""The files at the root of a library's site: its front page, its lists and its feeds."""

from collections.abc import Callable, Iterable, Iterator
from typing import Any

from packager.containers.container import fold
from packager.containers.fingerprint import digest
from packager.containers.ledger import ALL_BOOKS, FEED_NAME, OUR_FOLDER, PAGE_NAME
from packager.manifest.codec import without_empty
from packager.manifest.grammar import ROLES
from packager.site import pages
from packager.site.assets import LOOK_STYLE, versioned, viewer_files
from packager.site.atom import ATOM_TYPE, feed_to_follow
from packager.site.card import (
    Shelved,
    feed_path,
    in_series_order,
    newest_first,
    series_path,
    text_key,
    title_key,
    told_apart,
    with_runs,
)
from packager.site.dressing import Dressing
from packager.site.feeds import Facets, Feed, pages_of
from packager.site.opds1 import OPDS1_TYPE, opds1_page
from packager.site.opds2 import OPDS2_TYPE, opds2_page
from packager.wording import counted

_LIST_PATH, _BY_TITLE = f"{OUR_FOLDER}/books.js", f"{OUR_FOLDER}/by-title"
# The page itself holds enough books for its first screens.
_BOOKS_IN_PAGE, _MOST_RECENT = 120, 12
_MAX_TEXT_LENGTH = 200


def shelf_files(
    title: str, books: list[Shelved], base_url: str | None, dressing: Dressing
) -> Iterator[tuple[str, bytes]]:
    """One at a time, since the feeds of a large library are large."""
    series, singles = _grouped(books)
    books = told_apart([book for feed in series for book in feed.books] + singles)
    yield from (viewer_files() | dressing.files).items()
    yield pages.APP_PATH, pages.app_manifest(title, "")
    # A book's page knows only the name of its series. One run leads on to the next.
    lists = _by((k for k in books if k.series), lambda book: series_path(book.card.series))
    for path, listed in lists.items():
        yield f"{path}.js", pages.data_script([_tile(book) for book in listed])

    feeds = [(f"{ALL_BOOKS}.json", "OPDS 2", OPDS2_TYPE)]
    yield from _catalogue(title, books, "json", base_url)
    if with_files := [book for book in books if book.card.downloads]:
        feeds.append((f"{ALL_BOOKS}.xml", "OPDS 1.2", OPDS1_TYPE))
        yield from _catalogue(title, with_files, "xml", base_url)
    if base_url:
        feeds.insert(0, (FEED_NAME, title, ATOM_TYPE))
        about = dressing.data.get("about")
        yield FEED_NAME, feed_to_follow(FEED_NAME, title, about, books, base_url)
        for listed in lists.values():
            path = feed_path(name := listed[0].card.series)
            yield path, feed_to_follow(path, name, None, listed, base_url)

    data, tiles = _front_data(title, books, series, singles)
    if len(tiles) > _BOOKS_IN_PAGE:
        yield _LIST_PATH, (script := pages.data_script(tiles))
        data["rest"] = versioned(_LIST_PATH, script)
    yield PAGE_NAME, _front_page(data, feeds, base_url, dressing)


def _by(books: Iterable[Shelved], key_of: Callable[[Shelved], str]) -> dict[str, list[Shelved]]:
    groups: dict[str, list[Shelved]] = {}
    for book in books:
        groups.setdefault(key_of(book), []).append(book)
    return groups


def _by_arrival(books: list[Shelved]) -> list[Shelved]:
    return newest_first(books, lambda book: book.card.arrival.moment)


def _catalogue(
    title: str, books: list[Shelved], extension: str, base_url: str | None
) -> Iterator[tuple[str, bytes]]:
    """KOReader's sync stops at the entry that was first last time, so the newest come first."""
    by_series = _by((k for k in books if k.series), lambda book: series_path(book.series))
    series = [Feed(own[0].series, path, own) for path, own in by_series.items()]
    newest = Feed(title, ALL_BOOKS, _by_arrival(books))
    by_title = Feed(title, _BY_TITLE, sorted(books, key=lambda book: text_key(book.full_title)))
    facets: Facets = {"Order": [("Newest first", newest), ("By title", by_title)]}
    facets |= {"Series": [(feed.title, feed) for feed in series]} if series else {}
    write = opds1_page if extension == "xml" else opds2_page
    for feed in (newest, by_title, *series):
        for page in pages_of(feed, extension, base_url):
            is_front = page.number == 1 and feed.path in (ALL_BOOKS, _BY_TITLE)
            yield page.path, write(page, facets if is_front else {})


def _front_data(
    title: str, books: list[Shelved], series: list[Feed], singles: list[Shelved]
) -> tuple[dict[str, Any], list[dict[str, Any]]]:
    """What the page itself holds, and the tiles of all books."""
    # A series of one book gets no row to itself.
    rows = [feed for feed in series if len(feed.books) > 1]
    alone = sorted([*singles, *(f.books[0] for f in series if len(f.books) == 1)], key=title_key)
    tiles = [_tile(book, feed.title) for feed in rows for book in feed.books]
    tiles += map(_tile, alone)
    # The books of the first run are no news.
    first = min((book.card.arrival.moment for book in books), default="")
    recent = _by_arrival([book for book in books if book.card.arrival.moment > first])
    data = {
        "title": title,
        "count": len(tiles),
        "books": tiles[:_BOOKS_IN_PAGE],
        "kinds": sorted({book.card.profile.name for book in books}),
        "recent": [_tile(book) for book in recent[:_MOST_RECENT]],
    }
    return data | ({"latest": tiles[-1]} if len(rows) == 1 and not alone else {}), tiles


def _grouped(books: list[Shelved]) -> tuple[list[Feed], list[Shelved]]:
    """Each series, and the books that are in none."""
    by_name = _by(books, lambda book: fold(book.card.series))
    singles = sorted(by_name.pop("", []), key=title_key)
    in_runs = (book for each in by_name.values() for book in with_runs(each))
    by_series = _by(in_runs, lambda book: fold(book.series))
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
    cover = card.thumbnail and f"{card.thumbnail.href}?{book.version:x}"
    place = {"folder": f"./{book.folder}", "cover": cover}
    return without_empty(place | {"kind": card.profile.name, "number": card.number[:20]} | short)


def _front_page(
    data: dict[str, Any], feeds: list[tuple[str, str, str]], base_url: str | None, look: Dressing
) -> bytes:
    title, count, tiles = data["title"], counted(data["count"], "book"), data["books"]
    about = look.data.get("about") or count
    covers = (k["folder"][2:] + k["cover"].partition("?")[0] for k in tiles if "cover" in k)
    picture = look.picture or next(covers, None)
    style = versioned(LOOK_STYLE, look.files[LOOK_STYLE])
    head = [
        pages.tag("meta", name="description", content=about),
        *pages.for_sharing("website", title, about, base_url, picture),
        *(pages.tag("link", rel="alternate", href=h, type=k, title=n) for h, n, k in feeds),
        pages.tag("link", rel="manifest", href=pages.APP_PATH),
    ]
    named = [(href, "Feed" if kind == ATOM_TYPE else name) for href, name, kind in feeds]
    rest = f"These are the first of {count}. Scripts show the rest, and so do the feeds."
    plain = [
        pages.element("p", about, dir="auto"),
        pages.link_list((each["href"], each["title"]) for each in look.data.get("links", ())),
        pages.link_list((each["folder"] + PAGE_NAME, each["title"]) for each in tiles),
        pages.element("p", rest) if "rest" in data else "",
        pages.link_list(named),
    ]
    trimmings = pages.Trimmings.under("")._replace(look=style)
    trimmings = trimmings._replace(icon=look.data.get("logo") or trimmings.icon)
    data |= {"feeds": named, "look": look.data}
    data["edition"] = digest([pages.script_data([data, trimmings])], 12)
    return pages.page(title, data, trimmings, head, plain)
