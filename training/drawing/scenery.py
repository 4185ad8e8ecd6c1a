"""Backgrounds. Their walls, windows and horizons are straight lines that are no gutters."""

import math
from collections.abc import Callable

from PIL import Image

from training.drawing import shapes
from training.drawing.brush import WHITE, Brush, Medium, grey
from training.drawing.dice import Dice
from training.drawing.shapes import Box

SIDE = 640
_ALL = Box(0, 0, SIDE, SIDE)


def _somewhere(dice: Dice, least: float, most: float, stretch: float = 2) -> Box:
    size, shape = dice.scale(least, most), math.sqrt(dice.scale(1 / stretch, stretch))
    return Box.at(*_ALL.point(dice.random(), dice.random()), size * shape, size / shape)


def _land(brush: Brush, dice: Dice) -> None:
    for level in sorted(dice.uniform(0.2, 0.9) * SIDE for _ in range(dice.randint(1, 3))):
        rise, slope = dice.choice((0, 0, 3, 15, 50)), dice.choice((0, 0, dice.about(0.3)))
        xs = range(-40, SIDE + 80, dice.choice((10, 30, 60)))
        ridge = [(x, level + slope * x + dice.about(rise)) for x in xs]
        brush.shape([*ridge, (SIDE + 40, SIDE + 9), (-40, SIDE + 9)])
        brush.scribble(Box(0, level, SIDE, SIDE), dice.choice((0, 30, 200)), dice.scale(6, 40))


