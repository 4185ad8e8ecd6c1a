"""An output that is there already, be it a package or a site."""

import contextlib
import functools
import os
import struct
from pathlib import Path
from typing import NamedTuple, Self

from packager.containers.container import Container, Listing
from packager.containers.entry import Entry, FileEntry
from packager.containers.ledger import LEDGER_PATH, is_reserved, read_ledger
from packager.containers.site import Site, open_site
from packager.containers.zip import has_directory
from packager.errors import PackagerError
from packager.manifest import hrefs
from packager.manifest.profiles import POSITIONS_TYPE
from packager.outputs.earlier_records import EarlierRecord
from packager.outputs.kinship import comment_in
from packager.outputs.record import Record, own_digest
from packager.readers import read_source
from packager.readers.outputs import open_package
from packager.settings import Reading
from packager.site import installing
from packager.writers.output import not_ours, working_on
from packager.writers.workspace import workspace_for


class Existing:
    def __init__(self, path: Path, comment: bytes, site: Site | None = None) -> None:
        self.path, self.comment, self.site = path, comment, site
        self.record = record_in(comment, path)

    @classmethod
    def at(cls, path: Path) -> Self | None:
        """None if it is no package, nor a book's site."""
        if not os.path.isdir(path):
            existing = cls(path, comment_in(path))
            return existing if existing.record or open_package(path) else None
        if not (ledger := read_ledger(path)) or ledger.is_shelf:
            return None
        site = open_site(path, ledger, Listing(path, 0, Reading(), lambda _: None, None))
        return cls(path, site.comment, site)

    @functools.cached_property
    def package(self) -> Container:
        """Only on demand: the record of one that is up to date says all that a run needs."""
        if package := self.site or open_package(self.path):
            return package
        raise not_ours(self.path)

    @property
    def written(self) -> float:
        return _stamped_file(self.path).stat().st_mtime

    @property
    def files(self) -> dict[str, Entry]:
        return self.package.entries | self.package.ignored

    def is_edited(self) -> bool:
        if self.site:
            return not self.site.is_as_written()
        if isinstance(self.record, Record):
            return self.record.own != own_digest(self.files)
        if self.record and self.record.own:
            return not self.record.lists(self.files.values())
        # We give all files one time, and an editor gives its own to some.
        return len({entry.mtime for entry in self.files.values()}) > 1

    def own_files(self) -> dict[str, Entry]:
        """Without the reader, the thumbnail, the downloads and the positions, which are derived."""
        derived = set()
        with contextlib.suppress(PackagerError):  # Without its manifest, all of them count.
            links = read_source(self.package, Reading(), lambda _: None, "describe").manifest.links
            derived = {hrefs.path_of(link.href) for link in links if link.type == POSITIONS_TYPE}
        return {
            name: entry
            for name, entry in self.files.items()
            if name not in derived and not (self.site and is_reserved(name))
        }


def record_in(comment: bytes, output: Path) -> Record | EarlierRecord | None:
    return Record.in_comment(comment, output) or EarlierRecord.in_comment(comment)


def _stamped_file(output: Path) -> Path:
    return output / LEDGER_PATH if os.path.isdir(output) else output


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
        output = self.output
        if os.path.isdir(output):
            with installing.staging_for(output) as staging:
                before = _stamped_file(output).stat()
                if (ledger := read_ledger(output)) and ledger.record.encode() == self.old_comment:
                    staging.replace_ledger(ledger._replace(record=self.comment.decode()))
        else:
            with working_on(output, workspace_for(output)):
                before = output.stat()
                self._replace_comment()
        if self.keeps_date:
            os.utime(_stamped_file(output), ns=(before.st_atime_ns, before.st_mtime_ns))

    def _replace_comment(self) -> None:
        """In place, since a library is too large to copy. A kill at any point leaves a zip."""
        tail = struct.pack("<H", len(self.old_comment)) + self.old_comment
        with self.output.open("r+b") as file:
            start = file.seek(-len(tail), os.SEEK_END)
            if file.read() == tail:
                file.seek(start + 2)
                file.write(self.comment)
                file.seek(start)
                file.write(struct.pack("<H", len(self.comment)))
                file.truncate(start + 2 + len(self.comment))
