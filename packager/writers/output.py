"""Outputs that appear whole or not at all.

An output is made under one fixed temporary name, which is locked while it is written. So a
second run on the same output is turned away, and what a killed run left is cleared by the next.
"""

import contextlib
import errno
import hashlib
import io
import os
import shutil
import stat
import sys
from collections.abc import Callable, Iterator
from pathlib import Path

from packager.errors import PackagerError, os_failure

# Leaves room for our additions within the usual limit of 255 bytes.
_MAX_NAME_SIZE = 240


def refuse_existing(path: Path, *, force: bool) -> None:
    if os.path.lexists(path):
        if os.path.exists(path) and not os.path.isfile(path):
            raise PackagerError(f"{path}: exists and is not a regular file; choose another output")
        if not force:
            raise PackagerError(f"{path}: already exists; use --force to replace it")


def is_same_file(first: Path, second: Path) -> bool:
    return os.path.exists(first) and os.path.exists(second) and os.path.samefile(first, second)


def is_the_source(path: Path) -> PackagerError:
    return PackagerError(
        f"{path}: the output is the source, which is never changed; name another with -o"
    )


def temporary_path(path: Path) -> Path:
    name = os.fsencode(path.name)
    short = path.name if len(name) <= _MAX_NAME_SIZE else hashlib.sha256(name).hexdigest()
    return path.with_name(f".{short}.part")


@contextlib.contextmanager
def atomic_file(path: Path, *, force: bool) -> Iterator[io.FileIO]:
    temporary = temporary_path(path)
    with writing_to(path), _claimed(temporary, path, lambda: temporary.touch(exist_ok=False)):
        with io.FileIO(temporary, "r+") as file:
            yield file
            # The old file is about to go, so the new one has to be on the disk first.
            if os.path.lexists(path):
                os.fsync(file.fileno())
        if force:
            os.replace(temporary, path)
        else:
            _rename_without_replacing(temporary, path)


def write_file(path: Path, data: bytes, *, sources: list[Path], force: bool) -> None:
    if any(is_same_file(path, source) for source in sources):
        raise is_the_source(path)
    refuse_existing(path, force=force)
    with atomic_file(path, force=force) as file:
        write_all(file, data)


@contextlib.contextmanager
def staging_folder(temporary: Path, path: Path) -> Iterator[None]:
    """A folder in which to make the output `path`. What is left in it is removed."""
    with writing_to(path), _claimed(temporary, path, temporary.mkdir):
        yield


@contextlib.contextmanager
def writing_to(path: Path) -> Iterator[None]:
    """Word an error of the system as one about the output, not about its temporary name."""
    try:
        yield
    except OSError as error:
        raise os_failure(f"{path}: cannot be written", error) from None


def write_all(file: io.FileIO, data: bytes) -> None:
    written = file.write(data)
    while written < len(data):  # The disk is filling up. The next write says so.
        written += file.write(data[written:])


def _rename_without_replacing(temporary: Path, path: Path) -> None:
    try:
        os.link(temporary, path)
    except OSError:  # The name is taken, or the file system has no hard links.
        refuse_existing(path, force=False)
        os.rename(temporary, path)


@contextlib.contextmanager
def _claimed(temporary: Path, path: Path, create: Callable[[], None]) -> Iterator[None]:
    busy = PackagerError(f"{path}: another run is writing it; wait for that one to end")
    if not temporary.parent.exists():
        temporary.parent.mkdir(parents=True, exist_ok=True)
    try:
        _clear(temporary)
        create()
        lock = _locked(temporary)
    except (BlockingIOError, FileExistsError, FileNotFoundError):
        raise busy from None
    with lock:
        ours = os.lstat(temporary)
        try:
            yield
        finally:
            # Once ours is renamed, the name may already be another run's.
            with contextlib.suppress(FileNotFoundError):
                if os.path.samestat(ours, os.lstat(temporary)):
                    _remove(temporary)


def clear_leftover(path: Path) -> None:
    """Remove what a killed run left of the output `path`. If that fails, the next run does it."""
    with contextlib.suppress(OSError):
        _clear(temporary_path(path))


def _clear(temporary: Path) -> None:
    if temporary.is_symlink():
        temporary.unlink()
    elif temporary.exists():
        with _locked(temporary):
            _remove(temporary)


def _locked(path: Path) -> contextlib.ExitStack:
    """Lock what is at `path` until the stack is closed, or raise BlockingIOError."""
    with contextlib.ExitStack() as stack:
        # Windows needs no lock: it refuses to remove a file that is open.
        if sys.platform != "win32":
            import fcntl

            descriptor = os.open(path, os.O_RDONLY | os.O_NOFOLLOW | os.O_NONBLOCK)
            stack.callback(os.close, descriptor)
            try:
                fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except OSError as error:
                # Some network file systems have no locks. Renaming is still atomic there.
                if error.errno not in (errno.ENOLCK, errno.EOPNOTSUPP, errno.EBADF):
                    raise
            if not os.path.samestat(os.fstat(descriptor), os.lstat(path)):
                raise BlockingIOError
        return stack.pop_all()


def _remove(path: Path) -> None:
    if stat.S_ISDIR(os.lstat(path).st_mode):
        shutil.rmtree(path)
    else:
        path.unlink()
