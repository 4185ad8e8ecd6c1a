"""CSS declarations, spelled out as the single properties that they set."""

import re
from typing import Any

import tinycss2

from packager.readers.epub.styles.style import NUMBER, SIDES

_AROUND = {
    "margin": "margin-{}",
    "padding": "padding-{}",
    "inset": "{}",
    "border-width": "border-{}-width",
    "border-style": "border-{}-style",
}
_PAIRS = {
    "place-items": ("align-items", "justify-items"),
    "place-self": ("align-self", "justify-self"),
    "place-content": ("align-content", "justify-content"),
    "margin-inline": ("margin-left", "margin-right"),
    "margin-block": ("margin-top", "margin-bottom"),
}
_LINES = ("none", "hidden", "solid", "dotted", "dashed", "double", "groove", "ridge", "inset",
          "outset")  # fmt: skip
# What shows or hides a picture has no other spelling.
_PREFIX = r"^-(webkit|epub)-(?!(display|visibility|background(-image)?)$)"
_PLACE = rf"{NUMBER}[a-z%]*|calc\(.*|left|right|top|bottom|center|auto|cover|contain|/"


def words_of(value: str) -> list[str]:
    """Split at spaces and commas, but not inside a function."""
    return _words(tinycss2.parse_component_value_list(value))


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
    if name in _PAIRS:
        return dict(zip(_PAIRS[name], words * 2, strict=False))
    if match := re.fullmatch("border(?:-(top|right|bottom|left))?", name):
        widths = (word for word in words if re.match(f"{NUMBER}|thin$|thick$", word))
        line = {
            "width": next(widths, "medium"),
            "style": next((word for word in words if word in _LINES), "none"),
        }
        sides = [match[1]] if match[1] else SIDES
        return {f"border-{side}-{key}": value for side in sides for key, value in line.items()}
    if name == "background":
        position, _, size = " ".join(w for w in words if re.fullmatch(_PLACE, w)).partition("/")
        return {
            "background-image": next((word for word in words if word.startswith("url(")), "none"),
            "background-position": position.strip(),
            "background-size": size.strip(),
            "background-attachment": "fixed" if "fixed" in words else "",
        }
    if name == "flex-flow":
        return {"flex-direction": next((w for w in words if w.startswith(("row", "column"))), "")}
    return {name: " ".join(words)}
