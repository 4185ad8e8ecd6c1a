"""What the pages of one book keep to. Lengths are in pixels of a page that is 768 high."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from training.drawing.brush import BLACK, WHITE, Colour, Medium, grey, hue
from training.drawing.dice import Dice


@dataclass
class Style:
    medium: Medium
    # Between columns, and between rows.
    gutters: tuple[float, float]
    margin: float
    # 0 for none.
    border: int
    ink: Colour = BLACK
    ground: Colour = WHITE
    caption: Colour = WHITE
    wobble: float = 0
    corner: float = 0
    is_vertical: bool = False
    # The paper's colour, by which all others are multiplied.
    paper: Colour = WHITE
    wear: float = 0
    # A colour that all art leans to, and how far.
    cast: tuple[Colour, float] = (WHITE, 0)
    # The least and the greatest side of a usual panel.
    sizes: tuple[float, float] = (160, 330)
    # From here on, how likely each is for a panel.
    # That only a line parts it from the next.
    shared_line: float = 0.02
    slant: float = 0.03
    bleed: float = 0.03
    unframed: float = 0.05
    inset: float = 0.015
    overlap: float = 0.02
    # That a gutter surrounds one which lies on others.
    halo: float = 0.5
    odd_shape: float = 0.01
    # That it is lower or narrower than its row.
    ragged: float = 0.06
    breakout: float = 0.04
    # That its background is bare paper.
    bare: float = 0.08
    # That its art is full of pen strokes.
    inking: float = 0.25
    banner: float = 0.05
    # For a balloon: that it may cross the border, and that it opens into the gutter.
    overhang: float = 0.3
    opening: float = 0.1
    balloon_size: float = 1

    @property
    def has_gutters(self) -> bool:
        """Between nearly all its panels."""
        return min(self.gutters) > 0 and self.shared_line < 0.1


def _often(dice: Dice, most: float) -> float:
    return dice.choice((0, most / 4, most / 2, most))


def _manga(dice: Dice) -> Style:
    column = dice.choice((dice.uniform(3, 9), dice.uniform(4, 10), dice.scale(2.5, 16)))
    gutters = dice.pick(
        {
            (column, column * dice.uniform(1.2, 3.5)): 8,
            (column, column): 1,
            (0, 0): 1.3,
            (0, 2 * column): 0.4,
        }
    )
    border = dice.choice((1, 2, 2, 2, 3, 3, 4) if gutters[0] else (2, 2, 3, 4, 6))
    return Style(
        "tone",
        gutters,
        dice.uniform(25, 70),
        border,
        ground=dice.pick(
            {WHITE: 10, grey(dice.random() * 25): 1.8, grey(dice.uniform(80, 220)): 0.3}
        ),
        is_vertical=dice.chance(0.7),
        sizes=(180, 370),
        wear=dice.choice((0, 0, 0, 0.3)),
        shared_line=dice.choice((0.02, 0.02, 0.1, 0.25, 0.5)),
        slant=_often(dice, 0.5),
        bleed=dice.choice((0, 0.15, 0.4, 0.6, 0.95)),
        unframed=_often(dice, 0.12),
        inset=_often(dice, 0.08),
        overlap=_often(dice, 0.12),
        breakout=_often(dice, 0.2),
        bare=dice.uniform(0.1, 0.6),
        banner=0,
        overhang=dice.random() * 0.7,
        opening=_often(dice, 0.1),
        balloon_size=dice.uniform(0.8, 1.4),
    )


def _old(dice: Dice) -> Style:
    """Cheap colour on newsprint that has yellowed."""
    gutter = dice.uniform(4, 14)
    return Style(
        dice.pick({"flat": 6, "tone": 1}),
        (gutter, gutter * dice.uniform(0.9, 1.4)),
        dice.uniform(10, 45),
        dice.choice((1, 1, 2, 2, 3)),
        caption=dice.choice((WHITE, hue(0.15, 0.7, 1), hue(dice.random(), 0.35, 1))),
        wobble=dice.choice((0, 0.4, 0.8)),
        corner=dice.choice((0, 0, 0, 0, 14)),
        paper=hue(
            dice.uniform(0.07, 0.14), dice.uniform(0.05, 0.4), dice.triangular(0.75, 1, 0.97)
        ),
        wear=dice.uniform(0.3, 1),
        slant=_often(dice, 0.25),
        bleed=0,
        unframed=_often(dice, 0.2),
        overlap=_often(dice, 0.1),
        halo=0.7,
        odd_shape=_often(dice, 0.25),
        breakout=_often(dice, 0.15),
        inking=0.6,
        banner=dice.uniform(0.1, 0.7),
        overhang=dice.random() * 0.7,
        opening=_often(dice, 0.7),
        balloon_size=dice.uniform(1, 1.5),
    )


def _album(dice: Dice) -> Style:
    """Clear lines and flat colours, in many small panels."""
    gutter = dice.scale(3, 14)
    return Style(
        "flat",
        (gutter, gutter * dice.uniform(1, 1.8)),
        dice.uniform(20, 65),
        dice.choice((0, 1, 1, 1, 2, 2)),
        caption=dice.choice((WHITE, hue(0.14, 0.45, 1))),
        wobble=dice.choice((0, 0, 0.6, 1.2)),
        corner=dice.choice((0, 0, 0, 8)),
        wear=dice.choice((0, 0, 0.3)),
        cast=(hue(dice.random(), 0.6, dice.random()), dice.choice((0, 0, 0.3, 0.6))),
        unframed=_often(dice, 0.2),
        inset=_often(dice, 0.06),
        banner=_often(dice, 0.4),
        overhang=_often(dice, 0.5),
        opening=_often(dice, 0.6),
        balloon_size=dice.uniform(0.7, 1.1),
    )


def _modern(dice: Dice) -> Style:
    """Painted or richly coloured, with any colour between the panels."""
    gutter = dice.pick({dice.scale(3, 18): 9, 0: 1.3})
    dark, tinted = grey(dice.random() * 25), hue(dice.random(), dice.random() * 0.6, dice.random())
    ground = dice.pick({WHITE: 6, dark: 2.5, tinted: 1})
    border = dice.choice((0, 0, 1, 2, 3) if gutter else (1, 2, 3, 4))
    return Style(
        dice.pick({"paint": 3, "flat": 1}),
        (gutter, gutter * dice.uniform(1, 1.5)),
        dice.uniform(8, 45),
        border,
        ink=WHITE if (ground != WHITE or not gutter) and dice.chance(0.3) else BLACK,
        ground=ground,
        caption=dice.choice(
            (WHITE, hue(0.13, 0.7, 0.95), hue(dice.random(), 0.5, dice.uniform(0.5, 1)))
        ),
        wobble=dice.choice((0, 0, 0, 1)),
        corner=dice.choice((0, 0, 0, 0, 7)),
        cast=(hue(dice.random(), dice.random(), dice.random() * 0.7), dice.choice((0, 0.2, 0.4))),
        shared_line=dice.choice((0, 0.02, 0.02, 0.25)),
        slant=_often(dice, 0.2),
        bleed=_often(dice, 0.4),
        unframed=_often(dice, 0.25),
        inset=_often(dice, 0.12),
        overlap=dice.choice((0, 0.06, 0.12, 0.25, 0.6)),
        halo=dice.choice((0, 0.5, 1)),
        ragged=dice.choice((0.03, 0.06, 0.35)),
        breakout=_often(dice, 0.2),
        bare=_often(dice, 0.2),
        inking=dice.choice((0, 0.2, 0.9)),
        overhang=dice.random() * 0.8,
        opening=_often(dice, 0.3),
        balloon_size=dice.uniform(0.6, 1.1),
    )


def _cartoon(dice: Dice) -> Style:
    """A few lines on bare paper, as in a newspaper or on the web."""
    gutter = dice.pick({dice.scale(4, 20): 6, 0: 1.5})
    return Style(
        dice.pick({"line": 3, "flat": 1.5, "tone": 1}),
        (gutter, gutter),
        dice.scale(1, 40),
        dice.choice((1, 2, 2, 3, 4)),
        wobble=dice.choice((0, 0, 0.7, 1.5)),
        corner=dice.choice((0, 0, 0, 12)),
        slant=0,
        bleed=0,
        unframed=_often(dice, 0.25),
        bare=dice.uniform(0.4, 1),
        breakout=0.01,
        banner=_often(dice, 0.25),
        overhang=_often(dice, 0.3),
        balloon_size=dice.uniform(1, 2.3),
    )


def _woodcut(dice: Dice) -> Style:
    paper = hue(dice.random(), 0.3, 0.9)
    heavy = replace(_old(dice), medium="tone", border=dice.randint(5, 8), wobble=2, paper=paper)
    return replace(heavy, gutters=(16, 16), cast=(BLACK, 0.45))


def _pastel(dice: Dice) -> Style:
    ink, ground = hue(dice.random(), 0.5, 0.65), hue(dice.random(), 0.15, 1)
    return replace(
        _album(dice), medium="paint", border=2, ink=ink, ground=ground, cast=(WHITE, 0.6)
    )


Styler = Callable[[Dice], Style]
TRAINED: dict[Styler, float] = {_manga: 36, _old: 19, _album: 13, _modern: 24, _cartoon: 8}
# Never trained on, to show whether a change carries over to art that the network has not met.
HELD_OUT: dict[str, Styler] = {"woodcut": _woodcut, "pastel": _pastel}
