"""The double pages that only ComicInfo tells from others, since they are not wide."""

from packager.builders.comic.order import in_reading_order
from packager.manifest import hrefs
from packager.manifest.model import Link
from packager.metadata import comicinfo
from packager.ordering import natural_key
from packager.publication.book import Publication


def mark(pages: list[Link], notes: dict[str, comicinfo.PageNote]) -> None:
    """`center` would not do as the mark, since a cover or a title page has that too."""
    for page in pages:
        note = notes.get(hrefs.path_of(page.href))
        if note and note.is_double and not comicinfo.is_double_page(page):
            page.properties[comicinfo.DOUBLE_PAGE_KEY] = True


def recover_marks(publication: Publication) -> None:
    """An older package has only `center` on such a page, but it still holds the ComicInfo."""
    manifest, files = publication.manifest, publication.files
    doubtful = [
        page
        for page in manifest.reading_order
        if page.properties.get("page") == "center"
        and not ("cover" in page.rel or comicinfo.is_double_page(page))
    ]
    if publication.is_joined or not doubtful:  # Each part has been through this.
        return
    paths = map(publication.path, manifest.reading_order + manifest.resources)
    images = sorted({p for p in paths if p and files.facts(p).is_bitmap}, key=natural_key)
    for folder, info in {
        "": comicinfo.find(publication),
        **comicinfo.of_each_chapter(publication),
    }.items():
        own = [path for path in images if path.startswith(folder)]
        # Its numbers say nothing once pages have been taken out.
        if info and 0 < len(info.pages) <= len(own):
            mark(doubtful, comicinfo.page_notes(publication, info, own, in_reading_order(own)))
