"""What a batch says of old outputs: those that are behind, left over, or set aside."""

from collections.abc import Iterator

from packager.batch.outcome import Orphan, Outcome
from packager.cli import terminal
from packager.errors import Note, listing
from packager.outputs.aside import size_of
from packager.wording import counted, size_in_words

_REASONS = {
    "gone": "whose source is gone",
    "renamed": "whose source was renamed",
    "regrouped": "whose source now goes to another output",
    "excluded": "whose source is now left out",
    "unknown": "of an earlier release whose source was not found",
}
_STATES = {"planned": "to take away", "removed": "taken away"}


def plan_line(orphan: Orphan) -> str:
    action = "remove" if orphan.status == "planned" else "keep"
    return f"{action:<9}{orphan.output}: an output {_REASONS[orphan.reason]}"


def tell(orphans: list[Orphan]) -> None:
    for each in orphans:
        if each.warning and not isinstance(each.warning, Note):
            terminal.warn(each.warning)


def in_words(orphans: list[Orphan]) -> Iterator[str]:
    """The parts of the closing line."""
    groups: dict[tuple[str, str], list[str]] = {}
    for each in orphans:
        is_open = each.status == "kept" and each.remedy
        state = f"{each.remedy} takes such outputs away" if is_open else _STATES.get(each.status)
        groups.setdefault((each.reason, state or "left in place"), []).append(str(each.output))
    for (reason, state), names in groups.items():
        yield f"{counted(len(names), 'output')} {_REASONS[reason]}: {listing(names, 3)} ({state})"


def pending_lines(books: list[Outcome]) -> Iterator[str]:
    if behind := [book for book in books if book.pending]:
        names = ", ".join(sorted({name for book in behind for name in book.pending}))
        count = counted(len(behind), "book")
        yield f"{count} not made as this run asks ({names}); --update would apply that"


def set_aside_lines(books: list[Outcome], orphans: list[Orphan]) -> Iterator[str]:
    homes = {each.set_aside for each in books} | {each.set_aside for each in orphans}
    for home in sorted(filter(None, homes)):
        yield (
            f"{home}: has what was set aside, {size_in_words(size_of(home))} in all; "
            "delete a dated folder there when you need none of its files"
        )
