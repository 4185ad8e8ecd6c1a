"""Where the panels of a page lie."""

import itertools
import math
from dataclasses import dataclass

from training.drawing import shapes
from training.drawing.dice import Dice
from training.drawing.shapes import Box, Outline
from training.drawing.styles import Style

_DOWN, _ACROSS = math.pi / 2, 0
_LEAST_SIDE = 45
_WRAPPING = 0.25


@dataclass
class Panel:
    outline: Outline
    is_framed: bool = True
    # Whether it lies on others, and is painted after them.
    is_on_top: bool = False


def _divided(
    cell: Outline, box: Box, direction: float, count: int, style: Style, dice: Dice
) -> list[Outline]:
    """`box` is the part of the cell that lies within the margins."""
    is_rows = direction == _DOWN
    unevenness = dice.choice((1, 1.3, 1.8, 2.4))
    ends = list(itertools.accumulate(dice.scale(1 / unevenness, unevenness) for _ in range(count)))
    parts = []
    for share in (end / ends[-1] for end in ends[:-1]):
        through = box.point(0.5, share) if is_rows else box.point(share, 0.5)
        lean = dice.about(0.2 if is_rows else 0.35) if dice.chance(style.slant) else 0
        odd = dice.choice((0.4, 2.5, 0.6))
        half = style.gutters[is_rows] / 2 * (odd if dice.chance(0.08) else dice.uniform(0.85, 1.15))
        half = 0 if style.border > 1 and dice.chance(style.shared_line) else half
        parts.append(shapes.clipped(cell, through, direction + lean + math.pi, half))
        cell = shapes.clipped(cell, through, direction + lean, half)
    return [part for part in (*parts, cell) if part]


def _cells(
    cell: Outline, area: Box, direction: float, depth: int, size: float, style: Style, dice: Dice
) -> list[Outline]:
    """`size` is that of a usual panel."""
    box = Box.around(cell).within(area)
    room = (box.height if direction == _DOWN else box.width) / size
    count = max(round(room * dice.uniform(0.6, 1.35)), 1)
    if depth == 0:
        count = max(count, 2) if room > 1.5 else count
    elif depth == 1 and dice.chance(0.25):
        count = 1
    elif depth > 1:
        count = dice.choice((2, 2, 2, 3)) if room > 0.9 and dice.chance(0.33 / (depth - 1)) else 1
    if count == 1 and depth:
        return [cell]
    parts = _divided(cell, box, direction, count, style, dice)
    return [
        c for p in parts for c in _cells(p, area, _DOWN - direction, depth + 1, size, style, dice)
    ]


