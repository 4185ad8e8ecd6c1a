"""How the pages of a comic came out of its PDFs."""

from collections import Counter
from typing import Literal, NamedTuple

from packager.publication.book import Publication


class MadePage(NamedTuple):
    way: Literal["copied", "rendered"]


def made_pages(publication: Publication) -> dict[str, int]:
    return dict(Counter[str](page.way for page in publication.notes.remarks(MadePage)))
