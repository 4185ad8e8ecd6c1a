"""What a container means. `open_publication` is the one way in, for every verb."""

from __future__ import annotations

from pathlib import Path

from packager.errors import Warn
from packager.formats import binding, classification, completion, detection, measuring
from packager.formats.publication import Publication
from packager.manifest.profiles import AUDIOBOOK, DIVINA, Profile
from packager.options import Options


def open_publication(
    source: Path,
    options: Options,
    warn: Warn,
    *,
    as_comic: bool = False,
    output: Path | None = None,
) -> Publication:
    """Read any source whole. `as_comic` takes the pictures out of an EPUB."""
    publication = detection.read_stated(source, options, warn, output)
    return complete(publication, as_comic=as_comic)


def complete(publication: Publication, *, as_comic: bool = False) -> Publication:
    """Fill in, from the files, all that the source's own manifest does not state."""
    binding.bind_hrefs(publication)
    completion.apply_given_metadata(publication)
    publication.profile = classification.choose_profile(publication)
    if as_comic and publication.format == "epub" and publication.profile != DIVINA:
        from packager.formats.epub.pictures import take_pictures

        take_pictures(publication)

    _read_contents(publication, publication.profile)
    measuring.list_remaining_files(publication)
    binding.drop_dangling_navigation(publication)
    completion.apply_defaults(publication)
    if publication.drm:
        publication.warn(f"{publication.label}: protected by DRM ({publication.drm})")
    return publication


def _read_contents(publication: Publication, profile: Profile) -> None:
    if profile == DIVINA:
        from packager.formats.comic import read_comic

        read_comic(publication)
    elif profile == AUDIOBOOK:
        from packager.formats.audio import read_audiobook

        read_audiobook(publication)
    else:
        from packager.formats.web import read_web_publication

        read_web_publication(publication)
