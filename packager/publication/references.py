"""What a book's own documents refer to."""

from packager.documents import urls
from packager.manifest import hrefs
from packager.probe import media_type
from packager.publication.book import Publication


def hrefs_in(publication: Publication, path: str) -> list[str]:
    """What a page, a drawing or a style sheet links to or loads, once each and from the root."""
    syntax = urls.SYNTAXES.get(publication.files.facts(path).type)
    bases, paths = [], dict[str, None]()
    for found in urls.scan(publication.files.text(path), syntax) if syntax else ():
        if isinstance(found, urls.Url):
            paths[found.path] = None
        elif isinstance(found, urls.Base):
            bases.append(found.href)
    base = bases[0] if bases else ""
    if hrefs.is_remote(base):
        return []
    folder = base[: base.rfind("/") + 1]
    return [
        hrefs.resolve(each if hrefs.is_remote(each) or each[0] == "/" else folder + each, path)
        for each in paths
    ]


def files_used_by(publication: Publication, path: str) -> set[str]:
    kind = publication.files.facts(path).type
    if not (media_type.is_page(kind) or kind in (media_type.SVG, "text/css")):
        return set()
    return set(filter(None, map(publication.container.resolve, hrefs_in(publication, path))))
