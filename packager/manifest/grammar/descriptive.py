"""The shape of `metadata`."""

from typing import Any

from packager.manifest import spellings, values
from packager.manifest.grammar.accessibility import accessibility
from packager.manifest.grammar.linking import links
from packager.manifest.grammar.scalars import (
    amount,
    count,
    date,
    date_time,
    language,
    localized,
    uri,
)
from packager.manifest.shapes import (
    Deviation,
    Report,
    Shape,
    array,
    number,
    one_of,
    one_or_many,
    record,
    shown,
    text,
    wrong_type,
)

ROLES = (
    "author", "translator", "editor", "artist", "illustrator", "letterer", "penciler",
    "colorist", "inker", "narrator", "contributor", "publisher", "imprint",
)  # fmt: skip
VERTICAL = ("ttb", "btt")


def _alt_identifier(value: Any, pointer: str, report: Report) -> Any:
    if not isinstance(value, str):
        return record({"value": text, "scheme": uri}, required=["value"])(value, pointer, report)
    if values.is_uri(value):
        return value
    problem = f'{shown(value)} must be a URI, or an object with a "value"'
    report(Deviation("schema-uri", pointer, problem, None))
    return {"value": value}


_IDENTITY = {
    "name": localized,
    "sortAs": localized,
    "identifier": uri,
    "altIdentifier": array(_alt_identifier, may_be_empty=False),
    "links": links,
}


def _named(fields: dict[str, Shape], upgrade: Any = spellings.upgrade_named) -> Shape:
    """One or more things that are each a name, or an object with a name."""
    full = record(fields, required=["name"], upgrade=upgrade)
    return one_or_many(
        lambda value, *place: (full if isinstance(value, dict) else text)(value, *place)
    )


_contributors = _named({**_IDENTITY, "role": one_or_many(text)})

# Each kind of collection: the key that it requires, and the kinds that it can hold.
_KINDS = {
    "article": ("name", ""),
    "chapter": ("position", "series"),
    "collection": ("name", ""),
    "episode": ("position", ""),
    "issue": ("position", "article chapter"),
    "periodical": ("name", "issue volume"),
    "season": ("position", "episode"),
    "series": ("name", "chapter episode issue season storyArc volume"),
    "storyArc": ("name", "chapter episode issue"),
    "volume": ("position", "chapter issue storyArc"),
}


def _collection(kind: str) -> Shape:
    required, held = _KINDS[kind]
    by_number = required == "position" or kind == "storyArc"

    def shape(value: Any, pointer: str, report: Report) -> Any:
        if by_number and kind == "storyArc" and isinstance(value, str):
            return wrong_type(value, pointer, report, "an object with a name", {"name": value})
        if not isinstance(value, dict):
            return (number() if by_number else text)(value, pointer, report)
        # Built on use, since the kinds hold one another.
        fields = {**_IDENTITY, "position": number(), **_collections(held)}
        if kind == "article":
            fields |= dict.fromkeys((*ROLES[:5], "contributor"), _contributors)
            fields |= {"description": text, "numberOfPages": count}
        full = record(fields, required=[required], upgrade=spellings.upgrade_named)
        return full(value, pointer, report)

    return one_or_many(shape)


def _collections(kinds: str) -> dict[str, Shape]:
    return {kind: _collection(kind) for kind in kinds.split()}


def _reading_progression(value: Any, pointer: str, report: Report) -> Any:
    if value not in VERTICAL:
        return one_of("ltr", "rtl")(value, pointer, report)
    problem = (
        f'today\'s schema no longer lists "{value}", though Thorium needs it to scroll; '
        "--strict-schema leaves it out"
    )
    report(Deviation("vertical-progression", pointer, problem, None))
    return value


metadata = record(
    {
        "@type": uri,
        "conformsTo": one_or_many(uri),
        "identifier": uri,
        "altIdentifier": _IDENTITY["altIdentifier"],
        "title": localized,
        "subtitle": localized,
        "sortAs": localized,
        "accessibility": accessibility,
        "modified": date_time,
        "published": date,
        "language": one_or_many(language),
        **dict.fromkeys(ROLES, _contributors),
        "subject": _named(
            {
                "name": localized,
                "sortAs": localized,
                "code": text,
                "scheme": uri,
                "links": links,
            },
            spellings.upgrade_subject,
        ),
        "layout": one_of("fixed", "reflowable", "scrolled"),
        "readingProgression": _reading_progression,
        "description": text,
        "duration": amount,
        "numberOfPages": count,
        "belongsTo": record(
            _collections("collection periodical season series storyArc volume")
            | dict.fromkeys(("journal", "magazine", "newspaper"), _collection("periodical"))
        ),
        "contains": record(
            _collections("article chapter episode issue season series storyArc volume")
        ),
        "tdm": record(
            {"reservation": one_of("all", "none"), "policy": uri}, required=["reservation"]
        ),
        "mediaOverlay": record({"activeClass": text, "playbackActiveClass": text}),
    },
    expected=["title"],
    upgrade=spellings.upgrade_metadata,
)
