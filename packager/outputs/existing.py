"""An output that is there already, be it a package or a site."""

import abc
import contextlib
import functools
import os
import struct
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import ClassVar, NamedTuple

from packager.containers.container import Container, Listing
from packager.containers.entry import Entry, FileEntry
from packager.containers.ledger import LEDGER_PATH, Ledger, is_reserved, read_ledger
from packager.containers.site import open_site
from packager.containers.zip import has_directory
from packager.errors import PackagerError
from packager.manifest import hrefs
from packager.manifest.profiles import POSITIONS_TYPE
from packager.outputs.earlier_records import EarlierRecord
from packager.outputs.kinship import comment_in
from packager.outputs.record import Record, own_digest
from packager.readers import read_source
from packager.readers.outputs import open_package
from packager.readers.site import as_in_the_book
from packager.settings import Reading
from packager.site import installing
from packager.site.arrivals import arrival_in
from packager.writers.destination import MOST_PARTS, format_of, part_path, whole_path
from packager.writers.output import not_ours, working_on, writing_to
from packager.writers.workspace import workspace_for


class Existing(abc.ABC):
    # The version of our rules for such outputs. Raising it has `--update` redo them.
    rules: ClassVar[int]
    # What to call the newer rules.
    news: ClassVar[str] = "this release's rules"
    # The files that it should have, and has lost.
    absent: Sequence[str] = ()

    def __init__(self, path: Path, comment: bytes) -> None:
        self.path, self.comment = path, comment
        self.record = record_in(comment, path)

    @property
    @abc.abstractmethod
    def package(self) -> Container: ...

    @staticmethod
    @abc.abstractmethod
    def digest_of(files: Mapping[str, Entry]) -> str:
        """What a record holds of the output's own files."""

    @abc.abstractmethod
    def is_edited(self) -> bool: ...

    @abc.abstractmethod
    def removing(self) -> contextlib.AbstractContextManager[None]:
        """No other run may touch it during the block, after which it is gone."""

    @abc.abstractmethod
    def replace_record(self, old: bytes, new: bytes) -> None:
        """Unless another run has replaced it since."""

    @property
    def paths(self) -> list[Path]:
        return [self.path]

    @property
    def size(self) -> int:
        return sum(path.stat().st_size for path in self.paths)

    @property
    def stamped_file(self) -> Path:
        """The one whose date says when it was written."""
        return self.paths[0]

    @property
    def files(self) -> dict[str, Entry]:
        return self.package.entries | self.package.ignored

    def own_files(self) -> dict[str, Entry]:
        """Without those that are derived, such as the positions."""
        derived = set()
        with contextlib.suppress(PackagerError):  # Without its manifest, all of them count.
            links = read_source(self.package, Reading(), lambda _: None, "describe").manifest.links
            derived = {hrefs.path_of(link.href) for link in links if link.type == POSITIONS_TYPE}
        return {name: entry for name, entry in self.files.items() if name not in derived}

    def as_in_the_book(self, name: str, entry: Entry) -> Entry:
        return entry


class ExistingPackage(Existing):
    rules = 1
    digest_of = staticmethod(own_digest)

    @functools.cached_property
    def package(self) -> Container:
        """Only on demand: the record of one that is up to date says all that a run needs."""
        if package := open_package(self.path):
            return package
        raise not_ours(self.path)

    def is_edited(self) -> bool:
        if isinstance(self.record, Record):
            return own_digest(self.files) not in self.record.own.split()
        if self.record and self.record.own:
            return not self.record.lists(self.files.values())
        # We give all files one time, and an editor gives its own to some.
        return len({entry.mtime for entry in self.files.values()}) > 1

    @contextlib.contextmanager
    def removing(self) -> Iterator[None]:
        with working_on(self.path, workspace_for(self.path)):
            yield
            os.remove(self.path)

    def replace_record(self, old: bytes, new: bytes) -> None:
        """In place, since a library is too large to copy. A kill at any point leaves a zip."""
        tail = struct.pack("<H", len(old)) + old
        with working_on(self.path, workspace_for(self.path)), self.path.open("r+b") as file:
            start = file.seek(-len(tail), os.SEEK_END)
            if file.read() == tail:
                file.seek(start + 2)
                file.write(new)
                file.seek(start)
                file.write(struct.pack("<H", len(new)))
                file.truncate(start + 2 + len(new))


