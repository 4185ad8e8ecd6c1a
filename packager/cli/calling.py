"""From a command line that has been read to the function of its verb."""

import os
from pathlib import Path

from packager.cli import terminal
from packager.cli.options import to_options
from packager.cli.verbs import Line
from packager.cli.wildcards import expand, expand_to_one
from packager.documents.text import decode
from packager.writers.sources import refuse_landing_on


def call(line: Line, program: str) -> None:
    verb, flags = line.verb, dict(line.flags)
    terminal.set_quiet(flags.pop("quiet", False))
    for flag in (flag for group in verb.groups_in(program) for flag in group.flags):
        if flag.is_text and flag.key in flags:
            flags[flag.key] = _decoded(flags[flag.key], flag.spelling, flags.get("encoding"))
    keys = (flag.key for group in verb.own for flag in group.flags)
    own = {key: flags.pop(key) for key in keys if key in flags}
    with terminal.errors_as_exit_status():
        sources = (
            [each for typed in line.sources for each in expand(typed)]
            if verb.takes_several
            else expand_to_one(line.sources[0])
        )
        if "metadata" in flags:
            outputs = filter(None, map(own.get, ("output", "report")))
            refuse_landing_on([flags["metadata"]], map(Path, outputs))
        verb.function(sources, to_options(flags, program), **own)


def _decoded(typed: str | list[str], label: str, encoding: str | None) -> str | list[str]:
    """Python hands over the bytes that the locale cannot read as lone surrogates."""

    def text(each: str) -> str:
        is_read = not any("\udc80" <= character <= "\udcff" for character in each)
        return each if is_read else decode(os.fsencode(each), label, terminal.warn, encoding)

    return text(typed) if isinstance(typed, str) else list(map(text, typed))
