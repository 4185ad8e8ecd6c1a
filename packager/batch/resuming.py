"""Whether an output that is there already was made from its source as that is now."""

import contextlib
import os
from pathlib import Path
from typing import Literal, NamedTuple

from packager.batch.lost_parts import lost_parts
from packager.batch.unrecorded import holds_just_this_book
from packager.batch.updating import Update, is_another_book, is_as_we_wrote_it, lies_beside
from packager.containers.container import Container
from packager.containers.entry import FileEntry
from packager.containers.fingerprint import files_on_disk
from packager.containers.zip import has_directory
from packager.errors import PackagerError, listing
from packager.probe import media_type
from packager.readers import read_source
from packager.readers.outputs import open_package
from packager.readers.sources import Book, open_sources
from packager.settings import Settings
from packager.verbs.ingredients import brought_digest, flags_digest, has_flags
from packager.verbs.record import Record
from packager.writers.output import not_ours

_BY_FORCE = "use --force to replace it"


class Verdict(NamedTuple):
    status: Literal["planned", "skipped", "outdated", "failed"]
    error: str | None = None
    warning: str | None = None
    # Set where `--update` is going to replace the output.
    update: Update | None = None


def judge_output(book: Book, label: Path, output: Path, settings: Settings) -> Verdict:
    if (package := open_package(output)) is None:
        if may_be_unfinished(output):
            return Verdict("planned")
        raise not_ours(output)
    sources, written = _open(book, output, settings), output.stat().st_mtime
    if record := Record.in_comment(package.comment):
        is_same = record.describes(sources, written)
    else:
        is_same = not book.is_joined and holds_just_this_book(
            package, sources[0], settings, written
        )
    if not is_same:
        change = f"not made from {label} as it is now"
    elif not (change := _other_change(record, sources, label, written, settings)):
        return Verdict("skipped", warning=_doubt_about_flags(record, output, settings))

    is_known = is_same or bool(record and lies_beside(output, book))
    has_parts = book.is_joined or is_known or not is_another_book(package, sources, settings)
    if lost := lost_parts(package, sources, record, settings.reading):
        return Verdict(
            "outdated" if has_parts else "failed",
            f"{output}: {change}, but replacing it would lose {_in_words(lost)}. "
            "To add to it, join it and the new parts with pack, under another name",
        )
    if not is_known and is_another_book(package, sources, settings):
        return Verdict("failed", f"{output}: exists, but holds another book; {_BY_FORCE}")
    if not (record and is_as_we_wrote_it(package, record)):
        origin = "it was edited since" if record else "it has no record of being converted"
        return Verdict("outdated", f"{output}: {change}, and {origin}; {_BY_FORCE}")
    if settings.update:
        return Verdict("planned", update=Update(is_same_source=is_same, is_same_book=is_known))
    return Verdict("outdated", f"{output}: {change}; use --update or --force to replace it")


def cost_of_force(book: Book, output: Path, settings: Settings) -> str | None:
    """A warning, if replacing the output drops parts."""
    if not (book.is_joined or os.path.isdir(book.sources[0].path)):
        return None
    with contextlib.suppress(PackagerError):  # Converting says what is wrong with the source.
        if package := open_package(output):
            sources, record = _open(book, output, settings), Record.in_comment(package.comment)
            if lost := lost_parts(package, sources, record, settings.reading):
                return f"{output}: --force drops {_in_words(lost)}"
    return None


def _in_words(lost: list[str]) -> str:
    return f"{listing(lost, 20)}, whose source is gone or broken"


def may_be_unfinished(path: Path) -> bool:
    """The start of a zip and no more. Whether it is ours shows once we have written ours."""
    if not os.path.isfile(path) or os.path.islink(path):
        return False
    entry = FileEntry(str(path), path.stat())
    with entry.open() as stream:
        return b"PK\3\4".startswith(stream.read(4).rstrip(b"\0")) and not has_directory(entry)


def _open(book: Book, output: Path, settings: Settings) -> list[Container]:
    """Their warnings come again if the book is converted."""
    sources = open_sources(book, settings.reading, lambda _: None, output)
    for source in (source for source in sources if source.kind == "file" and source.entries):
        is_manifest = not media_type.is_media_or_book(source.path.name)
        if is_manifest:  # Reading it finds the files that it names.
            read_source(source, settings.reading, lambda _: None, "describe")
    return sources


def _other_change(
    record: Record | None, sources: list[Container], label: Path, written: float, settings: Settings
) -> str:
    """Why an output is outdated although the files of its source are the same. Empty if not."""
    # A file cannot have changed later than the system says, whatever date it claims.
    if any(min(f.mtime, f.changed) > written for source in sources for f in files_on_disk(source)):
        return f"older than {label}"
    if not (record and record.flags):
        return ""
    if not record.has_same_surroundings(sources, settings.reading):
        return f"a file that goes with {label} has changed"
    if record.flags != flags_digest(settings, sources, is_comic=record.is_comic):
        return "made with other flags" if settings.update else ""
    return (
        "" if record.brought == brought_digest(settings) else "a file named by a flag has changed"
    )


def _doubt_about_flags(record: Record | None, output: Path, settings: Settings) -> str | None:
    if settings.update and has_flags(settings) and not (record and record.flags):
        return f"{output}: does not record its flags, so it counts as done; --force applies these"
    return None