class ExistingParts(ExistingPackage):
    """A book in several packages, which share its record. No file lies at its `path`."""

    def __init__(self, path: Path, paths: list[Path]) -> None:
        self._parts = [ExistingPackage(each, comment_in(each)) for each in paths]
        super().__init__(path, self._parts[0].comment)
        assert isinstance(self.record, Record)
        # A run that was killed may have replaced only some.
        sound = {each.path for each in self._parts if each.comment == self.comment}
        wanted = (part_path(path, n + 1) for n in range(len(self.record.own.split())))
        self.absent = [k.name for k in dict.fromkeys((*wanted, *paths)) if k not in sound]

    @property
    def paths(self) -> list[Path]:
        return [each.path for each in self._parts]

    @property
    def files(self) -> dict[str, Entry]:
        return {f"{k.path.stem}/{name}": e for k in self._parts for name, e in k.files.items()}

    def own_files(self) -> dict[str, Entry]:
        own = ((each.path.stem, each.own_files()) for each in self._parts)
        return {f"{stem}/{name}": entry for stem, files in own for name, entry in files.items()}

    def is_edited(self) -> bool:
        return any(each.is_edited() for each in self._parts)

    @contextlib.contextmanager
    def removing(self) -> Iterator[None]:
        with contextlib.ExitStack() as stack:
            for each in self._parts:
                stack.enter_context(each.removing())
            yield

    def replace_record(self, old: bytes, new: bytes) -> None:
        for each in self._parts:
            each.replace_record(old, new)


class ExistingSite(Existing):
    rules = 2
    news = f"{Existing.news}, which keep private files and GPS data off a site"

    def __init__(self, path: Path, ledger: Ledger) -> None:
        self._site = open_site(path, ledger, Listing(path, 0, Reading(), lambda _: None, None))
        self.ledger, self.absent = ledger, self._site.absent
        super().__init__(path, self._site.comment)

    @property
    def package(self) -> Container:
        return self._site

    @staticmethod
    def digest_of(files: Mapping[str, Entry]) -> str:
        return ""  # Its ledger lists them.

    def is_edited(self) -> bool:
        return not self._site.is_as_written()

    @contextlib.contextmanager
    def removing(self) -> Iterator[None]:
        with installing.staging_for(self.path) as staging:
            yield
            staging.uninstall()

    def replace_record(self, old: bytes, new: bytes) -> None:
        with installing.staging_for(self.path) as staging:
            if (ledger := read_ledger(self.path)) and ledger.record.encode() == old:
                # An earlier release's book has only its ledger's date to say when it came.
                arrival = {"arrival": arrival_in(ledger, self.path)} if ledger.depth else {}
                card = {**ledger.card, **arrival}
                staging.replace_ledger(ledger._replace(record=new.decode(), card=card))

    @property
    def size(self) -> int:
        return self.ledger.size

    @property
    def stamped_file(self) -> Path:
        return self.path / LEDGER_PATH

    def own_files(self) -> dict[str, Entry]:
        """The reader, the thumbnail and the downloads are derived too."""
        return {name: e for name, e in super().own_files().items() if not is_reserved(name)}

    def as_in_the_book(self, name: str, entry: Entry) -> Entry:
        return as_in_the_book(name, entry, self._site)


def existing_at(path: Path) -> Existing | None:
    """None if it is no package, nor a book's site."""
    if not os.path.lexists(path):
        return ExistingParts(path, paths) if (paths := recorded_parts(path)) else None
    if not os.path.isdir(path):
        existing = ExistingPackage(path, comment_in(path))
        return existing if existing.record or open_package(path) else None
    ledger = read_ledger(path)
    return ExistingSite(path, ledger) if ledger and not ledger.is_shelf else None


def recorded_parts(whole: Path) -> list[Path]:
    # As texts, which are far quicker to make than paths.
    start, _, end = str(part_path(whole, 1)).rpartition("01")
    names = (f"{start}{n + 1:02}{end}" for n in range(MOST_PARTS if format_of(whole) else 0))
    return [Path(k) for k in names if os.access(k, os.F_OK) and book_path(Path(k)) == whole]


def has_parts(folder: Path) -> bool:
    """Whether a name in it is that of a part. Most have none, which spares looking for each."""
    with contextlib.suppress(OSError):  # Writing there says what is wrong.
        return any(whole_path(path) != path for path in folder.iterdir())
    return False


def book_path(package: Path) -> Path:
    """Its own, unless it is a part of a book."""
    if (whole := whole_path(package)) == package:
        return package
    record = Record.in_comment(comment_in(package), package)
    return whole if record and record.is_of_several_files else package


def record_in(comment: bytes, output: Path) -> Record | EarlierRecord | None:
    return Record.in_comment(comment, output) or EarlierRecord.in_comment(comment)


def may_be_unfinished(path: Path) -> bool:
    """The start of a zip and no more. Whether it is ours shows once we have written ours."""
    if not os.path.isfile(path) or os.path.islink(path):
        return False
    entry = FileEntry(str(path), path.stat())
    with entry.open() as stream:
        return b"PK\3\4".startswith(stream.read(4).rstrip(b"\0")) and not has_directory(entry)


class Amendment(NamedTuple):
    """Another record for an output that stays as it is."""

    output: Path
    # What it has now. Another run may have replaced it since.
    old_comment: bytes
    comment: bytes
    # Sources that were touched after an output's date are read whole. So only an output that was
    # just found to be up to date gets a new one.
    keeps_date: bool

    def write(self) -> None:
        if existing := existing_at(self.output):
            with writing_to(self.output):
                before = existing.stamped_file.stat()
                existing.replace_record(self.old_comment, self.comment)
                if self.keeps_date:
                    os.utime(existing.stamped_file, ns=(before.st_atime_ns, before.st_mtime_ns))
