"""A book's metadata from the tags of its tracks."""

import re
from collections import Counter
from collections.abc import Iterable
from typing import Any

from packager.containers.container import fold
from packager.errors import BrokenFileError
from packager.manifest import values
from packager.manifest.credits import split_credit
from packager.manifest.model import Link, with_alternates
from packager.metadata.albums import without_disc
from packager.metadata.marks import find_marks
from packager.metadata.numbering import in_series
from packager.metadata.sidecar import Said
from packager.ordering import is_generic
from packager.probe.audio.tags import Tags, read_tags
from packager.publication.book import Publication
from packager.publication.defaults import default_title

# The looks behind keep a run of punctuation from being scanned from each of its characters.
_IN_SERIES = (
    r"(?i)(?<![^,;])([^;]+?)(?<![\s,:(\[–-])[\s,:(\[–-]*+"
    r"(?:#|\b(?:book|vol\.?|volume|band|tome) )\s*(\d+(?:\.\d+)?)[^\s,;]{0,8}(?:[,;]|$)"
)
_READ_BY = (
    r"(?i)(?<![\s,;(\[–-])[\s,;(\[–-]*+"
    r"\b(?:(?:narrated|read|performed) by|gelesen von|lu par)\b:?([^)\]]*)[)\]]?"
)


def series_in(text: str) -> list[dict[str, Any]]:
    """From "Sea Saga #2" or "Sea Saga, Book 2". Without a number, a grouping can be anything."""
    matches = re.finditer(_IN_SERIES, text[:300].strip())
    return [series for match in matches for series in in_series(match[1].strip(), match[2])]


def tags_of(publication: Publication, path: str) -> Tags:
    """Tags that cannot be read are only a warning."""
    entry = publication.files[path]
    if entry not in publication.files.parsed:
        try:
            tags = read_tags(
                entry, publication.files.facts(path).type, publication.reading.encoding
            )
        except BrokenFileError as error:
            publication.warn(str(error))
            tags = Tags({}, [])
        publication.files.parsed[entry] = tags
    found: Tags = publication.files.parsed[entry]
    return found


def forms_of(publication: Publication, link: Link) -> dict[str, Tags]:
    """The tags of a track and of its alternates in the same language, by path, its own first."""
    forms = (each for each in with_alternates([link]) if each.bitrate and not each.language)
    return {
        path: tags_of(publication, path) for path in map(publication.path, (link, *forms)) if path
    }


def united(forms: dict[str, Tags]) -> Tags:
    """A track borrows the fields that it lacks from its alternates."""
    return Tags(
        {key: value for tags in reversed(forms.values()) for key, value in tags.raw.items()}, []
    )


def from_tags(publication: Publication) -> Said:
    tracks = [united(forms_of(publication, link)) for link in publication.manifest.reading_order]

    def usual(field: str) -> str:
        return _commonest(tags.first(field) for tags in tracks)

    def every(field: str) -> list[str]:
        return list(dict.fromkeys(value for tags in tracks for value in tags.values(field)))

    def people(field: str) -> list[str]:
        texts = (re.sub(_READ_BY, "", text[:1000]) for text in every(field))
        return list(dict.fromkeys(name for text in texts for name in split_credit(text)))

    credited = (
        by
        for text in every("artist") + every("narrator")
        for by in re.findall(_READ_BY, text[:1000])
    )
    narrators = people("narrator") or [name for text in credited for name in split_credit(text)]

    album = without_disc(usual("album")) if len(every("album")) > 1 else usual("album")
    own = usual("title") if len(every("title")) == 1 else ""
    title = _fuller(album, own, usual("subtitle"))
    if is_generic(title) and not is_generic(default_title(publication)):
        title = ""
    title = title or (own if len(tracks) == 1 and not is_generic(own) else "")
    series = in_series(usual("series"), usual("position").partition("/")[0]) or series_in(
        usual("grouping")
    )
    isbn = usual("isbn")
    metadata = {
        "title": title,
        "subtitle": usual("subtitle"),
        "sortAs": usual("sortAs"),
        "identifier": f"urn:isbn:{values.to_isbn(isbn)}" if values.to_isbn(isbn) else isbn,
        "author": people("author") or _authors(people("artist"), people("albumArtist"), narrators),
        "narrator": narrators,
        "publisher": usual("publisher"),
        "published": usual("published"),
        # ID3 and MP4 have codes for "unknown".
        "language": [tag for tag in every("language") if tag.lower() not in ("und", "xxx")],
        "description": _commonest(tags.longest("description") for tags in tracks),
        "subject": list(
            dict.fromkeys(
                s.strip() for text in every("subject") for s in text.split(";") if s.strip()
            )
        ),
        "belongsTo": {"series": series} if series else None,
    }
    return Said(metadata)


def _commonest(texts: Iterable[str]) -> str:
    counts = Counter(filter(None, texts))
    return counts.most_common(1)[0][0] if counts else ""


def _fuller(album: str, title: str, subtitle: str) -> str:
    """Shops cut "Flow: A Sea Story" down to "Flow" for the album."""
    match = re.fullmatch(rf"(?is){re.escape(album)} ?[:：] ?(.+)", title) if album else None
    if not match or fold(match[1]) == fold(subtitle):
        return album
    is_a_piece = any(mark.kind in ("part", "chapter") for mark in find_marks(match[1][:300]))
    return album if is_a_piece or match[1].isdigit() else title


def _authors(artists: list[str], album_artists: list[str], narrators: list[str]) -> list[str]:
    """Shops put the narrator in the artist tag, alone or after the author."""
    known = {
        fold(word) for name in (*album_artists, *narrators) for word in re.findall(r"\w+", name)
    }
    words = {fold(word) for name in artists for word in re.findall(r"\w+", name)} - {"and"}
    if album_artists and words <= known and album_artists != narrators:
        return [name for name in album_artists if name not in narrators] or album_artists
    return [name for name in artists if name not in narrators] or artists or album_artists
