"""The Divina profile's own vocabulary: presentation hints, transitions and regions."""

import re

from packager.manifest import hrefs

PAGED = {"continuous": False, "fit": "contain", "spread": "landscape"}
SCROLLED = {"continuous": True, "fit": "width", "overflow": "scrolled"}

PRESENTATION_VALUES: dict[str, tuple[object, ...]] = {
    "clipped": (True, False),
    "continuous": (True, False),
    "fit": ("contain", "cover", "width", "height"),
    "orientation": ("landscape", "portrait", "auto"),
    "overflow": ("paginated", "scrolled", "auto"),
    "spread": ("landscape", "both", "none", "auto"),
}

TRANSITION_KEYS = ("transitionForward", "transitionBackward")
MOVING_TRANSITIONS = ("slide-in", "slide-out", "push")
TRANSITIONS = ("cut", "dissolve", *MOVING_TRANSITIONS, "animation")
OPPOSITE = {"ltr": "rtl", "rtl": "ltr", "ttb": "btt", "btt": "ttb"}

_NUMBER = r"(\d{1,9}(?:\.\d+)?)"


def region_problem(href: str, width: float | None, height: float | None) -> str | None:
    """What is wrong with the `#xywh=` fragment of a guided link, if it has a fragment."""
    if not (fragment := hrefs.fragment_of(href)):
        return None
    match = re.fullmatch(rf"xywh=(pixel:|percent:)?{','.join([_NUMBER] * 4)}", fragment)
    if match is None:
        return f"#{fragment} is not a region of the form #xywh=x,y,width,height"
    x, y, w, h = map(float, match.groups()[1:])
    if not (w and h):
        return f"the region #{fragment} is empty"
    right, bottom = (100, 100) if match[1] == "percent:" else (width, height)
    if right and bottom and (x + w > right + 1e-6 or y + h > bottom + 1e-6):
        return f"the region #{fragment} reaches outside its image"
    return None
