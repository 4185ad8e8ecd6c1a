"""Pages that recur, are broken, or have alternates that cannot be remade."""

import pytest

from tests.pages.drawn import Remade, png
from tests.support import encoded, picture, sides

SIZE = (120, 180)
FILES = {f"{n}.png": png(picture(n, SIZE)) for n in (1, 2, 3)}


def listed(*pages):
    order = [{"href": page} if isinstance(page, str) else page for page in pages]
    return FILES | {"manifest.json": {"readingOrder": order}}


@pytest.mark.parametrize("webtoon", [False, True])
def test_a_page_that_recurs_keeps_the_alternates_of_each_place(webtoon):
    translated = {"href": "2.png", "alternate": [{"href": "3.png", "language": "fr"}]}
    book = Remade(listed("1.png", translated, "2.png"), screen="60x90", webtoon=webtoon)
    assert ["alternate" in link for link in book.order] == [False, True, False]


def test_a_page_that_recurs_keeps_its_sides():
    twice = ({"href": "2.png", "properties": {"page": side}} for side in ("left", "right"))
    book = Remade(listed("1.png", *twice), screen="60x90")
    assert sides(book.manifest)[1:] == ["left", "right"]
