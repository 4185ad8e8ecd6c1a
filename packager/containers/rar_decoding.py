"""The bytes of a RAR archive's members. Damage costs only the members that depend on it."""

import bisect
import contextlib
import io
import itertools
from collections.abc import Callable, Iterable, Iterator
from typing import Any, BinaryIO

from packager.containers.entry import Entry, FileEntry
from packager.containers.rar_layout import Member, Volume, encrypted
from packager.containers.rar_program import Expected, decode_with_programs
from packager.containers.spool import Spool
from packager.errors import BrokenFileError, missing_extra

_SMALL_ENOUGH = 96 << 20


class Decoder:
    """Decodes each member once, when it is first opened. They are known by their places."""

    def __init__(self, first: Volume, spool: Spool) -> None:
        try:
            import rars
        except ImportError:
            raise missing_extra(f"{first.file.label}: reading a RAR archive", "rar") from None
        self._rars: Any = rars
        self._first = first
        self._spool = spool
        self._members: list[Member] = []
        self._entries: dict[int, Entry] = {}
        # Where each run of members starts that can only be decoded one after another.
        self._runs: list[int] = []
        self._decoded: dict[int, Callable[[], BinaryIO]] = {}
        self._problems: dict[int, str] = {}
        self._has_asked_programs = False

    def __len__(self) -> int:
        return len(self._members)

    def describe(self, member: Member) -> tuple[Any, bytes]:
        """What rars says of a member, and the archive's comment."""
        with self._translated(member.pieces[-1].entry.label):
            archive = self._archive([member])
            (info,) = archive.infolist()
            return info, archive.comment or b""

    def add(self, member: Member, entry: Entry | None) -> None:
        """What is no file has no entry, but later members may need its data."""
        block = member.block
        if block.data_size and not block.is_stored and not (block.is_solid and self._runs):
            self._runs.append(len(self) if self._runs else 0)
        if entry:
            self._entries[len(self)] = entry
        self._members.append(member)

    def open(self, index: int) -> BinaryIO:
        member, entry = self._members[index], self._entries[index]
        if not entry.size:
            return io.BytesIO()
        if index in self._decoded:
            return self._decoded[index]()
        if member.block.is_stored or not (member.block.data_size and self._first.main.is_solid):
            with self._translated(entry.label):
                archive = self._archive([member])
                data = archive.read(archive.infolist()[0])
            # It is opened once to be measured and again to be copied, but decoded only once.
            if not member.block.is_stored:
                self._keep(index, data)
            return io.BytesIO(data)
        with self._spool.lock:
            self._ask_programs()
            if index not in self._decoded and index not in self._problems:
                self._decode_run(index)
        if index in self._problems:
            raise BrokenFileError(self._problems[index])
        return self._decoded[index]()

    def _ask_programs(self) -> None:
        if not self._has_asked_programs:
            self._has_asked_programs = True
            expected = {
                index: Expected(entry.size, entry.stated_crc, self._members[index].block.blake2sp)
                for index, entry in self._entries.items()
            }
            self._decoded |= decode_with_programs(self._first.file, expected, self._spool)

    def _decode_run(self, index: int) -> None:
        """All that is still needed of the run that a member is in, as far as it is sound."""
        after = bisect.bisect(self._runs, index)
        start = self._runs[after - 1]
        stop = self._runs[after] if after < len(self._runs) else len(self)
        wanted = [
            each
            for each in range(start, stop)
            if each in self._entries and self._entries[each].size and each not in self._decoded
            if not self._members[each].block.is_stored
        ]
        with self._translated(self._entries[index].label):
            file, is_all = self._first.file, stop - start == len(self)
            is_plain = not (self._first.main.is_volume or self._first.opening.start)
            if is_all and is_plain and isinstance(file, FileEntry):
                archive = self._rars.RarFile(file.path)  # Which spares a copy in memory.
            else:
                archive = self._archive(self._members[start:stop])
            listed = dict(enumerate(archive.infolist(), start))
        batches = self._batches(wanted)
        while batches:
            batch = batches.pop(0)
            try:
                self._read(archive, {each: listed[each] for each in batch})
            except BrokenFileError as error:
                if len(batch) == 1:
                    self._give_up(batch[0], str(error), itertools.chain(*batches))
                    return
                # rars gives all or nothing, so halving finds the first that is damaged.
                batches[:0] = batch[: len(batch) // 2], batch[len(batch) // 2 :]

    def _batches(self, wanted: list[int]) -> list[list[int]]:
        """rars returns a whole batch in memory, and decodes from the run's start for each."""
        ends = list(itertools.accumulate(self._entries[each].size for each in wanted))
        half = bisect.bisect(ends, max(ends[-1] // 2, _SMALL_ENOUGH))
        return list(filter(None, (wanted[:half], wanted[half:])))

    def _read(self, archive: Any, batch: dict[int, Any]) -> None:
        with self._translated(self._entries[min(batch)].label):
            decoded = archive.read_many(list(batch.values()))
        for index, data in zip(batch, decoded, strict=True):
            self._keep(index, data)

    def _give_up(self, index: int, problem: str, later: Iterable[int]) -> None:
        self._problems[index] = problem
        for each in later:
            label = self._entries[each].label
            self._problems[each] = f"{label}: lies behind damage in a solid archive"

    def _keep(self, index: int, data: bytes) -> None:
        self._decoded[index] = self._spool.opener(self._spool.append(data), len(data))

    def _archive(self, members: list[Member]) -> Any:
        pieces = (self._first.opening, *(piece for each in members for piece in each.pieces))
        data = b"".join(block for piece in pieces for block in piece.blocks())
        return self._rars.RarFile.from_bytes(data)

    @contextlib.contextmanager
    def _translated(self, label: str) -> Iterator[None]:
        rars = self._rars
        try:
            yield
        except (rars.PasswordRequired, rars.BadPassword):
            raise encrypted(label) from None
        except (rars.Error, OSError, ValueError, KeyError) as error:
            raise BrokenFileError(f"{label}: damaged or unsupported RAR data: {error}") from None
