"""Chance, from a seed."""

import math
import random
from collections.abc import Mapping
from typing import TypeVar

import numpy as np
from PIL import Image

_Choice = TypeVar("_Choice")


class Dice(random.Random):
    def chance(self, share: float) -> bool:
        return self.random() < share

    def scale(self, least: float, most: float) -> float:
        """A size, for which doubling is as likely at either end."""
        return math.exp(self.uniform(math.log(least), math.log(most)))

    def about(self, spread: float) -> float:
        return self.uniform(-spread, spread)

    def pick(self, weights: Mapping[_Choice, float]) -> _Choice:
        return self.choices(list(weights), list(weights.values()))[0]

    def noise(self, size: tuple[int, int], grain: float) -> Image.Image:
        """Grey clouds, whose puffs are about `grain` pixels wide."""
        width, height = (max(round(side / grain), 2) for side in size)
        coarse = Image.frombytes("L", (width, height), self.randbytes(width * height))
        return coarse.resize(size, Image.Resampling.BILINEAR)

    def clouds(self, size: tuple[int, int], grain: float) -> Image.Image:
        """With finer puffs on the large ones."""
        layers = [np.asarray(self.noise(size, max(grain / 3**n, 1)), np.float32) for n in range(3)]
        mixed = (0.6 * layers[0] + 0.28 * layers[1] + 0.12 * layers[2] - 128) * 1.8 + 128
        return Image.fromarray(mixed.clip(0, 255).astype(np.uint8))
