"""Which format a source is in, and which profile its contents call for."""

from __future__ import annotations

import contextlib
import os
from pathlib import Path
from typing import Any

from packager.containers import ARCHIVE_EXTENSIONS, open_container
from packager.containers.entry import FileEntry
from packager.documents.json import parse_json
from packager.errors import PackagerError, Warn, listing
from packager.formats import covers
from packager.formats.publication import Publication
from packager.manifest import hrefs
from packager.manifest.codec import is_readium_manifest, is_w3c_manifest, parse_manifest
from packager.manifest.profiles import (
    AUDIOBOOK,
    DIVINA,
    MANIFEST_NAME,
    PROFILES,
    WEBPUB,
    Profile,
    declared_profile,
)
from packager.options import Options
from packager.probe import media_type

PACKAGE_EXTENSIONS = {f".{name}" for name in PROFILES}
EPUB_CONTAINER = "META-INF/container.xml"
# Where `unpack` puts the manifest when the book has an unrelated manifest.json of its own.
SPARE_MANIFEST_NAME = "readium-manifest.json"

_COMIC_EXTENSIONS = {".cbz", ".cbr", ".cb7", ".cbt"}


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
    elif not (extension in PACKAGE_EXTENSIONS and _read_readium(publication)):
        _read_tree(publication, extension)
    return publication


def _is_output(file: FileEntry, output: Path | None) -> bool:
    """Whether a file in a source folder was written by us, or is about to be."""
    extension = os.path.splitext(file.path)[1].lower()
    if extension in PACKAGE_EXTENSIONS or (extension in ARCHIVE_EXTENSIONS and not file.size):
        return True
    if extension in (".cbz", ".epub", ".zip") or (output and file.path.endswith(output.name)):
        # Whatever is wrong with it, it is then just another file of the folder.
        with contextlib.suppress(PackagerError):
            archive = open_container(Path(file.path), {}, lambda _: None)
            return archive.kind == "zip" and MANIFEST_NAME in archive.entries
    return False


def _read_tree(publication: Publication, extension: str) -> None:
    container = publication.container
    if container.find(EPUB_CONTAINER):
        from packager.formats.epub import read_epub

        read_epub(publication)
    elif _read_readium(publication) or _read_w3c(publication):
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


def load_json(publication: Publication, path: str) -> Any:
    text = publication.text(path)
    label = publication.container[path].label
    return parse_json(text, label, publication.warn) if text.strip() else None


def adopt_manifest(publication: Publication, path: str, data: dict[str, Any]) -> None:
    """Make the Readium manifest in the file at `path` the publication's own."""
    publication.manifest = parse_manifest(data, publication.container[path].label, publication.warn)
    publication.manifest_name = path
    publication.files.pop(path, None)
    for link in publication.manifest.reading_order:
        if "scheme" in link.properties.get("encrypted", {}):
            publication.drm = link.properties["encrypted"]["scheme"]


def _read_readium(publication: Publication) -> bool:
    container = publication.container
    for path in filter(None, map(container.find, (SPARE_MANIFEST_NAME, MANIFEST_NAME))):
        data = load_json(publication, path)
        if data is None:
            # What `manifest pages > pages/manifest.json` leaves while it runs.
            publication.files.pop(path, None)
        elif is_readium_manifest(data):
            adopt_manifest(publication, path, data)
            publication.format = "readium"
            return True
        elif not isinstance(data, dict):
            raise PackagerError(f"{container[path].label}: a manifest must be a JSON object")
        else:
            publication.warn(
                f"{container[path].label}: not a Readium manifest, since it has no "
                '"metadata" or "readingOrder"; it counts as an ordinary file'
            )
    return False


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


def choose_profile(publication: Publication) -> Profile:
    """The stated profile, else the preferred one if the contents allow, else the likeliest."""
    manifest = publication.manifest
    declared = declared_profile(manifest.metadata.conforms_to, manifest.metadata.type)
    preferred = PROFILES.get(publication.options.get("profile") or "")
    if not manifest.reading_order:
        is_comic_archive = publication.container.path.suffix.lower() in _COMIC_EXTENSIONS
        return _profile_of_files(
            publication, preferred or declared or (DIVINA if is_comic_archive else None)
        )
    if declared and (declared != WEBPUB or not preferred or publication.format == "epub"):
        return declared
    kinds = [
        publication.facts(path).type
        if (path := publication.path(link))
        else link.type or media_type.from_extension(hrefs.path_of(link.href))
        for link in manifest.reading_order
    ]
    if all(map(media_type.is_bitmap, kinds)):
        return DIVINA
    return AUDIOBOOK if all(map(media_type.is_audio, kinds)) else WEBPUB


def _profile_of_files(publication: Publication, preferred: Profile | None) -> Profile:
    kinds = {path: publication.facts(path).type for path in publication.unclaimed()}
    images = [path for path, kind in kinds.items() if media_type.is_bitmap(kind)]
    tracks = [path for path, kind in kinds.items() if media_type.is_audio(kind)]
    pages = [path for path, kind in kinds.items() if media_type.is_page(kind)]
    pdfs = [path for path, kind in kinds.items() if kind == media_type.PDF]
    pictures = [path for path in images if not covers.is_cover_name(path)]

    def size(paths: list[str]) -> int:
        return sum(publication.files[path].size for path in paths)

    candidates = {DIVINA: pictures or (images and not tracks + pages + pdfs), AUDIOBOOK: tracks}
    candidates[WEBPUB] = pages or pdfs
    if preferred and candidates[preferred]:
        return preferred
    if pages and (len(pages) >= len(pictures + tracks) or _is_site(publication, pages)):
        return WEBPUB
    if tracks and (len(tracks) >= len(pictures) or size(tracks) > size(pictures)):
        return AUDIOBOOK
    if pdfs and len(pdfs) >= len(pictures):
        return WEBPUB
    if images:
        return DIVINA
    raise _nothing_to_publish(publication)


def _is_site(publication: Publication, pages: list[str]) -> bool:
    """Whether the pages use other files, unlike a stray readme.html beside the media."""
    from packager.formats.web import files_used_by

    return any(files_used_by(publication, page) - {page} for page in pages)


def _nothing_to_publish(publication: Publication) -> PackagerError:
    container = publication.container
    archives = [
        path
        for path in publication.files
        if os.path.splitext(path)[1].lower() in ARCHIVE_EXTENSIONS
        or publication.facts(path).type.endswith(("zip", "rar-compressed", "7z-compressed", "tar"))
    ]
    if publication.format != "files" and not publication.files:
        cause = "the manifest has no reading order"
    elif archives:
        advice = "Extract them, then run" if container.is_archive else "To convert each, run"
        cause = (
            f"holds only other archives: {listing(archives, 3)}. {advice} convert on the folder."
        )
    elif publication.files:
        cause = f"has no images, audio, HTML or PDF, only {listing(list(publication.files), 3)}"
    elif hidden := [name for name, entry in container.ignored.items() if entry.size]:
        cause = f"empty but for hidden files, which are ignored: {listing(hidden, 3)}"
    else:
        cause = f"the {'archive' if container.is_archive else 'folder'} is empty"
    return PackagerError(f"{publication.label}: {cause}")
