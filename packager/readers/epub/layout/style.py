"""One element's CSS properties, and the lengths in them."""

from __future__ import annotations

import re

SIDES = ("top", "right", "bottom", "left")
NUMBER = r"[-+]?(?:\d{1,9}(?:\.\d{1,20})?|\.\d{1,20})(?:e[-+]?\d)?"

_INHERITED = ("text-align", "direction", "line-height", "writing-mode", "visibility")
_PIXELS = {"": 1, "px": 1, "pt": 4 / 3, "pc": 16, "in": 96, "cm": 96 / 2.54, "mm": 96 / 25.4}
_BORDER_WIDTHS = {"thin": "1px", "medium": "3px", "thick": "5px"}
_FONT_SIZE = 16.0


class UnknownLayoutError(Exception):
    """The page uses something that we do not work out. The message names it."""


class Style:
    def __init__(
        self, declared: dict[str, str], parent: Style | None, viewport: tuple[float, float]
    ) -> None:
        self.declared: dict[str, str] = {
            name: parent.get(name) for name in _INHERITED if parent and parent.get(name)
        }
        for name, value in declared.items():
            if value == "inherit" or (value == "unset" and name in _INHERITED):
                value = parent.get(name) if parent else ""
            self.declared[name] = "" if value in ("initial", "unset") else value
        self._viewport = viewport
        self.font_size: float = parent.font_size if parent else _FONT_SIZE
        self._rem: float = parent._rem if parent else _FONT_SIZE
        # A size in words counts as the parent's.
        if re.match(NUMBER, self.get("font-size")):
            self.font_size = self.length("font-size", self.font_size) or 0
        if parent is None:
            self._rem = self.font_size

    def get(self, name: str, default: str = "") -> str:
        return self.declared.get(name) or default

    def length(self, name: str, whole: float | None) -> float | None:
        """None for `auto`, and for a percentage of a `whole` that is not known."""
        return self.pixels(self.get(name), whole)

    def pixels(self, text: str, whole: float | None) -> float | None:
        if text in ("", "auto", "none") or (whole is None and "%" in text):
            return None
        across, down = (side / 100 for side in self._viewport)
        units = _PIXELS | {"em": self.font_size, "rem": self._rem, "%": (whole or 0) / 100}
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
