"""The Divina profile's hybrid CBZ: plain comic readers see the pages, Readium sees the manifest."""

from packager.manifest import hrefs
from packager.manifest.model import Link, with_alternates
from packager.manifest.profiles import GUIDED_TYPE, MANIFEST_NAME
from packager.metadata import comicinfo
from packager.ordering import split_extension
from packager.probe import media_type
from packager.publication.book import Publication
from packager.writers import names
from packager.writers.bundle import Bundle, generated, listed_members
from packager.writers.comicinfo import comicinfo_xml

_COMICINFO = "ComicInfo.xml"


def cbz_bundle(publication: Publication, keep_names: bool) -> Bundle:
    manifest = publication.manifest
    original = comicinfo.find(publication)
    _leave_out_alternates(publication)
    if original and (own := comicinfo.own_file(publication, _COMICINFO)):
        manifest.resources = [link for link in manifest.resources if publication.path(link) != own]
        del publication.files[own]

    # A comic reader shows every image, in the order of their names.
    others = [k for k in manifest.resources + manifest.links if k.width and publication.path(k)]
    front = [link for link in others if "cover" in link.rel]
    hidden = [link for link in others if "cover" not in link.rel]
    pages = [link for link in manifest.reading_order if media_type.is_bitmap(link.type)]
    images = list({hrefs.path_of(link.href): link for link in front + pages + hidden}.values())
    hidden_ids = set(map(id, hidden))
    types = [_page_type(link, id(link) in hidden_ids) for link in images]
    _number(publication, images)
    names.make_way_for(publication, MANIFEST_NAME, _COMICINFO)
    if not keep_names:
        names.make_portable(publication)

    made = generated(
        _COMICINFO, comicinfo_xml(publication, list(zip(images, types, strict=True)), original)
    )
    publication.files[_COMICINFO] = made.entry
    manifest.resources.append(Link(_COMICINFO, "application/xml"))
    return Bundle(publication, listed_members(publication), "application/vnd.comicbook+zip")


def renew_comicinfo(publication: Publication) -> None:
    """In a package of another format, so that a source's own lists the pages as they are now."""
    original, path = comicinfo.find(publication), comicinfo.own_file(publication, _COMICINFO)
    if original and path and (original.pages or original.get("PageCount")):
        pages = [link for link in publication.manifest.reading_order if publication.path(link)]
        text = comicinfo_xml(publication, [(k, _page_type(k, False)) for k in pages], original)
        publication.files[path] = entry = generated(path, text).entry
        for link in publication.manifest.resources:
            link.size = entry.size if link.size and publication.path(link) == path else link.size


def _leave_out_alternates(publication: Publication) -> None:
    manifest, count = publication.manifest, 0
    for link in (*manifest.reading_order, *manifest.resources):
        guides = [each for each in link.alternate if each.type == GUIDED_TYPE]
        count += len(list(with_alternates(link.alternate))) - len(guides)
        link.alternate = guides
    for stop in manifest.collections.get("guided", ()):
        stop.alternate = []
    kept = publication.referenced([manifest.reading_order, manifest.resources, manifest.links])
    publication.files.keep_only(path for path in publication.files if path in kept)
    if count:
        publication.warn(
            f"{publication.label}: alternates were left out ({count:,} in all), "
            "since a comic reader would show them as extra pages"
        )


def _page_type(link: Link, is_hidden: bool) -> str:
    if is_hidden:
        return "Deleted"
    stated = str(link.properties.get(comicinfo.PAGE_TYPE_KEY)).split()
    types = ["FrontCover"] * ("cover" in link.rel) + stated
    return " ".join(each for each in types if each in comicinfo.PAGE_TYPES)


def _number(publication: Publication, images: list[Link]) -> None:
    width = max(len(str(len(images))), 3)
    moves = {
        hrefs.path_of(link.href): f"{number:0{width}}{media_type.extension_for(link.type or '')}"
        for number, link in enumerate(images, 1)
    }
    numbered = {split_extension(path)[0] for path in moves.values()}
    for path in [
        p for p in publication.files if p not in moves and split_extension(p)[0] in numbered
    ]:
        moves[path] = publication.files.add(f"extra-{path}", publication.files[path])
    publication.rename(moves)
