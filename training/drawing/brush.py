"""Marks in one medium: its colours, its lines and its shading."""

import colorsys
import math
from typing import Literal

from PIL import Image, ImageChops, ImageDraw, ImageFilter

from training.drawing import shapes
from training.drawing.dice import Dice
from training.drawing.shapes import Box, Outline

Colour = tuple[int, int, int]
# Ink with screentone; ink with flat colours; paint without lines; and lines alone.
Medium = Literal["tone", "flat", "paint", "line"]
WHITE, BLACK = (255, 255, 255), (0, 0, 0)


def grey(level: float) -> Colour:
    return (round(level),) * 3


def hue(turn: float, saturation: float, value: float) -> Colour:
    red, green, blue = colorsys.hsv_to_rgb(turn % 1, saturation, min(max(value, 0), 1))
    return round(255 * red), round(255 * green), round(255 * blue)


def mixed(first: Colour, second: Colour, share: float) -> Colour:
    red, green, blue = (round(a + (b - a) * share) for a, b in zip(first, second, strict=True))
    return red, green, blue


def gradient(size: tuple[int, int], dice: Dice) -> Image.Image:
    ramp = Image.linear_gradient("L").rotate(dice.choice((0, 0, 180, 180, 90, 270)))
    return ramp.resize(size, Image.Resampling.BILINEAR)


class Brush:
    def __init__(self, picture: Image.Image, medium: Medium, dice: Dice) -> None:
        self.picture, self.medium, self.dice = picture, medium, dice
        self.pen = ImageDraw.Draw(picture)
        self.width = dice.choice((1, 1, 1, 2, 2) if medium == "tone" else (1, 2, 2, 3))
        self.ink = grey(
            dice.choice((0, 0, 20, 60, 110)) if medium == "tone" else dice.random() * 40
        )
        self.has_lines = medium != "paint" or dice.chance(0.35)
        self._hue, self._hues = dice.random(), dice.choice((0.04, 0.1, 0.2, 0.5))
        self._value = dice.uniform(0.25, 1)
        self._black_share = dice.choice((0, 0.05, 0.15, 0.4))
        self._white_share = dice.choice(
            (0.2, 0.5, 0.8, 0.95) if medium == "tone" else (0, 0.05, 0.3)
        )

    def colour(self) -> Colour:
        dice = self.dice
        if self.medium == "line":
            return BLACK if dice.chance(0.04) else WHITE
        if self.medium != "paint" and dice.chance(self._black_share):
            return grey(dice.random() * 25)
        if dice.chance(self._white_share / (3 if self.medium == "paint" else 1)):
            return WHITE
        if self.medium == "tone":
            return grey(dice.triangular(70, 245, 220))
        value = self._value + dice.about(0.3) + (0.2 if self.medium == "flat" else 0)
        return hue(self._hue + dice.about(self._hues), dice.uniform(0.1, 0.85), value)

    def line(self, points: Outline, colour: Colour | None = None, width: int = 0) -> None:
        usual = self.ink if self.has_lines else self.colour()
        self.pen.line(points, colour or usual, width or self.width)

    def shape(
        self, outline: Outline, colour: Colour | None = None, *, is_plain: bool = False
    ) -> None:
        colour = colour or self.colour()
        self.pen.polygon(outline, colour)
        shading = {"paint": 0.8, "tone": 0.25, "flat": 0.25, "line": 0.04}[self.medium]
        if not is_plain and self.dice.chance(shading):
            self._shade(outline, colour)
        if self.has_lines:
            self.line([*outline, outline[0]])

    def _shade(self, outline: Outline, colour: Colour) -> None:
        dice = self.dice
        box = Box.around(outline).within(Box(0, 0, *self.picture.size))
        left, top, size = int(box.left), int(box.top), (int(box.width), int(box.height))
        if min(size) < 12:
            return
        stencil = Image.new("L", size)
        ImageDraw.Draw(stencil).polygon(shapes.moved(outline, -left, -top), 255)
        ways = {"ramp": 2, "clouds": 4 if self.medium == "paint" else 0.7, "shadow": 1}
        way = dice.pick(ways | {"hatching": 0.2 if self.medium == "paint" else 2})
        other = mixed(
            colour, dice.choice((BLACK, BLACK, WHITE, self.colour())), dice.uniform(0.3, 1)
        )
        if way == "hatching":
            cover, other = self._hatching(size), self.ink
        elif way == "ramp":
            cover = gradient(size, dice)
        else:
            cover = dice.clouds(size, dice.scale(6, 150))
            if way == "shadow":
                cover = cover.point([0] * 150 + [255] * 106)
        solid = Image.new(self.picture.mode, size, other)
        self.picture.paste(solid, (left, top), ImageChops.multiply(stencil, cover))

    def _hatching(self, size: tuple[int, int]) -> Image.Image:
        dice, cover = self.dice, Image.new("L", size)
        pen, reach, middle = ImageDraw.Draw(cover), math.hypot(*size) / 2, Box(0, 0, *size).point()
        for _ in range(dice.choice((1, 1, 2))):
            angle, gap = (
                dice.choice((0, math.pi / 2, dice.about(2), dice.about(2))),
                dice.scale(3, 14),
            )
            for step in range(-int(reach / gap), int(reach / gap) + 1):
                start = shapes.onward(middle, angle, step * gap + dice.about(gap / 4))
                ends = (side * reach * dice.uniform(0.5, 1) for side in (-1, 1))
                pen.line([shapes.onward(start, angle + math.pi / 2, each) for each in ends], 255)
        return cover

    def scribble(self, box: Box, count: int, length: float) -> None:
        """Folds, cracks, grass: short strokes of about one direction."""
        dice = self.dice
        angle, spread = dice.about(math.pi), dice.scale(0.1, 3)
        for _ in range(count):
            start = box.point(dice.random(), dice.random())
            end = shapes.onward(start, angle + dice.about(spread), length * dice.scale(0.3, 1.5))
            self.line(shapes.curve(start, end, dice.about(0.4)) if length > 14 else [start, end])

    def finished(self) -> Image.Image:
        if self.medium == "paint" and self.picture.mode == "RGB":
            soft = self.picture.filter(ImageFilter.BoxBlur(self.dice.choice((0, 0, 0.5, 1, 3))))
            canvas = self.dice.clouds(soft.size, self.dice.scale(4, 200)).convert("RGB")
            return Image.blend(soft, ImageChops.overlay(soft, canvas), self.dice.uniform(0.1, 0.7))
        return self.picture
