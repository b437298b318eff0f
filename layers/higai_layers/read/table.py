"""A table whose errors name their row and column, and the one reader of CSV and xlsx tables."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from higai_layers.arrays import Array, Bools, Floats, Ints
from higai_layers.bounds import Bounds
from higai_layers.errors import InputError
from higai_layers.messages import Message, Text, at, sentences
from higai_layers.notices import Notices
from higai_layers.read import column_types, header
from higai_layers.read.decimal_marks import DOUBTFUL_NUMBER, settle_decimal_marks
from higai_layers.read.extra_rows import count_filled_cells, find_extra_rows, is_row_of_units
from higai_layers.read.numbers import matches, to_numbers, whole
from higai_layers.read.sheet import read_sheet
from higai_layers.read.text import find_column, fold, matching_columns, unique_names

TEXT_SUFFIXES = (".csv", ".tsv", ".txt", ".tab")
TABLE_SUFFIXES = (*TEXT_SUFFIXES, ".xlsx", ".xlsm")
_MOST_ROWS_NAMED = 5
_MOST_CHARACTERS_SHOWN = 60
# What a row's number counts: lines of a sheet, ids of a layer, or places in a frame.
ROW = Message("table.row", "row")
FEATURE = Message("table.feature", "feature")
POSITION = Message("table.position", "position")


@dataclass
class Table:
    """Columns, with the row numbers that the user sees in a spreadsheet (or feature ids, in a layer)."""

    label: str
    data: pa.Table
    rows: Ints
    row_word: Message = ROW
    # Columns in which 1,234 could be either a thousand or one and a bit.
    ambiguous: frozenset[str] = frozenset()
    # The lines above the header.
    preamble: tuple[str, ...] = ()

    @property
    def names(self) -> list[str]:
        return self.data.column_names

    def __len__(self) -> int:
        return len(self.rows)

    def name(self, wanted: str) -> str:
        """The table's own spelling of a column's name. An error if it has no such column."""
        return find_column(self.names, wanted, self.label)

    def optional(self, *spellings: str) -> str | None:
        """The column with the earliest of these names, if there is one."""
        for spelling in spellings:
            found = matching_columns(self.names, [spelling])
            if found:
                return self.name(found[0])
        return None

    def required(self, *spellings: str) -> str:
        return self.optional(*spellings) or self.name(spellings[0])

    def column(self, name: str) -> pa.Array:
        return whole(self.data[self.name(name)])

    def texts(self, name: str) -> list[str]:
        return self.column(name).cast(pa.string()).fill_null("").to_pylist()

    def with_column(self, name: str, texts: Sequence[str]) -> "Table":
        """The table with these texts in place of a column that it has."""
        position = self.names.index(name)
        data = self.data.set_column(position, name, pa.array(texts, pa.string()))
        return replace(self, data=data)

    def take(self, index: Array) -> "Table":
        """The rows at these positions, or under this mask."""
        if index.dtype == bool:
            index = np.flatnonzero(index)
        data = self.data.take(index) if self.names else self.data
        return replace(self, data=data, rows=self.rows[index])

    def place(self, index: int) -> Message:
        """The file and row, as an error names them."""
        return Message("table.place", "{file}, {row}", file=self.label, row=self.row_name(self.rows[index]))

    def column_place(self, name: str) -> Message:
        """The file and column, as an error names them."""
        return Message("table.column_place", "{file}, column {column!r}", file=self.label, column=name)

    def row_name(self, number: object) -> Message:
        """Such as "row 7" or "feature 7". `number` may be a list of several."""
        return Message("table.row_name", "{word} {number}", word=self.row_word, number=number)

    def refuse(self, faulty: Bools, name: str, problem: Text, remedy: Text | None = None) -> None:
        """Raise for the first faulty row, if there is one, and count the rest.

        `problem` is whole sentences, in which the field `{cell}` stands for the faulty value.
        """
        found = np.flatnonzero(faulty)
        if not len(found):
            return
        if isinstance(problem, str):  # TRANSITION
            problem = Message("transition", "{cell} {problem}. {remedy}", problem=problem, remedy=remedy)
        first = int(found[0])
        value = self.column(name)[first].as_py()
        place = Message("table.cell", "{row}, column {column!r}", row=self.place(first), column=name)
        fault = problem.with_parameters(cell=_shown(value))
        others = self._more_like_it(found[1:])
        raise InputError(at(place, sentences(fault, others)))

    def _more_like_it(self, others: Ints) -> Message | None:
        if not len(others):
            return None
        rows = self.row_name(self.rows[others[:_MOST_ROWS_NAMED]])
        if len(others) > _MOST_ROWS_NAMED:
            return Message("table.many_more", "({count:,} more like it: {rows} …)", count=len(others), rows=rows)
        return Message("table.more", "({count:,} more like it: {rows})", count=len(others), rows=rows)

    def require_clear_decimals(self, name: str) -> None:
        if self.name(name) not in self.ambiguous:
            return
        doubtful = matches(self.column(name), DOUBTFUL_NUMBER)
        problem = Message(
            "table.ambiguous_decimals",
            "{cell} could have a decimal mark or a thousands separator. "
            "Save the file with decimal points and no separators.",
        )
        self.refuse(doubtful, name, problem)

    def numbers(
        self, name: str, *, affixes: Sequence[str] = (), blanks: bool = True, bounds: Bounds | None = None
    ) -> Floats:
        """A column's numbers, NaN where blank. Anything else is an error, as are blanks if not allowed."""
        self.require_clear_decimals(name)
        values, unreadable = to_numbers(self.column(name), affixes)
        if blanks:
            problem = Message(
                "table.not_a_number_or_blank", "{cell} is not a number. Correct it. Leave it blank if unknown."
            )
            self.refuse(unreadable, name, problem)
        else:
            problem = Message("table.not_a_number", "{cell} is not a number. Correct it.")
            self.refuse(unreadable, name, problem)
            problem = Message("table.blank", "{cell} is not allowed here. Fill in the value.")
            self.refuse(np.isnan(values), name, problem)
        if bounds:
            problem = Message("table.out_of_range", "{cell} is out of range. {rule}", rule=bounds.rule())
            self.refuse(bounds.excludes(values), name, problem)
        return values


