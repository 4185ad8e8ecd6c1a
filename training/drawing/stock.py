"""The art that pages are cut from. Drawing it anew for each page would take too long."""

from typing import get_args

from PIL import Image

from training.drawing.brush import Medium
from training.drawing.dice import Dice
from training.drawing.figures import draw_figure
from training.drawing.scenery import draw_inking, draw_scenery
from training.drawing.text import Sheet, draw_sheet


class Stock:
    """Each piece is drawn when it is first asked for, and now and then replaced."""

    def __init__(self, dice: Dice, count: int = 250) -> None:
        self._dice, self._count = dice, count
        self._scenery: dict[Medium, list[Image.Image]] = {each: [] for each in get_args(Medium)}
        self._figures: dict[Medium, list[Image.Image]] = {each: [] for each in get_args(Medium)}
        self._inkings = [draw_inking(dice) for _ in range(40)]
        self._sheets = [draw_sheet(dice, is_vertical=number < 5) for number in range(14)]

    def _needs_another(self, pieces: list[Image.Image]) -> bool:
        del pieces[: -self._count]
        return self._dice.chance(max(0.03, 10 / (len(pieces) + 10) - 0.1) if pieces else 1)

    def scenery(self, medium: Medium) -> Image.Image:
        if self._needs_another(pieces := self._scenery[medium]):
            pieces.append(draw_scenery(medium, self._dice))
            return pieces[-1]
        return self._dice.choice(pieces)

    def figure(self, medium: Medium) -> Image.Image:
        if self._needs_another(pieces := self._figures[medium]):
            pieces.append(draw_figure(medium, self._dice))
            return pieces[-1]
        return self._dice.choice(pieces)

    def inking(self) -> Image.Image:
        return self._dice.choice(self._inkings)

    def sheet(self, *, is_vertical: bool) -> Sheet:
        return self._dice.choice([each for each in self._sheets if each.is_vertical == is_vertical])
