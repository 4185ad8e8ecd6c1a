"""One element's CSS properties, and the lengths in them."""

from __future__ import annotations

import functools
import re

from packager.documents.sizes import PIXELS_IN, Size

SIDES = ("top", "right", "bottom", "left")
NUMBER = r"[-+]?(?:\d{1,9}(?:\.\d{1,20})?|\.\d{1,20})(?:e[-+]?\d)?"
# A property of our own, since other values are in lower case. No style sheet can spell it.
BACKGROUND_HREFS = "Background hrefs"

_INHERITED = ("text-align", "direction", "line-height", "writing-mode", "visibility")
_BORDER_WIDTHS = {"thin": "1px", "medium": "3px", "thick": "5px"}
_FONT_SIZE = 16.0


class UnknownLayoutError(Exception):
    """The page uses something that we do not work out. The message names it."""


class Style:
    def __init__(self, declared: dict[str, str], parent: Style | None, viewport: Size) -> None:
        self.declared: dict[str, str] = {
            name: parent.get(name) for name in _INHERITED if parent and parent.get(name)
        }
        for name, value in declared.items():
            if value == "inherit" or (value == "unset" and name in _INHERITED):
                value = parent.get(name) if parent else ""
            self.declared[name] = "" if value in ("initial", "unset") else value
        self._parent, self._viewport = parent, viewport
        self._root: Style | None = parent and (parent._root or parent)

    @functools.cached_property
    def font_size(self) -> float:
        inherited = self._parent.font_size if self._parent else _FONT_SIZE
        if not re.match(NUMBER, stated := self.get("font-size")):
            return inherited  # A size in words counts as the parent's.
        rem = self._root.font_size if self._root else _FONT_SIZE
        return self._sum(stated, {"em": inherited, "rem": rem, "%": inherited / 100})

    @property
    def backgrounds(self) -> list[str]:
        """As hrefs from the root."""
        return self.get(BACKGROUND_HREFS).splitlines()

    def get(self, name: str, default: str = "") -> str:
        return self.declared.get(name) or default

    def length(self, name: str, whole: float | None) -> float | None:
        """None for `auto`, and for a percentage of a `whole` that is not known."""
        return self.pixels(self.get(name), whole)

    def pixels(self, text: str, whole: float | None) -> float | None:
        if text in ("", "auto", "none") or (whole is None and "%" in text):
            return None
        rem = (self._root or self).font_size
        return self._sum(text, {"em": self.font_size, "rem": rem, "%": (whole or 0) / 100})

    def _sum(self, text: str, relative_units: dict[str, float]) -> float:
        across, down = (side / 100 for side in self._viewport)
        units = PIXELS_IN | relative_units
        units |= {"vw": across, "vh": down, "vmin": min(across, down), "vmax": max(across, down)}
        terms = [text]
        if text.startswith("calc("):
            terms = text[5:-1].replace(" - ", " + -").replace("--", "").split(" + ")
        total = 0.0
        for term in terms:
            match = re.fullmatch(rf"({NUMBER})(?:[dsl](?=v))?([a-z%]*)", term.strip())
            if match is None or match[2] not in units:
                raise UnknownLayoutError(f"the length {text}")
            total += float(match[1]) * units[match[2]]
        return total

    def border(self, side: str) -> float:
        if self.get(f"border-{side}-style", "none") in ("none", "hidden"):
            return 0
        width = self.get(f"border-{side}-width", "medium")
        return self.pixels(_BORDER_WIDTHS.get(width, width), None) or 0

    @property
    def is_out_of_flow(self) -> bool:
        return self.get("position") in ("absolute", "fixed")

    @property
    def is_right_to_left(self) -> bool:
        return self.get("direction") == "rtl"
