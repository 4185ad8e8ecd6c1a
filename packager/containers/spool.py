"""Scratch space for bytes that exist nowhere else: a solid archive's members, made images."""

import io
import tempfile
import threading
import weakref
from collections.abc import Callable
from typing import BinaryIO

from packager.containers.entry import DelegatedEntry, Entry, Window
from packager.errors import os_failure


class Spool:
    """A temporary file without a name, so that not even a kill leaves it behind."""

    def __init__(self) -> None:
        self.size = 0
        self._lock = threading.Lock()
        try:
            self._file = tempfile.TemporaryFile(buffering=0)  # noqa: SIM115
        except OSError as error:
            raise os_failure("the temporary folder", error) from None
        weakref.finalize(self, self._file.close)

    def append(self, data: bytes) -> int:
        """Add `data`, and return where it starts."""
        with self._lock:
            start, rest = self._file.seek(self.size), memoryview(data)
            try:
                while rest:
                    rest = rest[self._file.write(rest) :]
            except OSError as error:
                raise os_failure(
                    f"{tempfile.gettempdir()} (set TMPDIR to move it)", error
                ) from None
            self.size += len(data)
            return start

    def entry(self, label: str, data: bytes) -> Entry:
        """An entry for `data` that keeps it out of memory."""
        return DelegatedEntry(label, len(data), 0, None, self.opener(self.append(data), len(data)))

    def opener(self, start: int, size: int) -> Callable[[], BinaryIO]:
        def read_at(position: int, count: int) -> bytes:
            with self._lock:
                self._file.seek(start + position)
                return self._file.read(count)

        return lambda: io.BufferedReader(Window(read_at, size))
