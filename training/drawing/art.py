"""What one panel shows: scenery, and figures in front of it."""

from PIL import Image, ImageChops, ImageDraw

from training.drawing import shapes
from training.drawing.brush import BLACK, Colour
from training.drawing.canvas import Canvas
from training.drawing.decoys import draw_decoy
from training.drawing.scenery import SIDE
from training.drawing.shapes import Box

_SMOOTH = Image.Resampling.BILINEAR


def scenery_for(
    canvas: Canvas, size: tuple[int, int], *, is_elsewhere: bool = False
) -> Image.Image:
    is_new = is_elsewhere and canvas.is_peopled
    scenery = (
        canvas.stock.scenery(canvas.style.medium) if is_new else canvas.dice.choice(canvas.places)
    )
    return _part_of(canvas, scenery, size)


def _part_of(canvas: Canvas, scenery: Image.Image, size: tuple[int, int]) -> Image.Image:
    dice = canvas.dice
    zoom = min(dice.scale(0.9, 2.4), SIDE / max(size))
    width, height = (min(side * zoom, SIDE) for side in size)
    left, top = dice.uniform(0, SIDE - width), dice.uniform(0, SIDE - height)
    part = scenery.resize(
        size, _SMOOTH, (left, top, min(left + width, SIDE), min(top + height, SIDE))
    )
    return part.transpose(Image.Transpose.FLIP_LEFT_RIGHT) if dice.chance(0.5) else part


def figure_for(canvas: Canvas, height: float) -> Image.Image:
    figure = canvas.stock.figure(canvas.style.medium)
    width = figure.width * height / figure.height * canvas.dice.uniform(0.85, 1.2)
    figure = figure.resize((max(round(width), 1), max(round(height), 1)), _SMOOTH)
    if canvas.dice.chance(0.12):
        return figure.rotate(canvas.dice.about(70), expand=True)
    return figure.transpose(Image.Transpose.FLIP_LEFT_RIGHT) if canvas.dice.chance(0.5) else figure


def art_for(
    canvas: Canvas, size: tuple[int, int], ground: Colour | None, *, is_apart: bool = False
) -> Image.Image:
    """`ground` is a plain colour in place of scenery. Art that `is_apart` has a new place."""
    dice, (width, height) = canvas.dice, size
    art = (
        Image.new("RGB", size, ground)
        if ground
        else scenery_for(canvas, size, is_elsewhere=is_apart)
    )
    if canvas.style.gutters[0] and canvas.is_peopled and dice.chance(0.25):
        draw_decoy(art, scenery_for(canvas, size), canvas.style, dice)
    if not ground and dice.chance(0.3):
        _add_foreground(canvas, art)
    most = min(int(width / height * 1.3) + 1, 3) + dice.chance(0.2)
    count = dice.randint(1 if ground or dice.chance(0.9 if is_apart else 0.7) else 0, most)
    count *= bool(ground) or canvas.is_peopled
    for number in range(count):
        figure = figure_for(canvas, min(height * dice.scale(0.45, 1.6 if count < 3 else 1), 700))
        x = width * (number + dice.uniform(0.2, 0.8)) / count - figure.width / 2
        y = max(height - figure.height * dice.uniform(0.75, 1.05), -height * dice.random() / 4)
        art.paste(figure, (round(x), round(y)), figure)
    if not ground and dice.chance(canvas.style.inking):
        art = ImageChops.multiply(art, _part_of(canvas, canvas.stock.inking(), size))
    colour, strength = canvas.style.cast
    return (
        Image.blend(art, Image.new("RGB", size, colour), strength)
        if strength and not ground
        else art
    )


def _add_foreground(canvas: Canvas, art: Image.Image) -> None:
    """Other art behind a curved edge, which is no border however much the two sides differ."""
    dice, whole = canvas.dice, Box(0, 0, *art.size)
    middle = whole.point(dice.choice((0, 1, dice.random())), dice.choice((1, dice.random())))
    box = Box.at(*middle, *(side * dice.scale(0.4, 2) for side in art.size))
    outline = shapes.wobbly(shapes.blob(box, dice), dice, dice.scale(1, 8), dice.scale(8, 50))
    stencil = Image.new("L", art.size)
    ImageDraw.Draw(stencil).polygon(outline, 255)
    is_shadow = dice.chance(0.2)
    art.paste(
        BLACK if is_shadow else scenery_for(canvas, art.size, is_elsewhere=True), mask=stencil
    )
    if width := dice.choice((0, 1, 1, 2, 3)):
        ImageDraw.Draw(art).line([*outline, outline[0]], BLACK, width)
