"""The life of a worker process."""

import functools
import os
import pickle
import pkgutil
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator
from typing import IO, Any, NoReturn

from packager.errors import PackagerError
from packager.workers.messages import GREETING, Answer, Call, ExpectPixels, Prepare

_SECONDS_BETWEEN_LOOKS = 0.1
# The way to the parent. None in a process that is no worker.
_answers: IO[bytes] | None = None


def is_worker() -> bool:
    return _answers is not None


def expect_pixels(count: int) -> None:
    """Say how many pixels this call is going to hold, so that it gets memory for them."""
    _tell(ExpectPixels(count))


def serve_parent(parent: int) -> NoReturn:
    serve(parent, os.dup(0), os.dup(1))


def serve(parent: int, requests_descriptor: int, answers_descriptor: int) -> NoReturn:
    global _answers
    # Freeing one large block makes glibc keep smaller ones for reuse. Otherwise every page faults
    # its memory in afresh, which takes a tenth of the time.
    bytes(16 << 20)
    # Ctrl-C reaches the whole process group. The parent decides what stops, and cleans up.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    threading.Thread(target=_end_with, args=(parent,), daemon=True).start()
    requests, _answers = os.fdopen(requests_descriptor, "rb"), os.fdopen(answers_descriptor, "wb")
    # Whatever a library prints must not end up among the answers.
    nowhere = os.open(os.devnull, os.O_RDWR)
    for descriptor in {0, 1, 2} - {requests_descriptor, answers_descriptor}:
        os.dup2(nowhere, descriptor)
    try:
        _answers.write(b"\n%s%d\n" % (GREETING, os.getpid()))
        _answers.flush()
        _answer_all(lambda: pickle.load(requests))
    finally:
        os._exit(0)  # Nothing of a forked parent's may run, or be flushed, a second time.


def _answer_all(receive: Callable[[], Any]) -> NoReturn:
    work: Callable[..., object] | None = None
    while True:
        match receive():
            case Prepare() as request:
                supplies = iter(receive, None)
                work = prepared(request, supplies)
                for _ in supplies:  # An opener that failed has left some.
                    pass
            case Call(arguments) if work:
                _tell(Answer(work(*arguments)))
            case _:
                work = None  # Its pool has ended. This closes the files that it had open.


def prepared(request: Prepare, supplies: Iterator[Any]) -> Callable[..., object]:
    """A function that returns its errors. If the opener failed, each call returns that error."""
    function = pkgutil.resolve_name(request.function)
    if request.opener is None:
        return functools.partial(_attempt, function)
    opened = _attempt(pkgutil.resolve_name(request.opener), supplies)
    if isinstance(opened, PackagerError):
        return lambda *_: opened
    return functools.partial(_attempt, function, opened)


def _attempt(function: Callable[..., object], *arguments: object) -> object:
    try:
        return function(*arguments)
    except PackagerError as error:
        return error
    except Exception as error:
        return PackagerError(f"unexpected error: {error!r}")


def _tell(message: object) -> None:
    if _answers:
        pickle.dump(message, _answers)
        _answers.flush()


def _end_with(parent: int) -> None:
    """A closed pipe would not do: a worker that is busy does not read, and may never again."""
    if sys.platform == "win32":
        import _winapi

        try:
            handle = _winapi.OpenProcess(_winapi.SYNCHRONIZE, False, parent)
            _winapi.WaitForSingleObject(handle, _winapi.INFINITE)
        finally:
            os._exit(1)
    else:
        # A launcher may stand between us, and a parent that nobody has waited for still has its id.
        starter = os.getppid()
        try:
            while os.getppid() == starter:
                os.kill(parent, 0)
                time.sleep(_SECONDS_BETWEEN_LOOKS)
        finally:
            os._exit(1)
