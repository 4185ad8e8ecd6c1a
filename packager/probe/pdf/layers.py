"""Every image and mask that a page paints. PDFium shows no masks, and none inside a pattern."""

import math
from collections import Counter
from collections.abc import Iterator
from typing import Any, NamedTuple

from pypdf.generic import StreamObject

from packager.limits import MAX_NESTING
from packager.probe.pdf.commands import commands
from packager.probe.pdf.rasters import Raster
from packager.probe.pdf.streams import Encoded, at, is_lost, listed

_HIDDEN_ANNOTATION = 2 | 32
# How often a pattern counts as repeated. The size of what it fills is not worked out.
_TILES = 1 << 40


class Stretch(NamedTuple):
    """A matrix without its shift, since only an image's size matters here."""

    a: float = 1
    b: float = 0
    c: float = 0
    d: float = 1

    @classmethod
    def of(cls, matrix: Any) -> "Stretch":
        numbers = _numbers(matrix)
        return cls(*numbers[:4]) if len(numbers) == 6 else cls()

    def then(self, outer: "Stretch") -> "Stretch":
        (a, b, c, d), (e, f, g, h) = self, outer
        return Stretch(a * e + b * g, a * f + b * h, c * e + d * g, c * f + d * h)

    @property
    def sides(self) -> tuple[float, float]:
        return math.hypot(self.a, self.b), math.hypot(self.c, self.d)


# How often each image is painted at each size.
Painted = Counter[tuple[Raster, Stretch]]


class Layers:
    def __init__(self, page: Any) -> None:
        # Whether optional content may hide an image, or a transfer function change it.
        self.is_doubtful = False
        # Whether it paints something that is listed and not in the file, or is not even listed.
        self.has_lost, self.has_unlisted = is_lost(page, "/Contents"), False
        # The images that are not only masks.
        self.images: set[Raster] = set()
        self._rasters: dict[int, Raster] = {}
        self._forms: dict[int, tuple[Any, Painted]] = {}
        self._page = page
        self.painted = self._walk(at(page, "/Contents"), page, 0)
        for annotation in _shown_annotations(page):
            self.has_lost |= is_lost(annotation, "/AP", "/N")
            if fitted := _appearance(annotation):
                form, stretch = fitted
                _add(self.painted, self._form(form, page, 0), stretch)
        self.rasters = list(dict.fromkeys(raster for raster, _ in self.painted))

    def is_plain(self, size: tuple[int, int]) -> bool | None:
        """Whether the image of this size is shown just as its data says. None if unsure."""
        verdicts = {each.is_plain for each in self.images if each.size == size}
        verdict = verdicts.pop() if len(verdicts) == 1 else None
        return None if verdict and self.is_doubtful else verdict

    def _walk(self, contents: Any, owner: Any, depth: int) -> Painted:
        """`owner` is the page or the form whose resources the commands name."""
        streams = (each for each in listed(contents) if isinstance(each, StreamObject))
        content = b"\n".join(Encoded.of(each).decoded() for each in streams)
        painted, current, saved = Painted(), Stretch(), []
        for operator, operand in commands(content, at(owner, "/Resources")):
            if operator == "q":
                saved.append(current)
            elif operator == "Q":
                current = saved.pop() if saved else current
            elif operator == "cm":
                current = Stretch.of(operand).then(current)
            elif operator == "BDC":
                self.is_doubtful = True
            elif operator == "BI":
                _add(painted, self._image(operand), current)
            elif operator == "Do":
                _add(painted, self._object(operand, owner, depth), current)
            elif operator == "gs":
                state = self._resource(owner, "/ExtGState", operand)
                self.has_lost |= is_lost(state, "/SMask", "/G")
                self.is_doubtful |= any(at(state, key) is not None for key in ("/TR", "/TR2"))
                _add(painted, self._form(at(state, "/SMask", "/G"), owner, depth), current)
            else:
                # A pattern's size does not depend on the current matrix.
                pattern = self._resource(owner, "/Pattern", operand)
                _add(painted, self._form(pattern, owner, depth), Stretch(), _TILES)
        return painted

    def _resource(self, owner: Any, kind: str, name: str) -> Any:
        self.has_lost |= is_lost(owner, "/Resources", kind)
        if not at(owner, "/Resources", kind):
            owner = self._page
        self.has_lost |= is_lost(owner, "/Resources", kind, name)
        found = at(owner, "/Resources", kind, name)
        if kind == "/XObject" and not isinstance(found, StreamObject):
            self.has_lost |= name in (at(owner, "/Resources", kind) or ())
        self.has_unlisted |= found is None and kind != "/ExtGState"
        return found

    def _object(self, name: str, owner: Any, depth: int) -> Painted:
        found = self._resource(owner, "/XObject", name)
        if isinstance(found, StreamObject) and at(found, "/Subtype") == "/Image":
            return self._image(self._raster(found, at(owner, "/Resources")))
        return self._form(found, owner, depth)

    def _raster(self, stream: Any, resources: Any = None) -> Raster:
        if id(stream) not in self._rasters:
            self._rasters[id(stream)] = Raster(stream, resources)
        return self._rasters[id(stream)]

    def _image(self, image: Raster) -> Painted:
        self.images.add(image)
        rasters = (image, *map(self._raster, image.masks))
        self.has_lost |= any(each.has_lost_part for each in rasters)
        return Painted((each, Stretch()) for each in rasters)

    def _form(self, form: Any, owner: Any, depth: int) -> Painted:
        """What a form or a pattern paints, in the units of the commands that use it."""
        if not isinstance(form, StreamObject) or depth > MAX_NESTING:
            return Painted()
        if id(form) not in self._forms:
            # Noted before the walk, since a form may hold itself.
            self._forms[id(form)] = form, (painted := Painted())
            self.is_doubtful |= "/OC" in form
            inside = self._walk(form, form if "/Resources" in form else owner, depth + 1)
            _add(painted, inside, Stretch.of(at(form, "/Matrix")))
        return self._forms[id(form)][1]


def _add(painted: Painted, more: Painted, outer: Stretch, times: int = 1) -> None:
    for (raster, stretch), count in more.items():
        painted[raster, stretch.then(outer)] += min(count * times, _TILES)


def _shown_annotations(page: Any) -> Iterator[Any]:
    for annotation in listed(at(page, "/Annots")):
        if not (isinstance(flags := at(annotation, "/F"), int) and flags & _HIDDEN_ANNOTATION):
            yield annotation


def _appearance(annotation: Any) -> tuple[Any, Stretch] | None:
    """Its form, which is fitted into its rectangle."""
    if not isinstance(form := at(annotation, "/AP", "/N"), StreamObject):
        form = at(form, str(at(annotation, "/AS")))
    a, b, c, d = map(abs, Stretch.of(at(form, "/Matrix")))
    width, height = _extent(at(form, "/BBox"))
    across, down = _extent(at(annotation, "/Rect"))
    width, height = a * width + c * height, b * width + d * height
    return (form, Stretch(across / width, 0, 0, down / height)) if width and height else None


def _extent(rectangle: Any) -> tuple[float, float]:
    left, bottom, right, top, *_ = *_numbers(rectangle), 0, 0, 0, 0
    return abs(right - left), abs(top - bottom)


def _numbers(array: Any) -> list[float]:
    return [float(each) for each in listed(array) if isinstance(each, int | float)]
