"""DAISY talking books: as audiobooks, or with their text."""

from packager.containers.container import on_disk
from packager.errors import EncryptedError, LimitError, PackagerError, listing
from packager.manifest import hrefs
from packager.manifest.model import Link, file_links
from packager.ordering import extension_of, natural_key
from packager.probe import media_type
from packager.publication import covers
from packager.publication.book import Publication
from packager.readers.daisy.audiobook import take_tracks
from packager.readers.daisy.contents import Contents, as_one
from packager.readers.daisy.ncc import read_ncc
from packager.readers.daisy.opf import read_opf
from packager.readers.daisy.read_along import take_text, texts_of
from packager.readers.daisy.timeline import Timeline
from packager.readers.goal import Goal

_NCC_NAMES = ("ncc.html", "ncc.htm")
# The files of DAISY's Protected Digital Talking Book, versions 1 and 2.
_PROTECTED = (".pdtb", ".ppf", ".pncx")


def read_daisy(publication: Publication, goal: Goal) -> bool:
    if any(extension_of(path) in _PROTECTED for path in publication.files):
        raise _protected(publication)
    books = books_by_folder(publication)
    discs = list(books.values())
    if len(discs) > 1 and not all(each.is_of_one_set_with(discs[0]) for each in discs[1:]):
        _take_apart(publication, list(books))
    elif books:
        _read_book(publication, as_one(discs))
    return bool(books)


def _protected(publication: Publication) -> PackagerError:
    return EncryptedError(
        f"{publication.label}: a protected DAISY book (PDTB), which needs its key"
    )


def books_by_folder(publication: Publication) -> dict[str, Contents]:
    paths = sorted(publication.files, key=natural_key)
    starts = [path for path in paths if path.rpartition("/")[2].lower() in _NCC_NAMES]
    starts += (path for path in paths if extension_of(path) == ".opf")
    books = {}
    for path in starts:
        if (folder := path[: path.rfind("/") + 1]) not in books and (
            found := _read(publication, path)
        ):
            books[folder], found.folders = found, [folder]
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
    """Several books, which are joined as any others are."""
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
    label, timeline = publication.label, Timeline(publication, contents)
    contents.headings = timeline.each_once(contents.headings)
    contents.lists = {role: timeline.each_once(each) for role, each in contents.lists.items()}
    if missing := contents.missing_discs():
        publication.warn(f"{label}: a part of a set; disc {listing(missing)} is not with it")
    texts, is_wanted = texts_of(contents, timeline), publication.reading.read_along
    has_text = any(path in publication.files for path in texts)
    if texts and (is_wanted or not timeline.clips):
        take_text(publication, contents, timeline)
    elif timeline.clips:
        take_tracks(publication, contents, timeline)
        publication.files.parsed.clear()
        if has_text or is_wanted:
            publication.warn(
                f"{label}: has text too, which an audiobook does not show; "
                "webpub pack or convert with --read-along keeps it in step with the voice"
                if has_text
                else f"{label}: has no text to read along, so it stays an audiobook"
            )
    else:
        raise PackagerError(f"{label}: a DAISY book with no audio and no text")
    _list_the_rest(publication, timeline)
    publication.stated.by, publication.stated.insists_on_profile = "a DAISY book", True
    publication.infer(contents.metadata(), contents.label)


def _list_the_rest(publication: Publication, timeline: Timeline) -> None:
    """So that a prompt is not taken for a track, nor an illustration for the cover."""
    manifest = publication.manifest
    listed = set(map(publication.path, file_links(manifest)))
    others = sorted(publication.files.keys() - listed, key=natural_key)
    manifest.resources = [Link(hrefs.encode(p)) for p in others if not covers.is_cover_name(p)]
    played = set(map(hrefs.path_of, {clip.href for clip in timeline.clips}))
    tracks = (path for path in others if media_type.is_audio_name(path))
    if unplayed := [path for path in tracks if path not in played]:
        publication.warn(
            f"{publication.label}: no SMIL file plays {listing(unplayed)} (kept as resources)"
        )
