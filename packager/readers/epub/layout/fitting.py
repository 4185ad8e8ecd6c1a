"""Where a picture is drawn in its box, by the rules of CSS and of SVG, and under transforms."""

from __future__ import annotations

import re
from typing import NamedTuple
from xml.etree.ElementTree import Element

from packager.documents.sizes import Size
from packager.manifest.divina import Box
from packager.readers.epub.styles.shorthands import words_of
from packager.readers.epub.styles.style import NUMBER, Style, UnknownLayoutError

_SHARES = {"left": 0, "top": 0, "center": 0.5, "right": 1, "bottom": 1}


class Transform(NamedTuple):
    """Scales, and then moves."""

    across: float = 1
    down: float = 1
    x: float = 0
    y: float = 0

    def of(self, box: Box) -> Box:
        x, y, width, height = box.scaled(self.across, self.down)
        return Box(x + self.x, y + self.y, width, height)

    def after(self, inner: Transform) -> Transform:
        x, y, across, down = self.of(Box(inner.x, inner.y, inner.across, inner.down))
        return Transform(across, down, x, y)


def parse_transform(text: str, style: Style, size: Size) -> Transform:
    """`size` is what its percentages are of."""
    whole = Transform()
    for function in re.findall(r"[^\s,)][^)]*\)?", "" if text == "none" else text.lower()):
        name, _, inner = function.removesuffix(")").partition("(")
        name, words = name.strip().removesuffix("3d"), words_of(inner)
        sides = size[::-1] if name == "translatey" else size
        bases = (1, 1) if name.startswith("scale") else sides
        values = [style.pixels(word, bases[i % 2]) or 0 for i, word in enumerate(words)]
        match name, values:
            case ("translate", [x]) | ("translatex", [x]):
                step = Transform(x=x)
            case "translate", [x, y, *_]:
                step = Transform(x=x, y=y)
            case "translatey", [y]:
                step = Transform(y=y)
            case "scale", [across, *rest]:
                step = Transform(across, rest[0] if rest else across)
            case "matrix", [across, 0, 0, down, x, y]:
                step = Transform(across, down, x, y)
            case ("translatez", _) | ("rotate", [0]):
                continue
            case _:
                raise UnknownLayoutError(f"the transform {name}")
        whole = whole.after(step)
    return whole


def offsets(position: str, style: Style, free: Size) -> list[float]:
    """A CSS position, such as "right 10px top", in the room that is free."""
    words = words_of(position)
    parts: list[list[str]] = []
    for word in words:
        if len(words) > 2 and word not in _SHARES and parts:
            parts[-1].append(word)
        else:
            parts.append([word])
    parts = [*parts, ["center"], ["center"]][:2]
    if parts[0][0] in ("top", "bottom") or parts[1][0] in ("left", "right"):
        parts.reverse()
    found = []
    for (first, *rest), room in zip(parts, free, strict=True):
        if first in _SHARES:
            inward = (style.pixels(rest[0], room) or 0) if rest else 0
            found.append(_SHARES[first] * room + (-inward if _SHARES[first] == 1 else inward))
        else:
            found.append(style.pixels(first, room) or 0)
    return found


def _scaled(way: str, natural: Size, box: Box) -> Size:
    scales = (box.width / natural[0], box.height / natural[1])
    ways = {"contain": min(scales), "cover": max(scales), "none": 1, "scale-down": min(*scales, 1)}
    return (natural[0] * ways[way], natural[1] * ways[way]) if way in ways else box[2:]


def _positioned(size: Size, position: str, style: Style, box: Box) -> Box:
    x, y = offsets(position, style, (box.width - size[0], box.height - size[1]))
    return Box(box.x + x, box.y + y, *size)


def as_object(style: Style, natural: Size, box: Box) -> Box:
    size = _scaled(style.get("object-fit"), natural, box)
    return _positioned(size, style.get("object-position", "center"), style, box)


def as_background(style: Style, natural: Size, box: Box) -> Box:
    stated = style.get("background-size", "auto")
    if stated in ("contain", "cover"):
        size = _scaled(stated, natural, box)
    else:
        words = [*words_of(stated), "auto"]
        width, height = style.pixels(words[0], box.width), style.pixels(words[1], box.height)
        scale = width / natural[0] if width else height / natural[1] if height else 1
        size = (width or natural[0] * scale, height or natural[1] * scale)
    return _positioned(size, style.get("background-position", "0 0"), style, box)


def as_svg(element: Element, natural: Size, box: Box) -> Box:
    """By its `preserveAspectRatio`."""
    stated = element.get("preserveaspectratio", "").lower()
    way = "fill" if "none" in stated else "cover" if "slice" in stated else "contain"
    width, height = _scaled(way, natural, box)
    x, y = (0 if f"{k}min" in stated else 1 if f"{k}max" in stated else 0.5 for k in "xy")
    return Box(box.x + x * (box.width - width), box.y + y * (box.height - height), width, height)


def view_box(svg: Element) -> Box | None:
    numbers = [float(each) for each in re.findall(NUMBER, svg.get("viewbox", ""))]
    return Box(*numbers) if len(numbers) == 4 and min(numbers[2:]) > 0 else None
