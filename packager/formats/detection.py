"""Which format a source is in."""

from __future__ import annotations

import os
from pathlib import Path

from packager.containers import ARCHIVE_EXTENSIONS, open_container
from packager.containers.entry import Entry, FileEntry
from packager.errors import PackagerError, Warn
from packager.formats.publication import Publication
from packager.formats.readium import adopt_manifest, load_json, read_readium
from packager.manifest.codec import is_readium_manifest, is_w3c_manifest
from packager.manifest.profiles import (
    MANIFEST_NAME,
    PROFILES,
)
from packager.options import Options
from packager.probe import media_type

PACKAGE_EXTENSIONS = {f".{name}" for name in PROFILES}
EPUB_CONTAINER = "META-INF/container.xml"


def read_stated(
    source: Path, options: Options, warn: Warn, output: Path | None = None
) -> Publication:
    """Open a source and read what it states about itself. No media is measured yet."""
    container = open_container(source, options, warn, lambda file: _is_output(file, output))
    container.refuse_unsafe_names()
    publication = Publication(container, options, warn)
    extension = source.suffix.lower() if container.kind != "folder" else ""
    if container.kind == "file":
        _read_lone_file(publication, extension)
    elif not (extension in PACKAGE_EXTENSIONS and read_readium(publication)):
        _read_tree(publication, extension)
    return publication


def _is_output(file: FileEntry, output: Path | None) -> bool:
    """Whether a file in a source folder was written by us, or is about to be."""
    extension = os.path.splitext(file.path)[1].lower()
    if extension in PACKAGE_EXTENSIONS or (extension in ARCHIVE_EXTENSIONS and not file.size):
        return True
    if extension in (".cbz", ".epub", ".zip") or (output and file.path.endswith(output.name)):
        # Whatever is wrong with it, it is then just another file of the folder.
        return package_entries(Path(file.path)) is not None
    return False


def package_entries(package: Path) -> list[Entry] | None:
    """The entries of a whole package: one with a sound directory and a manifest."""
    try:
        container = open_container(package, {}, lambda _: None)
    except PackagerError:
        return None
    is_package = container.kind == "zip" and MANIFEST_NAME in container.entries
    return list(container.entries.values()) if is_package else None


def _read_tree(publication: Publication, extension: str) -> None:
    container = publication.container
    if container.find(EPUB_CONTAINER):
        from packager.formats.epub import read_epub

        read_epub(publication)
    elif read_readium(publication) or _read_w3c(publication):
        return
    elif extension in PACKAGE_EXTENSIONS:
        raise PackagerError(
            f"{publication.label}: no Readium manifest.json at the root of the package. "
            "If it is a plain archive, rename it to .zip."
        )
    elif extension == ".lpf":
        raise PackagerError(
            f"{publication.label}: no manifest: an LPF package needs publication.json, "
            "or an index.html that links to a manifest"
        )
    elif _is_headless_epub(publication, extension):
        raise PackagerError(f"{publication.label}: {EPUB_CONTAINER} is missing from this EPUB")


def _is_headless_epub(publication: Publication, extension: str) -> bool:
    if name := publication.container.find("mimetype"):
        return "epub" in publication.text(name)
    kinds = map(media_type.from_extension, publication.files)
    return extension == ".epub" and any(k.endswith("+xml") or k == media_type.HTML for k in kinds)


def _read_w3c(publication: Publication) -> bool:
    names = ("publication.json", "publication.jsonld", "index.html")
    if not any(map(publication.container.find, names)):
        return False
    from packager.formats import w3c

    return w3c.read_package(publication)


def _read_lone_file(publication: Publication, extension: str) -> None:
    (path,) = publication.files
    kind = publication.facts(path).type
    if media_type.is_audio(kind) or kind == media_type.PDF:
        return
    if extension in ARCHIVE_EXTENSIONS:
        raise PackagerError(f"{publication.label}: not a zip file, nor any other archive")
    if media_type.is_bitmap(kind):
        return
    from packager.formats import w3c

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
    data = load_json(publication, path)
    if is_w3c_manifest(data):
        w3c.read_manifest(publication, data, path)
    elif is_readium_manifest(data):
        adopt_manifest(publication, path, data)
        publication.format = "readium"
    else:
        raise PackagerError(f"{publication.label}: neither a Readium nor a W3C manifest")
