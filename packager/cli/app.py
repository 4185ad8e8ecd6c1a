"""Runs one of the programs."""

import signal
import sys

from packager.cli import terminal
from packager.cli.plain_lines import read_plain_line
from packager.loading import on_demand

_call = on_demand("packager.cli.calling.call")
_run_typer = on_demand("packager.cli.typer_app.run_typer")


def run(program: str) -> None:
    # A polite kill cleans up as Ctrl-C does.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    terminal.use_safe_encoding()
    terminal.replace_closed_error_stream()
    if line := read_plain_line(sys.argv[1:], program):
        _call(line, program)
    else:
        _run_typer(sys.argv[1:], program, _call)
