"""Outlines, as lists of points."""

import math
from typing import NamedTuple

from training.drawing.dice import Dice

Point = tuple[float, float]
Outline = list[Point]


class Box(NamedTuple):
    left: float
    top: float
    right: float
    bottom: float

    @classmethod
    def around(cls, outline: Outline) -> "Box":
        xs, ys = zip(*outline, strict=True)
        return cls(min(xs), min(ys), max(xs), max(ys))

    @classmethod
    def at(cls, x: float, y: float, width: float, height: float) -> "Box":
        """By its middle."""
        return cls(x - width / 2, y - height / 2, x + width / 2, y + height / 2)

    @property
    def width(self) -> float:
        return self.right - self.left

    @property
    def height(self) -> float:
        return self.bottom - self.top

    @property
    def area(self) -> float:
        """0 for what two boxes that lie apart have in common."""
        return max(self.width, 0) * max(self.height, 0)

    @property
    def corners(self) -> Outline:
        left, top, right, bottom = self
        return [(left, top), (right, top), (right, bottom), (left, bottom)]

    def point(self, across: float = 0.5, down: float = 0.5) -> Point:
        return self.left + across * self.width, self.top + down * self.height

    def grown(self, by: float) -> "Box":
        return Box(self.left - by, self.top - by, self.right + by, self.bottom + by)

    def within(self, other: "Box") -> "Box":
        left, top = max(self.left, other.left), max(self.top, other.top)
        return Box(left, top, min(self.right, other.right), min(self.bottom, other.bottom))


def clipped(outline: Outline, through: Point, angle: float, gap: float = 0) -> Outline:
    """The part that lies at least `gap` beyond a line, in the direction `angle`."""
    across, down = math.cos(angle), math.sin(angle)
    depths = [(x - through[0]) * across + (y - through[1]) * down - gap for x, y in outline]
    kept = []
    for index, (point, depth) in enumerate(zip(outline, depths, strict=True)):
        last, before = outline[index - 1], depths[index - 1]
        if (depth < 0) != (before < 0):
            kept.append(between(last, point, before / (before - depth)))
        if depth >= 0:
            kept.append(point)
    return kept


def between(start: Point, end: Point, share: float) -> Point:
    return start[0] + (end[0] - start[0]) * share, start[1] + (end[1] - start[1]) * share


def onward(start: Point, angle: float, length: float) -> Point:
    return start[0] + math.cos(angle) * length, start[1] + math.sin(angle) * length


def turned(outline: Outline, middle: Point, angle: float) -> Outline:
    (x0, y0), cos, sin = middle, math.cos(angle), math.sin(angle)
    return [
        (x0 + (x - x0) * cos - (y - y0) * sin, y0 + (x - x0) * sin + (y - y0) * cos)
        for x, y in outline
    ]


def moved(outline: Outline, across: float, down: float) -> Outline:
    return [(x + across, y + down) for x, y in outline]


def oval(box: Box, squareness: float = 2, count: int = 40) -> Outline:
    def bent(value: float) -> float:
        return 0.5 + math.copysign(abs(value) ** (2 / squareness), value) / 2

    angles = (math.tau * step / count for step in range(count))
    return [box.point(bent(math.cos(angle)), bent(math.sin(angle))) for angle in angles]


def spiked(outline: Outline, dice: Dice, depth: float) -> Outline:
    middle = Box.around(outline).point()
    return [
        between(middle, point, 1 + index % 2 * depth * dice.uniform(0.3, 1))
        for index, point in enumerate(outline)
    ]


def rounded(outline: Outline, radius: float) -> Outline:
    """With its corners cut, twice."""
    for reach in (radius, radius / 3):
        outline = [
            between(point, other, min(reach / (math.dist(point, other) + 1e-6), 0.3))
            for index, point in enumerate(outline)
            for other in (outline[index - 1], outline[(index + 1) % len(outline)])
        ]
    return outline


def wobbly(outline: Outline, dice: Dice, spread: float, step: float) -> Outline:
    """As a hand draws it."""
    points = []
    for index, end in enumerate(outline):
        count = int(math.dist(start := outline[index - 1], end) / step) + 1
        points += (between(start, end, n / count) for n in range(count))
    return [(x + dice.about(spread), y + dice.about(spread)) for x, y in points]


def scalloped(outline: Outline, length: float) -> Outline:
    """The edge of a cloud."""
    points = []
    for index, end in enumerate(outline):
        start = outline[index - 1]
        count = max(round(math.dist(start, end) / length), 1) * 5
        outward = math.atan2(end[1] - start[1], end[0] - start[0]) - math.pi / 2
        bulges = (abs(math.sin(n * math.pi / 5)) * length / 4 for n in range(count))
        points += (onward(between(start, end, n / count), outward, b) for n, b in enumerate(bulges))
    return points


def blob(box: Box, dice: Dice) -> Outline:
    middle = box.point()
    rough = [between(middle, p, dice.uniform(0.6, 1.2)) for p in oval(box, 2, dice.randint(5, 11))]
    return rounded(rough, 1e4) if dice.chance(0.7) else rough


def curve(start: Point, end: Point, bend: float) -> Outline:
    middle = between(start, end, 0.5)
    pull = middle[0] - (end[1] - start[1]) * bend, middle[1] + (end[0] - start[0]) * bend
    shares = (step / 6 for step in range(7))
    return [between(between(start, pull, t), between(pull, end, t), t) for t in shares]
