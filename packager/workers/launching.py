"""Starting a worker process, where this program can."""

import contextlib
import os
import signal
import subprocess
import sys
from collections.abc import Callable, Iterable
from typing import IO, NamedTuple

from packager.workers import serving

_HOME = os.path.dirname(os.path.dirname(os.path.dirname(os.path.abspath(__file__))))
_PROGRAM = (
    "import sys; sys.path[:] = sys.argv[2:]; "
    "from packager.workers.serving import serve_parent; serve_parent(int(sys.argv[1]))"
)
_TUNING = {
    # There is a worker for each core, so numpy need not start a thread for each.
    "OPENBLAS_NUM_THREADS": "1",
    # Pillow then uses one page's memory for the next. Fresh memory costs half as much as decoding.
    "PILLOW_BLOCKS_MAX": "5",
}
# A frozen program is its own worker when it is started with this and its parent's process id.
_FROZEN_FLAG = "--webpub-packager-worker"
_frozen_program_serves = False


class Process(NamedTuple):
    requests: IO[bytes]
    answers: IO[bytes]
    # Kills it, and waits for its end.
    end: Callable[[], None]


def serve_if_asked() -> None:
    """Runs before the own code of a program that PyInstaller made."""
    global _frozen_program_serves
    _frozen_program_serves = True
    if sys.argv[1:2] == [_FROZEN_FLAG]:
        serving.serve_parent(int(sys.argv[2]))


def can_launch() -> bool:
    """In a frozen program, or one that embeds Python, `sys.executable` is that program."""
    if getattr(sys, "frozen", False) or "__compiled__" in globals():
        return _frozen_program_serves
    name = os.path.basename(sys.executable or "").lower()
    return ("python" in name or "pypy" in name) and os.path.isfile(sys.executable)


def launch() -> Process:
    if _frozen_program_serves:
        command = [sys.executable, _FROZEN_FLAG, str(os.getpid())]
    else:
        # Our own folder comes last, so that it hides nothing if it is the working folder.
        path = dict.fromkeys([*_away_from_here(sys.path), _HOME])
        command = [sys.executable, "-P", "-c", _PROGRAM, str(os.getpid()), *path]
    given = _away_from_here(os.environ.get("PYTHONPATH", "").split(os.pathsep))
    process = subprocess.Popen(
        command,
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        env={**_TUNING, **os.environ, "PYTHONPATH": os.pathsep.join(given)},
        creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
    )
    assert process.stdin and process.stdout

    def end() -> None:
        process.kill()
        process.wait()

    return Process(process.stdin, process.stdout, end)


def _away_from_here(search_path: Iterable[object]) -> list[str]:
    """The working folder may be a download, and `python -m` and `-c` put it on the path."""

    def is_here(folder: str) -> bool:
        try:
            return os.path.samefile(folder, os.curdir)
        except OSError:
            return False

    folders = (os.fsdecode(each) for each in search_path if isinstance(each, str | os.PathLike))
    return [each for each in folders if os.path.isabs(each) and not is_here(each)]


def can_fork() -> bool:
    """A copy of a process with several threads may find their locks held for ever."""
    with contextlib.suppress(OSError):
        return sys.platform == "linux" and len(os.listdir("/proc/self/task")) == 1
    return False


def fork() -> Process:
    """Saves loading everything again, which takes as long as converting ten books."""
    if sys.platform != "linux":
        raise NotImplementedError("only Linux forks safely")
    parent, (their_requests, requests), (answers, their_answers) = os.getpid(), os.pipe(), os.pipe()
    if (child := os.fork()) == 0:
        try:
            os.close(requests)
            os.close(answers)
            serving.serve(parent, their_requests, their_answers)
        finally:
            os._exit(1)
    os.close(their_requests)
    os.close(their_answers)

    def end() -> None:
        with contextlib.suppress(ProcessLookupError, ChildProcessError):  # SIGCHLD is ignored.
            os.kill(child, signal.SIGKILL)
            os.waitpid(child, 0)

    return Process(os.fdopen(requests, "wb"), os.fdopen(answers, "rb"), end)
