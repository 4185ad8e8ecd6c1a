"""The public function for many books."""

from collections.abc import Generator, Iterable, Iterator
from concurrent.futures import Executor
from pathlib import Path
from typing import Unpack, get_args

from packager.batch.foreseeing import foreseen
from packager.batch.outcome import Orphan, Outcome, PassedOver
from packager.batch.plan import make_plan
from packager.batch.running import run_plan
from packager.errors import UsageError
from packager.options import Merge, StrPath, WritingOptions
from packager.settings import Updating, settings_from

__all__ = ["Batch", "Orphan", "Outcome", "PassedOver", "convert_many"]


class Batch(Iterator[Outcome]):
    """One outcome for each book, as each ends. `passed_over` is whole from the start.

    So is `orphans`, but what becomes of each is settled only when the iteration ends.
    """

    def __init__(
        self,
        outcomes: Generator[Outcome, None, None],
        passed_over: list[PassedOver],
        orphans: list[Orphan],
    ) -> None:
        self._outcomes = outcomes
        self.passed_over = passed_over
        self.orphans = orphans

    def __next__(self) -> Outcome:
        return next(self._outcomes)

    def close(self) -> None:
        """Start no more books."""
        self._outcomes.close()


def convert_many(
    sources: Iterable[StrPath] | StrPath,
    output: StrPath | None = None,
    *,
    executor: Executor | None = None,
    dry_run: bool = False,
    merge: Merge | None = None,
    pdf: bool = False,
    update: bool = False,
    prune: bool = False,
    reset: bool = False,
    adopt: bool = False,
    backup: bool = True,
    backup_dir: StrPath | None = None,
    sheet: StrPath | None = None,
    **options: Unpack[WritingOptions],
) -> Batch:
    """Convert files, and every book under folders. Books are converted as you iterate.

    With `output`, the tree is mirrored there. Without `executor`, books run on one thread a core.
    """
    folder = None if backup_dir is None else Path(backup_dir)
    updating = Updating(update, prune, reset, adopt, backup, folder)
    settings = settings_from(options).with_updating(updating)
    if merge not in (None, *get_args(Merge)):
        raise UsageError(f"merge must be one of {', '.join(get_args(Merge))}, not {merge!r}")
    plan = make_plan(
        sources, output, settings, merge, pdf=pdf, sheet=None if sheet is None else Path(sheet)
    )
    outcomes = (
        (foreseen(job, settings) for job in plan.jobs)
        if dry_run
        else run_plan(plan, settings, executor)
    )
    return Batch(outcomes, plan.passed_over, plan.clearing.orphans)
