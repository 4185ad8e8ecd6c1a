"""One element's CSS properties, and the lengths in them."""

from __future__ import annotations

import re

from packager.documents.sizes import PIXELS_IN, Size

SIDES = ("top", "right", "bottom", "left")
NUMBER = r"[-+]?(?:\d{1,9}(?:\.\d{1,20})?|\.\d{1,20})(?:e[-+]?\d)?"
# A property of our own, since other values are in lower case. No style sheet can spell it.
BACKGROUND_HREFS = "Background hrefs"

_INHERITED = ("text-align", "direction", "writing-mode", "visibility")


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
        self._viewport = viewport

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
        across, down = (side / 100 for side in self._viewport)
        units = PIXELS_IN | {"%": (whole or 0) / 100, "vw": across, "vh": down}
        match = re.fullmatch(rf"({NUMBER})([a-z%]*)", text.strip())
        if match is None or (float(match[1]) and match[2] not in units):
            raise UnknownLayoutError(f"the length {text}")
        return float(match[1]) * units.get(match[2], 0)

    @property
    def is_out_of_flow(self) -> bool:
        return self.get("position") in ("absolute", "fixed")
