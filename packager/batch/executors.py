"""Running jobs on a caller's executor, or on threads."""

from collections import deque
from collections.abc import Iterator
from concurrent import futures
from dataclasses import replace

from packager.batch.converting import convert_book, failed
from packager.batch.jobs import Job
from packager.batch.outcome import Outcome
from packager.batch.reviewing import is_done
from packager.settings import Settings


def run_on_threads(waiting: deque[Job], settings: Settings, size: int) -> Iterator[Outcome]:
    with futures.ThreadPoolExecutor(size) as threads:
        yield from run_until_broken(threads, waiting, settings, window=2 * size)


def run_until_broken(
    executor: futures.Executor, waiting: deque[Job], settings: Settings, window: int
) -> Iterator[Outcome]:
    """A dead process fails all books of its executor. Those go back to the waiting ones."""
    running: dict[futures.Future[Outcome], Job] = {}
    is_broken = False
    try:
        while running or (waiting and not is_broken):
            try:
                while waiting and len(running) < window and not is_broken:
                    running[executor.submit(convert_book, settings, waiting[0])] = waiting[0]
                    waiting.popleft()
            except futures.BrokenExecutor:
                is_broken = True
            for future in futures.wait(running, return_when=futures.FIRST_COMPLETED).done:
                job, error = running.pop(future), future.exception()
                if isinstance(error, futures.BrokenExecutor):
                    is_broken = True
                    if is_done(job, settings):
                        yield replace(job.outcome, status="converted")
                    else:
                        waiting.append(job)
                elif isinstance(error, Exception):
                    yield failed(job, f"unexpected error: {error!r}")
                else:
                    yield future.result()
    finally:
        for future in running:
            future.cancel()
