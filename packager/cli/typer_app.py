"""The table of verbs as a typer program."""

import inspect
import signal
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

import typer

from packager import __version__
from packager.cli import terminal
from packager.cli.calling import call
from packager.cli.flags import Flag
from packager.cli.verbs import VERBS, Line, Verb

_PURPOSES = {
    "divina": "Make, open and check Readium comics (.divina).",
    "audiobook": "Make, open and check Readium audiobooks (.audiobook).",
    "webpub": "Make, open and check Readium publications. The contents decide the profile.",
}


def run(program: str) -> None:
    # A polite kill cleans up as Ctrl-C does.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    terminal.use_safe_encoding()
    terminal.replace_closed_error_stream()
    app = typer.Typer(
        help=_PURPOSES[program],
        no_args_is_help=True,
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": ["-h", "--help"]},
    )

    def show_version(is_asked: bool) -> None:
        if is_asked:
            print(f"{program} {__version__}")
            raise typer.Exit

    @app.callback()
    def main(
        version: Annotated[
            bool,
            typer.Option(
                "--version", callback=show_version, is_eager=True, help="Show the version."
            ),
        ] = False,
        quiet: Annotated[
            bool, typer.Option("--quiet", "-q", help="Print only data and errors.")
        ] = False,
    ) -> None:
        terminal.set_quiet(quiet)

    # Building a command takes typer some milliseconds, so only the one that is called is built.
    for name in VERBS.keys() & sys.argv[1:2] or VERBS:
        app.command(name, help=VERBS[name].help)(_command(VERBS[name], program))
    # On Windows, typer would expand brackets, "~" and variables in every argument.
    app(prog_name=program, windows_expand_args=False)


def _command(verb: Verb, program: str) -> Callable[..., None]:
    def command(sources: Any, **flags: Any) -> None:
        given = {k: value for k, value in flags.items() if value is not None and value is not False}
        call(Line(verb, sources if verb.takes_several else [sources], given), program)

    argument = typer.Argument(metavar=verb.source_name, help=verb.source_help, readable=False)
    kind: Any = list[Path] if verb.takes_several else Path
    parameters = [
        _parameter("sources", Annotated[kind, argument], inspect.Parameter.empty),
        *(
            _option(flag, group.title, program)
            for group in verb.groups_in(program)
            for flag in group.flags
        ),
    ]
    command.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    command.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return command


def _option(flag: Flag, panel: str, program: str) -> inspect.Parameter:
    option = typer.Option(
        *flag.spelling.split(),
        metavar=flag.metavar,
        help=(flag.own_help or {}).get(program, flag.help),
        hidden=flag.suits not in (None, program) and program != "webpub",
        min=flag.span[0],
        max=flag.span[1],
        readable=False,
        rich_help_panel=panel,
        show_default=False,
    )
    kind, default = (bool, False) if flag.type is bool else (flag.type | None, None)
    return _parameter(flag.key, Annotated[kind, option], default)


def _parameter(name: str, annotation: Any, default: Any) -> inspect.Parameter:
    keyword = inspect.Parameter.KEYWORD_ONLY
    return inspect.Parameter(name, keyword, default=default, annotation=annotation)
