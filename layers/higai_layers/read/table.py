"""A table whose errors name their row and column."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pyarrow as pa

from higai_layers.accounts import Account, Fate
from higai_layers.arrays import Array, Bools, Floats, Ints
from higai_layers.bounds import Bounds
from higai_layers.errors import InputError, suggest
from higai_layers.messages import Message, Text, at, sentences
from higai_layers.notices import Notices
from higai_layers.read import column_types
from higai_layers.read.names import find_column, fold, matching_columns, unique_names
from higai_layers.read.numbers import matches, to_numbers, whole
from higai_layers.read.tables.decimal_marks import DOUBTFUL_NUMBER
from higai_layers.read.tables.sheet_cells import Flaw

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
    # By column, what else it answers to: an e-Stat label, or the other rows of its header.
    other_names: Mapping[str, Sequence[str]] = field(default_factory=dict)
    # By column, the cells that are refused when it is used.
    flaws: Mapping[str, Sequence[Flaw]] = field(default_factory=dict)

    @property
    def names(self) -> list[str]:
        return self.data.column_names

    def __len__(self) -> int:
        return len(self.rows)

    def name(self, wanted: str) -> str:
        """The table's own spelling of a column's name. An error if it has no such column."""
        return find_by_any_name(self.names, self.other_names, wanted, self.label)

    def full_name(self, name: str) -> str:
        """The longest that the column answers to, which holds every row of its header."""
        return max([name, *self.other_names.get(name, ())], key=len)

    def expected(self, hints: set[str]) -> list[str]:
        """The columns that answer to any of these folded names."""
        return [name for name in self.names if hints & set(map(fold, [name, *self.other_names.get(name, ())]))]

    def optional(self, *spellings: str) -> str | None:
        """The column with the earliest of these names, if there is one."""
        for spelling in spellings:
            found = matching_columns(self.names, [spelling])
            if found:
                return self.name(found[0])
        for spelling in spellings:
            found = _known_as(self.names, self.other_names, spelling)
            if len(found) == 1:
                return found[0]
        return None

    def required(self, *spellings: str) -> str:
        return self.optional(*spellings) or self.name(spellings[0])

    def column(self, name: str) -> pa.Array:
        """An error if it has a cell that cannot be used, such as a formula with no result."""
        self.require_sound_cells(name)
        return whole(self.data[self.name(name)])

    def require_sound_cells(self, name: str) -> None:
        name = self.name(name)
        for flaw in self.flaws.get(name, ()):
            self.refuse(np.isin(self.rows, flaw.rows), name, flaw.problem)

    def with_flaw(self, name: str, flaw: Flaw) -> "Table":
        return replace(self, flaws={**self.flaws, name: [flaw, *self.flaws.get(name, ())]})

    def texts(self, name: str) -> list[str]:
        return self.column(name).cast(pa.string()).fill_null("").to_pylist()

    def with_column(self, name: str, texts: Sequence[str] | pa.Array) -> "Table":
        """The table with these texts in place of a column that it has."""
        position = self.names.index(name)
        column = texts if isinstance(texts, pa.Array) else pa.array(texts, pa.string())
        data = self.data.set_column(position, name, column)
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

    def note(self, kind: str, message: Message, which: Array, notices: Notices, *, warning: bool = False) -> None:
        """A notice of the rows at these positions, or under this mask, if there are any."""
        rows = self.rows[which]
        notices.add(self.label, kind, message, warning=warning, count=len(rows), examples=rows)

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
        value = self.data[self.name(name)][first].as_py()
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
        """For a column that is to be read as numbers. It also refuses cells that cannot be used at all."""
        self.require_sound_cells(name)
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


def find_by_any_name(columns: Sequence[str], other_names: Mapping[str, Sequence[str]], wanted: str, place: Text) -> str:
    """As `find_column`, but a column also answers to its other names."""
    if not other_names or matching_columns(columns, [wanted]):
        return find_column(columns, wanted, place)
    found = _known_as(columns, other_names, wanted)
    if len(found) == 1:
        return found[0]
    if found:
        fault = Message(
            "column.shared_heading",
            "{name!r} heads each of {columns}. Name one of them.",
            name=wanted,
            columns=repr(found),
        )
        raise InputError(at(place, fault))
    every_name = dict.fromkeys(name for column in columns for name in (column, *other_names.get(column, ())))
    fault = Message("column.missing", "there is no column {name!r}.", name=wanted)
    raise InputError(at(place, sentences(fault, suggest(wanted, every_name))))


def _known_as(columns: Sequence[str], other_names: Mapping[str, Sequence[str]], wanted: str) -> list[str]:
    return [column for column in columns if matching_columns(other_names.get(column, ()), [wanted])]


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
