"""A page that is being drawn, with the truth about it."""

from PIL import Image, ImageDraw, ImageFilter

from training.drawing.brush import Colour
from training.drawing.dice import Dice
from training.drawing.scenery import draw_pattern
from training.drawing.shapes import Box, Outline
from training.drawing.stock import Stock
from training.drawing.styles import Style


class Canvas:
    def __init__(self, size: tuple[int, int], style: Style, stock: Stock, dice: Dice) -> None:
        self.style, self.stock, self.dice = style, stock, dice
        self.box = Box(0, 0, *size)
        self.picture = Image.new("RGB", size, style.ground)
        self.pen = ImageDraw.Draw(self.picture)
        # For each pixel the number of its panel, and that of its balloon, or 0. A panel goes on
        # under a balloon or a figure that covers it.
        self.panels, self.balloons = Image.new("L", size), Image.new("L", size)
        self.sheet = stock.sheet(is_vertical=style.is_vertical)
        # A story stays in a few places. If each panel had its own, the network would learn to tell
        # panels by their art, and miss a plain gutter between two of one scene.
        self.places = [stock.scenery(style.medium) for _ in range(dice.choice((1, 1, 2, 3, 6)))]
        # Or else the network would take any page without people for one piece of scenery.
        self.is_peopled = dice.chance(0.94 if min(style.gutters) else 0.75)
        if not self.is_peopled:
            self.places = [draw_pattern(style.medium, dice)]
        # The panels whose edges are lost in the gutter. Their neighbours' have to show.
        self.edgeless: list[Box] = []
        self._count = 0

    def mark(self, truth: Image.Image, outline: Outline) -> None:
        self._count = self._count % 255 + 1
        ImageDraw.Draw(truth).polygon(outline, self._count)

    def trace(self, outline: Outline, colour: Colour, width: int) -> None:
        if width:
            self.pen.line([*outline, *outline[:2]], colour, width)

    def write(self, box: Box, pitch: float, colour: Colour, *, halo: Colour | None = None) -> Box:
        """Fill a box with writing, and return the part that it takes."""
        mask = self.sheet.block(self.dice, box.width, box.height, pitch)
        if pitch > 30 and self.dice.chance(0.7):  # Titles and noises are bold.
            spread = ImageFilter.BoxBlur(pitch * self.dice.uniform(0.01, 0.07))
            mask = mask.filter(spread).point(lambda value: 12 * value - 100)
        taken = Box.at(*box.point(), *mask.size)
        left, top = round(taken.left), round(taken.top)
        reach = max(round(pitch / 14), 1)
        for across, down in ((-1, -1), (1, -1), (-1, 1), (1, 1)) if halo else ():
            self.picture.paste(halo or colour, (left + across * reach, top + down * reach), mask)
        self.picture.paste(colour, (left, top), mask)
        return taken
