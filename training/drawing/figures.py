"""People and things, on a transparent ground."""

import math

from PIL import Image

from training.drawing import shapes
from training.drawing.brush import BLACK, WHITE, Brush, Medium, hue
from training.drawing.dice import Dice
from training.drawing.shapes import Box, Point

SIZE = (400, 520)


def draw_figure(medium: Medium, dice: Dice) -> Image.Image:
    """A face, a bust or a whole body. All but the last run off the lower edge."""
    brush = Brush(Image.new("RGBA", SIZE), medium, dice)
    brush.width += dice.chance(0.4)
    size = dice.choice((dice.uniform(55, 80), dice.uniform(110, 170), dice.uniform(220, 300)))
    head = Box.at(SIZE[0] / 2, size * 0.85, size * dice.uniform(0.75, 0.95), size)
    is_coloured = medium in ("flat", "paint") and dice.chance(0.7)
    skin = hue(0.07, dice.uniform(0.15, 0.5), dice.uniform(0.5, 1)) if is_coloured else WHITE
    skin = brush.colour() if dice.chance(0.2) else skin
    if medium == "line" and dice.chance(0.6):
        _stick_figure(brush, dice)
    elif dice.chance(0.22):
        _creature(brush, dice)
    else:
        hair = BLACK if dice.chance(0.35) else brush.colour()
        if dice.chance(0.35):
            _locks(brush, dice, head, hair, size * dice.uniform(1, 2))
        _body(brush, dice, head, skin)
        face = shapes.oval(head, dice.uniform(1.4, 2.8), dice.choice((8, 12, 40)))
        brush.shape(shapes.wobbly(face, dice, size / 70, size), skin)
        _face(brush, dice, head)
        for _ in range(dice.choice((0, 0, 2, 6))):  # The inker's shadows.
            spot = Box.at(*head.point(dice.random(), dice.uniform(0, 3)), size / 6, size / 2)
            brush.pen.polygon(
                shapes.blob(spot, dice), brush.ink if brush.has_lines else brush.colour()
            )
        if dice.chance(0.85):
            brush.shape(shapes.blob(Box.at(*head.point(0.5, 0.12), size, size / 2), dice), hair)
            _locks(brush, dice, head, hair, size * dice.uniform(0.2, 0.55))
    # With its alpha multiplied in, it scales twice as fast.
    return brush.picture.crop(brush.picture.getbbox()).convert("RGBa")


def _creature(brush: Brush, dice: Dice) -> None:
    """A beast, a machine or a heap of things."""
    for number in range(dice.randint(4, 40)):
        size = 330 / (1 + number) ** 0.6
        middle = (200 + dice.about(170 - size / 2), 260 + dice.about(230 - size / 2))
        box = Box.at(*middle, size * dice.scale(0.3, 1.1), size * dice.scale(0.5, 1.1))
        outline = shapes.blob(box, dice) if dice.chance(0.7) else box.corners
        brush.shape(shapes.turned(outline, middle, dice.choice((0, dice.about(1.5)))))
        brush.scribble(
            box.grown(-min(box.width, box.height) / 4), dice.choice((0, 5, 30)), size / 6
        )


def _stick_figure(brush: Brush, dice: Dice) -> None:
    neck, hip = (200, 130), (200 + dice.about(25), 310)
    brush.line([neck, hip], width=5)
    for start in (neck, neck, hip, hip):
        end = shapes.onward(start, math.pi / 2 + dice.about(0.9), 190)
        brush.line(shapes.curve(start, end, dice.about(0.3)), width=5)
    brush.pen.ellipse(Box.at(200, 80, 100, 105), WHITE, BLACK, 5)


def _limb(
    brush: Brush, dice: Dice, start: Point, angle: float, size: float, colour: tuple[int, int, int]
) -> Point:
    for thickness in (0.27 * size, 0.2 * size):
        end = shapes.onward(start, angle, size * dice.uniform(1, 1.5))
        sides = ((start, 1.1), (end, 0.85), (end, -0.85), (start, -1.1))
        outline = [shapes.onward(at, angle + math.pi / 2, thickness * side) for at, side in sides]
        brush.shape(shapes.rounded(outline, thickness / 2), colour)
        start, angle = shapes.between(start, end, 0.92), angle + dice.about(0.9)
    return start


def _body(brush: Brush, dice: Dice, head: Box, skin: tuple[int, int, int]) -> None:
    size, (x, chin) = head.height, head.point(0.5, 1)
    coat, trousers = (BLACK if dice.chance(0.2) else brush.colour() for _ in range(2))
    trunk = Box(x - size * 0.7, chin + size * 0.12, x + size * 0.7, chin + size * 2.4)
    for side in (0.3, 0.7):
        _limb(
            brush, dice, trunk.point(side, 0.9), math.pi / 2 + dice.about(0.4), size * 1.3, trousers
        )
    brush.shape(Box.at(x, chin, size * 0.35, size * 0.6).corners, skin)
    brush.shape(shapes.rounded(shapes.wobbly(trunk.corners, dice, size / 8, size), size / 2), coat)
    brush.shape(
        [trunk.point(0.3, 0), trunk.point(0.7, 0), trunk.point(0.5, dice.uniform(0.1, 0.6))]
    )
    brush.scribble(trunk.grown(-size / 4), int(dice.scale(2, 120)), size / dice.uniform(2, 8))
    for side in (-1, 1):
        angle = math.pi / 2 - side * dice.choice((0.15, 0.3, dice.uniform(0, 2)))
        wrist = _limb(brush, dice, trunk.point(0.5 + side * 0.45, 0.12), angle, size, coat)
        brush.shape(
            shapes.spiked(shapes.oval(Box.at(*wrist, size / 3, size / 3), 2, 12), dice, 0.7), skin
        )


def _face(brush: Brush, dice: Dice, head: Box) -> None:
    turn, eye = dice.about(0.15), head.width * dice.uniform(0.08, 0.25)
    for side in (0.3, 0.7):
        middle = head.point(side + turn, 0.52)
        brush.shape(shapes.oval(Box.at(*middle, eye, eye * 0.7), 2, 14), WHITE)
        brush.pen.ellipse(Box.at(*middle, eye / 2, eye * 0.65), brush.ink)
        brow = (head.point(side + turn + end, 0.42 + dice.about(0.03)) for end in (-0.13, 0.13))
        brush.line(shapes.curve(next(brow), next(brow), -0.2), brush.ink, brush.width + 1)
    mouth = Box.at(
        *head.point(0.5 + turn, 0.8), head.width / 4, head.height * dice.scale(0.01, 0.15)
    )
    brush.shape(shapes.blob(mouth, dice))
    brush.scribble(head.grown(-head.width / 5), dice.choice((1, 3, 25)), head.width / 8)


def _locks(
    brush: Brush, dice: Dice, head: Box, colour: tuple[int, int, int], length: float
) -> None:
    for _ in range(dice.randint(6, 30)):
        across = dice.random()
        root = head.point(across, abs(across - 0.5) * 0.5 - 0.08)
        tip = shapes.onward(
            root, math.pi / 2 + (0.5 - across) + dice.about(0.3), length * dice.uniform(0.6, 1.2)
        )
        bend, other = (0.5 - across) * 0.4, (root[0] + head.width * 0.14, root[1])
        brush.shape(
            shapes.curve(root, tip, bend) + shapes.curve(tip, other, -bend), colour, is_plain=True
        )
