"""Outputs that appear whole or not at all."""

import contextlib
import io
import os
import sys
from collections.abc import Iterator
from hashlib import sha256
from pathlib import Path
from typing import Literal

from packager.containers.entry import CHUNK_SIZE
from packager.errors import OutputExistsError, PackagerError, os_failure
from packager.writers.workspace import claim, claim_in_turn, workspace_for

# What may be replaced: nothing, anything, or only an unfinished copy of this very output.
Replacing = Literal["nothing", "anything", "unfinished"]
_MAX_NAME_SIZE = 255
_LEAST_RESERVED = 128 << 10


def output_name(stem: str, extension: str, joint: str = ".") -> str:
    """A name that would be too long is cut. A hash of the whole keeps it apart from its kin."""
    if len(os.fsencode(stem + joint + extension)) <= _MAX_NAME_SIZE:
        return stem + joint + extension
    ending = f"-{sha256(os.fsencode(stem)).hexdigest()[:8]}{joint}{extension}"
    while len(os.fsencode(stem + ending)) > _MAX_NAME_SIZE:
        stem = stem[:-1]
    return stem + ending


def refuse_existing(path: Path, *, force: bool) -> None:
    if os.path.lexists(path):
        if os.path.exists(path) and not os.path.isfile(path):
            raise OutputExistsError(
                f"{path}: exists and is not a regular file; choose another output", path
            )
        if not force:
            raise OutputExistsError(f"{path}: already exists; use --force to replace it", path)


def not_ours(path: Path) -> PackagerError:
    return PackagerError(f"{path}: exists, but is not a package of ours; use --force to replace it")


@contextlib.contextmanager
def atomic_file(path: Path, replacing: Replacing) -> Iterator[io.FileIO]:
    with working_on(path, workspace_for(path)) as temporary:
        with io.FileIO(temporary, "x") as file:
            yield file
            # The old file is about to go, so the new one has to be on the disk first.
            if os.path.lexists(path):
                os.fsync(file.fileno())
        if replacing == "unfinished" and not _is_start_of(path, temporary):
            raise not_ours(path)
        if replacing == "nothing":
            _rename_without_replacing(temporary, path)
        else:
            os.replace(temporary, path)


def write_file(path: Path, data: bytes, *, force: bool) -> None:
    refuse_existing(path, force=force)
    with atomic_file(path, "anything" if force else "nothing") as file:
        write_all(file, data)


@contextlib.contextmanager
def working_on(path: Path, workspace: Path, *, waits: bool = False) -> Iterator[Path]:
    """A free path at which to make the output `path`. `waits` for another run to end."""
    with writing_to(path), (claim_in_turn if waits else claim)(workspace, path) as temporary:
        try:
            yield temporary
        except FileNotFoundError:
            if os.path.lexists(temporary) or len(os.path.abspath(temporary)) >= 248:
                raise
            raise PackagerError(
                f"{path}: not written, since its unfinished copy was removed, as by another run"
            ) from None


@contextlib.contextmanager
def writing_to(path: Path) -> Iterator[None]:
    """Word an error of the system as one about the output, not about its temporary name."""
    try:
        yield
    except OSError as error:
        raise os_failure(f"{path}: cannot be written", error) from None


def reserve(file: io.FileIO, size: int) -> None:
    """Take the room for a file's first bytes at once, which saves a third of the time to write."""
    if sys.platform == "linux" and size >= _LEAST_RESERVED:
        # Where a drive cannot reserve, glibc writes to every block instead, unless we append.
        # It must not be made anew, should another run have removed it.
        flags = os.O_WRONLY | os.O_APPEND
        with contextlib.suppress(OSError), io.FileIO(os.open(file.name, flags), "w") as appending:
            os.posix_fallocate(appending.fileno(), 0, size)  # If it is full, writing says so.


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


def _is_start_of(old: Path, new: Path) -> bool:
    """Whether replacing `old` loses nothing. A power cut may leave zeros for its last blocks."""
    with old.open("rb") as unfinished, new.open("rb") as whole:
        while block := unfinished.read(CHUNK_SIZE):
            if not whole.read(CHUNK_SIZE).startswith(block.rstrip(b"\0")):
                return False
    return True
