"""The verbs that describe a source: manifest and info."""

from pathlib import Path

from packager.cli import terminal
from packager.cli.summary import summary
from packager.manifest.codec import to_json
from packager.options import Options
from packager.pipeline import open_publication
from packager.publication.notes import Warnings
from packager.readers.sources import Book
from packager.settings import settings_from
from packager.verbs.describing import describe, save_manifest


def manifest(
    source: Path, options: Options, output: str | None = None, base_url: str | None = None
) -> None:
    settings = settings_from(options)
    publication = describe(source, settings, base_url)
    if output is None or output == "-":
        terminal.write_bytes([to_json(publication.manifest.to_dict())])
    else:
        save_manifest(publication, Path(output), force=settings.force)


def info(source: Path, options: Options, *, why: bool = False) -> None:
    publication = open_publication(
        Book.at(source), settings_from(options), Warnings(terminal.warn).add
    )
    terminal.write_lines(summary(publication, why=why))
