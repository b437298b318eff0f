"""A table whose errors name their row and column."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pyarrow as pa

from higai_layers.accounts import Account, Fate
from higai_layers.arrays import Array, Bools, Floats, Ints
from higai_layers.bounds import Bounds
from higai_layers.errors import InputError
from higai_layers.messages import Message, Text, at, sentences
from higai_layers.read import column_types
from higai_layers.read.decimal_marks import DOUBTFUL_NUMBER
from higai_layers.read.names import find_column, matching_columns, unique_names
from higai_layers.read.numbers import matches, to_numbers, whole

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
    # By column, what a row of units below the header said.
    units: Mapping[str, str] = field(default_factory=dict)
    # That of the whole source, shared by every part that is taken from this table.
    account: Account = field(default_factory=Account)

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

    def claim(self, fate: Fate, which: Bools | None = None) -> None:
        """Record what became of these rows; by default, of all."""
        self.account.add(fate, self.rows if which is None else self.rows[which])

    def place(self, index: int) -> Message:
        """The file and row, as an error names them."""
        return Message("table.place", "{file}, {row}", file=self.label, row=self.row_name(self.rows[index]))

    def column_place(self, name: str) -> Message:
        """The file and column, as an error names them."""
        return Message("table.column_place", "{file}, column {column!r}", file=self.label, column=name)

    def row_name(self, number: object) -> Message:
        """Such as "row 7" or "feature 7". `number` may be a list of several."""
        return Message("table.row_name", "{word} {number}", word=self.row_word, number=number)

    def refuse(self, faulty: Bools, name: str, problem: Message) -> None:
        """Raise for the first faulty row, if there is one, and count the rest.

        `problem` is whole sentences, in which the field `{cell}` stands for the faulty value.
        """
        found = np.flatnonzero(faulty)
        if not len(found):
            return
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
    return Table(
        label, data, rows=np.arange(len(frame)), row_word=POSITION, account=Account(label, row_count=len(frame))
    )
