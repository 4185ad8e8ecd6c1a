"""Web publications: HTML or PDF documents, with everything else as resources."""

from collections.abc import Iterable
from typing import Any

from packager.errors import BrokenFileError, listing
from packager.formats import covers
from packager.formats.measuring import measure_reading_order
from packager.formats.publication import Publication
from packager.manifest import hrefs
from packager.manifest.model import Link, cover_link
from packager.ordering import natural_key, split_extension
from packager.probe import media_type


def read_web_publication(publication: Publication) -> None:
    manifest = publication.manifest
    is_stated = bool(manifest.reading_order)
    if not is_stated:
        manifest.reading_order = [Link(hrefs.encode(path)) for path in _documents(publication)]
    measure_reading_order(publication)
    if not is_stated:
        _take_titles(publication)

    cover = covers.given_cover(publication)
    if not (cover or is_stated or cover_link(manifest)):
        cover = covers.named_cover(covers.loose_images(publication))
    if cover:
        covers.set_cover(publication, cover)


def _documents(publication: Publication) -> list[str]:
    kinds = {path: publication.facts(path).type for path in publication.unclaimed()}
    pages = [path for path, kind in kinds.items() if media_type.is_page(kind)]

    def index_first(path: str) -> Any:
        folder, slash, name = path.rpartition("/")
        is_index = split_extension(name)[0].lower() == "index"
        return natural_key(folder + slash if is_index else path)

    pages.sort(key=index_first)
    return pages or [path for path, kind in kinds.items() if kind == media_type.PDF]


def _take_titles(publication: Publication) -> None:
    from packager.documents.html import references
    from packager.probe import document

    manifest, summaries = publication.manifest, []
    for link in manifest.reading_order:
        path = hrefs.path_of(link.href)
        entry, encoding = publication.files[path], publication.options.get("encoding")
        if link.type != media_type.PDF:
            page = document.read_page(entry, publication.warn, encoding)
            summary = document.summarize_page(page)
            _check_references(publication, path, references(page))
        else:
            try:
                summary = document.summarize_pdf(entry)
            except BrokenFileError as error:
                publication.warn(str(error))
                summary = document.Summary("", {})
        link.title = summary.title or split_extension(path.rpartition("/")[2])[0]
        summaries.append(summary)

    # The title of a first chapter is not the book's, but that of an index or a lone document is.
    first = manifest.reading_order[0]
    speaks_for_all = len(summaries) == 1 or first.href.lower().startswith("index.")
    found = summaries[0].metadata | {"title": summaries[0].title if speaks_for_all else None}
    if all(summary.pages for summary in summaries):
        found["numberOfPages"] = sum(summary.pages for summary in summaries)
    publication.infer(found, publication.files[hrefs.path_of(first.href)].label)
    if len(summaries) > 1 and not manifest.toc:
        manifest.toc = [Link(link.href, title=link.title) for link in manifest.reading_order]


def _check_references(publication: Publication, path: str, urls: Iterable[str]) -> None:
    missing = []
    for href in dict.fromkeys(hrefs.resolve(url, path) for url in urls):
        found = publication.container.locate(href)
        if not (hrefs.is_remote(href) or (found and found[0] in publication.files)):
            missing.append(hrefs.path_of(href))
    if missing:
        publication.warn(
            f"{publication.files[path].label}: refers to files that are missing, hidden or "
            f"outside the folder: {listing(missing, 3)}"
        )


def files_used_by(publication: Publication, path: str) -> set[str]:
    """The files that a page, a drawing or a style sheet refers to."""
    from packager.documents.html import css_references, parse_html, references

    kind = publication.facts(path).type
    if kind == "text/css":
        urls = css_references(publication.text(path))
    elif media_type.is_page(kind) or kind == media_type.SVG:
        urls = list(references(parse_html(publication.text(path), publication.files[path].label)))
    else:
        return set()
    found = (publication.container.locate(hrefs.resolve(url, path)) for url in set(urls))
    return {each[0] for each in found if each}
