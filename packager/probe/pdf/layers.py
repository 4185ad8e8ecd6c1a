"""Every image and mask that a page paints. PDFium shows no masks, and none inside a pattern."""

import math
from collections import Counter
from collections.abc import Iterator
from typing import Any, NamedTuple

from pypdf.generic import StreamObject

from packager.limits import MAX_NESTING
from packager.probe.pdf.commands import commands
from packager.probe.pdf.rasters import Raster
from packager.probe.pdf.streams import Encoded, at, listed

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
        self.has_lost = self.has_unlisted = False
        # The images that are not only masks.
        self.images: set[Raster] = set()
        self._rasters: dict[int, Raster] = {}
        self._forms: dict[int, tuple[Any, Painted]] = {}
        self._resources = at(page, "/Resources")
        self.painted = self._walk(at(page, "/Contents"), self._resources, 0)
        for appearance, stretch in _appearances(page):
            _add(self.painted, self._form(appearance, self._resources, 0), stretch)
        self.rasters = list(dict.fromkeys(raster for raster, _ in self.painted))

    def is_plain(self, size: tuple[int, int]) -> bool | None:
        """Whether the image of this size is shown just as its data says. None if unsure."""
        verdicts = {each.is_plain for each in self.images if each.size == size}
        verdict = verdicts.pop() if len(verdicts) == 1 else None
        return None if verdict and self.is_doubtful else verdict

    def _walk(self, contents: Any, resources: Any, depth: int) -> Painted:
        streams = (each for each in listed(contents) if isinstance(each, StreamObject))
        content = b"\n".join(Encoded.of(each).decoded() for each in streams)
        painted, current, saved = Painted(), Stretch(), []
        for operator, operand in commands(content, resources):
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
                _add(painted, self._object(operand, resources, depth), current)
            elif operator == "gs":
                state = at(self._listing(resources, "/ExtGState"), operand)
                self.is_doubtful |= any(at(state, key) is not None for key in ("/TR", "/TR2"))
                _add(painted, self._form(at(state, "/SMask", "/G"), resources, depth), current)
            else:
                # A pattern's size does not depend on the current matrix.
                pattern = at(self._listing(resources, "/Pattern"), operand)
                _add(painted, self._form(pattern, resources, depth), Stretch(), _TILES)
        return painted

    def _listing(self, resources: Any, kind: str) -> Any:
        return at(resources, kind) or at(self._resources, kind) or {}

    def _object(self, name: str, resources: Any, depth: int) -> Painted:
        listing = self._listing(resources, "/XObject")
        if not isinstance(found := at(listing, name), StreamObject):
            self.has_lost |= name in listing
            self.has_unlisted |= name not in listing
        elif at(found, "/Subtype") == "/Image":
            return self._image(self._raster(found, resources))
        return self._form(found, resources, depth)

    def _raster(self, stream: Any, resources: Any = None) -> Raster:
        if id(stream) not in self._rasters:
            self._rasters[id(stream)] = Raster(stream, resources)
        return self._rasters[id(stream)]

    def _image(self, image: Raster) -> Painted:
        self.images.add(image)
        self.has_lost |= image.has_lost_mask
        return Painted((each, Stretch()) for each in (image, *map(self._raster, image.masks)))

    def _form(self, form: Any, resources: Any, depth: int) -> Painted:
        """What a form or a pattern paints, in the units of the commands that use it."""
        if not isinstance(form, StreamObject) or depth > MAX_NESTING:
            return Painted()
        if id(form) not in self._forms:
            # Noted before the walk, since a form may hold itself.
            self._forms[id(form)] = form, (painted := Painted())
            self.is_doubtful |= "/OC" in form
            inside = self._walk(form, at(form, "/Resources") or resources, depth + 1)
            _add(painted, inside, Stretch.of(at(form, "/Matrix")))
        return self._forms[id(form)][1]


def _add(painted: Painted, more: Painted, outer: Stretch, times: int = 1) -> None:
    for (raster, stretch), count in more.items():
        painted[raster, stretch.then(outer)] += min(count * times, _TILES)


def _appearances(page: Any) -> Iterator[tuple[Any, Stretch]]:
    """The form of each annotation, which is fitted into the annotation's rectangle."""
    for annotation in listed(at(page, "/Annots")):
        form, flags = at(annotation, "/AP", "/N"), at(annotation, "/F")
        if not isinstance(form, StreamObject):
            form = at(form, str(at(annotation, "/AS")))
        if form is None or (isinstance(flags, int) and flags & _HIDDEN_ANNOTATION):
            continue
        a, b, c, d = map(abs, Stretch.of(at(form, "/Matrix")))
        (width, height), (across, down) = (
            _extent(at(form, "/BBox")),
            _extent(at(annotation, "/Rect")),
        )
        width, height = a * width + c * height, b * width + d * height
        if width and height:
            yield form, Stretch(across / width, 0, 0, down / height)


def _extent(rectangle: Any) -> tuple[float, float]:
    left, bottom, right, top, *_ = *_numbers(rectangle), 0, 0, 0, 0
    return abs(right - left), abs(top - bottom)


def _numbers(array: Any) -> list[float]:
    return [float(each) for each in listed(array) if isinstance(each, int | float)]
