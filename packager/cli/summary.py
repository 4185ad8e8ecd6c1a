"""A publication in words, for a person."""

import itertools
from collections.abc import Iterator

from packager.cli.reasons import reasons
from packager.manifest import hrefs
from packager.manifest.grammar import ROLES
from packager.manifest.model import Link, cover_link, plain_text, with_children
from packager.publication.book import Publication
from packager.wording import length_in_words, size_in_words

_MAX_CONTENTS_LINES = 40
_MEASURED = ("Media type", "Read from", "Length", "Panels", "Resources", "DRM")


def summary(publication: Publication, *, why: bool) -> Iterator[str]:
    manifest = publication.manifest
    metadata = manifest.metadata
    languages = metadata.language
    cover = cover_link(manifest)
    size = sum(entry.size for entry in publication.files.with_wrapping().values())
    rows = {
        "Title": plain_text(metadata.title, languages),
        "Subtitle": plain_text(metadata.subtitle, languages),
        "Media type": publication.profile.package_type,
        "Read from": _source_in_words(publication),
        **{
            role.capitalize(): "; ".join(
                plain_text(p.name, languages) for p in getattr(metadata, role)
            )
            for role in ROLES
        },
        "Series": "; ".join(
            plain_text(each.name, languages)
            + ("" if each.position is None else f" #{each.position}")
            for each in metadata.belongs_to.series
        ),
        "Published": metadata.published,
        "Language": ", ".join(languages),
        "Subjects": "; ".join(plain_text(each.name, languages) for each in metadata.subject),
        "Identifier": metadata.identifier,
        "Length": length_in_words(manifest) + (f", {size_in_words(size)}" if size else ""),
        "Layout": ", ".join(filter(None, (metadata.layout, metadata.reading_progression))),
        "Cover": cover
        and hrefs.path_of(cover.href)
        + (f" ({cover.width} x {cover.height})" if cover.width else ""),
        "Panels": (panels := sum("#" in k.href for k in manifest.collections.get("guided", ())))
        and f"{panels:,}",
        "Resources": manifest.resources and f"{len(manifest.resources):,}",
        "DRM": publication.stated.drm,
    }
    if why:
        yield from reasons(publication)
        rows = {name: rows[name] for name in _MEASURED}
    yield from (f"{name + ':':<13}{value}" for name, value in rows.items() if value)

    entries = manifest.toc or manifest.reading_order
    yield "Contents:"
    yield from itertools.islice(_outline(entries, 1), _MAX_CONTENTS_LINES)
    if (rest := len(list(with_children(entries))) - _MAX_CONTENTS_LINES) > 0:
        yield f"  ... and {rest:,} more"


def _source_in_words(publication: Publication) -> str:
    kind = publication.container.kind
    place = f"a {kind} archive" if publication.container.is_archive else f"a {kind}"
    return f"{publication.stated.by} in {place}" if publication.stated.by else place


def _outline(entries: list[Link], depth: int) -> Iterator[str]:
    for entry in entries:
        yield "  " * depth + (entry.title or hrefs.path_of(entry.href))
        yield from _outline(entry.children, depth + 1)
