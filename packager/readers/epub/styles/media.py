"""Media queries, for a colour screen of a page's size."""

import operator
import re

from packager.documents.sizes import PIXELS_IN, Size
from packager.readers.epub.styles.style import NUMBER

_UNITS = PIXELS_IN | {"em": 16, "rem": 16, "dppx": 1, "x": 1, "dpi": 1 / 96}
_COMPARISONS = {
    "min-": operator.ge, ">=": operator.ge, ">": operator.gt, "": operator.eq, "=": operator.eq,
    "max-": operator.le, "<=": operator.le, "<": operator.lt,
}  # fmt: skip
_FEATURE = (
    r"\((?:-webkit-)?(?P<limit>min-|max-|)(?:device-)?(?P<name>[a-z-]+)(?::|(?P<sign>[<>]?=|[<>]))"
    rf"(?P<number>{NUMBER})(?P<unit>[a-z]*)(?:/(?P<divisor>[1-9]\d{{0,8}}))?\)"
)


def applies(media: str, viewport: Size) -> bool:
    """As in a browser, a query with a feature that is not known is false, even after `not`."""
    for query in media.lower().split(","):
        words = " ".join(query.split()).removeprefix("only ")
        parts = words.removeprefix("not ").split(" and ")
        answers = [_holds(each.replace(" ", ""), viewport) for each in parts]
        if None not in answers and all(answers) != words.startswith("not "):
            return True
    return False


def _holds(condition: str, viewport: Size) -> bool | None:
    width, height = viewport
    if not condition.startswith("("):
        return condition in ("", "all", "screen")
    if condition.startswith("(orientation:"):
        return condition.endswith("landscape)") == (width > height)
    features = {"width": width, "height": height, "aspect-ratio": width / height}
    features |= {"color": 8, "resolution": 1, "pixel-ratio": 1}
    match = re.fullmatch(_FEATURE, condition)
    if not (match and match["name"] in features and match["unit"] in _UNITS):
        return True if condition[1:-1] in features else None
    value = float(match["number"]) * _UNITS[match["unit"]] / int(match["divisor"] or 1)
    return bool(_COMPARISONS[match["sign"] or match["limit"]](features[match["name"]], value))
