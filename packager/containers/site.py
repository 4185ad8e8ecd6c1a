"""The folder of one book's site, seen as the package that it stands for."""

import os
import stat
from pathlib import Path

from packager.containers.container import Container, Listing, on_disk
from packager.containers.entry import Entry, FileEntry
from packager.containers.junk import is_excluded
from packager.containers.ledger import LEDGER_PATH, Ledger, is_reserved
from packager.containers.spool import Spool
from packager.errors import PackagerError, os_failure


class Site(Container):
    """`entries` are the book's files and its manifest. `ignored` are the reader's and the like."""

    def __init__(self, path: Path, ledger: Ledger, spool: Spool) -> None:
        super().__init__(path, "site", {}, spool)
        self.ledger = ledger
        self.comment = ledger.record.encode()
        # What its page needs, but is gone.
        self.absent: list[str] = []

    @property
    def written(self) -> float:
        return (self.path / LEDGER_PATH).stat().st_mtime

    def is_as_written(self) -> bool:
        """Whether each file that is still there has the bytes that we gave it."""
        files = (self.entries | self.ignored).items()
        return all(self.ledger.files.get(n) == (e.size, e.checksum()) for n, e in files)

    def take_in(self, name: str) -> None:
        """A file that we did not write, but that somebody has added to the manifest."""
        if entry := _file_at(self.path, name):
            self.entries[name] = entry


def open_site(path: Path, ledger: Ledger, listing: Listing) -> Site:
    if not ledger.is_whole:
        raise PackagerError(f"{path}: the site was left unfinished; run its command again")
    site = Site(path, ledger, listing.spool)
    site.absent += filter(None, [ledger.lost_viewer(path)])
    for name, stamp in ledger.files.items():
        listing.count()
        entry = _file_at(path, name)
        # A power cut leaves empty files.
        if entry is None or (stamp.size and not entry.size):
            site.absent.append(name)
        elif is_reserved(name):
            site.ignored[name] = entry
        elif not is_excluded(name, listing.exclude):
            site.entries[name] = entry
    return site


def _file_at(folder: Path, name: str) -> Entry | None:
    path = os.path.join(folder, on_disk(name))
    try:
        status = os.stat(path)
    except (FileNotFoundError, NotADirectoryError, ValueError):
        return None
    except OSError as error:
        raise os_failure(path, error) from None
    return FileEntry(path, status) if stat.S_ISREG(status.st_mode) else None
