"""What a source states about itself. No media is measured yet."""

from collections.abc import Callable
from typing import NamedTuple

from packager.containers import ARCHIVE_EXTENSIONS
from packager.containers.container import Container
from packager.containers.folder import Neighbourhood
from packager.containers.site import Site
from packager.errors import BrokenSourceError, PackagerError, Warn
from packager.manifest.codec import is_readium_manifest, is_w3c_manifest
from packager.manifest.model import all_hrefs
from packager.manifest.profiles import (
    EPUB_CONTAINER,
    MANIFEST_NAME,
    PACKAGE_EXTENSIONS,
    SPARE_MANIFEST_NAME,
)
from packager.probe import media_type
from packager.publication.book import Publication
from packager.readers import w3c
from packager.readers.daisy import read_daisy
from packager.readers.epub import read_epub
from packager.readers.goal import Goal
from packager.readers.pdf import read_pdfs, take_pages
from packager.readers.readium import adopt_manifest, read_readium
from packager.readers.site import read_site
from packager.settings import Reading


class _Reader(NamedTuple):
    # It is tried only on a source that has one of these files, or a file with one of these ends.
    signs: tuple[str, ...]
    # False for "not my format". A source that is in its format, but broken, is an error.
    read: Callable[[Publication, Goal], bool]


_READERS = (
    _Reader((EPUB_CONTAINER,), read_epub),
    _Reader((SPARE_MANIFEST_NAME, MANIFEST_NAME), read_readium),
    _Reader(("publication.json", "publication.jsonld", "index.html"), w3c.read_package),
    _Reader(("ncc.html", "ncc.htm", ".smil", ".ppf", ".pdtb"), read_daisy),
    _Reader((".pdf",), read_pdfs),
)


def read_source(container: Container, reading: Reading, warn: Warn, goal: Goal) -> Publication:
    if isinstance(container, Site):
        return read_site(container, reading, warn, goal)
    publication = Publication(container, reading, warn)
    extension = "" if container.is_folder else container.path.suffix.lower()
    path = next(iter(container.entries)) if container.kind == "file" else ""
    if path and goal == "comic" and publication.files.facts(path).type == media_type.PDF:
        if problem := publication.files.problem(path):
            raise BrokenSourceError(problem)
        take_pages(publication, path)
    elif isinstance(container, Neighbourhood):
        _read_lone_file(publication, container.own_name, extension)
        for href in all_hrefs(publication.manifest):
            container.locate(href)
        container.take_in()
    elif not (extension in PACKAGE_EXTENSIONS and read_readium(publication, goal)):
        ends = {name[name.rfind(".") :].lower() for name in container.entries}
        readers = (
            reader
            for reader in _READERS
            if any(sign in ends or container.find(sign) for sign in reader.signs)
        )
        if not any(reader.read(publication, goal) for reader in readers):
            _refuse_lost_manifest(publication, extension)
    return publication


def _refuse_lost_manifest(publication: Publication, extension: str) -> None:
    if extension in PACKAGE_EXTENSIONS:
        raise BrokenSourceError(
            f"{publication.label}: no Readium manifest.json at the root of the package. "
            "If it is a plain archive, rename it to .zip."
        )
    if extension == ".lpf":
        raise BrokenSourceError(
            f"{publication.label}: no manifest: an LPF package needs publication.json, "
            "or an index.html that links to a manifest"
        )
    if _is_headless_epub(publication, extension):
        raise BrokenSourceError(f"{publication.label}: {EPUB_CONTAINER} is missing from this EPUB")


def _is_headless_epub(publication: Publication, extension: str) -> bool:
    if name := publication.container.find("mimetype"):
        return "epub" in publication.files.text(name)
    kinds = map(media_type.from_extension, publication.files)
    return extension == ".epub" and any(k.endswith("+xml") or k == media_type.HTML for k in kinds)


def _read_lone_file(publication: Publication, path: str, extension: str) -> None:
    kind = publication.files.facts(path).type
    if media_type.is_audio(kind) or kind == media_type.PDF:
        return
    if reason := media_type.why_unsupported(kind):
        raise PackagerError(f"{publication.label}: {reason}")
    if extension in ARCHIVE_EXTENSIONS:
        raise BrokenSourceError(f"{publication.label}: not a zip file, nor any other archive")
    if media_type.is_bitmap(kind):
        return
    if media_type.is_page(kind):
        if not w3c.read_entry_page(publication, path):
            raise PackagerError(
                f"{publication.label}: this page links to no publication manifest; "
                "to make a publication of web pages, give their folder"
            )
        return
    with publication.files[path].open() as stream:
        start = stream.read(256).lstrip(b"\xef\xbb\xbf\xff\xfe\0 \t\r\n")
    if not (kind.endswith("json") or start.startswith(b"{")):
        raise PackagerError(
            f"{publication.label}: not a zip or other archive, a manifest, audio or a PDF"
        )
    data = publication.files.json(path)
    if is_w3c_manifest(data):
        w3c.read_manifest(publication, data, path)
    elif is_readium_manifest(data):
        adopt_manifest(publication, path, data)
    else:
        raise PackagerError(f"{publication.label}: neither a Readium nor a W3C manifest")