def _window(brush: Brush, dice: Dice, box: Box, slant: float) -> None:
    def skewed(part: Box) -> shapes.Outline:
        return [(x, y + (x - box.left) * slant) for x, y in part.corners]

    brush.shape(skewed(box))
    columns, rows = (dice.randint(1, max(int(side / 28), 1)) for side in (box.width, box.height))
    columns, rows = dice.choice(((columns, rows), (1, 1), (min(columns, 2), min(rows, 3))))
    glass, fill = brush.colour(), dice.uniform(0.4, 0.95)
    for cell in range(columns * rows):
        middle = box.point((cell % columns + 0.5) / columns, (cell // columns + 0.5) / rows)
        pane = Box.at(*middle, box.width / columns * fill, box.height / rows * fill)
        brush.shape(skewed(pane), glass, is_plain=columns * rows > 4)


def _town(brush: Brush, dice: Dice) -> None:
    ground = dice.uniform(0.6, 1.1) * SIDE
    for _ in range(dice.randint(3, 12)):
        left, width = dice.uniform(-50, SIDE), dice.scale(40, 260)
        house = Box(left, ground - dice.scale(80, 600), left + width, ground + dice.about(30))
        _window(brush, dice, house, dice.choice((0, 0, dice.about(0.5))))


def _room(brush: Brush, dice: Dice) -> None:
    wall = Box.at(
        *_ALL.point(dice.random(), dice.uniform(0.3, 0.6)), *(dice.scale(200, 700) for _ in "xy")
    )
    far = [shapes.between(wall.point(), corner, 9) for corner in wall.corners]
    for side in range(4):
        brush.shape([wall.corners[side - 1], wall.corners[side], far[side], far[side - 1]])
    for _ in range(dice.randint(1, 7)):
        _window(brush, dice, _somewhere(dice, 40, 260, 3), dice.choice((0, 0, dice.about(0.5))))


def _beams(brush: Brush, dice: Dice) -> None:
    """Posts, trunks, shelves and rails."""
    angle = dice.choice((0, 0, 0, math.pi / 2, dice.about(1.5)))
    colour, thickness, lean = brush.colour(), dice.scale(4, 50), dice.choice((0, 0.03, 0.2))
    # A thin white one through a whole panel would be a gutter to any reader.
    longest = 260 if colour == WHITE and thickness < 25 else 1200
    for _ in range(dice.randint(1, 7)):
        middle = _ALL.point(dice.random(), dice.random())
        beam = Box.at(*middle, thickness * dice.uniform(0.7, 1.3), dice.scale(200, longest))
        brush.shape(shapes.turned(beam.corners, middle, angle + dice.about(lean)), colour)


def _rays(brush: Brush, dice: Dice) -> None:
    """Lines of speed or of shock, or the joints of a floor."""
    centre = _ALL.point(*(dice.choice((dice.random(), dice.random(), dice.about(9))) for _ in "xy"))
    colour, clear = dice.choice((brush.ink, brush.ink, WHITE)), dice.uniform(0, 250)
    for _ in range(int(dice.scale(8, 400))):
        target = _ALL.point(dice.random(), dice.random())
        angle = math.atan2(target[1] - centre[1], target[0] - centre[0])
        near = max(clear * dice.uniform(1, 1.6), math.dist(centre, target) - dice.uniform(0, 600))
        ends = [shapes.onward(centre, angle, each) for each in (near, near + 900)]
        brush.line(ends, colour, dice.choice((1, 1, 1, 2, 3)))


def _growth(brush: Brush, dice: Dice) -> None:
    """Leaves, rocks, clouds or a crowd."""
    size = dice.scale(10, 160)
    for _ in range(dice.randint(1, 5)):
        patch, colours = _somewhere(dice, 120, 600), [brush.colour() for _ in range(3)]
        for _ in range(min(int(patch.width * patch.height / size**2) + 1, 120)):
            middle = patch.point(dice.random(), dice.random())
            leaf = Box.at(*middle, size * dice.scale(0.4, 2), size * dice.scale(0.4, 2))
            brush.shape(shapes.blob(leaf, dice), dice.choice(colours), is_plain=size < 40)


def _things(brush: Brush, dice: Dice) -> None:
    for _ in range(int(dice.scale(3, 60))):
        box = _somewhere(dice, 15, 260, 4)
        outline = dice.choice((box.corners, shapes.oval(box), shapes.blob(box, dice)))
        brush.shape(shapes.turned(outline, box.point(), dice.choice((0, dice.about(1.5)))))
        brush.scribble(
            box.grown(-min(box.width, box.height) / 4), dice.randint(0, 8), box.width / 4
        )


def _specks(brush: Brush, dice: Dice) -> None:
    colour = dice.choice((WHITE, brush.ink, brush.colour()))
    for _ in range(int(dice.scale(20, 700))):
        brush.pen.ellipse(_somewhere(dice, 1, 7, 1.2), colour)


_LAYERS: dict[Callable[[Brush, Dice], None], float] = {
    _land: 2, _room: 3, _town: 2, _growth: 2.5, _rays: 1.5, _beams: 2, _things: 2.5, _specks: 0.7,
}  # fmt: skip


def draw_scenery(medium: Medium, dice: Dice) -> Image.Image:
    brush = Brush(Image.new("RGB", (SIDE, SIDE), WHITE), medium, dice)
    brush.shape(_ALL.grown(9).corners)
    layers = [dice.pick(_LAYERS) for _ in range(dice.choice((0, 1, 1, 2, 2, 3, 4)))]
    for layer in sorted(layers, key=list(_LAYERS).index):
        layer(brush, dice)
    if dice.chance(0.4):  # The fine strokes of a busy pen or brush.
        for _ in range(dice.randint(3, 14)):
            brush.scribble(_somewhere(dice, 60, 300), 70, dice.scale(5, 40))
    return brush.finished()


def draw_pattern(medium: Medium, dice: Dice) -> Image.Image:
    """Scenery without a straight line."""
    brush = Brush(Image.new("RGB", (SIDE, SIDE), WHITE), medium, dice)
    brush.shape(_ALL.grown(9).corners, dice.choice((WHITE, brush.colour())), is_plain=True)
    size = dice.scale(25, 200)
    for _ in range(int(dice.scale(4, 200) * 60 / size)):
        box = _somewhere(dice, size / 2, size * 2, 1.5)
        brush.shape(dice.choice((shapes.oval(box), shapes.blob(box, dice))), is_plain=size < 70)
    return brush.finished()


def draw_inking(dice: Dice) -> Image.Image:
    """Folds, hair and shadows on white, to be laid over a whole picture."""
    brush = Brush(Image.new("RGB", (2 * SIDE, 2 * SIDE), WHITE), "line", dice)
    for _ in range(dice.randint(15, 70)):
        patch = Box(*(2 * side for side in _somewhere(dice, 40, 250)))
        brush.width, length = dice.choice((1, 1, 2, 2, 3, 5)), dice.scale(12, 200)
        brush.scribble(patch, int(dice.scale(200, 3000) / length / brush.width) + 1, length)
        if dice.chance(0.3):
            spot = Box.at(*patch.point(), dice.scale(8, 90), dice.scale(8, 140))
            brush.pen.polygon(shapes.blob(spot, dice), grey(dice.random() * 200))
    return brush.picture.reduce(2)
