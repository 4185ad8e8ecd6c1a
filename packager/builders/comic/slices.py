"""Cutting the tall pages of a strip, for `--slice`."""

import copy
import functools
import itertools
from dataclasses import replace
from typing import NamedTuple

from packager.containers.entry import Entry
from packager.containers.spool import Spool
from packager.cores import map_on_threads
from packager.manifest import divina, guided, hrefs
from packager.manifest.model import Link, with_alternates, with_children
from packager.ordering import split_extension
from packager.probe import media_type
from packager.probe.cutting import Cutter
from packager.probe.pixels import UnsuitableFormatError
from packager.publication.book import Publication
from packager.publication.measuring import link_to


class _Cut(NamedTuple):
    page: Link
    # In reading order, each with the row of the page at which it starts.
    slices: list[tuple[int, Link]]

    def pieces(self, href: str) -> list[str]:
        """Where a place on the page is now: in one slice, or across several."""
        width, height = self.page.width or 0, self.page.height or 0
        if (box := guided.box_of(href, width, height)) is None:
            return [link.href for _, link in self.slices]
        parts = (
            (link, box._replace(y=box.y - top).within(width, link.height or 0))
            for top, link in self.slices
        )
        return [divina.at_region(link.href, part) for link, part in parts if part] or [
            self.slices[0][1].href
        ]


def slice_pages(publication: Publication, most: int) -> None:
    manifest = publication.manifest
    if manifest.metadata.layout != "scrolled":
        publication.warn(f"{publication.label}: --slice cuts only a strip, so add --webtoon")
        return
    cuts: dict[str, _Cut] = {}
    for page in manifest.reading_order:
        is_tall = any((form.height or 0) > most for form in _forms(publication, page))
        if is_tall and page.height and "#" not in page.href and page.href not in cuts:
            try:
                cuts[page.href] = _cut(publication, page, most)
            except UnsuitableFormatError as error:
                publication.warn(
                    f"{publication.label}: {hrefs.path_of(page.href)} was not cut: {error}"
                )
    originals = {
        hrefs.path_of(form.href) for cut in cuts.values() for form in _forms(publication, cut.page)
    }
    manifest.reading_order = [
        link
        for page in manifest.reading_order
        for link in (
            [copy.deepcopy(each) for _, each in cuts[page.href].slices]
            if page.href in cuts
            else [page]
        )
    ]
    _follow(publication, cuts)
    in_use = publication.referenced([manifest.reading_order, manifest.resources, manifest.links])
    for path in originals - in_use:
        publication.files.leave_out(path)


def _forms(publication: Publication, page: Link) -> list[Link]:
    return [form for form in with_alternates([page]) if form.height and publication.path(form)]


def _cut(publication: Publication, page: Link, most: int) -> _Cut:
    """Its alternates are cut at the same places, and the highest of them has to fit too."""
    forms, height = _forms(publication, page), page.height or 0
    highest = max(form.height or 0 for form in forms)
    rows: list[int] = []
    made = []
    for form in forms:  # One at a time, since each is decoded whole.
        entry = publication.files[hrefs.path_of(form.href)]
        cutter = Cutter(entry, form.type or "")
        rows = rows or cutter.quiet_rows(
            most if highest == height else max((most - 1) * height // highest, 1)
        )
        own = [round(row * (form.height or 0) / height) for row in rows]
        # A small alternate may have no row of its own for the last sliver.
        spans = [
            (min(top, own[-1] - 1), max(bottom, min(top + 1, own[-1])))
            for top, bottom in itertools.pairwise(own)
        ]
        spool = publication.container.spool
        made.append(
            (
                form,
                cutter.kind,
                map_on_threads(functools.partial(_spooled, spool, entry.label, cutter), spans),
            )
        )

    slices = []
    for index, top in enumerate(rows[:-1]):
        links = []
        for form, kind, entries in made:
            stem = split_extension(hrefs.path_of(form.href))[0]
            number = f"{index + 1:0{len(str(len(entries)))}}"
            path = publication.files.add(
                f"{stem}-{number}{media_type.extension_for(kind)}", entries[index]
            )
            links.append(replace(link_to(publication, path), language=form.language))
        others = [each for each in page.alternate if not each.height]
        properties = {key: value for key, value in page.properties.items() if key != "page"}
        slices.append((top, replace(links[0], alternate=links[1:] + others, properties=properties)))
    if publication.manifest.metadata.reading_progression == "btt":
        slices.reverse()
    for _, link in slices[1:]:
        link.properties.pop("break-scroll-before", None)
    slices[0][1].title, slices[0][1].rel = page.title, page.rel
    return _Cut(page, slices)


def _spooled(spool: Spool, label: str, cutter: Cutter, span: tuple[int, int]) -> Entry:
    return spool.entry(label, cutter.slice(*span))


def _follow(publication: Publication, cuts: dict[str, _Cut]) -> None:
    manifest = publication.manifest

    def pieces(href: str) -> list[str]:
        cut = cuts.get(hrefs.split(href)[0])
        return cut.pieces(href) if cut else [href]

    def stops(stop: Link) -> list[Link]:
        if hrefs.split(stop.href)[0] not in cuts:
            return [stop]
        # Its places in the translations are found anew.
        return [replace(stop, href=href, alternate=[]) for href in pieces(stop.href)]

    for data in publication.guides.values() if cuts else ():
        data["guided"] = guided.replace_images(guided.nodes_in(data["guided"]), pieces)
    for role, links in {"toc": manifest.toc, **manifest.collections}.items():
        if role == "guided":
            links[:] = [each for link in links for each in stops(link)]
        else:
            for link in with_children(links):
                link.href = pieces(link.href)[0]
