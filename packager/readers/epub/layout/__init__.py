"""Where a browser draws the one image of a fixed page."""

from collections.abc import Iterator
from xml.etree.ElementTree import Element

from packager.documents.html import parse_html
from packager.documents.sizes import Size
from packager.manifest.divina import Box
from packager.publication.book import Publication
from packager.readers.epub.layout import fitting
from packager.readers.epub.layout.fitting import Transform
from packager.readers.epub.layout.flow import Flow
from packager.readers.epub.layout.frame import Natural
from packager.readers.epub.styles.cascade import Cascade
from packager.readers.epub.styles.style import SIDES, Style, UnknownLayoutError

_SOURCES = {"img": ("src",), "object": ("data",), "image": ("href", ":href")}


class Layout:
    def __init__(self, publication: Publication) -> None:
        self._publication = publication
        self._cascade = Cascade(publication)

    def place_of(self, image: str, page: str, viewport: Size) -> Box | str:
        """The whole image's box in the page's viewport, or in words why it is not known."""
        try:
            box = _Document(self._publication, self._cascade, page, viewport).place_of(image)
        except UnknownLayoutError as error:
            return str(error)
        except RecursionError:
            return "too many boxes"
        is_sound = min(box.width, box.height) >= 1 and all(abs(each) < 1e9 for each in box)
        return box if is_sound else "an image that is mirrored, or has no size"


