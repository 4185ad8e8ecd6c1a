"""The style of each element of a page, from its style sheets and attributes."""

import re
from typing import Any
from xml.etree.ElementTree import Element

import cssselect2

from packager.documents.sizes import Size
from packager.publication.book import Publication
from packager.readers.epub.styles.sheets import Block, Rule, Sheets, block_of
from packager.readers.epub.styles.style import NUMBER, Style

# What a browser assumes, as far as it moves a picture.
_DEFAULTS = """
html, body, div, p, section, article, main, figure, header, footer, aside, nav, center,
figcaption, blockquote, h1, h2, h3, h4, h5, h6, ul, ol, li, hr { display: block }
head, title, meta, link, script, style, noscript, [hidden] { display: none }
table { display: table }
body { margin: 8px }
p, ul, ol { margin: 1em 0 }
ul, ol { padding-left: 40px }
figure, blockquote { margin: 1em 40px }
h1, h2, h3, h4, h5, h6 { margin: 1em 0 }
center, div[align=center] { text-align: -webkit-center }
p[align=center] { text-align: center }
div[align=right], p[align=right] { text-align: right }
[dir=rtl] { direction: rtl }
[dir=ltr] { direction: ltr }
"""
_LAX = "[hidden] { display: none !important }"


class Cascade:
    def __init__(self, publication: Publication, *, is_lax: bool = False) -> None:
        self._sheets = Sheets(publication, is_lax=is_lax)
        self._defaults = _matcher(self._sheets.parse(_DEFAULTS + _LAX * is_lax, ""))
        # As a rule, a page has the same rules as the one before it.
        self._rules: list[Rule] = []
        self._own = _matcher([])

    def styles(self, root: Element, path: str, viewport: Size) -> dict[Element, Style]:
        if (rules := self._sheets.rules_of(root, path, viewport)) != self._rules:
            self._rules, self._own = rules, _matcher(rules)
        styles: dict[Element, Style] = {}
        for each in cssselect2.ElementWrapper.from_xml_root(root).iter_subtree():
            element = each.etree_element
            blocks = [*_matching(self._defaults, each), _hints(element)]
            blocks += [*_matching(self._own, each), block_of(element.get("style", ""), path)]
            layers = [block.normal for block in blocks] + [block.important for block in blocks]
            declared = {name: value for layer in layers for name, value in layer.items()}
            parent = styles[each.parent.etree_element] if each.parent else None
            styles[element] = Style(declared, parent, viewport)
        return styles


def _matcher(rules: list[Any]) -> Any:
    matcher = cssselect2.Matcher()
    for rule in rules:
        matcher.add_selector(*rule)
    return matcher


def _matching(matcher: Any, element: Any) -> list[Block]:
    return [block for *_, pseudo_element, block in matcher.match(element) if not pseudo_element]


def _hints(element: Element) -> Block:
    has_size = element.tag in ("img", "svg", "object", "image")
    stated = {key: element.get(key, "").strip().lower() for key in ("width", "height")}
    return Block({k: v for k, v in stated.items() if has_size and re.match(NUMBER, v)}, {})
