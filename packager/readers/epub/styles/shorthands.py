"""CSS declarations, spelled out as the single properties that they set."""

import re
from typing import Any

from packager.readers.epub.styles.style import SIDES

_AROUND = {
    "margin": "margin-{}",
    "padding": "padding-{}",
    "inset": "{}",
    "border-style": "border-{}-style",
}
_LINES = ("none", "hidden", "solid", "dotted", "dashed", "double", "groove", "ridge", "inset",
          "outset")  # fmt: skip
# What shows or hides a picture has no other spelling.
_PREFIX = r"^-(webkit|epub)-(?!(display|visibility|background(-image)?)$)"


def _words(tokens: list[Any]) -> list[str]:
    kept = (each for each in tokens if each.type not in ("whitespace", "comment") and each != ",")
    return [each.serialize().lower() for each in kept]


def spelled_out(declaration: Any) -> dict[str, str]:
    name = re.sub(_PREFIX, "", declaration.lower_name)
    if not (words := _words(declaration.value)):
        return {}
    if name in _AROUND:
        top, right = (words * 2)[:2]
        values = (top, right, (words[2:] or [top])[0], (words[3:] or [right])[0])
        return dict(zip(map(_AROUND[name].format, SIDES), values, strict=True))
    if match := re.fullmatch("border(?:-(top|right|bottom|left))?", name):
        line = next((word for word in words if word in _LINES), "none")
        sides = [match[1]] if match[1] else SIDES
        return {
            f"border-{side}-style": "none" if words[0] in ("0", "0px") else line for side in sides
        }
    if name == "background":
        return {"background-image": next((k for k in words if k.startswith("url(")), "none")}
    return {name: " ".join(words)}
