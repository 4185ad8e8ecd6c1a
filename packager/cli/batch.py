"""The terminal's view of a batch: progress, counts, failures and the report."""

import contextlib
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

import typer

from packager.batch.outcome import Outcome, PassedOver
from packager.batch.plan import Job, Plan, make_plan, with_state_of_output
from packager.batch.running import run_plan
from packager.cli import terminal
from packager.cli.report import check_report_path, write_report
from packager.containers.identity import is_same_file
from packager.containers.ledger import PAGE_NAME
from packager.cores import core_count
from packager.errors import listing
from packager.options import Merge
from packager.readers.sources import Book
from packager.settings import Settings
from packager.wording import counted

_MAX_EXAMPLES = 3


def run_batch(
    sources: list[Path],
    output: str | None,
    settings: Settings,
    *,
    is_one_file: bool,
    jobs: int | None,
    dry_run: bool,
    report: Path | None,
    merge: Merge | None,
    pdf: bool,
) -> None:
    if is_one_file:
        outcome = Outcome(sources[0], Path(output or ""), "planned", parts=sources)
        job = Job(Book.at(sources[0]), outcome)
        plan = Plan([with_state_of_output(job, settings) if settings.update else job], [])
    else:
        plan = make_plan(sources, output, settings, merge, pdf=pdf)
    if report:
        check_report_path(report, sources, plan, settings)
    passed_over = [
        each for each in plan.passed_over if not (report and is_same_file(each.path, report))
    ]
    outcomes: list[Outcome] = []
    try:
        if dry_run:
            outcomes += [job.outcome for job in plan.jobs]
            _show_plan(outcomes, passed_over)
        else:
            _run(plan, settings, jobs or core_count(), outcomes)
    finally:
        # An interrupted run still tells what it did.
        if plan.shelf and plan.shelf.count is not None:
            page = plan.shelf.folder / PAGE_NAME
            terminal.note(f"{page}: a shelf of {counted(plan.shelf.count, 'book')}")
        _close(outcomes, passed_over, report)
    if any(book.error for book in outcomes):
        raise typer.Exit(1)


def _show_plan(books: list[Outcome], passed_over: list[PassedOver]) -> None:
    def lines() -> Iterator[str]:
        for book in books:
            yield f"{book.status:<9}{book.source} -> {book.output or '?'}"
            if book.parts != [book.source]:
                yield from (f"  part   {part}" for part in book.parts)
        yield from (f"passed over {each.path}: {each.reason}" for each in passed_over)

    terminal.write_lines(lines())
    for warning in (warning for book in books for warning in book.warnings):
        terminal.warn(warning)


def _sum_up(passed_over: list[PassedOver]) -> None:
    by_reason: dict[str, list[str]] = {}
    for each in passed_over:
        by_reason.setdefault(each.reason, []).append(str(each.path))
    terminal.note(f"{len(passed_over):,} passed over (--dry-run and --report list them all):")
    for reason, paths in by_reason.items():
        terminal.note(f"  {listing(paths, _MAX_EXAMPLES)}: {reason}")


def _run(plan: Plan, settings: Settings, jobs: int, outcomes: list[Outcome]) -> None:
    if len(plan.jobs) == 1:
        with terminal.progress_bar() as advance:
            outcomes += run_plan(plan, settings.with_progress(advance), processes=jobs)
        _tell(outcomes[0])
        return
    running = run_plan(plan, settings, processes=jobs)
    with terminal.progress_bar(unit="books") as advance, contextlib.closing(running):
        for book in running:
            outcomes.append(book)
            _tell(book)
            if advance:
                advance(len(outcomes), len(plan.jobs))


def _tell(book: Outcome) -> None:
    for warning in book.warnings:
        terminal.warn(warning)
    if book.summary:
        terminal.note(f"{book.output}: {book.summary}")


def _close(outcomes: list[Outcome], passed_over: list[PassedOver], report: Path | None) -> None:
    outcomes.sort(key=lambda book: book.source)
    counts = Counter[str](book.status for book in outcomes)
    words = {"planned": "to convert", "skipped": "skipped as up to date"}
    statuses = ("planned", "converted", "skipped", "outdated", "failed")
    parts = [
        f"{counts[status]:,} {words.get(status, status)}" for status in statuses if counts[status]
    ]
    if passed_over:
        _sum_up(passed_over)
    # For one book, its closing line or its error says it all.
    if len(outcomes) != 1 or not (outcomes[0].summary or outcomes[0].error):
        terminal.note(f"{counted(len(outcomes), 'book')}: {', '.join(parts) or 'nothing done'}")
    for book in outcomes:
        if book.error:
            terminal.error(book.error)
    if report:
        write_report(report, {status: counts[status] for status in statuses}, outcomes, passed_over)
