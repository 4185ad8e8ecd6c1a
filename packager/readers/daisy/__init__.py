"""DAISY talking books, as audiobooks."""

import itertools
from urllib.parse import unquote

from packager.containers.container import on_disk
from packager.errors import LimitError, PackagerError, listing
from packager.manifest import hrefs
from packager.manifest.model import Link
from packager.manifest.profiles import AUDIOBOOK
from packager.ordering import extension_of, natural_key
from packager.probe import media_type
from packager.publication import covers
from packager.publication.book import Publication
from packager.publication.outline import by_level, linkable
from packager.readers.daisy.contents import Contents, Point
from packager.readers.daisy.ncc import read_ncc
from packager.readers.daisy.opf import read_opf
from packager.readers.daisy.smil import Timeline
from packager.readers.goal import Goal

_NCC_NAMES = ("ncc.html", "ncc.htm")
# The files of DAISY's Protected Digital Talking Book, versions 1 and 2.
_PROTECTED = (".pdtb", ".ppf", ".pncx")


def read_daisy(publication: Publication, goal: Goal) -> bool:
    if any(extension_of(path) in _PROTECTED for path in publication.files):
        raise _protected(publication)
    books = _books_by_folder(publication)
    if len(books) > 1:
        _take_apart(publication, list(books))
    elif books:
        _read_book(publication, *books.values())
    return bool(books)


def _protected(publication: Publication) -> PackagerError:
    return PackagerError(f"{publication.label}: a protected DAISY book (PDTB), which needs its key")


def _books_by_folder(publication: Publication) -> dict[str, Contents]:
    # Each part of a set is read again on its own, and warns then.
    starts = [
        path
        for path in sorted(publication.files, key=natural_key)
        if path.rpartition("/")[2].lower() in _NCC_NAMES
    ]
    starts += (path for path in sorted(publication.files) if extension_of(path) == ".opf")
    books, warn, held = {}, publication.warn, list[str]()
    publication.notes.warn = held.append
    for path in starts:
        if (folder := path[: path.rfind("/") + 1]) not in books and (
            found := _read(publication, path)
        ):
            books[folder] = found
    publication.notes.warn = warn
    for warning in held if len(books) == 1 else ():
        warn(warning)
    return books


def _read(publication: Publication, path: str) -> Contents | None:
    if extension_of(path) != ".opf":
        return read_ncc(publication, path)
    try:
        return read_opf(publication, path)
    except PackagerError as error:
        # A broken metadata.opf is a sidecar, and only a warning.
        if isinstance(error, LimitError) or not path.lower().endswith("metadata.opf"):
            raise
        return None


def _take_apart(publication: Publication, folders: list[str]) -> None:
    """The discs of a set."""
    home = publication.container
    for folder in sorted(folders, key=len, reverse=True):
        paths = [path for path in publication.files if path.startswith(folder)]
        publication.stated.parts.append(home.part(home.path / on_disk(folder), paths))
        for path in paths:
            publication.files.leave_out(path)
    publication.stated.parts.sort(key=lambda part: natural_key(f"{part.path.as_posix()}/"))


def _read_book(publication: Publication, contents: Contents) -> None:
    if contents.is_protected:
        raise _protected(publication)
    manifest, timeline = publication.manifest, Timeline(publication)
    smils = {publication.container.resolve(href) or href: None for href in contents.smils}
    for path in smils:
        if path in publication.files:
            timeline.add(path, contents.encoding)
        else:
            publication.notes.skip_or_refuse(f"{contents.label}: {hrefs.path_of(path)} is missing")
    if not timeline.clips:
        raise PackagerError(
            f"{publication.label}: a DAISY book with no audio, so it cannot be an audiobook"
        )
    tracks = _tracks(publication, timeline)
    headings = _links(publication, timeline, contents.headings, "headings")
    for _, heading in reversed(headings):
        if track := tracks.get(_found(publication, hrefs.split(heading.href)[0])):
            track.title = heading.title
    manifest.reading_order = list(tracks.values())
    manifest.toc = linkable(by_level(headings))
    pages = _links(publication, timeline, contents.pages, "page numbers")
    if pages := [each for each in pages if each[1].href]:
        manifest.collections["pageList"] = [link for _, link in pages]
    # Listed, so that a prompt is not taken for a track, nor an illustration for the cover.
    others = sorted(publication.files.keys() - tracks.keys(), key=natural_key)
    manifest.resources = [Link(hrefs.encode(p)) for p in others if not covers.is_cover_name(p)]
    if unplayed := [p for p in others if media_type.is_audio(media_type.from_extension(p))]:
        publication.warn(
            f"{publication.label}: no SMIL file plays {listing(unplayed)} (kept as resources)"
        )
    manifest.metadata.conforms_to = [AUDIOBOOK.uri]
    publication.stated.by, publication.stated.insists_on_profile = "a DAISY book", True
    publication.infer(contents.metadata(), contents.label)


def _found(publication: Publication, href: str) -> str:
    return publication.container.resolve(href) or hrefs.path_of(href)


def _tracks(publication: Publication, timeline: Timeline) -> dict[str, Link]:
    """Each file once, in the order in which it is first played."""
    tracks, jumbled = dict[str, Link](), dict[str, None]()
    for _, clips in itertools.groupby(timeline.clips, key=lambda clip: clip.href.lower()):
        played = list(clips)
        path, starts = _found(publication, href := played[0].href), [each.start for each in played]
        if path in tracks or starts != sorted(starts):
            jumbled[path] = None
        tracks.setdefault(path, Link(href))
    if jumbled:
        publication.warn(
            f"{publication.label}: its clips play {listing(list(jumbled), 3)} out of order, but "
            "an audiobook plays each file once, from start to end"
        )
    return tracks


def _links(
    publication: Publication, timeline: Timeline, points: list[Point], what: str
) -> list[tuple[int, Link]]:
    """Each with its level. One that leads to no clip has no href."""
    links = []
    for point in points:
        clip = timeline.clip_at(
            _found(publication, point.href), unquote(hrefs.fragment_of(point.href))
        )
        href = hrefs.at_time(hrefs.split(clip.href)[0], clip.start) if clip else ""
        links.append((point.level, Link(href, title=point.title or None)))
    if lost := [link.title or "?" for _, link in links if not link.href]:
        publication.warn(f"{publication.label}: {what} that lead to no audio: {listing(lost, 3)}")
    return links
