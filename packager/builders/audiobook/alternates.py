"""The same track in another format or at another bitrate."""

import re

from packager.errors import listing
from packager.manifest import hrefs
from packager.manifest.model import Link, with_alternates
from packager.ordering import split_extension, stem_of
from packager.probe.media_type import is_audio
from packager.publication.alternate_folders import Candidate, match_candidates
from packager.publication.book import Publication
from packager.publication.measuring import link_to

# From the most widely playable to the least.
_PREFERENCE = ("audio/mpeg", "audio/mp4", "audio/aac", "audio/ogg", "audio/flac", "audio/wav")
_RANKS: dict[str | None, int] = {kind: rank for rank, kind in enumerate(_PREFERENCE)}
_BITRATE = re.compile(r"(?i)[ _.@-]\d{2,3} ?(k|kb|kbps)$")
# Encoders pad the start and the end, each in its own way.
TOLERANCE_SECONDS = 0.5


def agree(first: Link, second: Link) -> bool:
    return abs((first.duration or 0) - (second.duration or 0)) <= TOLERANCE_SECONDS


def group_by_name(publication: Publication, paths: list[str]) -> list[Link]:
    groups: dict[str, list[Link]] = {}
    for path in paths:
        stem = _BITRATE.sub("", split_extension(path)[0])
        groups.setdefault(stem, []).append(link_to(publication, path))
    tracks: list[Link] = []
    for group in groups.values():
        group.sort(key=lambda link: (_RANKS.get(link.type, len(_RANKS)), -(link.bitrate or 0)))
        start = len(tracks)
        for link in group:
            same = next((track for track in tracks[start:] if agree(track, link)), None)
            (same.alternate if same else tracks).append(link)
    _warn_of_parallel_folders(publication, tracks)
    return tracks


def is_as_long(whole: float, tracks: list[float]) -> bool:
    """Whether one file could be these tracks joined, each with its encoder's padding."""
    return abs(whole - sum(tracks)) <= max(TOLERANCE_SECONDS, 0.1 * len(tracks), whole / 200)


def without_second_copy(publication: Publication, tracks: list[Link]) -> list[Link]:
    """A whole M4B often lies beside the tracks that it was made from."""
    wholes = [link for link in tracks if link.href.lower().endswith(".m4b")]
    rest = [link for link in tracks if not link.href.lower().endswith(".m4b")]
    if not 0 < len(wholes) < len(rest):
        return tracks
    if not is_as_long(sum(k.duration or 0 for k in wholes), [k.duration or 0 for k in rest]):
        return tracks
    paths = [hrefs.path_of(link.href) for link in with_alternates(rest)]
    publication.warn(
        f"{publication.label}: {hrefs.path_of(wholes[0].href)} is the whole book, so its tracks "
        f"were left out: {listing(paths)}. To pack those instead, give --exclude '*.m4b'."
    )
    for path in paths:
        publication.files.leave_out(path)
    return wholes


def _warn_of_parallel_folders(publication: Publication, tracks: list[Link]) -> None:
    first_by_stem: dict[str, Link] = {}
    for track in tracks:
        first = first_by_stem.setdefault(stem_of(track.href), track)
        if first.type != track.type and agree(first, track):
            publication.warn(
                f"{publication.label}: {first.href} and {track.href} look like one track in two "
                "formats, and both will play; to pair them, give one folder as --alternate"
            )
            return


def add_from_folders(publication: Publication, candidates: list[Candidate]) -> None:
    for track, link in match_candidates(publication, candidates, is_audio):
        if agree(link, track):
            track.alternate.append(link)
        else:
            label = publication.files.pop(hrefs.path_of(link.href)).label
            publication.warn(
                f"--alternate: {label} lasts {link.duration} s, "
                f"but {hrefs.path_of(track.href)} lasts {track.duration} s (left out)"
            )
