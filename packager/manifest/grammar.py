"""What today's Readium schema allows, key by key."""

from typing import Any

from packager.manifest import spellings, values
from packager.manifest.accessibility import accessibility
from packager.manifest.shapes import (
    Deviation,
    Report,
    Shape,
    array,
    boolean,
    child,
    formatted,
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

_uri = formatted("schema-uri", "a URI", values.is_uri, values.to_uri)
_date = formatted(
    "schema-date",
    "a date, such as 2016-09-02",
    lambda value: values.is_date(value) or values.is_date_time(value),
    values.to_date,
)
_date_time = formatted(
    "schema-date",
    "a date and time, such as 2016-02-22T11:31:38Z",
    values.is_date_time,
    values.to_date_time,
)
_language = formatted(
    "schema-language", "a BCP 47 tag, such as en or pt-BR", values.is_language, values.to_language
)
_count = number(whole=True, above=0)
_tally = number(whole=True, least=0)
_amount = number(above=0)


def _localized(value: Any, pointer: str, report: Report) -> Any:
    if not isinstance(value, dict):
        return text(value, pointer, report)
    if not value:
        report(Deviation("schema-range", pointer, "a language map must not be empty", None))
    kept: dict[str, str] = {}
    for tag, wording in value.items():
        place = child(pointer, tag)
        if not values.is_language(tag):
            repaired = values.to_language(tag)
            outcome = None if repaired else 'filed under "und"'
            report(
                Deviation("schema-language", place, f"{shown(tag)} must be a BCP 47 tag", outcome)
            )
            tag = repaired or "und"
        wording = text(wording, place, report)
        if wording is not None and kept.setdefault(tag, wording) != wording:
            report(Deviation("schema-language", place, f'a second text for "{tag}"'))
    return kept or None


# Links


def _link(value: Any, pointer: str, report: Report) -> Any:
    if isinstance(value, str):
        value = wrong_type(value, pointer, report, 'an object with an "href"', {"href": value})
    kept = _link_object(value, pointer, report)
    if kept is None:
        return None
    if kept.get("templated"):
        if not values.is_uri_template(kept["href"]):
            report(Deviation("schema-uri", f"{pointer}/href", "must be a URI template"))
            return None
    elif not values.is_uri_reference(kept["href"]):
        # Left as it is: it may be the literal name of a file.
        problem = f"{shown(kept['href'])} must be a URI reference; percent-encode it"
        report(Deviation("schema-uri", f"{pointer}/href", problem, None))
    return kept


def _typed_link(value: Any, pointer: str, report: Report) -> Any:
    if isinstance(value, dict) and "type" not in value:
        problem = '"type" is missing; add the media type, or the Readium toolkits drop the link'
        report(Deviation("schema-required", pointer, problem, None))
    return _link(value, pointer, report)


def _acquisition(value: Any, pointer: str, report: Report) -> Any:
    shape = record({"type": text, "child": array(_acquisition)}, required=["type"])
    return shape(value, pointer, report)


# The active and recent codes of ISO 4217, which OPDS prices use.
_CURRENCIES = (
    "AED AFN ALL AMD ANG AOA ARS AUD AWG AZN BAM BBD BDT BGN BHD BIF BMD BND BOB BOV BRL BSD BTN "
    "BWP BYN BZD CAD CDF CHE CHF CHW CLF CLP CNY COP COU CRC CUC CUP CVE CZK DJF DKK DOP DZD EGP "
    "ERN ETB EUR FJD FKP GBP GEL GHS GIP GMD GNF GTQ GYD HKD HNL HRK HTG HUF IDR ILS INR IQD IRR "
    "ISK JMD JOD JPY KES KGS KHR KMF KPW KRW KWD KYD KZT LAK LBP LKR LRD LSL LYD MAD MDL MGA MKD "
    "MMK MNT MOP MRU MUR MVR MWK MXN MXV MYR MZN NAD NGN NIO NOK NPR NZD OMR PAB PEN PGK PHP PKR "
    "PLN PYG QAR RON RSD RUB RWF SAR SBD SCR SDG SEK SGD SHP SLL SOS SRD SSP STN SVC SYP SZL THB "
    "TJS TMT TND TOP TRY TTD TWD TZS UAH UGX USD USN UYI UYU UZS VEF VES VND VUV WST XAF XAG XAU "
    "XBA XBB XBC XBD XCD XDR XOF XPD XPF XPT XSU XTS XUA XXX YER ZAR ZMW ZWL"
)
_contains = array(one_of("mathml", "onix", "remote-resources", "js", "svg", "xmp"), unique=True)
_links = array(_link)
_properties = record(
    {
        "page": one_of("left", "right", "center"),
        "contains": lambda *given: list(dict.fromkeys(_contains(*given) or ())) or None,
        "encrypted": record(
            {
                "algorithm": _uri,
                "compression": text,
                "originalLength": number(whole=True),
                "profile": _uri,
                "scheme": _uri,
            },
            required=["algorithm"],
        ),
        "numberOfItems": _tally,
        "price": record(
            {"value": number(least=0), "currency": one_of(*_CURRENCIES.split())},
            required=["value", "currency"],
        ),
        "indirectAcquisition": array(_acquisition),
        "holds": record({"total": _tally, "position": _tally}),
        "copies": record({"total": _tally, "available": _tally}),
        "availability": record(
            {
                "state": one_of("available", "unavailable", "reserved", "ready"),
                "since": _date,
                "until": _date,
            },
            required=["state"],
        ),
    }
)
_link_object = record(
    {
        "href": text,
        "type": text,
        "templated": boolean,
        "title": text,
        "rel": one_or_many(text),
        "properties": _properties,
        "height": _count,
        "width": _count,
        "size": _count,
        "bitrate": _amount,
        "duration": _amount,
        "language": one_or_many(_language),
        "alternate": _links,
        "children": _links,
    },
    required=["href"],
)


# Metadata


def _alt_identifier(value: Any, pointer: str, report: Report) -> Any:
    if not isinstance(value, str):
        return record({"value": text, "scheme": _uri}, required=["value"])(value, pointer, report)
    if values.is_uri(value):
        return value
    problem = f'{shown(value)} must be a URI, or an object with a "value"'
    report(Deviation("schema-uri", pointer, problem, None))
    return {"value": value}


_IDENTITY = {
    "name": _localized,
    "sortAs": _localized,
    "identifier": _uri,
    "altIdentifier": array(_alt_identifier, may_be_empty=False),
    "links": _links,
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
            fields |= {"description": text, "numberOfPages": _count}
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
        "@type": _uri,
        "conformsTo": one_or_many(_uri),
        "identifier": _uri,
        "altIdentifier": _IDENTITY["altIdentifier"],
        "title": _localized,
        "subtitle": _localized,
        "sortAs": _localized,
        "accessibility": accessibility(_uri),
        "modified": _date_time,
        "published": _date,
        "language": one_or_many(_language),
        **dict.fromkeys(ROLES, _contributors),
        "subject": _named(
            {
                "name": _localized,
                "sortAs": _localized,
                "code": text,
                "scheme": _uri,
                "links": _links,
            },
            spellings.upgrade_subject,
        ),
        "layout": one_of("fixed", "reflowable", "scrolled"),
        "readingProgression": _reading_progression,
        "description": text,
        "duration": _amount,
        "numberOfPages": _count,
        "belongsTo": record(
            _collections("collection periodical season series storyArc volume")
            | dict.fromkeys(("journal", "magazine", "newspaper"), _collection("periodical"))
        ),
        "contains": record(
            _collections("article chapter episode issue season series storyArc volume")
        ),
        "tdm": record(
            {"reservation": one_of("all", "none"), "policy": _uri}, required=["reservation"]
        ),
        "mediaOverlay": record({"activeClass": text, "playbackActiveClass": text}),
    },
    expected=["title"],
    upgrade=spellings.upgrade_metadata,
)


