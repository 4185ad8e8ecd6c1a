"""The rows of a sheet, and which source each names."""

import functools
import os
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from packager.batch.sheet.as_written import COLUMN, AsWritten
from packager.batch.sheet.finding import Finder, sample_of
from packager.batch.sheet.places import Places, path_from_words
from packager.batch.sheet.table import Cell, Table, column_name
from packager.containers.container import on_disk
from packager.containers.junk import is_excluded
from packager.errors import PackagerError, listing
from packager.manifest.fields import FIELDS, LISTS
from packager.settings import Settings

KNOWN_COLUMNS = {"source", "output", "skip", "doubts", "cover", COLUMN, *FIELDS}
# Each of several rows may have its own. The book's is the one that is changed in its first row.
_OF_PARTS = ("title", "position")
_MOST_PROBLEMS = 20


@dataclass(eq=False)
class Row:
    number: int
    source: Path
    cells: dict[str, Cell]
    # None in a row that somebody else wrote, or an earlier release.
    written: AsWritten | None = None
    # By field, where the cell is not as we wrote it.
    changes: dict[str, Any] = field(default_factory=dict)

    def text(self, column: str) -> str:
        return self.cells[column].text if column in self.cells else ""


class Sheet:
    def __init__(
        self, path: Path, table: Table, places: Places, known: Iterable[Path], settings: Settings
    ) -> None:
        """`known` are the sources that the walk has found."""
        self.path, self.places, self.table = path, places, table
        self.warn = settings.on_warning or (lambda _: None)
        self.columns = self._columns(table.columns)
        self._problems: list[tuple[int, str]] = []
        self.rows: list[Row] = []
        # Those whose source `--exclude` leaves out, and those whose source is not there.
        self.excluded: list[Row] = []
        self.gone: list[Row] = []
        known = list(known)
        finder = Finder([places.sources, path.parent, Path()], known, table.code_page)
        first, walked = dict[str, int](), set(known)
        for row in filter(None, map(self._row, table.rows, table.rows.values())):
            row.source = (source := finder.find(name := row.text("source"))) or row.source
            # A row that was copied for another source says nothing of what we wrote for that one.
            if row.written and finder.find(row.written.source) not in (None, source):
                row.written = None
            if source is None:
                self.gone.append(row)
            elif (earlier := first.setdefault(os.path.abspath(source), row.number)) != row.number:
                self.complain(row.number, f"row {earlier} names {name} too")
            elif source not in walked and is_excluded(
                source.as_posix(), settings.at(source).exclude
            ):
                self.excluded.append(row)
            elif (
                source not in walked
                and row.written
                and row.written.is_found
                and not row.text("skip")
            ):
                # It is no book any more, and nobody has asked to make it one.
                self.gone.append(row)
            else:
                self.rows.append(row)
        self._follow_renames([k for k in known if os.path.abspath(k) not in first], settings)

    def _columns(self, written: list[str]) -> list[str]:
        columns = list(map(column_name, written))
        pairs = zip(written, columns, strict=True)
        if unknown := [name.strip() for name, each in pairs if each and each not in KNOWN_COLUMNS]:
            names = listing(list(dict.fromkeys(unknown)), 50)
            self.warn(f"{self.path}: these columns are unknown, and are not used: {names}")
        for name in KNOWN_COLUMNS - set(LISTS):
            if columns.count(name) > 1:
                raise PackagerError(f'{self.path}: it has two columns named "{name}"; remove one')
        return columns

    def _row(self, number: int, cells: list[Cell]) -> Row | None:
        row = Row(number, Path(), _by_column(self.columns, cells))
        row.written = AsWritten.in_cell(row.text(COLUMN))
        if any(cell.text for cell in cells[len(self.columns) :]):
            self.complain(number, "it has more cells than the header; is a quote missing?")
        elif not row.text("source"):
            self.complain(number, "it has no source")
        elif row.text(COLUMN) and not row.written:
            self.complain(number, f"its cell {COLUMN} was changed; empty that, and check the row")
        else:
            return row
        return None

    def _follow_renames(self, rowless: list[Path], settings: Settings) -> None:
        """So that a book keeps its corrections, and one that is skipped does not go public."""
        by_sample = {k.written.sample: k for k in (*self.rows, *self.gone) if k.written}
        by_sample.pop("", None)
        sample_at = functools.cache(lambda source: sample_of(source, settings.at(source)))
        moved = set[Row]()
        for source in rowless if by_sample else ():
            if (row := by_sample.get(sample_at(source))) is None:
                continue
            if row in moved:
                self.rows += [replace(row, source=source, changes={})] * bool(row.text("skip"))
                continue
            if row in self.gone:
                self.gone.remove(row)
                self.rows.append(row)
            elif sample_at(row.source) == sample_at(source):
                continue  # This is a copy.
            else:
                rowless.append(row.source)  # Another book has taken its name.
            row.source = source
            moved.add(row)
        self.rows.sort(key=lambda row: row.number)

    def tell_of_the_gone(self) -> None:
        if self.gone[2:] and not (self.rows or self.excluded):
            self.complain(
                self.gone[0].number, "no row's source is there; is it this library's sheet?"
            )
        elif self.gone:
            rows = listing([f"{row.text('source')} (row {row.number})" for row in self.gone], 20)
            self.warn(f"{self.path}: there is no source {rows}; --write-sheet drops such rows")

    def refuse_part_of(self, given: list[Path]) -> None:
        """A sheet that is written anew for a part of its library would lose the other rows."""
        tops = [Path(os.path.abspath(each)) for each in given]
        homes = {home for each in tops for home in each.parents}
        for row in self.gone:
            places = (home / path_from_words(row.text("source")) for home in homes)
            if any(
                os.path.exists(k) and not any(map(k.is_relative_to, tops)) and k not in homes
                for k in places
            ):
                raise PackagerError(
                    f"{self.path}: row {row.number} is of {row.text('source')}, which these "
                    "sources do not hold; name the whole library. Nothing was written."
                )

    def complain(self, number: int, problem: str) -> None:
        self._problems.append((number, problem))

    def refuse_problems(self) -> None:
        if problems := [f"row {number}: {problem}" for number, problem in sorted(self._problems)]:
            more = len(problems) - _MOST_PROBLEMS
            said = "; ".join(problems[:_MOST_PROBLEMS]) + (f"; and {more:,} more" * (more > 0))
            raise PackagerError(f"{self.path}: {said}. Nothing was written.")

    def corrections_of(self, rows: list[Row]) -> tuple[dict[str, Any], dict[Path, str]]:
        """Those of the book that these rows make up, and the titles of its parts."""
        said: dict[str, dict[Row, Any]] = {}
        for row in rows:
            for column, value in (row.changes | self._cover_of(row)).items():
                said.setdefault(column, {})[row] = value
        corrections, titles = {}, {}
        for column, values in said.items():
            # A cell that was filled beats one that was emptied.
            filled = {row: value for row, value in values.items() if value is not None} or values
            (first, value), *others = filled.items()
            rivals = [row for row, theirs in others if theirs != value]
            if column in _OF_PARTS and (rivals or rows[0] not in values):
                if column == "title":
                    titles = {row.source: title for row, title in filled.items() if title}
            elif column != "skip":
                corrections[column] = value
                for row in rivals:
                    problem = f"row {first.number} has the same output, but another {column}"
                    self.complain(row.number, problem)
        return corrections, titles

    def _cover_of(self, row: Row) -> dict[str, str]:
        if not (name := row.text("cover").replace("\\", "/")):
            return {}
        homes = (row.source, self.places.sources, self.path.parent, row.source.parent)
        if cover := next(filter(os.path.isfile, (home / on_disk(name) for home in homes)), None):
            return {"cover": str(cover)}
        self.complain(row.number, f"cover: there is no file {name}")
        return {}


def _by_column(columns: list[str], row: list[Cell]) -> dict[str, Cell]:
    """A list may have several columns. Some programs leave out the empty cells at a row's end."""
    own: dict[str, Cell] = {}
    for column, cell in zip(columns, [*row, *[Cell("")] * len(columns)], strict=False):
        if column in own and own[column].text:
            cell = Cell(f"{own[column].text}; {cell.text}") if cell.text else own[column]
        own[column] = cell
    return own
