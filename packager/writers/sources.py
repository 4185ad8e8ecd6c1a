"""No output may land on a file of its source, not even with `--force`."""

import os
from collections.abc import Iterable
from pathlib import Path

from packager.containers.entry import FileEntry
from packager.containers.identity import file_identity
from packager.errors import PackagerError
from packager.publication.book import Publication
from packager.publication.notes import EarlierOutput


def paths_read_for(publication: Publication) -> list[Path]:
    """The source, and every file that was read for it, wherever links have led."""
    earlier = {each.container for each in publication.notes.remarks(EarlierOutput)}
    containers = [each for each in publication.sources if each not in earlier]
    entries = [
        entry
        for each in containers
        for entry in (*each.entries.values(), *each.ignored.values(), *each.later_volumes)
    ]
    files = (
        each
        for each in (*entries, *publication.files.from_elsewhere)
        if isinstance(each, FileEntry)
    )
    return [*(each.path for each in containers), *(Path(file.path) for file in files)]


def refuse_landing_on(sources: Iterable[Path], outputs: Iterable[Path]) -> None:
    """A folder among `sources` stands for all that is in it, hidden and excluded files too."""
    if not (existing := [path for path in outputs if os.path.exists(path)]):
        return
    identities = {file_identity(path) for path in sources if os.path.exists(path)}
    for path in existing:
        homes = {path.resolve().parent, path.parent.resolve()}
        places = [path, *homes, *(parent for home in homes for parent in home.parents)]
        if not identities.isdisjoint(map(file_identity, places)):
            raise PackagerError(
                f"{path}: the output is the source or one of its files, which are never changed; "
                "name another"
            )
