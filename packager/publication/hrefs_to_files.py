"""Tie the hrefs of a stated manifest to the source's files."""

import functools
from typing import Literal

from packager.containers.junk import is_excluded
from packager.errors import BrokenSourceError
from packager.manifest import hrefs
from packager.manifest.model import Link, rewrite_hrefs
from packager.manifest.profiles import MANIFEST_NAME
from packager.publication.book import Publication

_Role = Literal["content", "resource"]


def match_hrefs(publication: Publication) -> None:
    """Give every href its one true spelling, and deal with those that lead nowhere."""
    manifest, container = publication.manifest, publication.container

    @functools.cache
    def bound(href: str) -> str:
        if (found := container.locate(href)) is None:
            return hrefs.escaped(href)
        path, suffix = found
        if path != publication.stated.manifest_name:
            publication.files.adopt(path)
        return hrefs.escaped(hrefs.encode(path) + suffix)

    # Only a hosted manifest has a use for its own address: players resolve hrefs against it.
    manifest.links = [
        link
        for link in manifest.links
        if "self" not in link.rel or (container.kind == "file" and hrefs.is_remote(link.href))
    ]
    rewrite_hrefs(manifest, bound)
    _move_times_to_toc(publication)
    _measure_by_fragments(manifest.reading_order)
    keep_in_order(publication, _present(publication, manifest.reading_order, "content"))
    manifest.resources = _present(publication, manifest.resources, "resource")
    manifest.links = _present(publication, manifest.links, "resource")
    rewrite_hrefs(
        [link.properties for link in manifest.reading_order],
        functools.partial(_warn_if_missing, publication),
    )


def keep_in_order(publication: Publication, present: list[Link]) -> None:
    if publication.manifest.reading_order and not present:
        raise BrokenSourceError(f"{publication.label}: every file of the reading order is missing")
    publication.manifest.reading_order = present


def adopt_listed_files(publication: Publication) -> None:
    """Take in the files that the manifest names, and warn of those that are not there."""

    def adopt(href: str) -> str:
        if path := publication.container.resolve(href):
            publication.files.adopt(path)
        elif not hrefs.is_remote(href):
            publication.warn(why_missing(publication, Link(href)))
        return href

    rewrite_hrefs([publication.manifest.reading_order, publication.manifest.resources], adopt)


def _move_times_to_toc(publication: Publication) -> None:
    manifest = publication.manifest
    if not manifest.toc and any(hrefs.start_time(link.href) for link in manifest.reading_order):
        manifest.toc = [Link(link.href, title=link.title) for link in manifest.reading_order]


def _measure_by_fragments(order: list[Link]) -> None:
    """A track that is listed piece by piece will be listed once, so it lasts to its last end."""
    pieces: dict[str, list[Link]] = {}
    for link in order:
        pieces.setdefault(hrefs.split(link.href)[0], []).append(link)
    for first, *others in pieces.values():
        last = max((first, *others), key=lambda link: hrefs.start_time(link.href) or 0)
        if others and (start := hrefs.start_time(last.href)):
            # Some manifests give the whole track's duration on each piece.
            is_whole = (
                all(each.duration == first.duration for each in others)
                and (first.duration or 0) > start
            )
            end = hrefs.end_time(last.href) or (last.duration and start + last.duration)
            first.duration = first.duration if is_whole else end


def _is_missing(publication: Publication, href: str) -> bool:
    # A file: URL is a path on somebody else's disk, which no reader can or should follow.
    is_remote = hrefs.is_remote(href) and not href.lower().startswith("file:")
    return not is_remote and hrefs.path_of(href) not in publication.files


def _present(publication: Publication, links: list[Link], role: _Role) -> list[Link]:
    kept = []
    for link in links:
        if not link.templated:
            if _is_missing(publication, link.href) and not _keep_missing(publication, link, role):
                continue
            # A region of an image is a page of its own. Any other fragment belongs in the toc.
            if role == "content" and "#xywh=" not in link.href:
                link.href = link.href.partition("#")[0]
        link.alternate = _present(publication, link.alternate, "resource")
        kept.append(link)
    return kept


def why_missing(publication: Publication, link: Link) -> str:
    cause = "is missing"
    if hrefs.leaves_root(link.href):
        cause = "points outside the publication"
    elif is_excluded(hrefs.path_of(link.href), publication.reading.exclude):
        cause = "matches --exclude"
    return f"{publication.label}: {hrefs.path_of(link.href)} is listed in the manifest, but {cause}"


def _keep_missing(publication: Publication, link: Link, role: _Role) -> bool:
    path = hrefs.path_of(link.href)
    if path in (publication.stated.manifest_name, MANIFEST_NAME) and role == "resource":
        return False
    problem = why_missing(publication, link)
    if publication.container.kind == "file" and not hrefs.leaves_root(link.href):
        # A manifest on its own is still worth reading. Packing it is refused later.
        publication.warn(problem)
        return True
    if role == "content":
        return publication.notes.keep_or_skip(problem)
    publication.warn(f"{problem} (left out)")
    return False


def _warn_if_missing(publication: Publication, href: str) -> str:
    if _is_missing(publication, href):
        publication.warn(f"{publication.label}: a transition needs {href}, which is missing")
    return href


def drop_dangling_navigation(publication: Publication) -> None:
    """Remove entries of the toc and other lists whose file is gone. Their children move up."""
    manifest = publication.manifest
    listed = {hrefs.path_of(link.href) for link in (*manifest.reading_order, *manifest.resources)}

    def reachable(links: list[Link], role: str) -> list[Link]:
        kept = []
        for link in links:
            link.children = reachable(link.children, role)
            path = hrefs.path_of(link.href)
            if (
                link.templated
                or not path
                or path in listed
                or not _is_missing(publication, link.href)
            ):
                kept.append(link)
            else:
                publication.warn(f"{publication.label}: {role}: {path} is missing (left out)")
                kept += link.children
        return kept

    manifest.toc = reachable(manifest.toc, "toc")
    manifest.collections = {role: reachable(v, role) for role, v in manifest.collections.items()}
