"""The flags that several verbs share, and how they become the library's options."""

import functools
import inspect
import re
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Annotated, Any, NamedTuple, cast

import typer

from packager.cli import terminal
from packager.documents.json import parse_json
from packager.documents.text import decode
from packager.errors import PackagerError, UsageError, os_failure
from packager.limits import MAX_DOCUMENT_SIZE, check_document_size
from packager.manifest import values
from packager.manifest.grammar import ROLES
from packager.options import Direction, Format, Options, Order, Side


class Flag(NamedTuple):
    # The name of the library's option, or for metadata the manifest's key.
    key: str
    spelling: str
    type: Any
    metavar: str | None
    help: str


class Group(NamedTuple):
    title: str
    flags: Sequence[Flag]
    # The one program, besides webpub, that has a use for these flags.
    program: str | None = None


_MANY = list[str]

FORCE = Flag("force", "--force -f", bool, None, "Replace existing output.")
UNPACKING = Group("Output", [FORCE._replace(help="Replace the files that the package holds.")])
WRITING = Group(
    "Output",
    [
        Flag(
            "to",
            "--to",
            Format,
            "FORMAT",
            "divina, audiobook, webpub, cbz or epub. The output's extension picks it too.",
        ),
        FORCE,
        Flag(
            "keep_names",
            "--keep-names",
            bool,
            None,
            "Percent-encode odd file names instead of renaming them.",
        ),
    ],
)
READING = Group(
    "Reading",
    [
        Flag(
            "exclude", "--exclude", _MANY, "GLOB", "Ignore matching files and folders. Repeatable."
        ),
        Flag(
            "encoding",
            "--encoding",
            str,
            "NAME",
            "The code page of names, tags and text that are not UTF-8.",
        ),
        Flag(
            "skip_broken",
            "--skip-broken",
            bool,
            None,
            "Leave out broken pages and tracks, with a warning.",
        ),
        Flag(
            "max_size", "--max-size", str, "SIZE", "Let an archive unpack to this much, such as 8G."
        ),
    ],
)
CHECKING = Group(
    "Reading", [flag for flag in READING.flags if flag.key in ("encoding", "max_size")]
)
_METADATA_FLAGS = [
    Flag("title", "--title", str, "TEXT", "The title."),
    Flag("subtitle", "--subtitle", str, "TEXT", "The subtitle."),
    Flag("sortAs", "--sort-as", str, "TEXT", "The title as it should sort."),
    Flag("identifier", "--identifier", str, "URI", "A URI, or a bare ISBN."),
    Flag("language", "--language", _MANY, "TAG", "A language, such as en or pt-BR. Repeatable."),
    Flag("description", "--description", str, "TEXT", "A description in plain text."),
    Flag(
        "published",
        "--published",
        str,
        "DATE",
        "The date of publication: 2019, 2019-06 or 2019-06-30.",
    ),
    Flag("subject", "--subject", _MANY, "TEXT", "A subject. Repeatable."),
    Flag(
        "collection", "--collection", _MANY, "NAME", "A collection that it belongs to. Repeatable."
    ),
]
_CREDIT_FLAGS = [Flag(role, f"--{role}", _MANY, "NAME", "") for role in ROLES]
DESCRIBING = [
    Group(
        "Metadata",
        [
            *_METADATA_FLAGS,
            Flag("series", "--series", str, "NAME", "The series that it belongs to."),
            Flag("position", "--position", float, "NUMBER", "Its number in the series."),
            Flag(
                "cover", "--cover", Path, "FILE", "The cover: a file of the source, or any image."
            ),
            Flag(
                "metadata", "--metadata", Path, "FILE.json", "Any other metadata, as in a manifest."
            ),
            Flag(
                "strict_schema",
                "--strict-schema",
                bool,
                None,
                "Leave out ttb and btt, which today's schema lacks.",
            ),
        ],
    ),
    Group("Credits, each repeatable", _CREDIT_FLAGS),
    Group(
        "Alternates",
        [
            Flag(
                "alternates",
                "--alternate",
                _MANY,
                "[LANG=]DIR",
                "Take alternates from a parallel folder. Repeatable.",
            )
        ],
    ),
    Group(
        "Comics",
        [
            Flag(
                "direction", "--direction", Direction, "ltr|rtl|ttb|btt", "The reading direction."
            ),
            Flag("webtoon", "--webtoon", bool, None, "Scroll the pages as one vertical strip."),
            Flag(
                "first_page",
                "--first-page",
                Side,
                "left|right",
                "The side of the first page after the cover.",
            ),
            Flag("no_spreads", "--no-spreads", bool, None, "Do not place pages left and right."),
            Flag(
                "renditions",
                "--rendition",
                _MANY,
                "FORMAT[@WIDTH]",
                "Make an alternate of each page, such as webp@800. Repeatable.",
            ),
            Flag(
                "transition",
                "--transition",
                str,
                "TYPE[:MS]",
                "Between all pages: cut, dissolve, slide-in, slide-out or push.",
            ),
        ],
        "divina",
    ),
    Group(
        "Audiobooks",
        [
            Flag(
                "order",
                "--order",
                Order,
                "name|tags",
                "Order the tracks by file name, or by their tags.",
            )
        ],
        "audiobook",
    ),
]
_QUIET = Group("Options", [Flag("quiet", "--quiet -q", bool, None, "Print only data and errors.")])


