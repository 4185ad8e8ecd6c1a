"""The rules of a book's style sheets, kept from page to page while they are few."""

from collections.abc import Callable, Hashable, Iterable
from typing import Generic, TypeVar

_Rule = TypeVar("_Rule")

# As a rule, every page of a book has the same few.
_KEPT = 16


class Sheets(Generic[_Rule]):
    def __init__(self, read: Callable[..., Iterable[_Rule]]) -> None:
        self._read = read
        self._rules: dict[Hashable, list[_Rule]] = {}

    def turn_page(self) -> None:
        """None is dropped within a page, where sheets may import each other many times over."""
        if len(self._rules) > _KEPT:
            self._rules.clear()

    def rules(self, *arguments: Hashable) -> list[_Rule]:
        if arguments not in self._rules:
            # Of a sheet that is imported again and again, only the last time counts.
            last = {id(rule): rule for rule in reversed(list(self._read(*arguments)))}
            self._rules[arguments] = list(reversed(last.values()))
        return self._rules[arguments]
