"""Running a plan, so that no book can stop the others."""

from __future__ import annotations

import contextlib
import os
import signal
import sys
import threading
from collections import deque
from collections.abc import Generator, Iterator
from concurrent import futures
from dataclasses import replace
from pathlib import Path

from packager.batch.outcome import Outcome
from packager.batch.plan import Job, with_state_of_output
from packager.batch.resuming import may_be_unfinished
from packager.cores import core_count, share_cores
from packager.errors import PackagerError
from packager.settings import Settings
from packager.verbs.packing import write_package
from packager.wording import package_in_words
from packager.writers.destination import Destination
from packager.writers.workspace import clear_leftover

# Windows can wait for no more processes at once.
_MAX_WORKERS = 61 if sys.platform == "win32" else 1024
_Running = dict["futures.Future[Outcome]", Job]


def run_plan(
    plan: list[Job],
    settings: Settings,
    executor: futures.Executor | None = None,
    processes: int | None = None,
) -> Generator[Outcome, None, None]:
    """Run on `executor`, or on that many `processes`, or else on one thread a core."""
    for book in (job.outcome for job in plan if job.outcome.status != "planned"):
        if book.status == "skipped" and book.output:
            clear_leftover(book.output)  # A kill may have come just after the output got its name.
        yield book
    waiting = deque(job for job in plan if job.outcome.status == "planned")
    if len(waiting) == 1 and processes and settings.on_progress:
        yield _convert(waiting.pop(), settings)  # Here, so that its own progress can be shown.
    # Callbacks cannot cross into another process. Each outcome carries its own warnings.
    settings = settings._replace(on_warning=None).with_progress(None)
    while waiting:
        with contextlib.ExitStack() as stack:
            workers = min(processes or core_count(), len(waiting), _MAX_WORKERS)
            pool = executor or stack.enter_context(
                _process_pool(workers) if processes else futures.ThreadPoolExecutor(workers)
            )
            # Few are submitted ahead: that keeps memory flat, and the suspects of a crash few.
            window = 2 * workers if executor is None else max(4 * workers, 64)
            suspects = yield from _run_until_broken(pool, waiting, settings, window)
        # A dead worker fails all books in its pool. Alone, each shows whether it was the cause.
        for job in suspects:
            yield _run_alone(job, settings)
        executor, processes = None, processes or core_count()


def _run_until_broken(
    pool: futures.Executor, waiting: deque[Job], settings: Settings, window: int
) -> Generator[Outcome, None, list[Job]]:
    running: _Running = {}
    suspects: list[Job] = []
    is_broken = False
    try:
        while running or (waiting and not is_broken):
            try:
                while waiting and len(running) < window and not is_broken:
                    running[pool.submit(_convert, waiting[0], settings)] = waiting[0]
                    waiting.popleft()
            except futures.BrokenExecutor:
                is_broken = True
            for future in futures.wait(running, return_when=futures.FIRST_COMPLETED).done:
                job = running.pop(future)
                if isinstance(future.exception(), futures.BrokenExecutor):
                    is_broken = True
                    suspects.append(job)
                else:
                    yield _outcome_of(future, job.outcome)
    finally:
        for future in running:
            future.cancel()
    return suspects


def _outcome_of(future: futures.Future[Outcome], book: Outcome) -> Outcome:
    error = future.exception()
    if isinstance(error, futures.BrokenExecutor):
        cause = "its worker died, perhaps for lack of memory"
    elif isinstance(error, Exception):
        cause = f"unexpected error: {error!r}"
    else:
        return future.result()
    return replace(book, status="failed", error=f"{book.source}: {cause}")


def _run_alone(job: Job, settings: Settings) -> Outcome:
    # It may have been finished just before its pool broke.
    if (state := with_state_of_output(job, settings).outcome).status == "skipped":
        return replace(state, status="converted")
    with _process_pool(1) as pool:
        outcome = _outcome_of(pool.submit(_convert, job, settings), job.outcome)
    assert outcome.output is not None
    clear_leftover(outcome.output)
    return outcome


def _convert(job: Job, settings: Settings) -> Outcome:
    book = job.outcome
    assert book.output is not None
    warnings = list(book.warnings)
    settings = settings._replace(on_warning=warnings.append)
    try:
        with _interruptible():
            mend = not settings.force and may_be_unfinished(book.output)
            destination = Destination.of(book.output, Path(), force=settings.force)
            if mend:
                destination = destination._replace(replacing="unfinished")
            result = write_package(job.book, destination, settings, record=True)
            if mend:
                warnings.append(f"{book.output}: was cut short, so it was written again")
    except PackagerError as error:
        message = str(error) if str(book.source) in str(error) else f"{book.source}: {error}"
        return replace(book, status="failed", error=message, warnings=warnings)
    summary = package_in_words(result.manifest, result.path.stat().st_size, result.made_pages)
    return replace(book, status="converted", summary=summary, warnings=warnings)


# Worker processes

_is_own_worker = False


def _process_pool(workers: int) -> futures.Executor:
    return futures.ProcessPoolExecutor(workers, initializer=_start_worker, initargs=(workers,))


def _start_worker(workers: int) -> None:
    import multiprocessing

    global _is_own_worker
    _is_own_worker = True
    share_cores(workers)
    # Ctrl-C reaches the whole process group. An idle worker would answer with a traceback.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)

    # Freeing one large block makes glibc keep smaller ones for reuse. Otherwise every inflated
    # page faults its memory in afresh, which takes a tenth of a conversion's time.
    bytes(8 << 20)

    def end_with_parent() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    threading.Thread(target=end_with_parent, daemon=True).start()


@contextlib.contextmanager
def _interruptible() -> Iterator[None]:
    """Let Ctrl-C stop a worker's book, so that it removes its unfinished output."""
    if _is_own_worker:
        signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        yield
    finally:
        if _is_own_worker:
            signal.signal(signal.SIGINT, signal.SIG_IGN)
