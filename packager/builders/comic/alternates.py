"""The same page in another format, resolution or language."""

import re
from collections import Counter

from packager.errors import BrokenFileError
from packager.manifest import hrefs
from packager.manifest.model import Link, untranslated_forms
from packager.manifest.values import to_language
from packager.ordering import split_extension
from packager.probe.media_type import BITMAPS, is_bitmap
from packager.publication.alternate_folders import Candidate, match_candidates
from packager.publication.book import Publication
from packager.publication.measuring import link_to

_RESOLUTION = re.compile(r"@\d+(\.\d+)?[xw]$")
_LANGUAGE = re.compile(r"\.([a-z]{2}([-_][A-Za-z0-9]{2,4}){0,2})$")
# Every reading app shows these.
_UNIVERSAL = ("image/jpeg", "image/png", "image/gif")


def group_by_name(publication: Publication, paths: list[str]) -> list[Link]:
    """One link for each page, with the files that are other forms of it as its alternates."""
    stems = {path: _RESOLUTION.sub("", split_extension(path)[0]) for path in paths}
    counts = Counter(_LANGUAGE.sub("", stem) for stem in set(stems.values()))
    groups: dict[str, list[Link]] = {}
    for path, stem in stems.items():
        link = link_to(publication, path)
        suffix = _LANGUAGE.search(stem)
        if suffix and counts[stem[: suffix.start()]] > 1 and (tag := _real_language(suffix[1])):
            stem, link.language = stem[: suffix.start()], [tag]
        groups.setdefault(stem, []).append(link)

    pages = [page for group in groups.values() for page in _pages_of(publication, group)]
    rank = {hrefs.encode(path): index for index, path in enumerate(paths)}
    return sorted(pages, key=lambda page: rank[page.href])


def _real_language(text: str) -> str | None:
    import langcodes

    tag = to_language(text)
    return tag if tag and langcodes.tag_is_valid(tag) else None


def _pages_of(publication: Publication, group: list[Link]) -> list[Link]:
    def preference(link: Link) -> tuple[list[str], int, bool]:
        is_own_language = link.language == publication.manifest.metadata.language[:1]
        return (
            [] if is_own_language else link.language,
            BITMAPS.index(link.type or ""),
            "%40" in link.href,
        )

    pages: list[Link] = []
    for link in sorted(group, key=preference):
        if page := next((page for page in pages if _is_form_of(publication, link, page)), None):
            # Beside a page that names its language, a file that names none is in another.
            link.language = link.language or (["und"] if page.language else [])
            page.alternate.append(link)
        else:
            pages.append(link)
    for page in pages:
        page.language = page.language if page.alternate else []
    return pages


def _is_form_of(
    publication: Publication, link: Link, page: Link, *, goes_by_name: bool = True
) -> bool:
    from packager.probe import pixels

    if not (link.width and link.height and page.width and page.height):
        return False
    if not pixels.have_same_shape((link.width, link.height), (page.width, page.height)):
        return False
    first, second = ((publication.files[hrefs.path_of(e.href)], e.type or "") for e in (link, page))
    try:
        difference = pixels.compare(first, second)
    except BrokenFileError as error:
        publication.warn(f"{error} (so it was not compared with the image of the same name)")
        return False
    if link.language == page.language or not goes_by_name:
        return difference.is_same_picture
    # A translation does differ, so its name has to be believed.
    if not difference.may_be_relettering:
        publication.warn(
            f"{first[0].label}: taken by its name as a translation of {hrefs.path_of(page.href)}, "
            "though it looks unlike it; if it is a page of its own, rename it"
        )
    return True


def add_from_folders(publication: Publication, candidates: list[Candidate]) -> None:
    for page, link in match_candidates(publication, candidates, is_bitmap):
        if link.language or _is_form_of(publication, link, page, goes_by_name=False):
            page.alternate.append(link)
        else:
            label = publication.files.pop(hrefs.path_of(link.href)).label
            publication.warn(
                f"--alternate: {label} is not the same picture as {hrefs.path_of(page.href)} "
                "(left out). For a translation, give the folder as LANG=DIR."
            )


def _rank(link: Link) -> int:
    return BITMAPS.index(link.type) if link.type in BITMAPS else -1


def promote_widely_readable(publication: Publication) -> None:
    """Where a page has a full-size twin that more apps can show, swap the two."""
    manifest, moves = publication.manifest, {}
    for page in manifest.reading_order:
        forms = untranslated_forms(page)
        twins = [a for a in forms if a.type in BITMAPS and (a.width or 0) >= (page.width or 0)]
        best = min([page, *twins], key=_rank)
        if best is not page and page.type not in _UNIVERSAL:
            moves[hrefs.path_of(page.href)] = hrefs.path_of(best.href)
            for key in ("href", "type", "width", "height"):
                ours, theirs = getattr(page, key), getattr(best, key)
                setattr(page, key, theirs)
                setattr(best, key, ours)
    publication.redirect([manifest.toc, manifest.collections], moves)
