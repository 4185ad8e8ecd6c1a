"""Running the panel detector over a comic's pages, for `--panels`."""

from typing import NamedTuple

from packager.builders.comic.found_panels import FoundPanels
from packager.containers.entry import Entry
from packager.cores import own_core_count
from packager.errors import BrokenFileError, PackagerError, listing
from packager.manifest import divina, hrefs
from packager.manifest.model import Link
from packager.probe import image
from packager.publication.book import Publication
from packager.workers.pool import Pool

_FIND_PANELS = "packager.builders.comic.looking.find_panels"
_PAGES_WORTH_A_WORKER = 3


class UnsurePage(NamedTuple):
    entry: Entry


def detect_panels(publication: Publication, pages: list[Link]) -> dict[str, list[Link]]:
    """For each page its stops: the whole page, and then its panels."""
    is_right_to_left = publication.manifest.metadata.reading_progression == "rtl"
    pages = [page for page in pages if page.width and publication.path(page)]
    if others := [hrefs.path_of(k.href) for k in pages if not image.can_decode(k.type or "")]:
        publication.warn(
            f"{publication.label}: cannot be decoded, so it stays whole: {listing(others, 3)}"
        )
    pages = [page for page in pages if image.can_decode(page.type or "")]

    def entry_of(page: Link) -> Entry:
        return publication.files[hrefs.path_of(page.href)]

    def arguments_for(page: Link) -> tuple[object, ...]:
        entry, area = entry_of(page), (page.width or 0) * (page.height or 0)
        return entry.label, b"".join(entry.chunks()), page.type, area, is_right_to_left

    stops: dict[str, list[Link]] = {}
    problems: list[str] = []
    size = min(own_core_count(), len(pages) // _PAGES_WORTH_A_WORKER)
    with Pool(_FIND_PANELS, "pages") as pool:
        for page, answer in pool.run(pages, arguments_for, size):
            entry = entry_of(page)
            if isinstance(answer, PackagerError):
                problem = f"{entry.label}: {str(answer).removeprefix(f'{entry.label}: ')}"
                if not isinstance(answer, BrokenFileError):
                    raise PackagerError(problem)
                problems.append(problem)
                continue
            if not answer.is_sure:
                publication.notes.remark(UnsurePage(entry))
            stops[hrefs.split(page.href)[0]] = _stops_on(page, answer)
    for problem in sorted(problems):
        publication.warn(f"{problem} (so it stays whole)")
    return stops


def _stops_on(page: Link, found: FoundPanels) -> list[Link]:
    width, height = page.width or 0, page.height or 0
    scale = (width / found.size[0], height / found.size[1])
    boxes = (divina.Box(*each).scaled(*scale).within(width, height) for each in found.panels)
    regions = (Link(divina.at_region(page.href, box)) for box in boxes if box)
    return [Link(hrefs.split(page.href)[0]), *regions]
