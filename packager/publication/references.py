"""What a book's own documents refer to."""

from packager.probe import media_type
from packager.publication.book import Publication


def files_used_by(publication: Publication, path: str) -> set[str]:
    """The files that a page, a drawing or a style sheet refers to."""
    kind = publication.files.facts(path).type
    if not (media_type.is_page(kind) or kind in (media_type.SVG, "text/css")):
        return set()
    from packager.documents import html  # Most books have no documents.

    text = publication.files.text(path)
    if kind == "text/css":
        urls = html.css_references(text)
    else:
        urls = list(html.references(html.parse_html(text, publication.files[path].label)))
    return set(filter(None, (publication.container.resolve(url, path) for url in set(urls))))
