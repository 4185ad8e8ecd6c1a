"""Running the panel detector over a comic's pages, for `--panels`."""

from typing import NamedTuple

from packager import processes
from packager.containers.entry import Entry
from packager.errors import BrokenFileError, listing
from packager.manifest import divina, hrefs
from packager.manifest.model import Link
from packager.probe import image
from packager.publication.book import Publication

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

    stops: dict[str, list[Link]] = {}
    problems: list[str] = []

    def look_at(call: processes.Call, page: Link) -> None:
        entry = publication.files[hrefs.path_of(page.href)]
        try:
            data = b"".join(entry.chunks())
            found, size = call(_FIND_PANELS, entry.label, data, page.type, is_right_to_left)
        except BrokenFileError as error:
            problems.append(f"{entry.label}: {str(error).removeprefix(f'{entry.label}: ')}")
            return
        if not found.is_sure:
            publication.notes.remark(UnsurePage(entry))
        width, height = page.width or 0, page.height or 0
        scale = (width / size[0], height / size[1])
        boxes = (divina.Box(*each).scaled(*scale).within(width, height) for each in found.panels)
        whole = hrefs.split(page.href)[0]
        stops[whole] = [Link(whole), *(Link(divina.at_region(page.href, b)) for b in boxes if b)]

    # On threads it would hardly be faster: most of its steps hold the interpreter.
    processes.share_out(processes.call_here, pages, look_at, _PAGES_WORTH_A_WORKER)
    for problem in sorted(problems):
        publication.warn(f"{problem} (so it stays whole)")
    return stops
