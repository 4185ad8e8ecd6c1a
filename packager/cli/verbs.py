"""What each verb takes, with its help."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from packager.cli import describing, findings, flags, previewing, unpacking, writing
from packager.cli.flags import Flag, Group
from packager.options import Merge


class Verb(NamedTuple):
    # It gets the sources, the library's options, and those of the verb's own flags that were given.
    function: Callable[..., None]
    help: str
    # It ends in dots if there may be several.
    source_name: str
    source_help: str
    own: Sequence[Group]
    shared: Sequence[Group]

    @property
    def takes_several(self) -> bool:
        return self.source_name.endswith("...")

    def groups_in(self, program: str) -> list[Group]:
        groups = (*self.own, *self.shared, flags.QUIET)
        return [each for each in groups if each.program in (None, program) or program == "webpub"]


class Line(NamedTuple):
    verb: Verb
    sources: list[Path]
    # By their keys, and only those that were given.
    flags: dict[str, Any]


def _output(text: str, *others: Flag) -> Group:
    return Group("Output", [Flag("output", "--output -o", str, "PATH", text), *others])


def _switch(spelling: str, text: str, suits: str | None = None) -> Flag:
    return Flag(spelling.split()[0][2:].replace("-", "_"), spelling, bool, None, text, suits)


_ANY_SOURCE = "A folder, a package, an archive or a manifest."
_BOOK = [*flags.BUILDING, *flags.DESCRIBING, flags.READING]
# A manifest alone holds none of the pages that are remade for a screen.
_BOOK_WITH_SCREENS_LAST = sorted(_BOOK, key=lambda group: group is flags.SCREENS)
_LIBRARY = Group(
    "Libraries",
    [
        _switch("--dry-run -n", "Show the plan; write nothing."),
        Flag("merge", "--merge", Merge, "volume|series", "Join the chapters of comics.", "divina"),
        _switch("--pdf", "Take the PDFs in folders too.", "divina"),
        Flag(
            "write_sheet",
            "--write-sheet",
            Path,
            "FILE.csv",
            "Convert nothing; write a sheet of the books, to correct in a spreadsheet.",
        ),
        Flag(
            "sheet", "--sheet", Path, "FILE.csv", "Correct each book as its row in this sheet says."
        ),
        Flag("report", "--report", Path, "FILE.json", "Record every outcome."),
        Flag(
            "jobs",
            "--jobs -j",
            int,
            "N",
            "Books at once. By default, one per core.",
            span=(1, None),
        ),
    ],
)
_UPDATING = Group(
    "Updating",
    [
        _switch("--update -u", "Replace those outputs that are outdated."),
        _switch("--prune", "Update, and take away the outputs whose source is gone."),
        _switch("--reset", "These are all the flags, though the last run had more."),
        _switch("--adopt", "The outputs are this library's, though it has moved."),
        Flag(
            "backup_dir",
            "--backup-dir",
            Path,
            "DIR",
            "Set aside here what only an old output held. By default, in NAME.replaced.",
        ),
        _switch("--no-backup", "Set nothing aside."),
    ],
)
_HOSTING = Flag(
    "base_url", "--base-url", str, "URL", "Make hrefs absolute and add a self link, for hosting."
)
_WHY = _switch("--why", "Say where each value came from, and which other values it overrode.")
_CHECKS = [
    Flag("as_json", "--json", bool, None, "Print the findings as JSON."),
    _switch("--strict", "Fail on warnings too."),
    _switch("--deep", "Also decode every image, and look for holes in tracks."),
]
_SERVER = [
    Flag("port", "--port", int, "N", "The port. By default, any free port.", span=(0, 65535)),
    _switch("--no-open", "Do not open the browser."),
]

VERBS = {
    "pack": Verb(
        writing.pack,
        "Build one package. By default it is written here, under the name of its folder.",
        "SOURCE...",
        "The folder that holds a book's files; or several books, to join.",
        [_output("The package or the site to write, or - for standard output.")],
        [flags.WRITING, flags.SITE, *_BOOK],
    ),
    "unpack": Verb(
        unpacking.unpack,
        "Extract the files and manifest.json. By default they go in a new folder here.",
        "PACKAGE",
        "A package, an EPUB or an archive.",
        [_output("The folder to write.")],
        [flags.UNPACKING, flags.READING],
    ),
    "convert": Verb(
        writing.convert,
        "Convert books, or whole libraries. By default each result goes beside its source.",
        "SOURCE...",
        "Books, or folders to search for books.",
        [
            _output("A folder in which to mirror the tree. For one book: a file, or -."),
            _LIBRARY,
            _UPDATING,
        ],
        [flags.WRITING, flags.SITE, flags.SHELF, *_BOOK],
    ),
    "manifest": Verb(
        describing.manifest,
        "Print the Readium manifest of any source.",
        "SOURCE",
        _ANY_SOURCE,
        [_output("A file to write instead of standard output.", _HOSTING)],
        [Group("Output", [flags.FORCE]), *_BOOK_WITH_SCREENS_LAST],
    ),
    "info": Verb(
        describing.info,
        "Print a summary of any source: type, title, credits, length and contents.",
        "SOURCE",
        _ANY_SOURCE,
        [Group("Options", [_WHY])],
        [flags.NAMING, flags.READING],
    ),
    "validate": Verb(
        findings.validate,
        "Check packages and manifests against the specifications and the reading apps.",
        "SOURCE...",
        "Packages, unpacked folders, manifests, or CBZ and EPUB files that hold a manifest.",
        [Group("Options", _CHECKS)],
        [flags.CHECKING],
    ),
    "preview": Verb(
        previewing.preview,
        "Show a source in the browser, as its package would be. Nothing is written.",
        "SOURCE",
        _ANY_SOURCE,
        [Group("Options", _SERVER)],
        _BOOK,
    ),
}
