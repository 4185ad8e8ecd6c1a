"""A page's translations, in the form in which reading apps find them and choose rightly."""

from packager.errors import listing
from packager.manifest import apps, divina, guided, hrefs
from packager.manifest.model import Link, with_alternates
from packager.publication.book import Publication


def hand_down_languages(pages: list[Link]) -> None:
    """The alternates of a translation are in its language, unless they state another."""
    for form in with_alternates(each for page in pages for each in page.alternate):
        for each in filter(_is_image, form.alternate):
            each.language = each.language or list(form.language)


def drop_sizes(publication: Publication) -> None:
    """The web toolkit picks among all alternates that have a size, whatever their language."""
    manifest = publication.manifest
    for page in manifest.reading_order:
        for form in _in_other_languages(page):
            if apps.is_translation(form.language, page.language, manifest.metadata.language):
                form.width = form.height = None


def translate_stops(publication: Publication) -> None:
    """Give each guided stop its place in each translation, which is where Thorium looks for it."""
    pages = {hrefs.split(page.href)[0]: page for page in publication.manifest.reading_order}
    is_unpacked = publication.container.kind == "folder" and bool(publication.guides)
    unusable: list[str] = []
    for stop in publication.manifest.collections["guided"]:
        whole = hrefs.split(stop.href)[0]
        page = pages.get(whole, Link())
        forms = {hrefs.path_of(form.href): form for form in _in_other_languages(page)}
        places: dict[tuple[str, ...], Link] = {}
        for stated in stop.alternate:
            path = hrefs.path_of(stated.href)
            form = forms.get(path)
            # In an unpacked package, the translation may have another size by now.
            if form and is_unpacked and _is_only_scaled(stop.href, stated.href):
                continue
            if form is None or divina.region_problem(stated.href, *_size(publication, form)):
                unusable.append(stated.href)
            else:
                places.setdefault(tuple(form.language), _link(stated.href, form))
        for form in forms.values():  # Thorium shows the first in each language.
            href = _same_place(stop.href, page, form, _size(publication, form))
            places.setdefault(tuple(form.language), _link(href, form))
        stop.alternate = list(places.values())
    if unusable:
        publication.warn(
            f"{publication.label}: these alternates of guided stops are no place in a translation "
            f"of their page (left out): {listing(unusable, 3)}"
        )


def _is_only_scaled(stop: str, place: str) -> bool:
    """As we derive it, rather than laid out by hand."""
    own, other = (divina.region_of(href, 100, 100) for href in (stop, place))
    if not (own and other and own.width and own.height):
        return False
    scale = (other.x + other.width) / (own.x + own.width)
    return all(abs(a - b) <= 2 for a, b in zip(own.scaled(scale, scale), other, strict=True))


def _is_image(link: Link) -> bool:
    return (link.type or "").startswith("image/")


def _in_other_languages(page: Link) -> list[Link]:
    forms = filter(_is_image, with_alternates(page.alternate))
    return [form for form in forms if apps.is_translation(form.language, page.language)]


def _link(href: str, form: Link) -> Link:
    return Link(href, form.type, language=list(form.language))


def _size(publication: Publication, form: Link) -> tuple[int | None, int | None]:
    if (path := publication.path(form)) is None or "encrypted" in form.properties:
        return None, None
    facts = publication.files.facts(path)
    return facts.width, facts.height


def _same_place(stop: str, page: Link, form: Link, size: tuple[int | None, int | None]) -> str:
    if stop == page.href:
        return form.href
    whole, (width, height) = hrefs.split(form.href)[0], size
    if "percent:" in stop or size == (page.width, page.height) or not (page.width and page.height):
        return whole + hrefs.split(stop)[1]
    if (box := guided.box_of(stop, page.width, page.height)) is None:
        return whole
    if width and height:
        scaled = box.scaled(width / page.width, height / page.height)
        if min(scaled.width, scaled.height) > 1:
            return divina.at_region(whole, scaled)
    # Rounded down, so that it stays inside the image.
    shares = box.scaled(100_000 / page.width, 100_000 / page.height)
    return f"{whole}#xywh=percent:{','.join(f'{int(each) / 1000:g}' for each in shares)}"
