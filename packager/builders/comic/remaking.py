"""The one step that decodes a comic's pages: to remake them, and to find their panels."""

import copy
import itertools
from collections.abc import Iterator

from packager.builders.comic.following import Change, follow
from packager.builders.comic.new_pages import NewPage, Spooled, new_pages
from packager.builders.comic.planning import forms_of, is_stated_cover, plan_pages
from packager.containers.entry import Entry
from packager.cores import own_core_count
from packager.errors import BrokenFileError, PackagerError
from packager.loading import on_demand
from packager.manifest import hrefs
from packager.manifest.model import Link, with_children
from packager.pages.plans import Plan, Tile
from packager.publication.book import Publication
from packager.publication.remade import Remade
from packager.settings import Building
from packager.workers.pool import Pool

_REMAKE = "packager.pages.remaking.remake"
_PAGES_WORTH_A_WORKER = 2
_recut = on_demand("packager.pages.strips.recut")
_kinship = on_demand("packager.pages.strips.kinship")


def remake_pages(publication: Publication, settings: Building) -> None:
    manifest, plans = publication.manifest, plan_pages(publication, settings)
    old_order = manifest.reading_order
    changes: dict[str, Change] = {}
    # By the place of a page in the reading order.
    becomes: dict[int, list[Link]] = {}
    for run in _runs_to_recut(publication, settings, plans):
        becomes |= {number: [] for number in run}
        becomes[run[0]] = _recut_run(publication, [old_order[n] for n in run], plans, changes)

    single = {page.href: page for n, page in enumerate(old_order) if n not in becomes}
    pages = [page for href, page in single.items() if href in plans and _needs_work(plans[href])]
    done = dict(_remade(publication, pages, plans))
    made = {p.href: new_pages(publication, p, done[p.href]) for p in pages if p.href in done}
    for number, page in enumerate(old_order):
        if number not in becomes and page.href in made:
            becomes[number] = links = [copy.deepcopy(each.link) for each in made[page.href]]
            links[0].title, links[0].rel = page.title, page.rel  # A page may recur.
            if [link.href for link in links] != [page.href]:
                changes[page.href] = Change(page, made[page.href])

    manifest.reading_order = [k for n, page in enumerate(old_order) for k in becomes.get(n, [page])]
    if changes:
        follow(publication, changes)
    in_use = publication.referenced([manifest.reading_order, manifest.resources, manifest.links])
    added = publication.referenced([each.link for new in made.values() for each in new])
    for path in (publication.referenced(old_order) | added) - in_use:
        publication.files.leave_out(path)
    if len(manifest.reading_order) != len(old_order):
        manifest.metadata.number_of_pages = len(manifest.reading_order)
    if settings.remaking.is_for_screens:
        publication.notes.remark(Remade())


def _needs_work(plan: Plan) -> bool:
    return plan.may_change or plan.panels is None or bool(plan.lacking(plan.forms))


def _entries_of(publication: Publication, page: Link) -> list[Entry]:
    return [publication.files[hrefs.path_of(form.href)] for form in forms_of(publication, page)]


def _remade(
    publication: Publication, pages: list[Link], plans: dict[str, Plan]
) -> Iterator[tuple[str, list[Spooled]]]:
    def arguments_for(page: Link) -> tuple[object, ...]:
        plan = plans[page.href]
        entries = _entries_of(publication, page)[: None if plan.may_change else 1]
        return plan, [b"".join(entry.chunks()) for entry in entries]

    warnings: dict[str, list[str]] = {}
    size = min(own_core_count(), len(pages) // _PAGES_WORTH_A_WORKER)
    with Pool(_REMAKE, "pages") as pool:
        for page, answer in pool.run(pages, arguments_for, size):
            if isinstance(answer, PackagerError):
                label = plans[page.href].forms[0].label
                problem = f"{label}: {str(answer).removeprefix(f'{label}: ')}"
                if not isinstance(answer, BrokenFileError):
                    raise PackagerError(problem)
                warnings[page.href] = [f"{problem} (so it stays whole)"]
            else:
                warnings[page.href] = answer.warnings
                yield page.href, [Spooled.of(piece, publication, page) for piece in answer.pieces]
    for page in pages:  # In their order, whichever was done first.
        for warning in warnings[page.href]:
            publication.warn(warning)


def _runs_to_recut(
    publication: Publication, settings: Building, plans: dict[str, Plan]
) -> Iterator[list[int]]:
    """The places of the tiles that are joined. A chapter starts a page, as it did before."""
    manifest = publication.manifest
    if not settings.remaking.screen or manifest.metadata.layout != "scrolled":
        return
    starts = {link.href for link in with_children(manifest.toc)}

    def key(number: int) -> object:
        page = manifest.reading_order[number]
        if page.href not in plans or is_stated_cover(page, settings):
            return None
        kin = _kinship(Tile(plans[page.href], _entries_of(publication, page)))
        return kin and (kin, [form.language for form in forms_of(publication, page)])

    chapters = itertools.accumulate(
        page.href in starts or bool(page.properties.get("break-scroll-before"))
        for page in manifest.reading_order
    )
    keys = [(chapter, key(number)) for number, chapter in enumerate(chapters)]
    for (_, kin), run in itertools.groupby(range(len(keys)), keys.__getitem__):
        if kin:
            yield list(run)


def _recut_run(
    publication: Publication, pages: list[Link], plans: dict[str, Plan], changes: dict[str, Change]
) -> list[Link]:
    first = pages[0]
    if publication.manifest.metadata.reading_progression == "btt":
        pages = pages[::-1]
    tiles = [Tile(plans[page.href], _entries_of(publication, page)) for page in pages]
    warnings: list[str] = []
    pieces = [Spooled.of(piece, publication, first) for piece in _recut(tiles, warnings)]
    for warning in warnings:
        publication.warn(warning)
    made, top = new_pages(publication, first, pieces), 0
    for page in pages:
        bottom = top + (page.height or 0)
        shown = (each for each in made if each.box.top < bottom and each.box.bottom > top)
        own = [NewPage(each.role, each.box.moved(0, -top), each.link) for each in shown]
        changes.setdefault(page.href, Change(page, own))
        top = bottom
    return [each.link for each in made]
