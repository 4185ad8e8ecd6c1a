"""Scores the network on drawn styles that it was never trained on. It needs no torch."""

import numpy as np
from PIL import Image

from packager.panels import detect
from training.drawing.dice import Dice
from training.drawing.shapes import Box
from training.drawing.stock import Stock
from training.drawing.styles import HELD_OUT
from training.samples import draw

_PAGES = 200


def _boxes_in(truth: Image.Image) -> list[Box]:
    numbers = np.asarray(truth)
    places = (np.nonzero(numbers == each) for each in np.unique(numbers) if each)
    return [Box(xs.min(), ys.min(), xs.max() + 1, ys.max() + 1) for ys, xs in places]


def score(panels: list[Box], stops: list[Box]) -> tuple[bool, bool]:
    """Whether a page is right, and whether it is safe, whatever the order."""
    shared = np.array([[panel.within(stop).area for stop in stops] for panel in panels])
    ours, theirs = (
        np.array([[each.area] for each in panels]),
        np.array([each.area for each in stops]),
    )
    is_matched = (shared >= 0.7 * (ours + theirs - shared)).any(1).all()
    return len(panels) == len(stops) and is_matched, (shared >= 0.85 * ours).any(1).all()


def main() -> None:
    dice = Dice("held out")
    stock = Stock(dice)
    for name, style in HELD_OUT.items():
        scores = []
        for _ in range(_PAGES):
            page = draw((288, 384), style(dice), stock, dice)
            found = detect(page.picture, right_to_left=False).panels
            stops = [Box(x, y, x + width, y + height) for x, y, width, height in found]
            panels = _boxes_in(page.panels)
            scores.append(score(panels if len(panels) > 1 else [page.box], stops or [page.box]))
        right, safe = np.mean(scores, 0)
        print(f"{name}: {right:.0%} right, {safe:.0%} safe, of {_PAGES} pages")


if __name__ == "__main__":
    main()
