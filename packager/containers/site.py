"""The folder of one book's site, seen as the package that it stands for."""

import os
import stat
from pathlib import Path

from packager.containers.container import Container, Listing, on_disk
from packager.containers.entry import Entry, FileEntry
from packager.containers.junk import is_excluded
from packager.containers.ledger import PAGE_NAME, Ledger, is_reserved
from packager.containers.spool import Spool
from packager.errors import os_failure


class Site(Container):
    """`entries` are the book's files and its manifest. `ignored` are the reader's and the like."""

    def __init__(self, path: Path, ledger: Ledger, spool: Spool) -> None:
        super().__init__(path, "site", {}, spool)
        self.ledger = ledger
        self.comment = ledger.record.encode()
        # What its page needs, but is gone.
        self.absent: list[str] = []

    def is_as_written(self) -> bool:
        """Whether each file that is still there has the bytes that we gave it."""
        files = (self.entries | self.ignored).items()
        stamps = self.ledger.files
        is_same = all(stamps.get(name) == (each.size, each.checksum()) for name, each in files)
        return is_same or not self.ledger.is_whole  # Then it has files of two editions.

    def take_in(self, name: str) -> None:
        """A file that we did not write, but that somebody has added to the manifest."""
        if entry := _file_at(self.path, name):
            self.entries[name] = entry


def open_site(path: Path, ledger: Ledger, listing: Listing) -> Site:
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
    if not (ledger.is_whole or site.absent):
        site.absent.append(PAGE_NAME)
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
