"""The terminal's view of a batch: its plan and its progress."""

import contextlib
import os
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from packager.batch.outcome import Orphan, Outcome, PassedOver
from packager.batch.plan import Plan, find_books, make_plan, plan_for_file
from packager.batch.running import run_plan
from packager.batch.sheet.applying import apply_sheet
from packager.batch.sheet.places import Places
from packager.batch.sheet.writing import write_sheet
from packager.cli import closing, leftovers, terminal
from packager.cli.report import check_report_path, write_report
from packager.containers.identity import is_same_file
from packager.cores import core_count
from packager.errors import PackagerError
from packager.settings import Settings
from packager.wording import counted


def run_batch(
    sources: list[Path],
    output: str | None,
    settings: Settings,
    report: Path | None,
    jobs: int | None,
    *,
    is_one_file: bool,
) -> None:
    with terminal.holding_warnings() as held:
        if is_one_file:
            plan = plan_for_file(sources[0], Path(output or ""), settings)
        else:
            with terminal.progress_bar(unit="books") as advance:
                plan = make_plan(sources, output, replace(settings, on_progress=advance), jobs)
        is_idle = not settings.dry_run and _has_nothing_to_do(plan)
        standing = [*held]
        if is_idle:  # Its one line tells of them.
            held.clear()
    if report:
        check_report_path(report, sources, plan, settings)
    passed_over = [
        each for each in plan.passed_over if not (report and is_same_file(each.path, report))
    ]
    outcomes, orphans = list[Outcome](), plan.clearing.orphans
    try:
        is_telling = not (is_idle or settings.dry_run)
        _run(plan, settings, jobs or core_count(), outcomes, is_telling=is_telling)
        if settings.dry_run:
            ranks = {job.outcome.source: rank for rank, job in enumerate(plan.jobs)}
            _show_plan(sorted(outcomes, key=lambda k: ranks[k.source]), passed_over, orphans)
    finally:
        # An interrupted run still tells what it did.
        outcomes.sort(key=lambda book: book.source)
        if is_idle:
            closing.in_one_line(outcomes, passed_over, orphans, standing)
        else:
            if plan.shelf and plan.shelf.count is not None:
                closing.tell_of_shelf(plan.shelf, has_address=bool(settings.base_url))
            closing.in_full(outcomes, passed_over, orphans)
        if report:
            write_report(report, closing.counts_of(outcomes), outcomes, passed_over, orphans)
    if any(book.error for book in outcomes) or any(each.error for each in orphans):
        raise SystemExit(1)


def _has_nothing_to_do(plan: Plan) -> bool:
    is_settled = all(each.status == "kept" for each in plan.clearing.orphans)
    return is_settled and {job.outcome.status for job in plan.jobs} == {"skipped"}


def run_write_sheet(
    sources: list[Path], output: str | None, settings: Settings, sheet: Path, jobs: int | None
) -> None:
    books, planner = find_books(sources, output, settings)
    if lost := next((each for each in books if not os.path.lexists(each.found.source)), None):
        raise PackagerError(lost.found.error or f"{lost.found.source}: no such file")
    passed_over = [each for each in planner.left_by(books) if not is_same_file(each.path, sheet)]
    places, old = Places.of(sources, output, settings), None
    with terminal.progress_bar(unit="books") as advance:
        settings = replace(settings, on_progress=advance)
        # A settings file may name the sheet before it is first written.
        if settings.sheet and (os.path.lexists(settings.sheet) or Path(settings.sheet) != sheet):
            old = apply_sheet(Path(settings.sheet), books, places, settings, planner.placed, jobs)
            old.sheet.refuse_part_of(sources)
        doubtful = write_sheet(sheet, books, old, places, settings, jobs)
    closing.count_notes([each.found.warnings for each in books])
    closing.sum_up(passed_over)
    count = len(old.books if old else books)
    terminal.note(f"{sheet}: {counted(count, 'book')}, {doubtful:,} with doubts")


def _show_plan(books: list[Outcome], passed_over: list[PassedOver], orphans: list[Orphan]) -> None:
    def lines() -> Iterator[str]:
        for book in books:
            yield f"{book.status:<9}{book.source} -> {book.output or '?'}"
            if book.parts != [book.source]:
                yield from (f"  part   {part}" for part in book.parts)
            yield from (f"  left out {name}" for name in book.left_out)
        yield from (f"passed over {each.path}: {each.reason}" for each in passed_over)
        yield from map(leftovers.plan_line, orphans)

    terminal.write_lines(lines())
    for warning in (warning for book in books for warning in book.warnings):
        if not (books[1:] and closing.is_routine(warning)):
            terminal.warn(warning)


def _run(
    plan: Plan, settings: Settings, jobs: int, outcomes: list[Outcome], *, is_telling: bool
) -> None:
    is_alone = len(plan.jobs) == 1
    with terminal.progress_bar(unit=None if is_alone else "books") as advance:
        settings = replace(settings, on_progress=advance if is_alone else None)
        with contextlib.closing(run_plan(plan, settings, processes=jobs)) as running:
            for book in running:
                outcomes.append(book)
                if is_telling:
                    _tell(book, has_routine=is_alone)
                if advance and not is_alone:
                    advance(len(outcomes), len(plan.jobs))


def _tell(book: Outcome, *, has_routine: bool) -> None:
    for warning in book.warnings:
        if has_routine or not closing.is_routine(warning):
            terminal.warn(warning)
    if book.summary:
        terminal.note(f"{book.output}: {book.summary}")
