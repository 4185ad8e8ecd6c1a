"""Giving each narrated document a guided navigation document, whichever form its source has."""

import re

from packager.containers.entry import MemoryEntry
from packager.containers.fingerprint import content_digest
from packager.errors import LimitError, PackagerError, listing
from packager.manifest import hrefs, narration
from packager.manifest.guided import Node, nodes_in
from packager.manifest.model import Link
from packager.manifest.narration import OVERLAY_KEY, OVERLAY_TYPE, SMIL_TYPE
from packager.manifest.profiles import GUIDED_TYPE
from packager.probe import media_type
from packager.publication.book import Publication
from packager.publication.smil import read_smil

_OUR_NAME = r"(.*/)?guided-\d+\.json"
# On the link to a document that was edited: a digest of the SMIL that it overrules.
_OVERRULED_KEY = "x-overrules"


def read_narration(publication: Publication) -> None:
    """Thorium's form is taken out, to be written anew when all files have their last names."""
    documents = _documents(publication)
    stated, was_in = _from_smil(publication, documents), set[str]()
    for number, link in enumerate(documents, 1):
        overlays = _overlays_of(publication, link)
        nodes = stated.get(link.href) or _from_overlays(publication, link, overlays)
        if (path := _guide_of(publication, link, nodes)) is None and nodes:
            name = f"guided-{number}.json"
            path = publication.files.add(name, MemoryEntry(name, b""))
            link.alternate.append(Link(hrefs.encode(path), GUIDED_TYPE))
        if path is None:
            continue
        if path not in publication.guides or (
            nodes and _is_smil_edited(publication, link, path, nodes, overlays)
        ):
            publication.guides[path] = {"guided": nodes}
        link.alternate = [each for each in link.alternate if publication.path(each) not in overlays]
        link.properties.pop(OVERLAY_KEY, None)
        was_in.update(overlays)
    manifest = publication.manifest
    manifest.resources = [k for k in manifest.resources if publication.path(k) not in was_in]


def narrations(publication: Publication) -> list[tuple[Link, Link, list[Node]]]:
    """Each narrated document, the link to its guide, and its share of that."""
    found: list[tuple[Link, Link, str]] = []
    users: dict[str, list[str]] = {}
    for link in _documents(publication):
        guides = {p: k for k in link.alternate if (p := publication.path(k)) in publication.guides}
        spoken = [path for path in guides if narration.has_speech(_nodes(publication, path))]
        # Text that a SMIL file lists without audio is meant for a synthetic voice.
        for path in spoken[:1] or (list(guides)[-1:] if _paths(publication, link) else []):
            found.append((link, guides[path], path))
            users.setdefault(path, []).append(link.href)

    def shares_of(path: str) -> dict[str, list[Node]]:
        first, *others = users[path]
        if not others:
            return {first: _nodes(publication, path)}
        own = {href: href for href in users[path]}
        return narration.by_document(
            _nodes(publication, path), lambda href: own.get(hrefs.split(href)[0]), first
        )

    shares = {path: shares_of(path) for path in users}
    return [(k, guide, shares[path][k.href]) for k, guide, path in found if k.href in shares[path]]


def _documents(publication: Publication) -> list[Link]:
    manifest, kinds = publication.manifest, (SMIL_TYPE, GUIDED_TYPE, OVERLAY_TYPE)
    others = (
        link
        for link in manifest.resources
        if any(media_type.essence(each.type) in kinds for each in link.alternate)
    )
    return [*manifest.reading_order, *others]


def _nodes(publication: Publication, path: str) -> list[Node]:
    return nodes_in(publication.guides[path]["guided"])


def _paths(publication: Publication, link: Link, kind: str = SMIL_TYPE) -> list[str]:
    links = (each for each in link.alternate if media_type.essence(each.type) == kind)
    return list(filter(None, map(publication.path, links)))


def _guide_of(publication: Publication, link: Link, stated: list[Node]) -> str | None:
    """The one that holds its narration already."""
    for path in _paths(publication, link, GUIDED_TYPE):
        nodes = _nodes(publication, path) if path in publication.guides else []
        if nodes and (narration.has_speech(nodes) or nodes == stated):
            return path
    return None


