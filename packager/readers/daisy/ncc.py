"""DAISY 2.02, whose ncc.html is HTML in name and often in nothing else."""

import re

from packager.documents.html import parse_html
from packager.documents.text import known_encoding
from packager.documents.xml import text_of
from packager.manifest import hrefs
from packager.publication.book import Publication
from packager.readers.daisy.contents import Contents, Point

# In a <meta> of either kind, with its attributes in either order.
_CHARSET = (
    rb"""(?i)<meta(?=[^<>]{0,200}ncc[:.]charset)[^<>]{0,200}?content\s*=\s*["']?([\w.:-]+)"""
    rb"""|charset=["']?([\w.:-]+)"""
)


def read_ncc(publication: Publication, path: str) -> Contents:
    entry = publication.container[path]
    stated = (
        known_encoding((a or b).decode()) for a, b in re.findall(_CHARSET, entry.read_document())
    )
    contents = Contents(entry.label)
    contents.encoding = next((each for each in stated if each and each != "utf-8"), None)
    page = parse_html(publication.files.text(path, contents.encoding), entry.label)
    for meta in page.iter("meta"):
        contents.note(meta.get("name", ""), meta.get("content", ""))
    for title in page.iter("title"):
        contents.note("title", text_of(title))

    own_disc, elsewhere = contents.first("setinfo").replace(" ", ""), set[str]()
    holders = {child: parent for parent in page.iter() for child in parent}
    for anchor in (each for each in page.iter("a") if each.get("href", "").strip()):
        href, disc = hrefs.resolve(anchor.get("href", ""), path), anchor.get("rel", "")
        if hrefs.is_remote(href) or not hrefs.path_of(href).lower().endswith((".smil", ".sml")):
            continue
        is_elsewhere = re.fullmatch(r"\d+ ?of ?\d+", disc) and disc.replace(" ", "") != own_disc
        if is_elsewhere and not publication.container.resolve(href):
            elsewhere.add(disc)
            continue
        contents.smils.append(hrefs.split(href)[0])
        holder = holders[anchor]
        while holder.tag in ("b", "i", "em", "strong", "font") and holder in holders:
            holder = holders[holder]
        if heading := re.fullmatch("h([1-6])", holder.tag):
            contents.headings.append(Point(text_of(anchor), href, int(heading[1])))
        elif holder.get("class", "").strip().lower().startswith("page"):
            contents.pages.append(Point(text_of(anchor), href))
    if elsewhere:
        discs = ", ".join(sorted(elsewhere))
        publication.warn(f"{entry.label}: one disc of a set; disc {discs} has a folder of its own")
    return contents
