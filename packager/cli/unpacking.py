"""The verb unpack. It stands apart, since it needs none of the writers of packages."""

import os
from pathlib import Path

from packager.cli import terminal
from packager.errors import UsageError
from packager.options import Options
from packager.settings import settings_from
from packager.verbs.unpacking import unpack_book
from packager.wording import length_in_words


def unpack(source: Path, options: Options, output: str | None = None) -> None:
    if output == "-":
        raise UsageError("unpack writes a folder, which cannot go to standard output")
    with terminal.progress_bar() as options["on_progress"]:
        result = unpack_book(source, output, settings_from(options))
    terminal.note(f"{os.path.join(result.path, '')}: {length_in_words(result.manifest)}")
