"""Reading a book's guided navigation documents, and tying them to its files."""

import functools
import os
from typing import Any

from packager.containers.container import fold
from packager.containers.entry import Entry, FileEntry
from packager.containers.portable import portable_paths
from packager.errors import PackagerError, listing, os_failure
from packager.manifest import guided, hrefs
from packager.manifest.model import file_links
from packager.manifest.profiles import GUIDED_NAME, GUIDED_TYPE
from packager.probe import media_type
from packager.publication.book import Publication

GIVEN = "[--guided]"


def read_guides(publication: Publication, given: str | None) -> None:
    """`given` is the file of `--guided`. What parts brought along is weaker than the book's own."""
    found = {GIVEN: _given(publication, given)} if given else {}
    links = (
        k for k in file_links(publication.manifest) if media_type.essence(k.type) == GUIDED_TYPE
    )
    loose = (path for path in publication.files if path.rpartition("/")[2].lower() == GUIDED_NAME)
    waiting = list(dict.fromkeys([*filter(None, map(publication.path, links)), *loose]))
    for path in waiting:
        if path not in publication.guides and path not in found:
            try:
                found[path] = data = read_guide(publication, publication.files[path], path)
            except PackagerError as error:
                publication.warn(f"{error} (kept as it is)")
                continue
            # One document may lead on to the next.
            following = (
                k.get("href")
                for k in guided.nodes_in(data.get("links"))
                if "next" in str(k.get("rel"))
            )
            waiting += (
                p for href in following if (p := hrefs.path_of(str(href))) in publication.files
            )
    publication.guides = found | publication.guides


def _given(publication: Publication, given: str) -> dict[str, Any]:
    try:
        entry = FileEntry(given, os.stat(given))
    except OSError as error:
        raise os_failure(f"--guided: {given}", error) from None
    publication.files.from_elsewhere.append(entry)
    return read_guide(publication, entry, GUIDED_NAME)


def read_guide(publication: Publication, entry: Entry, path: str) -> dict[str, Any]:
    data = publication.files.json_of(entry)
    if not guided.is_document(data):
        raise PackagerError(
            f'{entry.label}: not a guided navigation document, which has a "guided" array'
        )
    finder = _Finder(publication)

    def from_root(href: str) -> str:
        beside = hrefs.resolve(href, path)
        return finder.find(beside) or finder.find(href) or beside

    guided.rewrite_references(data, from_root)
    document: dict[str, Any] = data
    return document


def match_guides(publication: Publication) -> None:
    """Once more at the end, since a file from the preview may name pages that we have made."""
    finder, missing = _Finder(publication), dict[str, None]()

    def matched(href: str) -> str:
        if (found := finder.find(href)) is None and hrefs.path_of(href):
            missing[hrefs.path_of(href)] = None
        return found or href

    guided.rewrite_references([data["guided"] for data in publication.guides.values()], matched)
    if missing:
        publication.warn(
            f"{publication.label}: guided navigation names missing files: {listing(list(missing))}"
        )


class _Finder:
    def __init__(self, publication: Publication) -> None:
        self._publication = publication

    @functools.cached_property
    def _by_other_name(self) -> dict[str, str]:
        """The preview shows, and so saves, the names that files get in the package."""
        files = self._publication.files
        renamed = {new: old for old, new in portable_paths(files, set()).items()}
        prefixed = {self._publication.container.prefix + path: path for path in files}
        return {
            fold(name): path for name, path in (prefixed | renamed | {p: p for p in files}).items()
        }

    def find(self, href: str) -> str | None:
        if hrefs.is_remote(href):
            return href
        for path, suffix in hrefs.readings(href):
            if (
                found := path
                if path in self._publication.files
                else self._by_other_name.get(fold(path))
            ):
                return hrefs.encode(found) + suffix
        return None
