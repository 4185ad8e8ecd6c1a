"""One element's box: its margins, edges and size."""

from typing import NamedTuple

from packager.readers.epub.styles.style import SIDES, Style, UnknownLayoutError

# Across and down. None is `auto`, or not known.
Pair = tuple[float | None, float | None]

SIZES = ("width", "height")
ENDS = (("left", "right"), ("top", "bottom"))


class Natural(NamedTuple):
    """What a picture says of its own size. A drawing may state only some of it."""

    width: float | None
    height: float | None
    ratio: float | None


class Frame:
    """An element's border box. Each list is across and down."""

    def __init__(self, style: Style, room: Pair) -> None:
        """`room` is what its percentages are of."""
        self._style, self._room = style, room
        self.size = [0.0, 0.0]
        # From the corner of its parent's.
        self.at = [0.0, 0.0]
        self.margins = {s: style.pixels(style.get(f"margin-{s}", "0"), room[0] or 0) for s in SIDES}
        # The border and the padding together.
        self.edges = {
            s: style.border(s) + (style.length(f"padding-{s}", room[0]) or 0) for s in SIDES
        }

    def margin(self, side: str) -> float:
        return self.margins[side] or 0

    def edge_sum(self, axis: int) -> float:
        return sum(self.edges[side] for side in ENDS[axis])

    def outer(self, axis: int) -> float:
        return self.size[axis] + sum(map(self.margin, ENDS[axis]))

    def align(self, axis: int, start: float, room: float, share: float) -> None:
        """`share` is how much of the free room goes before it, unless margins of `auto` take it."""
        before, after = ENDS[axis]
        free = room - self.outer(axis)
        is_auto = [self.margins[before] is None, self.margins[after] is None]
        if any(is_auto):
            share = is_auto[0] / sum(is_auto) if free > 0 else 0
        self.at[axis] = start + self.margin(before) + free * share

    def inside(self, axis: int, whole: float | None) -> float | None:
        """What is left of `whole` for its content."""
        around = self.edge_sum(axis) + sum(map(self.margin, ENDS[axis]))
        return whole and max(whole - around, 0)

    def wanted(self, axis: int, fill: float | None) -> float | None:
        """The size of its content, as stated or else as stretched to `fill`."""
        stated = self._stated("", axis)
        length = self.inside(axis, fill) if stated is None else stated
        return None if length is None else self.limited(axis, length)

    def limited(self, axis: int, length: float) -> float:
        most = self._stated("max-", axis)
        return max(length if most is None else min(length, most), self._stated("min-", axis) or 0)

    def of_picture(self, natural: Natural, wanted: Pair, free: float | None) -> tuple[float, float]:
        """The size of its content, where a side that is not `wanted` follows from the picture."""
        (width, height), ratio = wanted, natural.ratio
        if width is None and height is None and ratio:
            # Its limits keep its shape, if they can.
            width = natural.width or (natural.height or 0) * ratio or free
            if not width:
                raise UnknownLayoutError("a drawing without a width, in a box without one")
            height = self.limited(1, self.limited(0, width) / ratio)
            width = None
        if width is None:
            width = self.limited(0, (height or 0) * ratio if ratio else natural.width or 300)
        if height is None:
            height = self.limited(1, width / ratio if ratio else natural.height or 150)
        return width, height

    def _stated(self, prefix: str, axis: int) -> float | None:
        length = self._style.length(prefix + SIZES[axis], self._room[axis])
        is_outer = self._style.get("box-sizing") == "border-box"
        return length and max(length - is_outer * self.edge_sum(axis), 0)
