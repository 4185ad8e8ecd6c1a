"""Telling our own outputs from the files of a source."""

import os
from pathlib import Path

from packager.containers import ARCHIVE_EXTENSIONS, open_container
from packager.containers.container import Container
from packager.containers.entry import FileEntry
from packager.containers.ledger import is_site
from packager.errors import PackagerError
from packager.manifest.profiles import MANIFEST_NAME, PACKAGE_EXTENSIONS
from packager.settings import Reading


def is_output(file: FileEntry, output: Path | None) -> bool:
    """Whether a file in a source folder was written by us, or is about to be."""
    extension = os.path.splitext(file.path)[1].lower()
    if extension in PACKAGE_EXTENSIONS or (extension in ARCHIVE_EXTENSIONS and not file.size):
        return True
    if extension in (".cbz", ".epub", ".zip") or (output and file.path.endswith(output.name)):
        # Whatever is wrong with it, it is then just another file of the folder.
        return open_package(Path(file.path)) is not None
    return False


def open_package(package: Path) -> Container | None:
    """A whole package: a zip with a sound directory and a manifest, or a book's site."""
    if os.path.isdir(package) and not is_site(package):
        return None
    try:
        container = open_container(package, Reading(), lambda _: None)
    except PackagerError:
        return None
    is_whole_zip = container.kind == "zip" and MANIFEST_NAME in container.entries
    return container if is_whole_zip or container.kind == "site" else None
