"""Blocks and lines under each other, where margins that touch count as one."""

from packager.readers.epub.layout.frame import Frame
from packager.readers.epub.styles.style import SIDES, Style, UnknownLayoutError

# How far a line of the usual fonts reaches above and below its baseline, in em.
_ASCENT, _DESCENT = 0.875, 0.25


class Column:
    def __init__(self, style: Style, frame: Frame, width: float, *, is_open: bool) -> None:
        """`is_open` is whether the margins of its children touch its own."""
        self._style, self._frame, self._width, self._is_open = style, frame, width, is_open
        self._left, self._top = frame.edges["left"], frame.edges["top"]
        self._is_at_top = is_open and not self._top
        # How far it is filled, and the margin that is waiting below that.
        self._down = self._gap = 0.0
        self._has_line = self._has_float = False

    def next_place(self, *, is_inline: bool) -> list[float] | None:
        """Where one more child would start, unless that depends on its line."""
        if is_inline and (self._has_line or _line_share(self._style)):
            return None
        return [self._left, self._top + self._down + (0 if self._is_at_top else self._gap)]

    def add_block(self, child: Frame) -> None:
        self._refuse_neighbour(self._has_float)
        is_too_wide = child.outer(0) > self._width
        if is_too_wide:
            child.margins = {side: child.margin(side) for side in SIDES}
        is_centred = self._style.get("text-align") == "-webkit-center" and not is_too_wide
        share = 0.5 if is_centred else self._style.is_right_to_left
        child.align(0, self._left, self._width, share)
        self._gap = _collapsed(self._gap, child.margin("top"))
        self._hand_up_gap()
        child.at[1] = self._top + self._down + self._gap
        if child.size[1]:
            self._advance(child.size[1])
        self._gap, self._has_line = _collapsed(self._gap, child.margin("bottom")), False

    def add_inline(self, child: Frame, style: Style) -> None:
        fits = child.outer(0) <= self._width
        above, below = _around_line(self._style, style, child.outer(1))
        self._start_line(child, _line_share(self._style) if fits else self._style.is_right_to_left)
        child.at[1] += above
        self._advance(above + child.outer(1) + below)
        self._has_line = True

    def add_float(self, child: Frame, style: Style) -> None:
        self._start_line(child, style.get("float") == "right")
        self._advance(0 if self._is_open else child.outer(1))
        self._has_float = True

    def break_line(self) -> None:
        if not self._has_line:
            self._hand_up_gap()
            self._advance(sum(_strut(self._style)))
        self._has_line = False

    def finish(self, *, has_height: bool) -> float:
        """Returns the height that its children need."""
        if self._is_open and not (has_height or self._frame.edges["bottom"]):
            self._frame.margins["bottom"] = _collapsed(self._frame.margin("bottom"), self._gap)
            return self._down
        return self._down + self._gap

    def _start_line(self, child: Frame, share: float) -> None:
        self._refuse_neighbour(self._has_float or self._has_line)
        child.margins = {side: child.margin(side) for side in SIDES}
        child.align(0, self._left, self._width, share)
        self._hand_up_gap()
        child.at[1] = self._top + self._down + self._gap + child.margin("top")

    def _hand_up_gap(self) -> None:
        if self._is_at_top:
            self._frame.margins["top"] = _collapsed(self._frame.margin("top"), self._gap)
            self._gap = 0

    def _advance(self, height: float) -> None:
        self._down, self._gap, self._is_at_top = self._down + self._gap + height, 0, False

    @staticmethod
    def _refuse_neighbour(is_there: bool) -> None:
        if is_there:
            raise UnknownLayoutError("boxes side by side")


def _collapsed(first: float, second: float) -> float:
    return max(first, second, 0) + min(first, second, 0)


def _line_share(style: Style) -> float:
    way = style.get("text-align").removeprefix("-webkit-")
    shares = {"left": 0, "center": 0.5, "right": 1, "end": not style.is_right_to_left}
    return shares.get(way, style.is_right_to_left)


def _strut(style: Style) -> tuple[float, float]:
    """How far an empty line reaches above and below its baseline."""
    em, stated = style.font_size, style.get("line-height", "normal")
    if stated == "normal":
        return _ASCENT * em, _DESCENT * em
    height = style.pixels(stated + "em" if stated[-1].isdigit() else stated, em) or 0
    leading = (height - (_ASCENT + _DESCENT) * em) / 2
    return _ASCENT * em + leading, _DESCENT * em + leading


def _around_line(parent: Style, own: Style, height: float) -> tuple[float, float]:
    """The room that its line leaves above and below an inline box."""
    ascent, descent = _strut(parent)
    way = own.get("vertical-align", "baseline")
    if way == "baseline":
        return max(ascent - height, 0), max(descent, 0)
    free = max(ascent + descent - height, 0)
    share = {"top": 0, "text-top": 0, "middle": 0.5, "bottom": 1, "text-bottom": 1}.get(way)
    if share is None:
        raise UnknownLayoutError(f"vertical-align: {way}")
    return free * share, free * (1 - share)