def with_flags(
    verb: Callable[..., None], groups: Sequence[Group], program: str
) -> Callable[..., None]:
    """A typer command with the verb's own parameters and the groups' flags.

    The verb gets the flags as one argument, `options`.
    """
    shared = {
        flag.key: _parameter(flag, group.title)
        for group in (*groups, _QUIET)
        if group.program in (None, program) or program == "webpub"
        for flag in group.flags
    }

    @functools.wraps(verb)
    def command(**given: Any) -> None:
        flags = {
            key: value
            for key in shared
            if (value := given.pop(key)) is not None and value is not False
        }
        terminal.set_quiet(flags.pop("quiet", False))
        with terminal.errors_as_exit_status():
            verb(options=_to_options(flags, program), **given)

    own = [p for p in inspect.signature(verb).parameters.values() if p.name != "options"]
    parameters = [*own, *shared.values()]
    command.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    command.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return command


def _parameter(flag: Flag, panel: str) -> inspect.Parameter:
    option = typer.Option(
        *flag.spelling.split(),
        metavar=flag.metavar,
        help=flag.help,
        rich_help_panel=panel,
        show_default=False,
    )
    kind, default = (bool, False) if flag.type is bool else (flag.type | None, None)
    return inspect.Parameter(
        flag.key,
        inspect.Parameter.KEYWORD_ONLY,
        default=default,
        annotation=Annotated[kind, option],
    )


def _to_options(flags: dict[str, Any], program: str) -> Options:
    keys = [flag.key for flag in (*_METADATA_FLAGS, *_CREDIT_FLAGS)]
    stated = _checked({key: flags.pop(key) for key in keys if key in flags})
    metadata = _load_metadata(flags["metadata"]) if "metadata" in flags else {}
    if "collection" in stated:
        groups = metadata.pop("belongsTo", None) or metadata.pop("belongs_to", None)
        stated["belongsTo"] = (groups if isinstance(groups, dict) else {}) | {
            "collection": stated.pop("collection")
        }
    if "max_size" in flags:
        flags["max_size"] = _parse_size(flags["max_size"])
    flags |= {
        "metadata": metadata | stated,
        "spreads": not flags.pop("no_spreads", False),
        "profile": None if program == "webpub" else program,
        "on_warning": terminal.warn,
    }
    return cast(Options, flags)


def _checked(stated: dict[str, Any]) -> dict[str, Any]:
    """A slip in a file is repaired where it can be. A slip in a flag is better typed again."""

    def valid(flag: str, text: str, repair: Callable[[str], str | None], wanted: str) -> str:
        if (repaired := repair(text)) is None:
            raise UsageError(f"--{flag}: {text!r} is not {wanted}")
        return repaired

    if "identifier" in stated:
        stated["identifier"] = valid(
            "identifier", stated["identifier"], values.to_uri, "a URI or a valid ISBN"
        )
    if "published" in stated:
        stated["published"] = valid(
            "published", stated["published"], values.to_date, "a date such as 2019-06-30"
        )
    if "language" in stated:
        wanted = "a language tag such as en or pt-BR"
        stated["language"] = [
            valid("language", tag, values.to_language, wanted) for tag in stated["language"]
        ]
    return stated


def _load_metadata(path: Path) -> dict[str, Any]:
    label = str(path)
    try:
        with path.open("rb") as file:  # It may be a pipe, whose size is not known.
            data = file.read(MAX_DOCUMENT_SIZE + 1)
    except OSError as error:
        raise os_failure(path, error) from None
    check_document_size(len(data), label)
    metadata = parse_json(decode(data, label, terminal.warn), label, terminal.warn)
    if isinstance(metadata, dict) and "metadata" in metadata:
        if others := metadata.keys() - {"metadata", "@context"}:
            terminal.warn(f'{path}: only "metadata" is used, not {", ".join(sorted(others))}')
        metadata = metadata["metadata"]
    if not isinstance(metadata, dict):
        raise PackagerError(
            f'{path}: metadata must be a JSON object, such as {{"title": "Flatland"}}'
        )
    return metadata


def _parse_size(text: str) -> int:
    match = re.fullmatch(r"(?ai)(\d{1,18}(?:\.\d+)?) ?(?:([kmgt])i?)?b?", text.strip())
    if match is None:
        raise UsageError(f"--max-size: {text!r} is not a size such as 500M or 8G")
    return int(float(match[1]) * 1024 ** " kmgt".index((match[2] or " ").lower()))
