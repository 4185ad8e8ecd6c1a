"""The typed manifest. Keys that it does not know are kept in each object's `extra`."""

from __future__ import annotations

import copy
import dataclasses
import functools
import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple, Self

from packager.errors import UsageError
from packager.manifest import grammar
from packager.manifest.apps import is_translation
from packager.manifest.profiles import CONTEXT
from packager.manifest.shapes import Deviation
from packager.manifest.spellings import as_list

# A plain string, or a map from BCP 47 tags to strings.
LocalizedText = str | dict[str, str]


class _Key(NamedTuple):
    """How an attribute stands in JSON."""

    attribute: str
    name: str
    node: Callable[[], type[_Node]] | None = None
    is_list: bool = False
    # Write one value without its array, and an object that has only a name as that name.
    compact: bool = False


def _many(node: Callable[[], type[_Node]] | None = None, *, compact: bool = True) -> Any:
    return field(default_factory=list, metadata={"node": node, "is_list": True, "compact": compact})


def _links() -> Any:
    return _many(lambda: Link, compact=False)


def _people() -> Any:
    return _many(lambda: Contributor)


def _read_keys(node: Any) -> dict[str, _Key]:
    keys = {}
    for each in dataclasses.fields(node):
        if each.name not in ("extra", "collections"):
            camel_case = re.sub("_(.)", lambda match: match[1].upper(), each.name)
            key = _Key(each.name, **{"name": camel_case, **each.metadata})
            keys[key.name] = key
    return keys


_attributes: Callable[[Any], list[str]] = functools.cache(
    lambda node: [each.name for each in dataclasses.fields(node)]
)
_keys: Callable[[Any], dict[str, _Key]] = functools.cache(_read_keys)


class _Node:
    # A shelf holds the metadata of thousands of books.
    __slots__ = ()
    extra: dict[str, Any]

    @classmethod
    def _build(cls, data: Any) -> Self:
        """Build from JSON that the grammar has already made valid."""
        node, keys = cls(), _keys(cls)
        for name, value in ({"name": data} if isinstance(data, str) else data).items():
            if (key := keys.get(name)) is None:
                node.extra[name] = value
                continue
            if key.is_list:
                value = [key.node()._build(v) if key.node else v for v in as_list(value)]
            elif key.node:
                value = key.node()._build(value)
            setattr(node, key.attribute, value)
        return node

    def to_dict(self) -> dict[str, Any]:
        """This object as JSON data, in today's spelling."""
        data = {}
        for key in _keys(type(self)).values():
            value = getattr(self, key.attribute)
            if isinstance(value, _Node):
                value = value.to_dict()
            elif key.is_list and value:
                value = [each.to_dict() for each in value] if key.node else list(value)
                if key.compact:
                    value = [_name_alone(each) for each in value]
                    value = value[0] if len(value) == 1 else value
            if value or value in ("", False):
                data[key.name] = value
        return data | self.extra


def _name_alone(value: Any) -> Any:
    if isinstance(value, dict) and len(value) == 1 and isinstance(value.get("name"), str):
        return value["name"]
    return value


@dataclass(slots=True)
class Link(_Node):
    """A file, or a place in one."""

    href: str = ""
    type: str | None = None
    templated: bool | None = None
    title: str | None = None
    rel: list[str] = _many()
    width: int | None = None
    height: int | None = None
    size: int | None = None
    duration: float | None = None
    bitrate: float | None = None
    language: list[str] = _many()
    properties: dict[str, Any] = field(default_factory=dict)
    alternate: list[Link] = _links()
    children: list[Link] = _links()
    extra: dict[str, Any] = field(default_factory=dict)


@dataclass(slots=True)
class Contributor(_Node):
    """A person or a company that is credited."""

    name: LocalizedText = ""
    sort_as: LocalizedText | None = None
    identifier: str | None = None
    role: list[str] = _many()
    links: list[Link] = _links()
    extra: dict[str, Any] = field(default_factory=dict)


@dataclass(slots=True)
class Subject(_Node):
    """A keyword, or a code of a scheme."""

    name: LocalizedText = ""
    sort_as: LocalizedText | None = None
    scheme: str | None = None
    code: str | None = None
    links: list[Link] = _links()
    extra: dict[str, Any] = field(default_factory=dict)


@dataclass(slots=True)
class Collection(_Node):
    """A series or a collection that a publication belongs to."""

    name: LocalizedText = ""
    sort_as: LocalizedText | None = None
    identifier: str | None = None
    position: float | None = None
    links: list[Link] = _links()
    extra: dict[str, Any] = field(default_factory=dict)


@dataclass(slots=True)
class BelongsTo(_Node):
    """Always arrays of objects, the only form that lcpencrypt reads."""

    series: list[Collection] = _many(lambda: Collection, compact=False)
    collection: list[Collection] = _many(lambda: Collection, compact=False)
    extra: dict[str, Any] = field(default_factory=dict)


