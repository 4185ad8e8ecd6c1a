"""Old spellings, and values that belong under another key."""

import re
from typing import Any

from packager.manifest.profiles import CONTEXT
from packager.manifest.shapes import Deviation, Report, child, is_number, shown
from packager.manifest.values import is_uri, to_uri

_OLD_CONTEXT = r"https?://(www\.)?(readium\.org/webpub|idpf\.org/epub)"
_OLD_PUBLICATION_KEYS = {"spine": "readingOrder", "page-list": "pageList"}
_OLD_METADATA_KEYS = {
    "sort_as": "sortAs",
    "belongs_to": "belongsTo",
    "direction": "readingProgression",
}
# The first context named a scheme by a word, and EPUB still does.
_SUBJECT_SCHEMES = {
    "bic": "https://bic.org.uk/",
    "bisac": "https://www.bisg.org/#bisac",
    "clil": "http://clil.org/",
    "lcsh": "http://id.loc.gov/authorities/subjects",
    "thema": "https://ns.editeur.org/thema/",
}


def is_readium_context(context: object) -> bool:
    return any(re.match(_OLD_CONTEXT, str(each)) for each in as_list(context))


def as_list(value: Any) -> list[Any]:
    """JSON-LD writes one value with or without an array around it."""
    return [] if value is None else value if isinstance(value, list) else [value]


def upgrade_publication(value: dict[str, Any], pointer: str, report: Report) -> dict[str, Any]:
    for context in as_list(value.get("@context")):
        if context != CONTEXT and is_readium_context(context):
            _old(report, "/@context", shown(context), f'"{CONTEXT}"')
    return _renamed(value, _OLD_PUBLICATION_KEYS, pointer, report)


def upgrade_metadata(value: dict[str, Any], pointer: str, report: Report) -> dict[str, Any]:
    upgraded = _renamed(value, _OLD_METADATA_KEYS, pointer, report)
    if upgraded.get("readingProgression") == "auto":
        del upgraded["readingProgression"]
        if "readingProgression" in value:
            problem = '"auto" is an old spelling; leave the key out'
            report(Deviation("schema-enum", f"{pointer}/readingProgression", problem, None))
    presentation = upgraded.get("presentation")
    layout = presentation.get("layout") if isinstance(presentation, dict) else None
    if layout in ("fixed", "reflowable") and "layout" not in upgraded:
        _old(report, f"{pointer}/presentation/layout", "this key", '"layout" in "metadata"')
        upgraded["layout"] = layout
    return _with_identifier_moved(upgraded, pointer, report)


def upgrade_named(value: dict[str, Any], pointer: str, report: Report) -> dict[str, Any]:
    """For a contributor, a series or any other object that has a name."""
    upgraded = _renamed(value, {"sort_as": "sortAs"}, pointer, report)
    return _with_identifier_moved(upgraded, pointer, report)


def upgrade_subject(value: dict[str, Any], pointer: str, report: Report) -> dict[str, Any]:
    upgraded = _renamed(value, {"sort_as": "sortAs"}, pointer, report)
    if uri := _SUBJECT_SCHEMES.get(str(value.get("scheme")).strip().lower()):
        problem = f'{shown(value["scheme"])} must be a URI; write "{uri}"'
        report(Deviation("schema-uri", f"{pointer}/scheme", problem, None))
        upgraded["scheme"] = uri
    return upgraded


def _old(report: Report, pointer: str, old: str, new: str, outcome: str | None = None) -> None:
    report(Deviation("old-spelling", pointer, f"{old} is an old spelling; write {new}", outcome))


def _renamed(
    value: dict[str, Any], names: dict[str, str], pointer: str, report: Report
) -> dict[str, Any]:
    upgraded = dict(value)
    for old, new in names.items():
        if old in value:
            conflict = upgraded.setdefault(new, upgraded.pop(old)) != value[old]
            outcome = f'left out, since "{new}" is there too' if conflict else None
            _old(report, child(pointer, old), f'"{old}"', f'"{new}"', outcome)
    return upgraded


def _with_identifier_moved(value: dict[str, Any], pointer: str, report: Report) -> dict[str, Any]:
    identifier = value.get("identifier")
    if not (isinstance(identifier, str) or is_number(identifier)):
        return value
    identifier = str(identifier)
    if identifier.strip() and not is_uri(identifier) and to_uri(identifier) is None:
        problem = f"{shown(identifier)} must be a URI, such as urn:isbn:9780000000002"
        report(Deviation("schema-uri", f"{pointer}/identifier", problem, "moved to altIdentifier"))
        del value["identifier"]
        others = value.get("altIdentifier")
        if others is not None and not isinstance(others, list):
            problem = f"{shown(others)} must be an array"
            report(Deviation("schema-type", f"{pointer}/altIdentifier", problem, None))
        value["altIdentifier"] = [*as_list(others), {"value": identifier}]
    return value
