"""Guided navigation that pairs text with speech, and the form of it that Thorium reads."""

import re
from collections.abc import Callable, Iterator
from urllib.parse import unquote

from packager.manifest import hrefs
from packager.manifest.guided import Node, nodes_in
from packager.manifest.spellings import as_list

SMIL_TYPE = "application/smil+xml"
OVERLAY_TYPE = "application/vnd.syncnarr+json"
# Thorium's name for a document's overlay among its properties, and for the classes in the metadata.
OVERLAY_KEY = "media-overlay"
OVERLAY_CLASSES = {"activeClass": "active-class", "playbackActiveClass": "playback-active-class"}
NOTE = "footnote"
# What interrupts the text, so that a listener may want it skipped.
ASIDES = {
    NOTE, "endnotes", "noteref", "aside", "complementary", "pullquote", "pagebreak", "bibliography",
    "landmarks", "loa", "loi", "lot", "lov",
}  # fmt: skip

_SAME_ROLES = """
    abstract acknowledgments afterword appendix aside backlink bibliography biblioref blockquote
    caption chapter colophon conclusion cover credit credits dedication endnotes epigraph epilogue
    errata example figure footnote foreword glossary glossref index introduction landmarks list loa
    loi lot lov math noteref notice pagebreak part preface prologue pullquote qna subtitle table tip
    toc
"""
# For each role of guided navigation, the words of EPUB and DAISY. Thorium knows the first.
_WORDS = {role: role for role in _SAME_ROLES.split()} | {
    NOTE: "footnote note endnote rearnote annotation footnote-on",
    "endnotes": "endnotes footnotes rearnotes",
    "noteref": "noteref annoref note_reference",
    "pagebreak": "pagebreak pagenum pagenumber pagenumber-on page_number",
    "pagelist": "page-list",
    "complementary": "sidebar marginalia prodnote sidebar-on prodnote-on optional_sidebar "
    "optional_producer_note",
    "row": "table-row tr",
    "cell": "table-cell td",
    "listItem": "list-item li",
    "term": "glossterm",
    "definition": "glossdef",
}
_ROLES = {word: role for role, words in _WORDS.items() for word in words.split()}
_OVERLAY_KEYS = {"textref": "text", "audioref": "audio", "videoref": "video"}
_PLAIN_CLIP = re.compile(r"(?a)([^#?]*)#t=(\d{1,9}(?:\.\d+)?),(\d{1,9}(?:\.\d+)?)")


def roles_for(words: str) -> list[str]:
    """The schema allows no others."""
    known = (_ROLES.get(word.rpartition(":")[2]) for word in words.lower().split())
    return list(dict.fromkeys(filter(None, known)))


def roles_of(node: Node) -> list[str]:
    return [role for role in as_list(node.get("role")) if isinstance(role, str)]


def reference(node: Node, key: str) -> str:
    return href if isinstance(href := node.get(key), str) else ""


def every_node(nodes: list[Node]) -> Iterator[Node]:
    for node in nodes:
        yield node
        if "children" in node:
            yield from every_node(nodes_in(node["children"]))


def has_speech(nodes: list[Node]) -> bool:
    return any("audioref" in node or "videoref" in node for node in every_node(nodes))


def clip_href(track: str, start: float, end: float | None) -> str:
    """Without an end, it lasts to that of its track."""
    href = hrefs.at_time(track, start)
    return href if end is None else f"{href},{hrefs.at_time('', end).removeprefix('#t=')}"


def clip_of(href: str) -> tuple[str, float, float | None]:
    """The track, the start and the end."""
    if plain := _PLAIN_CLIP.fullmatch(href):
        return plain[1], float(plain[2]), float(plain[3])
    return hrefs.split(href)[0], hrefs.start_time(href) or 0, hrefs.end_time(href)


def by_document(
    nodes: list[Node], document_of: Callable[[str], str | None], fallback: str
) -> dict[str, list[Node]]:
    """Each document's share, nested as before. Speech without text stays with what it follows.

    So does a note, which is heard where it is referred to, wherever its text stands.
    """
    known = (document_of(reference(node, "textref")) for node in every_node(nodes))
    current, has_begun = next(filter(None, known), fallback), False

    def shares_of(nodes: list[Node], is_in_note: bool) -> dict[str, list[Node]]:
        nonlocal current, has_begun
        shares: dict[str, list[Node]] = {}
        for node in nodes:
            stays = is_in_note or (has_begun and NOTE in roles_of(node))
            own = document_of(reference(node, "textref"))
            current = current if stays else own or current
            if not (children := nodes_in(node.get("children"))):
                shares.setdefault(current, []).append(node)
                has_begun = True
            for document, share in shares_of(children, stays).items() if children else ():
                group = node | {"children": share}
                if own != document and not stays:
                    group.pop("textref", None)
                shares.setdefault(document, []).append(group)
        return shares

    return shares_of(nodes, False)


def to_overlay(nodes: list[Node]) -> Node:
    """Thorium finds all files from the root, takes ids as they stand, and plays only leaves."""

    def converted(node: Node) -> Node:
        own: Node = {new: reference(node, old) for old, new in _OVERLAY_KEYS.items() if old in node}
        if "%" in own.get("text", ""):
            path, fragment = hrefs.split(own["text"])
            own["text"] = path + unquote(fragment)
        for key in own.keys() - {"text"}:
            if not _PLAIN_CLIP.fullmatch(own[key]):  # It reads no other form of time.
                own[key] = clip_href(*clip_of(own[key]))
        roles = [_WORDS.get(role, role).split()[0] for role in roles_of(node) if role.strip()]
        if not (children := list(filter(None, map(converted, nodes_in(node.get("children")))))):
            return own and own | ({"role": roles} if roles else {})
        spoken = [own] if own.keys() - {"text"} else []
        text = {"text": own["text"]} if "text" in own else {}
        return text | {"role": ["section", *roles], "narration": spoken + children}

    return converted({"children": nodes})


def from_overlay(overlay: object) -> list[Node]:
    nodes = []
    for each in nodes_in(overlay):
        node: Node = {
            new: hrefs.escaped(href)
            for new, old in _OVERLAY_KEYS.items()
            if (href := reference(each, old))
        }
        children = from_overlay(each.get("narration"))
        node |= {"children": children} if children else {}
        if node:
            roles = roles_for(" ".join(roles_of(each)))
            nodes.append(node | ({"role": roles} if roles else {}))
    return nodes
