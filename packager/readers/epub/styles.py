"""The two things that a page's style sheets decide here: what is hidden, and its backgrounds."""

import functools
from collections.abc import Iterator
from typing import Any, NamedTuple
from xml.etree.ElementTree import Element

from packager.documents.urls import css_references
from packager.manifest import hrefs
from packager.publication.book import Publication
from packager.readers.epub.sheets import Sheets

_WANTED = {
    "display": "display",
    "visibility": "visibility",
    "background": "background",
    "background-image": "background",
}
_MAX_IMPORT_DEPTH = 4


class Style(NamedTuple):
    is_hidden: bool = False
    # From the root.
    backgrounds: tuple[str, ...] = ()


class _Rule(NamedTuple):
    selector: Any
    # For each property that we want: its value, and the file that its URLs start from.
    declared: dict[str, tuple[str, str]]


class Styles:
    def __init__(self, publication: Publication) -> None:
        self._publication = publication
        self._sheets = Sheets(
            lambda path, depth: self._rules(publication.files.text(path), path, depth)
        )
        self._matcher = functools.lru_cache(1)(self._new_matcher)

    def of(self, root: Element, path: str) -> dict[Element, Style]:
        import cssselect2

        container = self._publication.container
        linked = (container.resolve(link.get("href", ""), path) for link in root.iter("link"))
        sheets = tuple(sheet for sheet in linked if sheet and sheet.lower().endswith(".css"))
        inner = "".join(element.text or "" for element in root.iter("style"))
        matcher = self._matcher(sheets, inner, path if inner else "")
        styles = {}
        for each in cssselect2.ElementWrapper.from_xml_root(root).iter_subtree():
            declared: dict[str, tuple[str, str]] = {}
            for *_, pseudo_element, payload in matcher.match(each):
                declared |= {} if pseudo_element else payload
            declared |= _declared(each.etree_element.get("style", ""), path)
            values = {key: value.strip().lower() for key, (value, _) in declared.items()}
            background, home = declared.get("background", ("", path))
            styles[each.etree_element] = Style(
                values.get("display") == "none" or values.get("visibility") == "hidden",
                tuple(hrefs.resolve(url, home) for url in css_references(background)),
            )
        return styles

    def _new_matcher(self, sheets: tuple[str, ...], inner: str, path: str) -> Any:
        import cssselect2

        self._sheets.turn_page()
        matcher = cssselect2.Matcher()
        linked = (rule for sheet in sheets for rule in self._sheets.rules(sheet, 0))
        for rule in (*linked, *self._rules(inner, path, 0)):
            matcher.add_selector(*rule)
        return matcher

    def _rules(self, css: str, path: str, depth: int) -> Iterator[_Rule]:
        import cssselect2
        import tinycss2

        for rule in tinycss2.parse_stylesheet(css, skip_comments=True, skip_whitespace=True):
            if rule.type == "at-rule" and rule.lower_at_keyword == "import":
                for url in css_references(rule.serialize()) if depth < _MAX_IMPORT_DEPTH else ():
                    sheet = self._publication.container.resolve(url, path)
                    yield from self._sheets.rules(sheet, depth + 1) if sheet else ()
            elif rule.type == "qualified-rule" and (declared := _declared(rule.content, path)):
                try:
                    selectors = cssselect2.compile_selector_list(rule.prelude)
                except (cssselect2.SelectorError, RecursionError):
                    continue  # A browser drops such a rule too.
                yield from (_Rule(selector, declared) for selector in selectors)


def _declared(block: Any, path: str) -> dict[str, tuple[str, str]]:
    import tinycss2

    return {
        _WANTED[each.lower_name]: (tinycss2.serialize(each.value), path)
        for each in (tinycss2.parse_blocks_contents(block) if block else ())
        if each.type == "declaration" and each.lower_name in _WANTED
    }
