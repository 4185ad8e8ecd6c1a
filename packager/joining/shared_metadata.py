"""The metadata of a joined book: what its parts share, and all their credits."""

import json
from collections import Counter
from typing import Any

from packager.errors import listing
from packager.joining.order import numbering_of
from packager.manifest.codec import parse_metadata, without_empty
from packager.manifest.fields import ISSUE_NUMBER_KEY
from packager.manifest.grammar import ROLES
from packager.manifest.model import Metadata, plain_text
from packager.manifest.spellings import as_list
from packager.metadata.albums import without_disc
from packager.metadata.numbering import numbering, series_title
from packager.ordering import front_rank
from packager.publication.book import Publication

# A part that is silent on these does not contradict the others, and a book needs one answer.
_BY_MAJORITY = ("readingProgression", "layout", "presentation")
# These are measured again, or are about one part even where there is only one.
_NEVER_SHARED = ("duration", "numberOfPages", "modified", "belongsTo", ISSUE_NUMBER_KEY)
_OF_ONE_PART = ("title", "subtitle", "sortAs", "identifier", "altIdentifier", "description")


def shared_metadata(book: Publication, parts: list[Publication], is_whole: bool) -> Metadata:
    if is_whole:
        return parts[0].manifest.metadata
    # A folder with the cover says nothing, and so would contradict the chapters.
    parts = [part for part in parts if not front_rank(part.name)] or parts
    every = [part.manifest.metadata.to_dict() for part in parts]
    shared = _in_all(every)
    for key in (*_NEVER_SHARED, *(_OF_ONE_PART if len(parts) == 1 else ())):
        shared.pop(key, None)
    for key in (*ROLES, "language"):
        shared[key] = _united([as_list(each.get(key)) for each in every])
    subjects = [as_list(each["subject"]) for each in every if "subject" in each]
    shared["subject"] = [s for s in _united(subjects) if all(s in each for each in subjects)]
    for key in _BY_MAJORITY:
        shared[key] = _commonest(book, key, [each[key] for each in every if key in each])
    shared["modified"] = max(each["modified"] for each in every)
    shared |= _place(parts, shared.get("title"))
    return parse_metadata(without_empty(shared), book.label, book.warn)


def _in_all(every: list[dict[str, Any]]) -> dict[str, Any]:
    return {
        key: value for key, value in every[0].items() if all(e.get(key) == value for e in every)
    }


def _united(lists: list[list[Any]]) -> list[Any]:
    """Each once. Of "Ann" and {"name": "Ann", "sortAs": ...}, the first stays."""
    found: dict[str, Any] = {}
    for value in (value for each in lists for value in each):
        key = (value.get("name"), value.get("role")) if isinstance(value, dict) else (value, None)
        found.setdefault(repr(key), value)
    return list(found.values())


def _commonest(book: Publication, key: str, values: list[Any]) -> Any:
    counts = Counter(map(json.dumps, values))
    if not counts:
        return None
    commonest = counts.most_common(1)[0][0]
    if len(counts) > 1 and key != "presentation":
        book.warn(
            f"{book.label}: its parts differ in {key} ({listing(list(counts))}); "
            f"{commonest} is used"
        )
    return json.loads(commonest)


def _place(parts: list[Publication], title: Any) -> dict[str, Any]:
    """The series and the volume that all are in, and the title that follows from those."""
    metadata = [part.manifest.metadata for part in parts]
    names = [numbering_of(part) for part in parts]
    series = _only({name.series for name in names} - {""})
    volume = _only({name.volume for name in names})
    # Discs and the like share the book's own number, where chapters each have one of theirs.
    number = _only({name.number for name in names}) if len(parts) > 1 else ""
    place = numbering(series, number, volume)
    place["belongsTo"] = (
        _in_all([each.belongs_to.to_dict() for each in metadata]) | place["belongsTo"]
    )
    albums = (
        {without_disc(plain_text(each.title)) for each in metadata} if len(parts) > 1 else set()
    )
    is_series = not title or title == series
    derived = series_title(series, number, volume) if volume or not _only(albums) else ""
    return place | {"title": (derived or _only(albums)) if is_series else title}


def _only(values: set[str]) -> str:
    return next(iter(values)) if len(values) == 1 else ""
