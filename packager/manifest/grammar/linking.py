"""The shape of a link, and of its properties."""

from typing import Any

from packager.manifest import values
from packager.manifest.grammar.scalars import (
    amount,
    count,
    date,
    language,
    tally,
    uri,
)
from packager.manifest.shapes import (
    Deviation,
    Report,
    array,
    boolean,
    number,
    one_of,
    one_or_many,
    record,
    shown,
    text,
    wrong_type,
)


def link(value: Any, pointer: str, report: Report) -> Any:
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


def typed_link(value: Any, pointer: str, report: Report) -> Any:
    if isinstance(value, dict) and "type" not in value:
        problem = '"type" is missing; add the media type, or the Readium toolkits drop the link'
        report(Deviation("schema-required", pointer, problem, None))
    return link(value, pointer, report)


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
links = array(link)
_properties = record(
    {
        "page": one_of("left", "right", "center"),
        "contains": lambda *given: list(dict.fromkeys(_contains(*given) or ())) or None,
        "encrypted": record(
            {
                "algorithm": uri,
                "compression": text,
                "originalLength": number(whole=True),
                "profile": uri,
                "scheme": uri,
            },
            required=["algorithm"],
        ),
        "numberOfItems": tally,
        "price": record(
            {"value": number(least=0), "currency": one_of(*_CURRENCIES.split())},
            required=["value", "currency"],
        ),
        "indirectAcquisition": array(_acquisition),
        "holds": record({"total": tally, "position": tally}),
        "copies": record({"total": tally, "available": tally}),
        "availability": record(
            {
                "state": one_of("available", "unavailable", "reserved", "ready"),
                "since": date,
                "until": date,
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
        "height": count,
        "width": count,
        "size": count,
        "bitrate": amount,
        "duration": amount,
        "language": one_or_many(language),
        "alternate": links,
        "children": links,
    },
    required=["href"],
)