def _shown(value: object) -> Text:
    if value in (None, ""):
        return Message("table.a_blank", "a blank")
    if isinstance(value, str):
        return repr(value[:_MOST_CHARACTERS_SHOWN])
    return repr(value)


def with_number_types(table: Table) -> Table:
    """Text columns turned to numbers where nothing is lost by it. Codes stay text."""
    columns = {}
    for name, column in zip(table.names, table.data.columns, strict=True):
        if pa.types.is_string(column.type) and name not in table.ambiguous:
            column = column_types.from_text(column, name)
        columns[name] = column
    return replace(table, data=pa.table(columns))


def table_from_frame(frame: Any, label: str) -> Table:
    """A DataFrame's columns; its index too, unless that only counts rows."""
    import pandas as pd

    index_counts_rows = frame.index.equals(pd.RangeIndex(len(frame))) and not frame.index.name
    if not index_counts_rows:
        frame = frame.reset_index(allow_duplicates=True)
    columns = [column_types.from_series(series) for _, series in frame.items()]
    names = unique_names(str(name) for name in frame.columns)
    data = pa.table(columns, names=names)
    return Table(label, data, rows=np.arange(len(frame)), row_word=POSITION)


def read_table(
    path: Path,
    notices: Notices,
    *,
    hints: Iterable[str] = (),
    encoding: str | None = None,
    sheet: str | None = None,
) -> Table:
    """All cells as trimmed text. `hints` are column names to expect; they help to find the header."""
    folded_hints = {fold(hint) for hint in hints}
    contents = read_sheet(path, folded_hints, encoding=encoding, sheet=sheet)
    table = _below_header(contents.cells, contents.label, folded_hints)
    table = _without_extra_rows(table, notices)
    data, ambiguous = settle_decimal_marks(table.data, contents.separator)
    return replace(table, data=data, ambiguous=ambiguous)


def _below_header(cells: pa.Table, label: str, hints: set[str]) -> Table:
    sample = [list(row.values()) for row in cells.slice(0, header.SAMPLE_ROWS).to_pylist()]
    header_index = header.find_header(sample, hints)
    if header_index is None:
        fault = Message("table.empty", "the table is empty. Check that this is the right file.")
        raise InputError(at(label, fault))
    names = header.names_in(sample[header_index])
    first_index = header_index + 1
    body = cells.slice(first_index)

    kept = [number for number, name in enumerate(names) if name or _holds_anything(body.column(number))]
    kept_names = unique_names(names[number] or f"column {number + 1}" for number in kept)
    data = body.select(kept).rename_columns(kept_names)
    # A spreadsheet counts its rows from 1.
    row_numbers = np.arange(first_index + 1, len(cells) + 1)
    preamble = tuple(",".join(filter(None, row)) for row in sample[:header_index])
    table = Table(label, data, row_numbers, preamble=preamble)

    last_is_named = bool(names[kept[-1]])
    if not last_is_named:
        _refuse_spilt_numbers(table)
    return table


def _holds_anything(column: pa.ChunkedArray) -> bool:
    return bool(pc.any(pc.not_equal(column, "")).as_py())


def _refuse_spilt_numbers(table: Table) -> None:
    """An unquoted 1,200 takes two cells, and pushes the end of its row into a column with no name."""
    last_name = table.names[-1]
    is_number = matches(table.column(last_name), r"^[\d.]+$")
    problem = Message(
        "table.beyond_header",
        "{cell} lies beyond the last column of the header. "
        "Quote numbers that contain the separator (such as 1,200), or give the column a name.",
    )
    table.refuse(is_number, last_name, problem)


def _without_extra_rows(table: Table, notices: Notices) -> Table:
    """Drop blank rows, and with a notice totals, footnotes, repeats of the header and a first row of units."""
    filled_cells = count_filled_cells(table.data)
    is_extra = find_extra_rows(table.data, filled_cells)
    message = Message("table.rows_left_out", "Rows of totals, notes or repeated headers were left out.")
    notices.add(table.label, "rows_left_out", message, count=int(is_extra.sum()), examples=table.rows[is_extra])
    kept = (filled_cells > 0) & ~is_extra

    if kept.any():
        first = int(np.argmax(kept))
        first_row = [column[first].as_py() for column in table.data.columns]
        if is_row_of_units(first_row):
            kept[first] = False
            message = Message(
                "table.units_left_out",
                "The row of units ({units}) was left out and not interpreted. Check the units.",
                units=first_row,
            )
            notices.add(table.label, "rows_left_out", message, warning=True)

    if not kept.any():
        fault = Message("table.no_rows", "there are no rows below the header. Check that this is the right file.")
        raise InputError(at(table.label, fault))
    return table if kept.all() else table.take(kept)
