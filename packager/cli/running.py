"""From the flags of a command to its settings, and on to its verb or into a file."""

import contextlib
import dataclasses
import functools
import os
from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from packager.cli import terminal
from packager.cli.folder_tables import folders_named
from packager.cli.metadata import METADATA_FLAGS, metadata_from
from packager.cli.named_files import seen_from, value_seen_from, with_paths
from packager.cli.settings_file import Command, Flags, as_toml, table_in
from packager.cli.verb import Verb
from packager.cli.wildcards import expand, only_one
from packager.errors import UsageError
from packager.formats import for_writing
from packager.options import BatchOptions
from packager.options.declaring import Flag, all_flags
from packager.settings import Settings, settings_from
from packager.writers.output import write_file
from packager.writers.sources import refuse_landing_on

# By the name of the field.
Values = dict[str, Any]
# What a flag on the line turns off in the file, since the two cannot go together.
_OVERRULES = {
    "force": ("update", "prune", "backup_dir"),
    "update": ("force",),
    "prune": ("force",),
    "backup": ("backup_dir",),
    "backup_dir": ("backup",),
    "write_sheet": ("report", "dry_run"),
}


class Run:
    def __init__(self, verb: Verb, program: str, line: Command, saved: Command, file: Path) -> None:
        self._verb, self._program, self._known = verb, program, verb.flags_in(program)
        self._line, self._saved, self._file = line, saved, file
        self._typed = line.sources or saved.sources
        if not self._typed:
            raise UsageError(f"name a source{f', here or in {file}' if file.name else ''}")
        self._from_line = self._values_of(line.flags)
        with self._blaming(str(file)):
            self._from_file = self._values_of(saved.flags)

    def start(self) -> None:
        verb, values = self._verb, self._with_the_line(self._from_file)
        terminal.set_quiet(values.get("quiet", False))
        own = {k.name: values[k.name] for k in dataclasses.fields(verb.own) if k.name in values}
        if inputs := [each for each in (values.get("metadata"), self._file) if each and each.name]:
            outputs = filter(None, map(own.get, ("output", "report", "write_sheet")))
            refuse_landing_on(inputs, map(Path, outputs))
        sources = [path for each in self._typed for path in expand(each)]
        settings = self._with_folders(self._settings(values), sources)
        settings = replace(settings, is_by_pattern=sources != [*map(Path, self._typed)])
        chosen = sources if verb.takes_several else only_one(sources, self._typed[0])
        verb.function(chosen, settings, verb.own(**own))

    def save(self, path: Path) -> None:
        values = self._with_the_line(self._from_file)
        for_writing(self._settings(values))
        fields = {self._known[name].field for name in self._line.flags}
        kept = (k for k in self._saved.flags if self._known[k].field in values.keys() - fields)
        flags = {name: self._saved.flags[name] for name in kept} | self._line.flags
        flags.pop("--dry-run", None)  # That was a trial of the command.
        # Where it is needed to replace the file, it is not meant for every run.
        force = os.path.lexists(path) and "--force" in self._line.flags
        if force:
            flags = self._saved.flags | {k: v for k, v in flags.items() if k != "--force"}
        command = self._saved._replace(sources=self._typed, flags=flags)
        write_file(path, as_toml(command_seen_from(path.parent, command, self._known)), force=force)
        terminal.note(f"{path}: saved; --config runs it")
        if len({Path(each).parent for each in self._typed}) == 1 and self._typed[2:]:
            terminal.note(
                'It names each source. To take new ones too, write a pattern like "a/*/".'
            )

    def _values_of(self, flags: Flags) -> Values:
        values: Values = {}
        for flag in map(self._known.__getitem__, flags):
            if flag.field in values:
                raise UsageError(f"--no-{flag.field} is the opposite of --{flag.field}; give one")
            value = flag.through(flag.from_text, flags[flag.name])
            value = Path(value) if flag.kind is Path and not flag.is_list else value
            values[flag.field] = flag.checked(not value if flag.is_negative else value)
        return values

    def _with_the_line(self, saved: Values) -> Values:
        overruled = {field for each in self._from_line for field in _OVERRULES.get(each, ())}
        return {k: value for k, value in saved.items() if k not in overruled} | self._from_line

    def _settings(self, values: Values) -> Settings:
        stating = {flag.field for flag in METADATA_FLAGS}
        fields = {flag.field for flag in all_flags(BatchOptions)} - stating
        options = {field: value for field, value in values.items() if field in fields}
        profile = None if self._program == "webpub" else self._program
        options["site"] = self._saved.site if values.get("to") == "site" else None
        settings = settings_from(BatchOptions, **options, profile=profile, on_warning=terminal.warn)
        return replace(settings, metadata=metadata_from(values, settings.encoding))

    def _with_folders(self, settings: Settings, sources: list[Path]) -> Settings:
        libraries = [*(k for each in self._saved.sources for k in expand(each)), *sources]
        tables: dict[Path, tuple[str, Values]] = {}
        for name, flags in self._saved.folders.items():
            with self._blaming(label := table_in(self._file, name)):
                values = self._values_of(flags)
            for folder in folders_named(name, libraries, self._file):
                tables[folder] = label, tables.get(folder, ("", {}))[1] | values
        folders = {}
        for folder, (label, _) in tables.items():
            values = dict(self._from_file)
            for outer in (each for each in (*reversed(folder.parents), folder) if each in tables):
                values |= tables[outer][1]
            values = self._with_the_line(values)
            # What is left out of the whole library must not come back in one folder.
            inner = (
                tables[k][1].get("exclude", ()) for k in (folder, *folder.parents) if k in tables
            )
            values["exclude"] = [*settings.exclude, *(glob for globs in inner for glob in globs)]
            with self._blaming(label):
                own = self._settings(values)
                for_writing(own)
            folders[folder] = own.differences_from(settings)
        own_files = (*settings.own_files, *[self._file] * bool(self._file.name))
        return replace(settings, folders=folders, own_files=own_files)

    @staticmethod
    @contextlib.contextmanager
    def _blaming(label: str) -> Iterator[None]:
        try:
            yield
        except UsageError as error:
            raise UsageError(f"{label}: {str(error).removeprefix('--')}") from None


def command_seen_from(folder: Path, command: Command, known: Mapping[str, Flag]) -> Command:
    def moved(flags: Flags) -> Flags:
        return {name: value_seen_from(folder, known[name], value) for name, value in flags.items()}

    tables = {
        seen_from(folder, name) if os.path.isdir(name) else name: moved(flags)
        for name, flags in command.folders.items()
    }
    there = functools.partial(seen_from, folder)
    sources, site = list(map(there, command.sources)), with_paths(command.site, there)
    return Command(sources, moved(command.flags), tables, site)
