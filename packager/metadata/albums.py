"""The album that the discs of one book share."""

import re

from packager.containers.container import fold
from packager.metadata.marks import find_marks
from packager.ordering import with_part_numbers

_AFTER_DISC = r"(?i)(\s*(of|von|de|sur|/)\s*\d+)?\s*[)\]）】]?\s*"


def without_disc(album: str) -> str:
    """The "Tide" of "Tide (Disc 2 of 3)"."""
    text = with_part_numbers(album)
    last = max(find_marks(text[:1000]), key=lambda mark: mark.start, default=None)
    if last and last.kind == "part" and re.fullmatch(_AFTER_DISC, text[last.end :]):
        return text[: last.start].rstrip(" ,:-_([（【\u3000") or album
    return album


def album_key(album: str) -> str:
    """Equal for the discs of one book, however each spells its name."""
    return re.sub(r"[\W_]+", "", fold(without_disc(album)))
