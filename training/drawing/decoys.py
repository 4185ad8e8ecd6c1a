"""Lines that run through a whole panel and part nothing: a wall's corner, a door, a railing.

Only the page's own gutters and borders show that these are none, so the network must compare.
"""

import math

from PIL import Image, ImageDraw

from training.drawing import shapes
from training.drawing.brush import BLACK, WHITE, Brush
from training.drawing.dice import Dice
from training.drawing.shapes import Box
from training.drawing.styles import Style


def draw_decoy(art: Image.Image, beyond: Image.Image, style: Style, dice: Dice) -> None:
    """`beyond` is other scenery of the same size, which may be seen on the line's far side."""
    brush, box = Brush(art, style.medium, dice), Box(0, 0, *art.size)
    is_upright = dice.chance(box.width**2 / (box.width**2 + box.height**2))
    angle = dice.choice((0, math.pi)) + (not is_upright) * math.pi / 2
    angle += dice.choice((0, 0, dice.about(0.3)))
    through = box.point(dice.uniform(0.15, 0.85), dice.uniform(0.15, 0.85))

    def band(start: float, width: float) -> shapes.Outline:
        far = shapes.clipped(box.grown(9).corners, through, angle, start)
        return shapes.clipped(far, through, angle + math.pi, -start - width)

    if dice.chance(0.6) and len(far_side := band(0, 9999)) > 2:
        stencil = Image.new("L", art.size)
        ImageDraw.Draw(stencil).polygon(far_side, 255)
        art.paste(beyond if dice.chance(0.35) else brush.colour(), mask=stencil)
    count = dice.pick({1: 5, 2: 2, dice.randint(3, 9): 2})
    width = dice.scale(3, 30) if dice.chance(0.55) else 0.1
    step, colour = width + dice.scale(5, 40), dice.choice((BLACK, WHITE, brush.colour()))
    # One bar of the gutters' colour and width would be a gutter to any reader.
    if count < 3 and math.dist(colour, style.ground) < 70 and width < 2.5 * style.gutters[1]:
        width = 0.1
    brush.width = dice.randint(1, max(style.border - 1, 1))
    for number in range(count):
        if len(bar := band(number * step, width)) > 2:
            brush.shape(bar, colour, is_plain=True)
