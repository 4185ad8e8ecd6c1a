"""Writing that says nothing. Its letters are strokes of our own, so no font is needed."""

from typing import NamedTuple

from PIL import Image, ImageDraw

from training.drawing import shapes
from training.drawing.dice import Dice
from training.drawing.shapes import Box

# The height of a line on a sheet, and the width of a column.
PITCH = 24
_SIDE = 40 * PITCH


class Sheet(NamedTuple):
    """A mask that is full of writing."""

    mask: Image.Image
    is_vertical: bool

    def block(self, dice: Dice, width: float, height: float, pitch: float) -> Image.Image:
        """Whole lines that fit a size, at `pitch` pixels a line. They are ragged, as speech is."""
        columns, rows = (min(max(int(side / pitch), 1), 39) for side in (width, height))
        left, top = (dice.randint(0, 40 - count) * PITCH for count in (columns, rows))
        part = self.mask.crop((left, top, left + columns * PITCH, top + rows * PITCH))
        pen = ImageDraw.Draw(part)
        for start in range(0, part.width if self.is_vertical else part.height, PITCH):
            if self.is_vertical:
                end = dice.randint(max(rows // 2, 1), rows) * PITCH
                pen.rectangle((start, end, start + PITCH, _SIDE), 0)
            else:
                pen.rectangle(
                    (part.width * dice.uniform(0.8, 1.1), start, 2 * _SIDE, start + PITCH), 0
                )
        size = max(round(columns * pitch), 1), max(round(rows * pitch), 1)
        return part.resize(size, Image.Resampling.BILINEAR)


def _letter(dice: Dice, size: tuple[int, int], strokes: int, weight: int) -> Image.Image:
    mask = Image.new("L", size)
    pen, box = ImageDraw.Draw(mask), Box(1, 1, size[0] - 2, size[1] - 2)
    stops = (0, 0.5, 1) if strokes < 4 else (0, 0.25, 0.5, 0.75, 1)
    for _ in range(strokes):
        at, to = dice.choice(stops), dice.choice(stops)
        ends = dice.choice((((at, 0), (at, 1)), ((0, at), (1, at)), ((at, 0), (to, 1))))
        start, end = (box.point(*each) for each in ends)
        pen.line(shapes.curve(start, end, dice.choice((0, 0, dice.about(0.6)))), 255, weight)
    return mask


def draw_sheet(dice: Dice, *, is_vertical: bool) -> Sheet:
    weight = dice.choice((1, 2, 2, 3))
    size = (
        (dice.randint(16, 20),) * 2 if is_vertical else (dice.randint(9, 15), dice.randint(12, 20))
    )
    letters = [
        _letter(dice, size, dice.randint(2, 7 if is_vertical else 3), weight) for _ in range(40)
    ]
    mask = Image.new("L", (_SIDE, _SIDE))
    for top in range(0, _SIDE, PITCH):
        for left in range(0, _SIDE, PITCH if is_vertical else size[0] + 1):
            if is_vertical or dice.chance(0.82):
                mask.paste(dice.choice(letters), (left + 2, top + 2))
    return Sheet(mask, is_vertical)
