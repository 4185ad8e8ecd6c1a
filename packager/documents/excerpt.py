"""A part of a document that still knows its place there when its escapes have been undone."""

from __future__ import annotations

import io
import re
from array import array
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterator
from typing import NamedTuple

Span = tuple[int, int]


class Excerpt(NamedTuple):
    text: str
    # From a span of `text` to the span of the document in which that is written.
    locate: Callable[[int, int], Span] = lambda start, end: (start, end)

    def part(self, start: int, end: int) -> Excerpt:
        locate = self.locate
        return Excerpt(self.text[start:end], lambda a, b: locate(start + a, start + b))

    def unescaped(self, escape: re.Pattern[str], plain: Callable[[re.Match[str]], str]) -> Excerpt:
        """What an escape holds in a group called "verbatim" stays, and keeps its places."""
        if not escape.search(self.text):
            return self
        # Where each escape starts and ends in the new text, and how far the old one is ahead then.
        starts, ends, leads = array("i"), array("i"), array("i", [0])
        text, position, locate = io.StringIO(newline=""), 0, self.locate
        for start, end, meaning in _replacements(self.text, escape, plain):
            text.write(self.text[position:start])
            starts.append(start - leads[-1])
            ends.append(starts[-1] + text.write(meaning))
            leads.append(end - ends[-1])
            position = end
        text.write(self.text[position:])
        # An escape that stands for nothing is no part of a span that it touches.
        return Excerpt(
            text.getvalue(),
            lambda a, b: locate(
                a + leads[bisect_right(ends, a)], b + leads[bisect_left(starts, b)]
            ),
        )


def _replacements(
    text: str, escape: re.Pattern[str], plain: Callable[[re.Match[str]], str]
) -> Iterator[tuple[int, int, str]]:
    for match in escape.finditer(text):
        if match.lastgroup == "verbatim":
            yield match.start(), match.start("verbatim"), ""
            yield match.end("verbatim"), match.end(), ""
        else:
            yield *match.span(), plain(match)
