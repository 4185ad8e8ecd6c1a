"""The parts of a page that become pages of their own, for `--split panels`."""

from packager.pages.plans import Rect, Size

# Neighbours share a page if the screen shows them this many times as large as on the whole page.
_LARGE_ENOUGH = 1.8
# So much of another panel may show beside them.
_MOST_OF_OTHERS = 0.15
# A panel that fills this much of its page is that page.
_WHOLE = 0.9


def closeups_of(page: Rect, panels: list[Rect], screen: Size | None) -> list[Rect]:
    """`panels` are in reading order, and so is the result."""
    panels = [each.within(page) for each in panels if each.within(page).area]
    if len(panels) < 2:
        return []

    def zoom(box: Rect) -> float:
        return min(screen[0] / box.size[0], screen[1] / box.size[1]) if screen else 0

    groups: list[list[Rect]] = []
    boxes: list[Rect] = []
    for panel in (each for each in panels if each.area < _WHOLE * page.area):
        if groups and zoom(both := boxes[-1].around(panel)) > _LARGE_ENOUGH * zoom(page):
            others = (each for each in panels if each not in (*groups[-1], panel))
            if all(each.within(both).area <= _MOST_OF_OTHERS * each.area for each in others):
                groups[-1].append(panel)
                boxes[-1] = both
                continue
        groups.append([panel])
        boxes.append(panel)
    return boxes