# The publication


_FIELDS = {
    "@context": lambda value, *place: (
        array(text, unique=True) if isinstance(value, list) else text
    )(value, *place),
    "metadata": metadata,
    "links": array(_link, unique=True),
    "readingOrder": array(_typed_link, unique=True),
    "resources": array(_typed_link, unique=True),
    **dict.fromkeys(("toc", "pageList", "landmarks", "loa", "loi", "lot", "lov"), _links),
}
_publication = record(
    _FIELDS, expected=["metadata", "readingOrder"], upgrade=spellings.upgrade_publication
)
_collection_object = record({"metadata": record({}), "links": _links})


def _is_subcollection(value: Any) -> bool:
    if isinstance(value, dict):
        return isinstance(value.get("metadata"), dict) and isinstance(value.get("links"), list)
    return isinstance(value, list) and all(
        isinstance(item, dict)
        and (
            "href" in item
            or all(key in ("metadata", "links") or _is_subcollection(item[key]) for key in item)
        )
        for item in value
    )


def _subcollection(value: Any, pointer: str, report: Report) -> Any:
    def member(item: Any, *place: Any) -> Any:
        return (_link if "href" in item else _collection_object)(item, *place)

    return (array(member) if isinstance(value, list) else _collection_object)(
        value, pointer, report
    )


def publication(value: dict[str, Any], report: Report) -> dict[str, Any]:
    """Conform a whole manifest. Any other top-level key has to be a collection of links."""
    kept: dict[str, Any] = _publication(value, "", report)
    for key in [key for key in kept if key not in _FIELDS]:
        pointer = child("", key)
        if _is_subcollection(kept[key]):
            kept[key] = _subcollection(kept[key], pointer, report)
            continue
        # Under "metadata" the schema allows any key that it does not define.
        stray, given = kept.pop(key), kept.setdefault("metadata", {})
        moved = {} if key in given else metadata({key: stray}, "/metadata", lambda _: None)
        given.update((name, each) for name, each in moved.items() if name not in given)
        problem = 'a top-level key must hold a collection of links; other data goes in "metadata"'
        outcome = 'moved to "metadata"' if moved else "left out"
        report(Deviation("schema-collection", pointer, problem, outcome))
    return kept
