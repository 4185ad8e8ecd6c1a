"""Audiobooks: a folder or an archive of tracks, or one file, with or without a manifest."""

from packager.containers.entry import MemoryEntry
from packager.errors import BrokenFileError, listing
from packager.formats import covers, parallel
from packager.formats.audio import alternates, metadata, toc
from packager.formats.audio.order import in_playing_order
from packager.formats.audio.track import Track
from packager.formats.measuring import measure_reading_order
from packager.formats.publication import Publication
from packager.manifest.model import cover_link, with_alternates
from packager.probe import inspect, media_type
from packager.probe.audio.tags import embedded_cover


def read_audiobook(publication: Publication) -> None:
    manifest = publication.manifest
    is_stated = bool(manifest.reading_order)
    adopted = parallel.adopt_parallel_files(publication)
    if not is_stated:
        _adopt_namesakes(publication)
        audio = [path for path in publication.unclaimed() if publication.facts(path).is_audio]
        manifest.reading_order = alternates.group_by_name(
            publication, publication.sound_files(audio)
        )
    measure_reading_order(publication)
    alternates.add_parallel(publication, parallel.match_parallel_files(publication, adopted))

    tracks: list[Track] = []
    is_all_here = all(link.bitrate and publication.path(link) for link in manifest.reading_order)
    if is_all_here and not publication.drm and not (is_stated and publication.is_finished):
        tracks = [Track.read(publication, link) for link in manifest.reading_order]
        if not is_stated:
            tracks = in_playing_order(publication, tracks)
            manifest.reading_order = [track.link for track in tracks]
        _describe(publication, tracks)
    if cover := covers.given_cover(publication) or _find_cover(publication, tracks):
        covers.set_cover(publication, cover)
    _follow_profile(publication)


def _adopt_namesakes(publication: Publication) -> None:
    """A lone book.m4b brings book.cue and book.jpg along."""
    container = publication.container
    if container.kind == "file":
        for extension in (".cue", ".jpg", ".jpeg", ".png"):
            if path := container.find(publication.name + extension):
                publication.files[path] = container[path]


def _describe(publication: Publication, tracks: list[Track]) -> None:
    sheets = toc.read_cue_sheets(publication)
    for track in tracks:
        track.link.title = track.link.title or track.tags.first("title") or track.stem
    publication.infer(
        metadata.from_tags([track.tags for track in tracks]), f"{publication.label}: tags"
    )
    for path, sheet in list(sheets.items())[:1]:
        publication.infer({"title": sheet.title, "author": sheet.performer}, path)
    publication.manifest.toc = publication.manifest.toc or toc.build(publication, tracks, sheets)


def _find_cover(publication: Publication, tracks: list[Track]) -> str | None:
    if cover_link(publication.manifest) or not tracks:
        return None
    images = covers.loose_images(publication)
    if named := covers.named_cover(images):
        return named
    if track := next((track for track in tracks if track.tags.has_picture), None):
        entry = publication.files[track.path]
        try:
            data = embedded_cover(entry, publication.facts(track.path).type)
        except BrokenFileError as error:
            publication.warn(str(error))
        else:
            picture = MemoryEntry(f"{entry.label}: its embedded cover", data or b"")
            facts = inspect(picture, "cover.jpg")
            if facts.width:
                return publication.add_file("cover" + media_type.extension_for(facts.type), picture)
            publication.warn(f"{facts.problem or f'{picture.label}: not an image'} (not used)")
    # Audiobook covers are square, so among pictures with no telling name, take the squarest.
    fronts = [path for path in images if not covers.is_back_cover_name(path)]
    sizes = {
        path: (publication.facts(path).width or 1, publication.facts(path).height or 1)
        for path in fronts
    }
    return min(sizes, key=lambda path: max(sizes[path]) / min(sizes[path]), default=None)


def _follow_profile(publication: Publication) -> None:
    manifest = publication.manifest
    order = manifest.reading_order
    for link in order:
        for alternate in with_alternates(link.alternate):
            if alternate.duration and link.duration and not alternates.agree(alternate, link):
                publication.warn(
                    f"{publication.label}: {alternate.href} is an alternate of {link.href}, "
                    "but not of the same length"
                )
            alternate.title = alternate.duration = alternate.templated = None
    for link in with_alternates(order):
        link.bitrate = link.bitrate and max(round(link.bitrate), 1)
    if others := [link.href for link in order if link.type and not media_type.is_audio(link.type)]:
        publication.warn(
            f"{publication.label}: the audiobook profile allows only audio in the reading order, "
            f"which has {listing(others)}"
        )
    if unknown := [link.href for link in order if not link.duration]:
        publication.warn(f"{publication.label}: no duration is given for {listing(unknown, 3)}")
        return
    total = round(sum(link.duration or 0 for link in order), 3)
    stated = manifest.metadata.duration
    if stated and abs(stated - total) > len(order) and not any(map(publication.path, order)):
        publication.warn(
            f"{publication.label}: the stated duration, {stated} s, is not the sum of the tracks "
            f"({total} s, used instead)"
        )
    manifest.metadata.duration = total
