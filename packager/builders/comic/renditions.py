"""Alternates that we make, for `--rendition`."""

from collections.abc import Sequence
from typing import NamedTuple

from packager.containers.entry import Entry
from packager.cores import map_on_threads
from packager.manifest import hrefs
from packager.manifest.model import Link, untranslated_forms
from packager.ordering import split_extension
from packager.probe import media_type, pixels
from packager.publication.book import Publication
from packager.publication.measuring import link_to


class Rendition(NamedTuple):
    type: str
    width: int | None


def add_renditions(publication: Publication, asked: Sequence[tuple[str, int | None]]) -> None:
    wanted = [Rendition(media_type.from_extension(f"x.{name}"), width) for name, width in asked]
    jobs = [
        (page, rendition)
        for page in publication.manifest.reading_order
        if page.width and publication.path(page)
        for rendition in _lacking(page, wanted)
    ]
    spool = publication.container.spool

    def make(job: tuple[Link, Rendition]) -> Entry | str:
        page, (kind, width) = job
        source = publication.files[hrefs.path_of(page.href)]
        try:
            data = pixels.render(source, page.type or "", kind, width)
        except pixels.UnsuitableFormatError as error:
            return f"{source.label}: no {kind} rendition was made: {error}"
        return spool.entry(source.label, data)

    results = map_on_threads(make, jobs)
    for (page, (kind, width)), made in zip(jobs, results, strict=True):
        if isinstance(made, str):
            publication.warn(made)
            continue
        stem = split_extension(hrefs.path_of(page.href))[0]
        stem += f"-{width}w" if width != page.width else ""
        path = publication.files.add(stem + media_type.extension_for(kind), made)
        page.alternate.append(link_to(publication, path))


def _lacking(page: Link, wanted: list[Rendition]) -> list[Rendition]:
    """The renditions that a page does not have yet. None is wider than the page."""
    full = page.width or 0
    have = {(link.type, link.width) for link in untranslated_forms(page)}
    fitted = (Rendition(kind, min(width or full, full)) for kind, width in wanted)
    return [rendition for rendition in dict.fromkeys(fitted) if rendition not in have]
