"""Narration in the form that Thorium reads, and the durations that both forms need."""

import functools
import json

from packager.manifest import hrefs, narration
from packager.manifest.guided import Node
from packager.manifest.model import Link, Metadata, file_links
from packager.manifest.narration import OVERLAY_CLASSES, OVERLAY_KEY, OVERLAY_TYPE
from packager.manifest.values import plain_number
from packager.publication.book import Publication
from packager.publication.narrated_documents import narrations


def write_overlays(publication: Publication) -> None:
    """This comes when all files have their last names."""
    manifest, total = publication.manifest, 0.0
    lengths = {link.href: link.duration for link in file_links(manifest) if link.duration}
    seconds_of = functools.partial(_seconds, lengths)
    found = narrations(publication)
    for number, (link, guide, nodes) in enumerate(found, 1):
        name, overlay = f"overlay-{number}.json", narration.to_overlay(nodes)
        data = json.dumps(overlay, separators=(",", ":")).encode()
        path = publication.files.add(name, publication.container.spool.entry(name, data))
        seconds = sum(map(seconds_of, narration.every_node(nodes)))
        link.duration = guide.duration = _rounded(seconds)
        link.properties[OVERLAY_KEY] = href = hrefs.encode(path)
        link.alternate.append(Link(href, OVERLAY_TYPE, duration=link.duration))
        total += seconds
    if found:
        manifest.metadata.duration = manifest.metadata.duration or _rounded(total)
        _state_classes(manifest.metadata)


def _seconds(lengths: dict[str, float], node: Node) -> float:
    href = narration.reference(node, "audioref") or narration.reference(node, "videoref")
    if not href:
        return 0
    track, start, end = narration.clip_of(href)
    ends = [each for each in (end, lengths.get(track)) if each is not None]
    return max(min(ends, default=start) - start, 0)


def _rounded(seconds: float) -> float | None:
    return plain_number(round(seconds, 3)) or None


def _state_classes(metadata: Metadata) -> None:
    """In the toolkits' spelling and in Thorium's, whichever the source has."""
    theirs = stated if isinstance(stated := metadata.extra.get(OVERLAY_KEY), dict) else {}
    classes = {new: theirs.get(old) for new, old in OVERLAY_CLASSES.items()}
    classes = {key: name for key, name in classes.items() if isinstance(name, str)}
    if classes := classes | metadata.extra.get("mediaOverlay", {}):
        metadata.extra["mediaOverlay"] = classes
        metadata.extra[OVERLAY_KEY] = {
            old: classes[new] for new, old in OVERLAY_CLASSES.items() if new in classes
        }
