"""Metadata for a comic without ComicInfo.xml: ComicBookInfo in the comment, or the file name."""

import re
from typing import Any

from packager.containers.container import from_disk
from packager.documents.json import parse_json
from packager.documents.text import decode
from packager.errors import PackagerError
from packager.formats.comic import comicinfo
from packager.formats.credits import split_list
from packager.formats.publication import Publication
from packager.manifest.codec import without_empty
from packager.manifest.spellings import as_list

_ROLES = {
    **{element.lower(): role for element, role in comicinfo.CREDITS.items()},
    **dict.fromkeys(("author", "plotter", "scripter"), "author"),
    "artist": "artist",
    "penciler": "penciler",
    "colourist": "colorist",
    "colorer": "colorist",
}
_NUMBER = r"\d+(?:\.\d+)?[A-Za-z]?"
_FILE_NAME = (
    r"(?i)(?P<series>.+?)(?: -)?"
    r"(?:,? (?:v|vol\.? ?|volume |tome )(?P<volume>\d+))?"
    rf"(?: (?P<mark>#|no\. ?|c|ch\.? ?|chapter |issue )?(?P<number>{_NUMBER}))?"
    r"(?(mark)(?: .+)?|(?: - .+)?)"
)


def find(publication: Publication) -> dict[str, Any]:
    return _from_comment(publication) or from_file_name(from_disk(publication.name))


def _from_comment(publication: Publication) -> dict[str, Any] | None:
    comment, label = publication.container.comment, f"{publication.label}: its comment"
    if b"ComicBookInfo" not in comment:
        return None
    try:
        text = decode(comment, label, publication.warn, publication.options.get("encoding"))
        data = parse_json(text, label, publication.warn)
        book = data.get("ComicBookInfo/1.0") if isinstance(data, dict) else None
        if not isinstance(book, dict):
            raise PackagerError(f'{label}: it has no "ComicBookInfo/1.0" object')
    except PackagerError as error:
        publication.warn(f"{error} (its metadata was not used)")
        return None

    def get(key: str) -> str:
        return str(book[key]).strip() if isinstance(book.get(key), str | int | float) else ""

    found: dict[str, Any] = {
        "title": get("title") or comicinfo.series_title(get("series"), get("issue")),
        "publisher": get("publisher"),
        "description": get("comments"),
        "language": get("language"),
        "published": comicinfo.date(get("publicationYear"), get("publicationMonth"), ""),
        "subject": split_list(",".join([get("genre"), *map(str, as_list(book.get("tags")))])),
        **_numbering(get("series"), get("issue"), get("volume")),
    }
    for credit in as_list(book.get("credits")):
        if isinstance(credit, dict) and (name := credit.get("person")):
            role = str(credit.get("role") or "").lower()
            other = {"name": name, "role": comicinfo.COVER_ARTIST_ROLE if "cover" in role else role}
            person = name if role in _ROLES else without_empty(other)
            found.setdefault(_ROLES.get(role, "contributor"), []).append(person)
    return found


def from_file_name(name: str) -> dict[str, Any]:
    """Read a name such as "Series v02 #013 (2019)". The title stays the whole name."""
    year = re.search(r"\((?:[^\W\d]+\.?,? )?((?:19|20)\d\d)(?:-\d\d)?\)", name)
    found: dict[str, Any] = {"published": year and year[1]}
    plain = " ".join(re.sub(r"\([^()]*\)|\[[^\[\]]*\]|_", " ", name.replace("#", " #")).split())
    if match := re.fullmatch(_FILE_NAME, plain):
        number, volume = match["number"] or "", match["volume"] or ""
        # A bare number may be part of a title, as in "Fahrenheit 451".
        if volume or match["mark"] or number.startswith("0") or (number and year):
            found |= _numbering(match["series"], number or volume, volume)
            if not number:
                del found[comicinfo.ISSUE_NUMBER_KEY]
    return found


def _numbering(series: str, number: str, volume: str) -> dict[str, Any]:
    belongs_to = {"series": comicinfo.in_series(series, number), "volume": comicinfo.volume(volume)}
    return {
        "belongsTo": without_empty(belongs_to),
        comicinfo.ISSUE_NUMBER_KEY: comicinfo.number_to_keep(series, number),
    }