def _grid(area: Box, style: Style, dice: Dice) -> list[Outline]:
    """Strips of four side by side, or equal panels."""
    columns = dice.choice((1, 2, 2, 2, 3, 4))
    rows = max(round(area.height / area.width * dice.uniform(1.6, 3.2)), 1)
    across, down = style.gutters[0] * dice.choice((1, 1, 4)), style.gutters[1]
    width, height = (area.width + across) / columns, (area.height + down) / rows
    corners = (
        (area.left + n % columns * width, area.top + n // columns * height)
        for n in range(columns * rows)
    )
    return [Box(x, y, x + width - across, y + height - down).corners for x, y in corners]


def _within_margins(cell: Outline, area: Box, style: Style, dice: Dice) -> Outline:
    sides = (((area.left, 0), 0), ((0, area.top), 1), ((area.right, 0), 2), ((0, area.bottom), 3))
    bleeds = dice.chance(min(style.bleed * 1.3, 1))
    for through, quarter in sides:
        if not (bleeds and dice.chance(max(style.bleed, 0.7))):
            cell = shapes.clipped(cell, through, quarter * math.pi / 2)
    return cell


def _varied(outline: Outline, sheet: Box, style: Style, dice: Dice) -> list[Panel]:
    """One cell's panel, and perhaps an inset on it."""
    box = Box.around(outline).within(sheet)
    panel = Panel(outline, not dice.chance(style.unframed))
    is_small = box.width * box.height < 40_000
    if dice.chance(style.odd_shape) and 0.6 < box.width / box.height < 1.6:
        is_round = dice.chance(0.6)
        odd = shapes.oval(box.grown(dice.uniform(0, 16))) if is_round else outline
        panel = Panel(
            odd if is_round else shapes.scalloped(odd, dice.uniform(15, 50)), True, is_round
        )
    elif dice.chance(style.overlap if is_small else style.overlap / 3):
        shifted = Box.at(
            *box.point(0.5 + dice.about(0.15), 0.5 + dice.about(0.15)), box.width, box.height
        )
        tilt = dice.choice((0, 0, dice.about(0.12)))
        panel = Panel(
            shapes.turned(shifted.grown(dice.uniform(0, 14)).corners, box.point(), tilt), True, True
        )
    elif dice.chance(style.ragged):
        quarter = dice.randrange(4)
        through = shapes.onward(
            box.point(),
            quarter * math.pi / 2,
            -dice.uniform(0.25, 0.45) * (box.width, box.height)[quarter % 2],
        )
        panel.outline = shapes.clipped(outline, through, quarter * math.pi / 2) or outline
    if is_small or not dice.chance(style.inset * 6):
        return [panel]
    width, height = (min(dice.scale(80, 240), 0.75 * side) for side in (box.width, box.height))
    if width * height > 0.35 * box.width * box.height:
        return [panel]
    room = Box.at(*box.point(), box.width - width, box.height - height).grown(
        dice.choice((0, -12, -20, 15))
    )
    inset = Box.at(
        *room.point(dice.randint(0, 1), dice.choice((0, 1, dice.random()))), width, height
    )
    return [panel, Panel(inset.corners, True, True)]


def _wrapped(panels: list[Panel], dice: Dice) -> list[Panel]:
    """Two panels become one, which goes around the corner of others."""
    at = dice.randrange(len(panels) - 2)
    first, second = panels[at], dice.choice(panels[at + 1 : at + 4])
    box = Box.around(first.outline + second.outline)
    others = [each for each in panels if each is not first and each is not second]
    shares = [Box.around(each.outline).within(box).area / box.area for each in others]
    if not 0.08 < sum(shares) < 0.4:
        return panels
    for panel, share in zip(others, shares, strict=True):
        panel.is_on_top |= share > 0
        panel.is_framed |= share > 0
    return [Panel(box.corners), *others]


def _is_usable(outline: Outline, sheet: Box) -> bool:
    box = Box.around(outline).within(sheet) if len(outline) > 2 else Box(0, 0, 0, 0)
    return min(box.width, box.height) >= _LEAST_SIDE


def page_layout(sheet: Box, style: Style, dice: Dice) -> list[Panel]:
    """In the order in which they are painted."""
    margins = [style.margin * dice.uniform(0.7, 1.3) for _ in range(4)]
    area = Box(
        *(side + sign * m for side, sign, m in zip(sheet, (1, 1, -1, -1), margins, strict=True))
    )
    page = sheet.grown(12).corners
    while True:
        size = dice.scale(*style.sizes)
        if dice.chance(0.08):
            cells = _grid(area, style, dice)
        else:
            first = dice.pick({_DOWN: 12, _ACROSS: 1})
            cells = _cells(page, area, first, 0, size * (1 if first else 1.4), style, dice)
        outlines = [_within_margins(cell, area, style, dice) for cell in cells]
        if all(_is_usable(outline, sheet) for outline in outlines):
            panels = [each for outline in outlines for each in _varied(outline, sheet, style, dice)]
            if len(panels) > 2 and dice.chance(_WRAPPING):
                panels = _wrapped(panels, dice)
            for before, panel in itertools.pairwise(panels):  # Two without frames would be one.
                panel.is_framed |= not before.is_framed
            return sorted(panels, key=lambda panel: panel.is_on_top)


def strip_layout(sheet: Box, style: Style, dice: Dice) -> list[Panel]:
    """A stretch of a webtoon, which may start and end within a panel."""
    panels, top = [], dice.uniform(-200, 100)
    while top < sheet.bottom - _LEAST_SIDE:
        height = sheet.width * dice.scale(0.4, 1.6)
        left, right = (dice.choice((-9, 15, 15, dice.uniform(15, 110))) for _ in range(2))
        box = Box(left, top, sheet.right - right, top + height)
        count = 2 if box.width > 250 and dice.chance(0.1) else 1
        for outline in _divided(box.corners, box, _ACROSS, count, style, dice):
            if _is_usable(outline, sheet):
                panels.append(Panel(outline, not dice.chance(style.unframed)))
        top += height + dice.scale(8, 300)
    return panels
