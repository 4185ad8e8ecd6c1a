"""The style of each element of a page, from its style sheets and attributes."""

import re
from collections.abc import Iterator
from typing import Any, NamedTuple
from xml.etree.ElementTree import Element

import cssselect2
import tinycss2

from packager.publication.book import Publication
from packager.readers.epub.layout.shorthands import spelled_out
from packager.readers.epub.layout.style import NUMBER, Style
from packager.readers.epub.sheets import Sheets

# What a browser assumes, as far as it moves a picture.
_DEFAULTS = """
html, body, div, p, section, article, main, figure, header, footer, aside, nav, center,
figcaption, blockquote, h1, h2, h3, h4, h5, h6, ul, ol, li, hr { display: block }
head, title, meta, link, script, style, noscript, map, [hidden] { display: none }
table { display: table }
body { margin: 8px }
p, ul, ol { margin: 1em 0 }
ul, ol { padding-left: 40px }
figure, blockquote { margin: 1em 40px }
h1 { font-size: 2em; margin: .67em 0 }
h2 { font-size: 1.5em; margin: .83em 0 }
center, div[align=center] { text-align: -webkit-center }
p[align=center] { text-align: center }
div[align=right], p[align=right] { text-align: right }
[dir=rtl] { direction: rtl }
[dir=ltr] { direction: ltr }
"""
_MAX_IMPORT_DEPTH = 4

_Size = tuple[float, float]


class _Block(NamedTuple):
    normal: dict[str, str]
    important: dict[str, str]


_Rule = tuple[Any, _Block]


class Cascade:
    def __init__(self, publication: Publication) -> None:
        self._publication = publication
        self._sheets = Sheets(self._read_sheet)
        self._defaults = _matcher(list(self._rules(_DEFAULTS, "", (0, 0), 0)))

    def styles(self, root: Element, path: str, viewport: _Size) -> dict[Element, Style]:
        self._sheets.turn_page()
        rules: list[_Rule] = []
        for each in root.iter():
            if each.tag in ("style", "link") and _applies(each.get("media", ""), viewport):
                if each.tag == "style":
                    rules += self._rules(each.text or "", path, viewport, 0)
                elif each.get("rel", "").lower().split() == ["stylesheet"]:
                    rules += self._linked(each.get("href", ""), path, viewport, 0)
        own = _matcher(rules)
        styles: dict[Element, Style] = {}
        for each in cssselect2.ElementWrapper.from_xml_root(root).iter_subtree():
            element = each.etree_element
            blocks = [*_matching(self._defaults, each), _hints(element), *_matching(own, each)]
            blocks.append(_block(element.get("style", "")))
            layers = [block.normal for block in blocks] + [block.important for block in blocks]
            declared = {name: value for layer in layers for name, value in layer.items()}
            parent = styles[each.parent.etree_element] if each.parent else None
            styles[element] = Style(declared, parent, viewport)
        return styles

    def _linked(self, url: str, path: str, viewport: _Size, depth: int) -> list[_Rule]:
        sheet = self._publication.container.resolve(url, path)
        if not sheet or depth > _MAX_IMPORT_DEPTH:
            return []
        return self._sheets.rules(sheet, viewport, depth)

    def _read_sheet(self, path: str, viewport: _Size, depth: int) -> Iterator[_Rule]:
        return self._rules(self._publication.files.text(path), path, viewport, depth)

    def _rules(self, css: Any, path: str, viewport: _Size, depth: int) -> Iterator[_Rule]:
        for rule in tinycss2.parse_stylesheet(css, skip_comments=True, skip_whitespace=True):
            if rule.type == "qualified-rule":
                try:
                    selectors = cssselect2.compile_selector_list(rule.prelude)
                except cssselect2.SelectorError:
                    continue  # A browser drops such a rule too.
                block = _block(rule.content)
                yield from ((selector, block) for selector in selectors)
            elif rule.type == "at-rule" and rule.lower_at_keyword == "media":
                if _applies(tinycss2.serialize(rule.prelude), viewport):
                    yield from self._rules(rule.content or [], path, viewport, depth)
            elif rule.type == "at-rule" and rule.lower_at_keyword == "import":
                url, media = _import_of(rule.prelude)
                if _applies(media, viewport):
                    yield from self._linked(url, path, viewport, depth + 1)


def _import_of(prelude: list[Any]) -> tuple[str, str]:
    for index, token in enumerate(prelude):
        for each in token.arguments if token.type == "function" else [token]:
            if each.type in ("url", "string"):
                return each.value, tinycss2.serialize(prelude[index + 1 :])
    return "", "not all"


def _matcher(rules: list[_Rule]) -> Any:
    matcher = cssselect2.Matcher()
    for rule in rules:
        matcher.add_selector(*rule)
    return matcher


def _matching(matcher: Any, element: Any) -> list[_Block]:
    return [block for *_, pseudo_element, block in matcher.match(element) if not pseudo_element]


def _block(content: Any) -> _Block:
    block = _Block({}, {})
    for each in tinycss2.parse_blocks_contents(content) if content else ():
        # A length without a unit is a slip, which a browser skips.
        if each.type == "declaration" and not (
            re.match("(m..-)?(width|height|margin|padding|top|right|bottom|left)", each.lower_name)
            and any(token.type == "number" and token.value for token in each.value)
        ):
            (block.important if each.important else block.normal).update(spelled_out(each))
    return block


def _hints(element: Element) -> _Block:
    has_size = element.tag in ("img", "svg", "object", "image")
    stated = {key: element.get(key, "").strip().lower() for key in ("width", "height")}
    return _Block({k: v for k, v in stated.items() if has_size and re.match(NUMBER, v)}, {})


def _applies(media: str, viewport: _Size) -> bool:
    """Whether a media query holds on a screen of that size."""
    width, height = viewport

    def holds(condition: str) -> bool:
        condition = "".join(condition.split())
        if match := re.fullmatch(rf"\((min|max)-(width|height):({NUMBER})px\)", condition):
            side = width if match[2] == "width" else height
            return side >= float(match[3]) if match[1] == "min" else side <= float(match[3])
        shape = "landscape" if width > height else "portrait"
        return condition in ("", "all", "screen", f"(orientation:{shape})")

    queries = (each.strip().removeprefix("only ") for each in media.lower().split(","))
    return any(
        all(map(holds, query.removeprefix("not ").split(" and "))) != query.startswith("not ")
        for query in queries
    )