def _is_smil_edited(
    publication: Publication, link: Link, guide: str, in_smil: list[Node], overlays: list[str]
) -> bool:
    """Where our document and the SMIL differ. The overlay shows what was last packed."""
    in_guide, files = _nodes(publication, guide), publication.files
    smils = _paths(publication, link)
    own = next(each for each in link.alternate if publication.path(each) == guide)
    overruled = own.properties.pop(_OVERRULED_KEY, None)
    if in_guide == in_smil or not (re.fullmatch(_OUR_NAME, guide) and smils):
        return False
    stamp = content_digest(files[path] for path in smils)[:12]
    if overruled != stamp:
        packed = files.json(overlays[0]) if overlays else None
        of_guide, of_smil = map(narration.to_overlay, (in_guide, in_smil))
        if publication.container.kind != "folder" and packed != of_smil:
            # An earlier release's package does not say which was edited.
            publication.warn(
                f"{files[guide].label}: differs from {smils[0]}, and counts; "
                "to take the SMIL instead, unpack the book and pack that folder"
            )
            return False
        if overruled or packed != of_smil:
            if packed not in (of_guide, of_smil) and of_guide != of_smil:
                raise PackagerError(
                    f"{files[guide].label}: differs from {smils[0]}, and both "
                    "seem to be edited; delete the one that is not to count"
                )
            return True
    own.properties[_OVERRULED_KEY] = stamp
    return False


def _from_smil(publication: Publication, documents: list[Link]) -> dict[str, list[Node]]:
    """By the href of each document."""
    # A SMIL file may speak of a fallback, or of the DTBook that a document was made from.
    homes = {form.href: link.href for link in documents for form in link.alternate}
    homes |= {link.href: link.href for link in documents}
    listed = {link.href: _paths(publication, link) for link in documents}
    listers = {path: href for href, paths in reversed(listed.items()) for path in paths}
    shares: dict[str, dict[str, list[Node]]] = {
        href: {path: [] for path in paths} for href, paths in listed.items()
    }
    for path in dict.fromkeys(path for paths in listed.values() for path in paths):
        try:
            nodes = _in_the_book(publication, read_smil(publication, path).nodes, path, homes)
        except LimitError:
            raise
        except PackagerError as error:
            publication.warn(f"{error} (so its text is not narrated)")
            continue
        finally:
            publication.files.parsed.pop(publication.container[path], None)
        if not nodes:
            publication.warn(f"{publication.files[path].label}: has no phrase to narrate")
        found = narration.by_document(nodes, lambda h: homes.get(hrefs.split(h)[0]), listers[path])
        for href, share in found.items():
            shares[href][path] = share
    return {href: [n for share in each.values() for n in share] for href, each in shares.items()}


def _in_the_book(
    publication: Publication, nodes: list[Node], source: str, homes: dict[str, str]
) -> list[Node]:
    """With their text in the documents that are read, and without the files that are missing."""
    missing = dict[str, None]()

    def kept(node: Node) -> bool:
        for key in node.keys() & {"textref", "audioref", "videoref"}:
            href, suffix = hrefs.split(node[key])
            if key == "textref" and href in homes:
                node[key] = homes[href] + suffix
            elif not (hrefs.is_remote(href) or hrefs.path_of(href) in publication.files):
                missing[hrefs.path_of(node.pop(key))] = None
        if children := list(filter(kept, node.pop("children", ()))):
            node["children"] = children
        return bool(node.keys() - {"role"})

    nodes = list(filter(kept, nodes))
    if missing:
        label = publication.files[source].label
        publication.warn(f"{label}: names files that are missing: {listing(sorted(missing), 3)}")
    return nodes


def _overlays_of(publication: Publication, link: Link) -> list[str]:
    named = publication.path(Link(str(link.properties.get(OVERLAY_KEY, ""))))
    return list(dict.fromkeys(filter(None, [*_paths(publication, link, OVERLAY_TYPE), named])))


def _from_overlays(publication: Publication, link: Link, paths: list[str]) -> list[Node]:
    """As Thorium writes them when it converts a DAISY book."""
    if not paths or _guide_of(publication, link, []):
        return []
    try:
        nodes = narration.from_overlay(publication.files.json(paths[0]))
    except LimitError:
        raise
    except PackagerError as error:
        publication.warn(f"{error} (kept as it is)")
        return []
    is_only_a_root = len(nodes) == 1 and nodes[0].keys() == {"children"}
    return _in_the_book(
        publication, nodes[0]["children"] if is_only_a_root else nodes, paths[0], {}
    )