class _Document:
    def __init__(
        self, publication: Publication, cascade: Cascade, path: str, viewport: Size
    ) -> None:
        self._publication, self._cascade = publication, cascade
        self._path, self._viewport = path, viewport
        document = parse_html(publication.files.text(path), publication.files[path].label)
        if (root := next((k for k in document if k.tag in ("html", "svg")), None)) is None:
            raise UnknownLayoutError("a page without an html element")
        self._root = root
        self._styles = cascade.styles(root, path, viewport)

    def place_of(self, image: str, *, is_inner: bool = False) -> Box:
        chains = list(self._chains([self._root]))
        shown = [chain for chain in chains if self._source(chain[-1])] or [
            chain for chain in chains if "url(" in self._styles[chain[-1]].get("background-image")
        ]
        if len(shown) != 1:
            raise UnknownLayoutError("an image that is shown more than once, or by a condition")
        chain, facts = shown[0], self._publication.files.facts(image)
        last, size = chain[-1], (facts.width or 1, facts.height or 1)
        source, inner = self._source(last), None
        natural = Natural(*size, size[0] / size[1])
        if source and source != image:
            if is_inner:
                raise UnknownLayoutError("drawings within drawings")
            inner = _Document(self._publication, self._cascade, source, self._viewport)
            natural = inner._natural(inner._root)

        drawing = next((i for i, each in enumerate(chain) if each.tag == "svg"), len(chain))
        if drawing == 0:
            transform, box = Transform(), Box(0, 0, *self._viewport)
        else:
            transform, box = self._in_html(chain[: drawing + 1], natural if source else None)
        if chain[drawing:]:
            within, box = self._in_svg(chain[drawing:], box, size)
            transform = transform.after(within)
        if inner:
            inner._viewport = (box.width, box.height)
            return transform.after(Transform(x=box.x, y=box.y)).of(
                inner.place_of(image, is_inner=True)
            )
        if last.tag == "image":
            return transform.of(fitting.as_svg(last, size, box))
        fit = fitting.as_object if source else fitting.as_background
        return transform.of(fit(self._styles[last], size, box))

    def _chains(self, chain: list[Element]) -> Iterator[list[Element]]:
        """Each element that is shown, with its ancestors before it."""
        style = self._styles[chain[-1]]
        if style.get("display") != "none":
            if style.get("visibility") != "hidden":
                yield chain
            for child in () if self._source(chain[-1]) else chain[-1]:
                yield from self._chains([*chain, child])

    def _source(self, element: Element) -> str | None:
        url = next(filter(None, map(element.get, _SOURCES.get(element.tag, ()))), None)
        return self._publication.container.resolve(url.strip(), self._path) if url else None

    def _natural(self, svg: Element) -> Natural:
        width, height = (self._styles[svg].length(side, None) for side in ("width", "height"))
        shape = fitting.view_box(svg) or Box(0, 0, width or 0, height or 0)
        return Natural(width, height, shape.width / shape.height if shape.height else None)

    def _in_html(self, chain: list[Element], natural: Natural | None) -> tuple[Transform, Box]:
        """The box that the last one fits its picture to. A background has no `natural` size."""
        last, screen = chain[-1], Box(0, 0, *self._viewport)
        pictures = {each: self._natural(each) for each in self._root.iter("svg")}
        pictures |= {last: natural} if natural and last.tag != "svg" else {}
        flow = Flow(self._styles, pictures)
        if chain[1:] and self._styles[chain[1]].is_right_to_left:  # The body decides for the page.
            self._styles[self._root].declared["direction"] = "rtl"
        if not self._styles[self._root].is_out_of_flow:
            root = flow.lay_out(self._root, self._viewport, (screen.width, None))
            root.align(0, 0, screen.width, self._styles[self._root].is_right_to_left)
            root.at[1] = root.margin("top")
        # The background of the body is that of the whole page.
        stop = self._root if natural is None and last.tag == "body" else last
        transform = Transform()
        border = padding = content = anchor = fixed_anchor = screen
        for element in chain[: chain.index(stop) + 1]:
            style = self._styles[element]
            is_placed = style.get("position") == "relative" or style.is_out_of_flow
            if style.is_out_of_flow:
                block = fixed_anchor if style.get("position") == "fixed" else anchor
                flow.position(element, [block.x - border.x, block.y - border.y], [*block[2:]])
            if (frame := flow.frames.get(element)) is None:
                if is_placed or element is last:
                    raise UnknownLayoutError("an inline element with a position or a background")
                continue
            across, down = _shift(style, content)
            border = Box(
                border.x + frame.at[0] + across, border.y + frame.at[1] + down, *frame.size
            )
            padding = _inset(border, {side: style.border(side) for side in SIDES})
            content = _inset(border, frame.edges)
            if style.get("transform", "none") != "none":
                transform = transform.after(_css_transform(style, border))
                anchor = fixed_anchor = padding
            anchor = padding if is_placed else anchor
        if natural:
            return transform, content
        is_fixed = self._styles[last].get("background-attachment") == "fixed"
        return transform, screen if is_fixed else padding

    def _in_svg(self, chain: list[Element], box: Box, size: Size) -> tuple[Transform, Box]:
        """`box` is the room of the outermost drawing."""
        transform, room = Transform(), (box.width, box.height)
        for element in chain:
            style = self._styles[element]
            if element.tag not in ("svg", "g", "a", "image", "switch"):
                raise UnknownLayoutError(f"an image inside <{element.tag}>")
            if element is not chain[0]:
                stated = style.get("transform") or element.get("transform", "")
                transform = transform.after(fitting.parse_transform(stated, style, room))
                x, y = (style.pixels(element.get(k, ""), room[i]) or 0 for i, k in enumerate("xy"))
                width, height = style.length("width", room[0]), style.length("height", room[1])
                if element.tag == "image":
                    scale = width / size[0] if width else height / size[1] if height else 1
                    box = Box(x, y, width or size[0] * scale, height or size[1] * scale)
                else:
                    box = Box(x, y, width or room[0], height or room[1])
            if element.tag == "svg":
                view = fitting.view_box(element) or Box(0, 0, box.width or 1, box.height or 1)
                room = (view.width, view.height)
                shown = fitting.as_svg(element, room, box)
                onto = Transform(shown.width / room[0], shown.height / room[1], shown.x, shown.y)
                transform = transform.after(onto).after(Transform(x=-view.x, y=-view.y))
        return transform, box


def _inset(box: Box, by: dict[str, float]) -> Box:
    top, right, bottom, left = (by[side] for side in SIDES)
    return Box(box.x + left, box.y + top, box.width - left - right, box.height - top - bottom)


def _shift(style: Style, parent: Box) -> Size:
    if style.get("position") != "relative":
        return 0, 0

    def along(first: str, last: str, whole: float) -> float:
        forward = style.length(first, whole)
        return -(style.length(last, whole) or 0) if forward is None else forward

    return along("left", "right", parent.width), along("top", "bottom", parent.height)


def _css_transform(style: Style, box: Box) -> Transform:
    size = (box.width, box.height)
    x, y = fitting.offsets(style.get("transform-origin", "center"), style, size)
    own = fitting.parse_transform(style.get("transform"), style, size)
    origin = Transform(x=box.x + x, y=box.y + y)
    return origin.after(own).after(Transform(x=-origin.x, y=-origin.y))