@dataclass(slots=True)
class Metadata(_Node):
    """What is said of a publication as a whole."""

    type: str | None = field(default=None, metadata={"name": "@type"})
    conforms_to: list[str] = _many()
    identifier: str | None = None
    alt_identifier: list[str | dict[str, Any]] = _many(compact=False)
    title: LocalizedText | None = None
    subtitle: LocalizedText | None = None
    sort_as: LocalizedText | None = None
    author: list[Contributor] = _people()
    translator: list[Contributor] = _people()
    editor: list[Contributor] = _people()
    artist: list[Contributor] = _people()
    illustrator: list[Contributor] = _people()
    letterer: list[Contributor] = _people()
    penciler: list[Contributor] = _people()
    colorist: list[Contributor] = _people()
    inker: list[Contributor] = _people()
    narrator: list[Contributor] = _people()
    contributor: list[Contributor] = _people()
    publisher: list[Contributor] = _people()
    imprint: list[Contributor] = _people()
    language: list[str] = _many()
    description: str | None = None
    published: str | None = None
    modified: str | None = None
    subject: list[Subject] = _many(lambda: Subject)
    belongs_to: BelongsTo = field(default_factory=BelongsTo, metadata={"node": lambda: BelongsTo})
    layout: str | None = None
    reading_progression: str | None = None
    duration: float | None = None
    number_of_pages: int | None = None
    accessibility: dict[str, Any] = field(default_factory=dict)
    extra: dict[str, Any] = field(default_factory=dict)


@dataclass
class Manifest(_Node):
    """A publication's metadata, its files, and the ways through them."""

    context: list[str] = field(
        default_factory=lambda: [CONTEXT],
        metadata={"name": "@context", "is_list": True, "compact": True},
    )
    metadata: Metadata = field(default_factory=Metadata, metadata={"node": lambda: Metadata})
    links: list[Link] = _links()
    reading_order: list[Link] = _links()
    resources: list[Link] = _links()
    toc: list[Link] = _links()
    # Any other list of links, by its key: "pageList", "landmarks", "guided".
    collections: dict[str, list[Link]] = field(default_factory=dict)
    extra: dict[str, Any] = field(default_factory=dict)

    @classmethod
    def from_dict(cls, data: Mapping[str, Any]) -> Self:
        """The reverse of `to_dict`. A value that a manifest cannot hold is an error."""

        def refuse(deviation: Deviation) -> None:
            if deviation.outcome == "left out":
                raise UsageError(f"{deviation.pointer}: {deviation.problem}")

        return cls._build(grammar.publication(copy.deepcopy(dict(data)), refuse))

    @classmethod
    def _build(cls, data: Any) -> Self:
        manifest = super()._build(data)
        for role, value in list(manifest.extra.items()):
            if isinstance(value, list) and all("href" in item for item in value):
                manifest.collections[role] = [
                    Link._build(each) for each in manifest.extra.pop(role)
                ]
        return manifest

    def to_dict(self) -> dict[str, Any]:
        lists = {role: [each.to_dict() for each in v] for role, v in self.collections.items()}
        # The web toolkit refuses a manifest without "links", even if there are none.
        data = super().to_dict()
        head = {key: data[key] for key in ("@context", "metadata") if key in data}
        return head | {"links": []} | data | lists


def with_alternates(links: Iterable[Link]) -> Iterator[Link]:
    for link in links:
        yield link
        yield from with_alternates(link.alternate)


def untranslated_forms(page: Link) -> list[Link]:
    """A page, and those of its alternates that state no other language."""
    return [k for k in with_alternates([page]) if not is_translation(k.language, page.language)]


def with_children(links: Iterable[Link]) -> Iterator[Link]:
    for link in links:
        yield link
        yield from with_children(link.children)


def file_links(manifest: Manifest) -> Iterator[Link]:
    """The links that stand for whole files, as opposed to places in them."""
    return with_alternates([*manifest.reading_order, *manifest.resources, *manifest.links])


def cover_link(manifest: Manifest) -> Link | None:
    return next((link for link in file_links(manifest) if "cover" in link.rel), None)


def rewrite_hrefs(value: object, rewrite: Callable[[str], str]) -> None:
    """Replace every href under `value`, including those inside transitions and unknown keys."""
    if isinstance(value, Link) and not value.templated:
        value.href = rewrite(value.href)
    elif isinstance(value, dict) and isinstance(value.get("href"), str):
        value["href"] = value["href"] if value.get("templated") else rewrite(value["href"])
    is_node = isinstance(value, _Node)
    parts = [getattr(value, name) for name in _attributes(type(value))] if is_node else value
    for part in parts.values() if isinstance(parts, dict) else as_list(parts):
        if part and isinstance(part, _Node | dict | list):
            rewrite_hrefs(part, rewrite)


def all_hrefs(value: object) -> list[str]:
    found: list[str] = []

    def note(href: str) -> str:
        found.append(href)
        return href

    rewrite_hrefs(value, note)
    return found


def plain_text(text: LocalizedText | None, languages: Iterable[str] = ()) -> str:
    """One wording of a localized text: in the first of `languages` that it has, or its first."""
    if isinstance(text, dict):
        return next((text[tag] for tag in languages if tag in text), next(iter(text.values()), ""))
    return text or ""
