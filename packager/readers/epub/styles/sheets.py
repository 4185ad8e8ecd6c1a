"""The rules of a page's style sheets that apply on a screen of its size."""

import re
from collections.abc import Iterator
from typing import Any, NamedTuple
from xml.etree.ElementTree import Element

import cssselect2
import tinycss2

from packager.documents.sizes import Size
from packager.documents.urls import css_references
from packager.manifest import hrefs
from packager.publication.book import Publication
from packager.readers.epub.styles.media import applies
from packager.readers.epub.styles.shorthands import spelled_out
from packager.readers.epub.styles.style import BACKGROUND_HREFS

# Sheets are kept from page to page while they are few. As a rule, all pages have the same.
_KEPT = 16
_BEFORE_MEDIA = r"(?i)\A\s*(layer(\([^()]*\))?)?\s*(supports\(([^()]|\([^()]*\))*\))?"
_LENGTHS = "(m..-)?(width|height|margin|padding|top|right|bottom|left)"


class Block(NamedTuple):
    normal: dict[str, str]
    important: dict[str, str]


class Rule(NamedTuple):
    selector: Any
    block: Block


class _Conditional(NamedTuple):
    media: str
    # Its rules, or the path of the sheet that has them.
    content: "list[Rule | _Conditional] | str"
    is_block: bool = False


_Sheet = list[Rule | _Conditional]


class Sheets:
    """An app that `is_lax` takes every sheet that a page names, and skips each `@media` block."""

    def __init__(self, publication: Publication, *, is_lax: bool) -> None:
        self._publication, self._is_lax = publication, is_lax
        self._parsed: dict[str, _Sheet] = {}

    def rules_of(self, root: Element, path: str, viewport: Size) -> list[Rule]:
        if len(self._parsed) > _KEPT:
            self._parsed.clear()
        page: _Sheet = []
        for each in root.iter():
            if each.tag == "style":
                page.append(_Conditional(each.get("media", ""), self.parse(each.text or "", path)))
            elif each.tag == "link" and self._is_sheet(each):
                page.append(self._linked(each.get("href", ""), each.get("media", ""), path))
        return list(self._last_first(page, viewport, set()))[::-1]

    def _is_sheet(self, link: Element) -> bool:
        relations = link.get("rel", "").lower().split()
        is_named_so = self._is_lax and link.get("href", "").lower().endswith(".css")
        return "alternate" not in relations and ("stylesheet" in relations or is_named_so)

    def _last_first(self, sheet: _Sheet, viewport: Size, seen: set[str]) -> Iterator[Rule]:
        """Of a sheet that is imported again and again, only the last time counts."""
        for each in reversed(sheet):
            if isinstance(each, Rule):
                yield each
            elif each.is_block if self._is_lax else not applies(each.media, viewport):
                continue
            elif isinstance(each.content, list):
                yield from self._last_first(each.content, viewport, seen)
            elif (path := each.content) not in seen:
                seen.add(path)
                if path not in self._parsed:
                    self._parsed[path] = self.parse(self._publication.files.text(path), path)
                yield from self._last_first(self._parsed[path], viewport, seen)

    def _linked(self, url: str, media: str, path: str) -> _Conditional:
        return _Conditional(media, (url and self._publication.container.resolve(url, path)) or [])

    def parse(self, css: Any, path: str) -> _Sheet:
        sheet: _Sheet = []
        for rule in tinycss2.parse_stylesheet(css, skip_comments=True, skip_whitespace=True):
            if rule.type == "qualified-rule":
                try:
                    selectors = cssselect2.compile_selector_list(rule.prelude)
                except Exception:  # For a bad selector it raises many kinds, even SyntaxError.
                    continue  # A browser drops such a rule too.
                block = block_of(rule.content, path)
                sheet += (Rule(selector, block) for selector in selectors)
            elif rule.type == "at-rule" and rule.lower_at_keyword == "media":
                media = tinycss2.serialize(rule.prelude)
                sheet.append(_Conditional(media, self.parse(rule.content or [], path), True))
            elif rule.type == "at-rule" and rule.lower_at_keyword == "import":
                sheet.append(self._linked(*_import_of(rule.prelude), path))
        return sheet


def _import_of(prelude: list[Any]) -> tuple[str, str]:
    """Its URL, and its media."""
    for index, token in enumerate(prelude):
        for each in token.arguments if token.type == "function" else [token]:
            if each.type in ("url", "string"):
                rest = tinycss2.serialize(prelude[index + 1 :])
                return each.value, re.sub(_BEFORE_MEDIA, "", rest)
    return "", ""


def block_of(content: Any, path: str) -> Block:
    """`path` is the file that its URLs start from."""
    block = Block({}, {})
    for each in tinycss2.parse_blocks_contents(content) if content else ():
        # A length without a unit is a slip, which a browser skips.
        if each.type == "declaration" and not (
            re.match(_LENGTHS, each.lower_name)
            and any(token.type == "number" and token.value for token in each.value)
        ):
            declared = spelled_out(each)
            if "background-image" in declared:
                urls = css_references(tinycss2.serialize(each.value))
                declared[BACKGROUND_HREFS] = "\n".join(hrefs.resolve(url, path) for url in urls)
            (block.important if each.important else block.normal).update(declared)
    return block
