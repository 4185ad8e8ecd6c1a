"""Whether a reader could see where a panel ends.

From boundaries that nobody can see, the network would learn to guess, and so cut real panels
through a large figure or a dark wall.
"""

import math

import numpy as np
from PIL import Image

from training.drawing import shapes
from training.drawing.brush import Colour
from training.drawing.shapes import Box, Outline
from training.drawing.styles import Style

_LEAST_CONTRAST = 30
_MOST_HIDDEN = 0.6
_POINTS_A_SIDE = 15


def merges_with_gutter(art: Image.Image, style: Style) -> bool:
    """Whether most of one side has the colour of what lies around it."""
    if style.border and style.has_gutters and math.dist(style.ink, style.ground) > 150:
        return False
    around: Colour = style.ink if style.border else style.ground
    small = np.asarray(art.resize((40, 40), Image.Resampling.NEAREST)).astype(int)
    is_alike = np.abs(small - around).max(2) < _LEAST_CONTRAST
    sides = is_alike[0], is_alike[-1], is_alike[:, 0], is_alike[:, -1]
    return any(side.mean() > _MOST_HIDDEN for side in sides)


def hides_a_side(figure: Image.Image, place: Box, outlines: list[Outline]) -> bool:
    """Whether a figure that is pasted at `place` covers most of a side of any panel."""
    cover = figure.getchannel(3)

    def is_covered(x: float, y: float) -> bool:
        is_near = place.left <= x < place.right and place.top <= y < place.bottom
        return is_near and bool(cover.getpixel((int(x - place.left), int(y - place.top))))

    shares = np.linspace(0.03, 0.97, _POINTS_A_SIDE)
    return any(
        np.mean([is_covered(*shapes.between(start, end, share)) for share in shares]) > _MOST_HIDDEN
        for outline in outlines
        for start, end in zip(outline, [*outline[1:], outline[0]], strict=True)
        if math.dist(start, end) > 50
    )
