"""The rows at which a strip is cut across."""

import itertools

from PIL import Image, ImageChops

from packager.pages.plans import Rect
from packager.probe.pixels import flattened

_EDGE_LEVEL = 12
_SURROUNDINGS = 2
# In widths of the strip. Fewer empty rows may lie between the lines of a caption.
_LEAST_GAP = 0.04
_NO_PAPER = range(24, 232)


def most_rows(limit: int, heights: list[int]) -> int:
    """For the first of several forms that are cut at the same places, so that the highest fits."""
    own, highest = heights[0], max(heights)
    return limit if own == highest else max((limit - 1) * own // highest, 1)


def slice_rows(images: list[Image.Image], most: int, step: int) -> list[int]:
    """Where each slice starts, and at last the height. No slice is higher than `most`."""
    rows, height = [0], images[0].height
    while height - rows[-1] > most:
        first = rows[-1] + max(most // 2, 1)
        last = max(min(rows[-1] + most, height - most // 4), first)  # No sliver is left.
        rows.append(quietest(busyness(images, range(first, last + 1)), step))
    return [*rows, height]


def quietest(busy: dict[int, int], step: int = 1) -> int:
    """Near the least is as good, so that a multiple of `step`, or a full slice, can win."""
    quiet = min(busy.values()) * 1.1
    return max(busy, key=lambda row: (busy[row] <= quiet, row % step == 0, row))


def between_pictures(images: list[Image.Image], wanted: int, most: int, panels: list[Rect]) -> int:
    """Where a page ends: after about `wanted` rows, or up to `most` to keep a picture whole.

    A gap of bare paper is best, then any empty row, and then a quiet one. Rows outside the `panels`
    come first. A sky may be empty, and a gutter may have a pattern.
    """
    width, height = images[0].size
    first, last = max(wanted // 5, 1), max(min(most, height - most // 8), 1)
    every = busyness(images, range(last + 1))
    busy = {row: n for row, n in every.items() if row >= first}
    # A panel is found with a little of its gutter, and those that touch share an edge.
    edge = width // 50
    spans = [range(panel.top + edge, panel.bottom - edge) for panel in panels]
    between = {row: n for row, n in busy.items() if not any(row in span for span in spans)}
    gaps = ([row for row in gap if row in (between or busy)] for gap in _gaps_in(images[0], every))
    if free := list(filter(None, gaps)):
        return max((row for gap in free for row in gap if row <= wanted), default=free[0][-1])
    if between and len(between) < len(busy):
        rows = between if 0 in between.values() else _stretches(list(between))[-1]
        return quietest({row: busy[row] for row in rows})
    is_any_empty = not all(busy.values())
    return quietest({row: n for row, n in busy.items() if is_any_empty or row >= last * 2 // 3})


def _gaps_in(image: Image.Image, busy: dict[int, int]) -> list[list[int]]:
    """Stretches of white or black rows. A page that ended in one at its top would be blank."""
    levels = flattened(image.crop((0, 0, 1, len(busy)))).convert("L").tobytes()
    bare = [row for row, n in busy.items() if not n and levels[row] not in _NO_PAPER]
    return [gap for gap in _stretches(bare) if gap[0] and len(gap) >= _LEAST_GAP * image.width]


def _stretches(rows: list[int]) -> list[list[int]]:
    runs = itertools.groupby(enumerate(rows), lambda each: each[1] - each[0])
    return [[row for _, row in run] for _, run in runs]


def busyness(images: list[Image.Image], rows: range) -> dict[int, int]:
    """Of a strip and its translations, all of one size. Their words may take other rows."""
    each = [_busyness_of(image, rows) for image in images]
    return {row: sum(busy[row] for busy in each) for row in rows}


def _busyness_of(image: Image.Image, rows: range) -> dict[int, int]:
    """For each row, how much is drawn in it and in the rows around it."""
    width = image.width
    top, bottom = max(rows[0] - _SURROUNDINGS, 0), min(rows[-1] + _SURROUNDINGS + 1, image.height)
    band = flattened(image.crop((0, top, width, bottom))).convert("L")
    # Against the row's first pixel too, since soft drawing has no edges.
    ground = band.crop((0, 0, 1, band.height)).resize(band.size, Image.Resampling.NEAREST)
    change = ImageChops.lighter(
        ImageChops.difference(band, ImageChops.offset(band, 1, 0)),
        ImageChops.difference(band, ground),
    )
    edges = change.point(lambda level: 255 * (level > _EDGE_LEVEL)).tobytes()
    counts = [edges.count(255, start, start + width) for start in range(0, len(edges), width)]
    spans = ((row, max(row - top - _SURROUNDINGS, 0), row - top + _SURROUNDINGS) for row in rows)
    return {row: sum(counts[start:end]) for row, start, end in spans}
