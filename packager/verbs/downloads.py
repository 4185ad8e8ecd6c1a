"""The files that a site offers its book as."""

import io
import os

from packager.containers.container import from_disk
from packager.containers.entry import Entry, FileEntry
from packager.containers.ledger import OUR_FOLDER, Ledger
from packager.containers.portable import portable_segment
from packager.errors import LimitError, PackagerError, Warn
from packager.manifest.model import Link
from packager.manifest.profiles import DIVINA, EPUB_CONTAINER, MANIFEST_NAME, PROFILES, WEBPUB
from packager.options import Format
from packager.probe import media_type
from packager.publication.book import Publication
from packager.readers.sources import Book
from packager.settings import Settings, settings_from
from packager.site.installing import Staging
from packager.verbs.packing import bundle_of
from packager.wording import size_in_words
from packager.writers.folder import make_folders
from packager.writers.zip_file import write_zip

_NAMES = {"divina": "Divina", "audiobook": "audiobook", "webpub": "web publication"}


def stage_downloads(
    staging: Staging,
    ledger: Ledger,
    book: Book,
    publication: Publication,
    settings: Settings,
    said: list[str],
    is_in_library: bool,
) -> list[Link]:
    """`ledger` lists what is staged so far, the book and its manifest. `said` are the warnings."""
    links = []
    stem = portable_segment(f"{from_disk(publication.name)}.x", "book")[:-2].lstrip("._") or "book"
    for target in settings.site.downloads if settings.site else ():
        path = f"{OUR_FOLDER}/{stem[:200]}.{target}"
        if target == "epub" and (original := _original_epub(publication)):
            staging.add({path: original})
            kind: str | None = "application/epub+zip"
        elif target == WEBPUB.name or PROFILES.get(target, DIVINA) == publication.profile:
            kind = _from_site(staging, ledger, path, target, publication, settings, said)
        elif target not in ("webpub", "audiobook") and _may_be_comic(publication):
            kind = _from_source(staging, book, path, target, publication, settings)
        else:
            kind = None
            if not is_in_library:  # A library holds books of every kind, so this is no news.
                publication.warn(
                    f"{publication.label}: {publication.profile.noun} has no {target} download"
                )
        if kind:
            size = staging.entries[path].size
            title = f"Download {_NAMES.get(target, target.upper())} ({size_in_words(size)})"
            links.append(Link(path, kind, title=title, size=size))
    return links


def _original_epub(publication: Publication) -> Entry | None:
    """We write an EPUB only of a comic, and the publisher's own is better than ours."""
    container = publication.container
    is_epub = (
        container.kind == "zip" and not container.prefix and EPUB_CONTAINER in container.entries
    )
    is_text = publication.profile == WEBPUB and not publication.is_joined
    return container.file if is_epub and is_text and not container.later_volumes else None


def _may_be_comic(publication: Publication) -> bool:
    manifest = publication.manifest
    are_pdfs = all(link.type == media_type.PDF for link in manifest.reading_order)
    return publication.profile == WEBPUB and (are_pdfs or manifest.metadata.layout == "fixed")


def _from_site(
    staging: Staging,
    ledger: Ledger,
    path: str,
    target: Format,
    publication: Publication,
    settings: Settings,
    said: list[str],
) -> str:
    """So that no page is rendered, and no panel is looked for, a second time."""

    def warn(words: str) -> None:
        cause = words.removeprefix(str(staging.path)).removeprefix(f"{os.sep}{MANIFEST_NAME}")
        if not any(each.endswith(cause) for each in said):  # It is read a second time.
            publication.warn(words.replace(str(staging.path), f"{publication.label} (as {target})"))

    staging.put_ledger(ledger)
    plain = settings_from(
        {"to": target, "keep_names": True, "strict_schema": settings.describing.strict_schema}
    )
    try:
        return _write(staging, Book.at(staging.path), path, plain, warn)
    except PackagerError as error:
        raise PackagerError(str(error).replace(str(staging.path), publication.label)) from None


def _from_source(
    staging: Staging,
    book: Book,
    path: str,
    target: Format,
    publication: Publication,
    settings: Settings,
) -> str | None:
    """The site shows a PDF or a fixed EPUB as it is, but its pictures may make a comic too."""
    try:
        for_file = settings._replace(to=target, site=None).with_progress(None)
        return _write(staging, book, path, for_file, publication.warn)
    except LimitError:
        raise
    except PackagerError as error:
        publication.warn(f"{error} (so it has no {target} download)")
        return None


def _write(staging: Staging, book: Book, path: str, settings: Settings, warn: Warn) -> str:
    """Returns the media type."""
    bundle, _ = bundle_of(book, None, settings, warn)
    make_folders(staging.path, path)
    with io.FileIO(place := staging.path / path, "x") as file:
        write_zip(bundle, file, None, lambda _: b"")
    staging.entries[path] = FileEntry(str(place), place.stat())
    return bundle.media_type
