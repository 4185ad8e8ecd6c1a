"""The sizes and places of the boxes of a page without text: blocks, lines, flex and grid."""

from xml.etree.ElementTree import Element

from packager.readers.epub.layout.column import Column
from packager.readers.epub.layout.frame import ENDS, SIZES, Frame, Natural, Pair
from packager.readers.epub.styles.style import Style, UnknownLayoutError

_DISPLAYS = ("inline", "block", "inline-block", "flow-root", "flex", "inline-flex", "grid")
_NOT_WORKED_OUT = (
    "aspect-ratio", "zoom", "rotate", "scale", "translate", "columns", "column-count", "grid",
    "grid-template", "grid-template-columns", "grid-template-rows", "inline-size", "block-size",
    "padding-inline", "padding-block", "flex-basis", "text-indent",
)  # fmt: skip
_SHARES = {"center": 0.5, "space-around": 0.5, "space-evenly": 0.5, "end": 1, "flex-end": 1}
# Boxes that shrink to fit are measured first and laid out then, at every level.
_MAX_STEPS = 5000


class Flow:
    def __init__(self, styles: dict[Element, Style], pictures: dict[Element, Natural]) -> None:
        self._styles = styles
        self._pictures = pictures
        self._steps = 0
        self.frames: dict[Element, Frame] = {}
        # Where each element that is out of the flow would have been in it.
        self._static: dict[Element, list[float]] = {}

    def lay_out(
        self, element: Element, room: Pair, fill: Pair, *, in_flow: bool = False, taken: float = 0
    ) -> Frame:
        """Percentages are of `room`. Without a size of its own, it stretches to `fill`.

        `taken` is the width in `room` that it cannot use.
        """
        style = self._styles[element]
        self._check(element)
        self.frames[element] = frame = Frame(style, room)
        width, height = frame.wanted(0, fill[0]), frame.wanted(1, fill[1])
        free = frame.inside(0, room[0] and room[0] - taken)
        if natural := self._pictures.get(element):
            width, height = frame.of_picture(natural, (width, height), free)
        else:
            if width is None:
                width = frame.limited(0, self._shrunk(element, free, height))
            if style.get("display").endswith(("flex", "grid")):
                needed = self._align_item(element, width, height)
                if height is None and frame.limited(1, needed) != needed:
                    self._align_item(element, width, frame.limited(1, needed), is_definite=False)
            else:
                needed = self._stack(element, width, height, in_flow=in_flow)
            height = frame.limited(1, needed) if height is None else height
        frame.size = [width + frame.edge_sum(0), height + frame.edge_sum(1)]
        return frame

    def position(self, element: Element, start: list[float], room: list[float]) -> Frame:
        """For one out of the flow. Its containing block is at `start`, from its parent's corner."""
        style = self._styles[element]
        insets = [[style.length(side, room[axis]) for side in ENDS[axis]] for axis in (0, 1)]
        between = [
            None if before is None or after is None else room[axis] - before - after
            for axis, (before, after) in enumerate(insets)
        ]
        fill = (None, None) if element in self._pictures else (between[0], between[1])
        frame = self.lay_out(element, (room[0], room[1]), fill, taken=sum(filter(None, insets[0])))
        for axis, (before, after) in enumerate(insets):
            first, last = ENDS[axis]
            is_backwards = axis == 0 and style.is_right_to_left
            if before is not None and after is not None:
                span = room[axis] - before - after
                frame.align(axis, start[axis] + before, span, is_backwards)
                if axis == 1 and frame.margins[first] is frame.margins[last] is None:
                    frame.at[1] = start[1] + before + (span - frame.size[1]) / 2
            elif before is not None:
                frame.at[axis] = start[axis] + before + frame.margin(first)
            elif after is not None:
                frame.at[axis] = start[axis] + room[axis] - after - frame.outer(axis)
                frame.at[axis] += frame.margin(first)
            elif element in self._static and not is_backwards:
                frame.at[axis] = self._static[element][axis] + frame.margin(first)
            else:
                raise UnknownLayoutError(f"a position without {first} or {last}")
        return frame

    def _shrunk(self, element: Element, free: float | None, height: float | None) -> float:
        """The width of its content, which gives way to `free` if it is in percent."""

        def widest(room: float | None) -> float:
            parts = (self.lay_out(k, (room, height), (None, None)) for k in self._flowing(element))
            return max((part.outer(0) for part in parts), default=0)

        most = widest(None)
        return most if free is None or most <= free else max(widest(0), free)

    def _check(self, element: Element) -> None:
        style = self._styles[element]
        self._steps += 1
        if self._steps > _MAX_STEPS:
            raise UnknownLayoutError("too many boxes")
        if style.get("display", "inline") not in _DISPLAYS:
            raise UnknownLayoutError(f"display: {style.get('display')}")
        if style.get("writing-mode", "horizontal-tb") not in ("horizontal-tb", "lr-tb"):
            raise UnknownLayoutError("vertical writing")
        for name in _NOT_WORKED_OUT:
            if style.get(name, "none") not in ("none", "auto", "normal", "0", "0px", "0em"):
                raise UnknownLayoutError(name)

    def _children(self, element: Element, *, opens_inline: bool = True) -> list[Element]:
        """An inline element, such as a link around the picture, gives way to what is in it."""
        found = []
        for child in element:
            style = self._styles[child]
            is_inline = self._is_inline(child) and style.get("display", "inline") == "inline"
            if style.get("display") == "none":
                continue
            if is_inline and opens_inline and child not in self._pictures and child.tag != "br":
                found += self._children(child)
            else:
                found.append(child)
        return found

    def _flowing(self, element: Element) -> list[Element]:
        display = self._styles[element].get("display")
        children = self._children(element, opens_inline=not display.endswith(("flex", "grid")))
        return [child for child in children if not self._styles[child].is_out_of_flow]

    def _is_inline(self, element: Element) -> bool:
        style = self._styles[element]
        is_set_apart = style.is_out_of_flow or style.get("float", "none") != "none"
        return style.get("display", "inline").startswith("inline") and not is_set_apart

    def _stack(
        self, parent: Element, width: float, height: float | None, *, in_flow: bool
    ) -> float:
        """Put its children under each other. Returns the height that they need."""
        style = self._styles[parent]
        is_open = in_flow and style.get("display") == "block"
        is_open &= parent.tag == "body" or style.get("overflow", "visible") in ("visible", "clip")
        column = Column(style, self.frames[parent], width, is_open=is_open)
        room = (width, height)
        for child in self._children(parent):
            own = self._styles[child]
            if own.is_out_of_flow:
                is_inline = own.get("display", "inline").startswith("inline")
                if place := column.next_place(is_inline=is_inline):
                    self._static[child] = place
            elif child.tag == "br":
                column.break_line()
            elif self._is_inline(child):
                column.add_inline(self.lay_out(child, room, (None, None)), own)
            elif own.get("float", "none") != "none":
                column.add_float(self.lay_out(child, room, (None, None)), own)
            else:
                fill = None if child in self._pictures else width
                column.add_block(self.lay_out(child, room, (fill, None), in_flow=True))
        return column.finish(has_height=height is not None)

    def _align_item(
        self, parent: Element, width: float, height: float | None, *, is_definite: bool = True
    ) -> float:
        """Place the one item of a flex box or a grid. Returns the height that it needs."""
        style, outer = self._styles[parent], self.frames[parent]
        if not (items := self._flowing(parent)):
            return 0
        if items[1:] or style.is_right_to_left or "reverse" in style.get("flex-direction"):
            raise UnknownLayoutError("several or reversed items in a flex box or a grid")
        item, own = items[0], self._styles[items[0]]
        is_grid, is_picture = style.get("display") == "grid", item in self._pictures

        def choice(kind: str) -> str:
            stated = own.get(f"{kind}-self", "auto")
            return style.get(f"{kind}-items", "normal") if stated == "auto" else stated

        if is_grid:
            ways = [choice("justify"), choice("align")]
            for axis, name in enumerate(("justify-content", "align-content")):
                ways[axis] = style.get(name) if style.get(name) in _SHARES else ways[axis]
            stretches = [way == "stretch" or (way == "normal" and not is_picture) for way in ways]
        else:
            if own.get("flex", "none") != "none" or own.get("flex-grow", "0") != "0":
                raise UnknownLayoutError("a flex item that grows")
            ways = [style.get("justify-content"), choice("align")]
            stretches = [False, ways[1] in ("normal", "stretch")]
            if style.get("flex-direction") == "column":
                ways, stretches = ways[::-1], stretches[::-1]
        across, down = (
            whole
            if stretches[i] and all(own.get(f"margin-{s}") != "auto" for s in ENDS[i])
            else None
            for i, whole in enumerate((width, height))
        )
        frame = self.lay_out(item, (width, height if is_definite else None), (across, down))
        main = int(style.get("flex-direction") == "column")
        for axis, whole in enumerate((width, height)):
            room = frame.outer(axis) if whole is None else whole
            may_shrink = axis == main and own.get(SIZES[axis], "auto") != "auto"
            if frame.outer(axis) > room + 0.5 and (is_grid or may_shrink):
                raise UnknownLayoutError("an item that is larger than its flex box or grid")
            share = _SHARES.get(ways[axis], ways[axis] == "right")
            frame.align(axis, outer.edges[ENDS[axis][0]], room, share)
        return frame.outer(1)
