"""The verbs that write books: pack and convert. Each calls the library and reports."""

import os
import sys
from collections.abc import Callable
from pathlib import Path

from packager import api
from packager.cli import terminal
from packager.errors import UsageError
from packager.options import Merge, Options
from packager.publication.notes import Warnings
from packager.publication.remade import size_before
from packager.readers.made_pages import made_pages
from packager.settings import Updating, settings_from
from packager.verbs.packing import book_of, bundle_of
from packager.verbs.writing import in_words
from packager.wording import package_in_words
from packager.writers.destination import format_of
from packager.writers.stream import PackageStream


def pack(sources: list[Path], options: Options, output: str | None = None) -> None:
    _write_one(api.pack, sources, output, options)


def convert(
    sources: list[Path],
    options: Options,
    output: str | None = None,
    *,
    jobs: int | None = None,
    dry_run: bool = False,
    report: Path | None = None,
    merge: Merge | None = None,
    pdf: bool = False,
    update: bool = False,
    prune: bool = False,
    reset: bool = False,
    adopt: bool = False,
    backup_dir: Path | None = None,
    no_backup: bool = False,
    write_sheet: Path | None = None,
    sheet: Path | None = None,
) -> None:
    update = update or prune
    updating = Updating(update, prune, reset, adopt, not no_backup, backup_dir)
    is_one_file = bool(output and not os.path.isdir(output) and format_of(Path(output)))
    if is_one_file and options.get("to") == "site":
        raise UsageError(f"{output}: the extension says another format than --to site")
    if (is_one_file or output == "-") and len(sources) > 1:
        raise UsageError(f"-o {output} names one file; for several sources, name a folder")
    if (is_one_file or output == "-") and merge:
        raise UsageError(f"-o {output} names one file; to join books into one, use pack")
    if output == "-" and (dry_run or report or update):
        raise UsageError("-o - cannot be combined with --dry-run, --report, --update or --prune")
    if (is_one_file or output == "-") and (sheet or write_sheet):
        raise UsageError(
            f"-o {output} names one file, but a sheet names the outputs; name a folder"
        )
    if write_sheet and (sheet or dry_run or report):
        raise UsageError("--write-sheet cannot be combined with --sheet, --dry-run or --report")
    if output == "-" or (is_one_file and not (dry_run or report or update)):
        _write_one(api.convert, sources[0], output, options)
        return
    from packager.cli.batch import run_batch, run_write_sheet  # No other verb needs it.

    if write_sheet:
        run_write_sheet(sources, output, settings_from(options), write_sheet, jobs, merge, pdf=pdf)
        return
    run_batch(
        sources,
        output,
        settings_from(options).with_updating(updating),
        is_one_file=is_one_file,
        jobs=jobs,
        dry_run=dry_run,
        report=report,
        merge=merge,
        pdf=pdf,
        sheet=sheet,
    )


def _write_one(
    write: Callable[..., api.Result],
    source: Path | list[Path],
    output: str | None,
    options: Options,
) -> None:
    with terminal.progress_bar() as options["on_progress"]:
        if output == "-":
            line = f"standard output: {_stream(source, options)}"
        else:
            result = write(source, output, **options)
            line = f"{result.path}: {in_words(result)}"
    terminal.note(line)


def _stream(source: Path | list[Path], options: Options) -> str:
    if sys.stdout and sys.stdout.isatty():
        raise UsageError("-o - would write a zip to the terminal; redirect it, or name a file")
    settings = settings_from(options)
    bundle, _ = bundle_of(book_of(source, settings), None, settings, Warnings(terminal.warn).add)
    chunks = PackageStream(bundle, [], settings.on_progress)
    terminal.write_bytes(chunks)
    book = bundle.publication
    return package_in_words(book.manifest, len(chunks), made_pages(book), size_before(book))
