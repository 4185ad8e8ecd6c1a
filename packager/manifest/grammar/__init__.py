"""What today's Readium schema allows, key by key."""

from typing import Any

from packager.manifest import spellings
from packager.manifest.grammar.descriptive import ROLES, VERTICAL, metadata
from packager.manifest.grammar.linking import link, links, typed_link
from packager.manifest.shapes import Deviation, Report, array, child, record, text

__all__ = ["ROLES", "VERTICAL", "metadata", "publication"]

_FIELDS = {
    "@context": lambda value, *place: (
        array(text, unique=True) if isinstance(value, list) else text
    )(value, *place),
    "metadata": metadata,
    "links": array(link, unique=True),
    "readingOrder": array(typed_link, unique=True),
    "resources": array(typed_link, unique=True),
    **dict.fromkeys(("toc", "pageList", "landmarks", "loa", "loi", "lot", "lov"), links),
}
_publication = record(
    _FIELDS, expected=["metadata", "readingOrder"], upgrade=spellings.upgrade_publication
)
_collection_object = record({"metadata": record({}), "links": links})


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
        return (link if "href" in item else _collection_object)(item, *place)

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
