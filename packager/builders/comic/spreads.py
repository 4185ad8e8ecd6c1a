"""Which pages `--split spreads` cuts in two."""

import statistics

from packager.errors import BrokenFileError
from packager.manifest import hrefs
from packager.manifest.model import Link
from packager.metadata.comicinfo import is_double_page
from packager.publication.book import Publication
from packager.publication.covers import is_cover_name

# Width over height. What is wider is a strip, or a poster that folds out.
_WIDEST_DOUBLE = 2.05
_PAGES_TO_SAMPLE = 7
# Art may cross the fold of so many double pages in a row.
_MOST_CROSSED = 3


def spreads_among(publication: Publication, pages: list[Link], *, takes_all: bool) -> set[str]:
    """Their hrefs. Each part of a joined book is judged by itself."""
    if takes_all:
        inner = (page for page in pages if not _is_cover(page))
        return {page.href for page in inner if _shape(page) > 1 or is_double_page(page)}
    parts: dict[str, list[Link]] = {}
    for page in pages:
        folder, slash, _ = hrefs.path_of(page.href).partition("/")
        parts.setdefault(f": {folder}" if slash and publication.is_joined else "", []).append(page)
    spreads = set[str]()
    for name, own in parts.items():
        inner_pages = [page for page in own if not _is_cover(page)]
        wide = [k for k in inner_pages if is_double_page(k) and _shape(k) <= _WIDEST_DOUBLE]
        # Among upright pages a wide one is two. Where most are wide, they may be strips.
        is_landscape = 2 * sum(_shape(page) > 1 for page in inner_pages) > len(inner_pages)
        if is_landscape and not _are_two_pages_each(publication, wide, pages):
            publication.warn(
                f"{publication.label}{name}: its landscape pages show no fold, so none was split; "
                "--split all-spreads cuts them all the same"
            )
        else:
            spreads.update(page.href for page in wide)
    return spreads


def _is_cover(page: Link) -> bool:
    """Of the book, or of one of its parts."""
    return "cover" in page.rel or is_cover_name(hrefs.path_of(page.href))


def _shape(page: Link) -> float:
    return (page.width or 0) / (page.height or 1)


def _are_two_pages_each(publication: Publication, wide: list[Link], pages: list[Link]) -> bool:
    if not wide:
        return False
    half = statistics.median(map(_shape, wide)) / 2
    singles = [page for page in pages if abs(_shape(page) / half - 1) < 0.08]
    height = statistics.median(page.height or 1 for page in wide)
    is_of_one_scan = any(abs((page.height or 0) / height - 1) < 0.03 for page in singles)
    if is_of_one_scan or (singles and len(wide) <= _MOST_CROSSED):
        return True
    sample = wide[:: -(-len(wide) // _PAGES_TO_SAMPLE)]
    partings = (_parting_of(publication, page) for page in sample)
    if singles:
        return any(partings)
    # A gutter alone proves nothing, since a strip of two panels has one too.
    return 2 * sum(each in ("margins", "seam") for each in partings) > len(sample)


def _parting_of(publication: Publication, page: Link) -> str | None:
    from packager.pages.folds import fold_of
    from packager.probe.pixels import to_look_at

    try:
        picture = to_look_at(publication.files[hrefs.path_of(page.href)], page.type or "", 600)
    except BrokenFileError:
        return None  # Remaking it says so.
    return fold_of(picture.reduce(max(picture.width // 600, 1))).parted_by
