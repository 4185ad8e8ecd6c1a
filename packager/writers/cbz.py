"""The Divina profile's hybrid CBZ: plain comic readers see the pages, Readium sees the manifest."""

from packager.formats.comic import comicinfo
from packager.formats.comic.pages import in_reading_order
from packager.formats.publication import Publication
from packager.manifest import hrefs
from packager.manifest.model import Link, with_alternates
from packager.ordering import natural_key, split_extension
from packager.probe import media_type
from packager.writers import names
from packager.writers.bundle import Bundle, generated, listed_members
from packager.writers.comicinfo import comicinfo_xml

_COMICINFO = "ComicInfo.xml"


def cbz_bundle(publication: Publication) -> Bundle:
    manifest = publication.manifest
    original = comicinfo.find(publication)
    _leave_out_alternates(publication)
    page_types = _stated_page_types(publication, original)
    if original:
        manifest.resources = [k for k in manifest.resources if publication.path(k) != original.path]
        del publication.files[original.path]

    # A comic reader shows every image, in the order of their names.
    others = [k for k in manifest.resources + manifest.links if k.width and publication.path(k)]
    front = [link for link in others if "cover" in link.rel]
    hidden = [link for link in others if "cover" not in link.rel]
    pages = [link for link in manifest.reading_order if media_type.is_bitmap(link.type)]
    images = list({hrefs.path_of(link.href): link for link in front + pages + hidden}.values())
    types = [_page_type(link, link in hidden, page_types) for link in images]
    _number(publication, images)
    if not publication.options.get("keep_names"):
        names.make_portable(publication, [_COMICINFO])
    names.make_way_for_manifest(publication)

    made = generated(
        _COMICINFO, comicinfo_xml(publication, list(zip(images, types, strict=True)), original)
    )
    publication.files[_COMICINFO] = made.entry
    manifest.resources.append(Link(_COMICINFO, "application/xml"))
    return Bundle(publication, listed_members(publication), "application/vnd.comicbook+zip")


def _leave_out_alternates(publication: Publication) -> None:
    manifest, count = publication.manifest, 0
    for link in (*manifest.reading_order, *manifest.resources):
        count += len(list(with_alternates(link.alternate)))
        link.alternate = []
    kept = publication.referenced([manifest.reading_order, manifest.resources, manifest.links])
    publication.files = {path: entry for path, entry in publication.files.items() if path in kept}
    if count:
        publication.warn(
            f"{publication.label}: alternates were left out ({count:,} in all), "
            "since a comic reader would show them as extra pages"
        )


def _stated_page_types(
    publication: Publication, info: comicinfo.ComicInfo | None
) -> dict[str, str]:
    """Types that Readium has no place for, such as Advertisement, by path."""
    images = sorted(
        (p for p in publication.files if publication.facts(p).is_bitmap), key=natural_key
    )
    # Its page numbers mean nothing once images have been added or removed.
    if info is None or (
        info.get("PageCount").strip("0") and info.get("PageCount") != str(len(images))
    ):
        return {}
    notes = comicinfo.page_notes(publication, info, images, in_reading_order(images))
    kept = set(comicinfo.PAGE_TYPES) - {"FrontCover", "Deleted"}
    return {path: " ".join(t for t in note.types if t in kept) for path, note in notes.items()}


def _page_type(link: Link, is_hidden: bool, stated: dict[str, str]) -> str:
    if is_hidden:
        return "Deleted"
    return "FrontCover" if "cover" in link.rel else stated.get(hrefs.path_of(link.href), "")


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
        moves[path] = publication.add_file(f"extra-{path}", publication.files[path])
    publication.rename(moves)
