"""The one reader of CSV and xlsx tables."""

import re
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
from higai_layers.read import header
from higai_layers.read.delimited import read_delimited
from higai_layers.read.numbers import Column, to_bools, to_numbers, whole
from higai_layers.read.text import decode, find_column, fold, matching_columns, read_bytes, unique_names
from higai_layers.read.workbook import read_workbook

TEXT_SUFFIXES = (".csv", ".tsv", ".txt", ".tab")
TABLE_SUFFIXES = (*TEXT_SUFFIXES, ".xlsx", ".xlsm")
_SPACES = " \t\r\n\u3000\u00a0"
_TOTAL = r"^(?i:(合|総|小|総合)?[ 　]*計|(sub|grand )?totals?|sum)$"
_FOOTNOTE = r"^(#|※|\*|＊|注|（注|\(注|備考|出典|資料|以上|(?i:notes?|source|exported|generated)\b)"
_UNIT = re.compile(r"[(\[].*[)\]]|-?|[kcm]?m[23]?(/s2?)?|gal|kine|%g?|g|deg|度|本|戸|棟|円|units?")
_COMMA_DECIMAL = r"^[+-]?(\d+|[1-9]\d{0,2}([. \x{a0}\x{202f}]\d{3})+),\d+([eE][+-]?\d+)?$"
_MAYBE_GROUPED = r"^[+-]?[1-9]\d{0,2}([,.]\d{3})$"
_MOST_ROWS_NAMED = 5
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
        return find_column(self.names, wanted, self.label)

    def optional(self, *spellings: str) -> str | None:
        """The column with the earliest of these names, if there is one."""
        found = next((found for name in spellings if (found := matching_columns(self.names, [name]))), None)
        return self.name(found[0]) if found else None

    def required(self, *spellings: str) -> str:
        return self.optional(*spellings) or self.name(spellings[0])

    def column(self, name: str) -> pa.Array:
        return whole(self.data[self.name(name)])

    def texts(self, name: str) -> list[str]:
        return self.column(name).cast(pa.string()).fill_null("").to_pylist()

    def with_column(self, name: str, texts: Sequence[str]) -> "Table":
        return replace(self, data=self.data.set_column(self.names.index(name), name, pa.array(texts, pa.string())))

    def take(self, index: Array) -> "Table":
        index = np.flatnonzero(index) if index.dtype == bool else index
        return replace(self, data=self.data.take(index) if self.names else self.data, rows=self.rows[index])

    def place(self, index: int) -> Message:
        """The file and row, as an error names them."""
        return Message("table.place", "{file}, {row}", file=self.label, row=self.row_name(self.rows[index]))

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
        value = self.column(name)[int(found[0])].as_py()
        place = Message("table.cell", "{row}, column {column!r}", row=self.place(found[0]), column=name)
        fault = at(place, problem.with_parameters(cell=_shown(value)))
        raise InputError(sentences(fault, self._more_like_it(found[1:])))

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
        doubtful = to_bools(pc.match_substring_regex(self.column(name), _MAYBE_GROUPED))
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
            self.refuse(unreadable, name, Message("table.not_a_number", "{cell} is not a number. Correct it."))
            self.refuse(
                np.isnan(values), name, Message("table.blank", "{cell} is not allowed here. Fill in the value.")
            )
        if bounds:
            problem = Message("table.out_of_range", "{cell} is out of range. {rule}", rule=bounds.rule())
            self.refuse(bounds.excludes(values), name, problem)
        return values


def _shown(value: object) -> Text:
    if value in (None, ""):
        return Message("table.a_blank", "a blank")
    return repr(value[:60] if isinstance(value, str) else value)


def read_table(
    path: Path,
    notices: Notices,
    *,
    hints: Iterable[str] = (),
    encoding: str | None = None,
    sheet: str | None = None,
) -> Table:
    """All cells as trimmed text. `hints` are column names to expect; they help to find the header."""
    wanted, label, separator = {fold(hint) for hint in hints}, path.name, ","
    data = read_bytes(path)
    magic = data[:4]
    if magic == b"\xd0\xcf\x11\xe0":
        raise InputError(f"{label}: this is an old .xls workbook, or has a password. Save it as plain .xlsx or CSV.")
    if magic == b"PK\x03\x04":
        cells, sheet = read_workbook(path, sheet, wanted)
        label = f"{label} [{sheet}]"
    else:
        cells, separator = read_delimited(decode(data, label, encoding), label, wanted)
    cells = pa.table({name: pc.utf8_trim(cells[name], _SPACES) for name in cells.column_names})
    table = _below_header(cells, label, wanted)
    return _settle_decimals(_without_extras(table, notices), separator)


def _below_header(cells: pa.Table, label: str, hints: set[str]) -> Table:
    sample = [list(row.values()) for row in cells.slice(0, header.SAMPLE_ROWS).to_pylist()]
    header_row = header.find_header(sample, hints)
    if header_row is None:
        raise InputError(f"{label}: the table is empty. Check that this is the right file.")
    names, body = header.names_in(sample[header_row]), cells.slice(header_row + 1)
    used = np.array([pc.sum(pc.not_equal(column, ""), min_count=0).as_py() for column in body.columns])
    kept = [number for number, name in enumerate(names) if name or used[number]]
    named = unique_names(names[number] or f"column {number + 1}" for number in kept)
    table = Table(label, body.select(kept).rename_columns(named), np.arange(header_row + 2, len(cells) + 1))
    table.preamble = tuple(",".join(filter(None, row)) for row in sample[:header_row])
    if not names[kept[-1]]:
        last = table.column(named[-1])
        spilt = to_bools(pc.match_substring_regex(last, r"^[\d.]+$"))
        remedy = "Quote numbers that contain the separator (such as 1,200), or give the column a name."
        table.refuse(spilt, named[-1], "lies beyond the last column of the header", remedy)
    return table


def _without_extras(table: Table, notices: Notices) -> Table:
    """Drop blank rows, and with a notice totals, footnotes and repeats of the header."""
    columns = table.data.columns
    filled = np.array([to_bools(pc.not_equal(column, "")) for column in columns]).reshape(len(columns), len(table))
    count = filled.sum(axis=0)
    lead = pc.coalesce(*(pc.if_else(pc.equal(column, ""), None, column) for column in columns[:3]))
    worded = np.flatnonzero(~to_bools(pc.ascii_is_decimal(lead)) & (count > 0))
    lead = lead.take(worded)
    extra = np.zeros(len(table), dtype=bool)
    extra[worded] = to_bools(pc.match_substring_regex(lead, _TOTAL))
    extra[worded] |= to_bools(pc.match_substring_regex(lead, _FOOTNOTE)) & (count[worded] == 1)
    extra[worded] |= to_bools(pc.match_substring_regex(lead, "^# ")) & (count[worded] < len(columns))
    repeats = [to_bools(pc.equal(table.data[name].take(worded), name)) for name in table.names[:3]]
    extra[worded] |= np.all(repeats, axis=0)
    message = "Rows of totals, notes or repeated headers were left out."
    notices.add(table.label, "rows_left_out", message, count=int(extra.sum()), examples=table.rows[extra])
    kept = (count > 0) & ~extra
    first = [column[int(row)].as_py() for row in np.flatnonzero(kept)[:1] for column in columns]
    if any(first) and all(_UNIT.fullmatch(fold(cell)) for cell in first):
        message = f"The row of units ({', '.join(first)}) was left out and not interpreted. Check the units."
        notices.add(table.label, "rows_left_out", message, warning=True)
        kept[np.argmax(kept)] = False
    if not kept.any():
        raise InputError(f"{table.label}: there are no rows below the header. Check that this is the right file.")
    return table if kept.all() else table.take(kept)


def _settle_decimals(table: Table, separator: str) -> Table:
    """Rewrite decimal commas as points, where the file shows that it uses them."""
    columns = dict(zip(table.names, table.data.columns, strict=True))

    def holds(column: Column, pattern: str, unless: str = "^$") -> bool:
        found = pc.and_not(pc.match_substring_regex(column, pattern), pc.match_substring_regex(column, unless))
        return bool(pc.any(found).as_py())

    with_commas = [name for name, column in columns.items() if pc.any(pc.match_substring(column, ",")).as_py()]
    if not with_commas:
        return table
    points = any(holds(column, r"^[+-]?[\d,]*\.\d+$", _MAYBE_GROUPED) for column in columns.values())
    commas = any(holds(columns[name], _COMMA_DECIMAL, _MAYBE_GROUPED) for name in with_commas)
    doubtful = frozenset(name for name, column in columns.items() if holds(column, _MAYBE_GROUPED))
    if commas and not points and separator != ",":
        for name, column in columns.items():
            pointed = pc.replace_substring(pc.replace_substring_regex(column, r"[^\d,eE+-]", ""), ",", ".")
            rewrite = pc.match_substring_regex(column, rf"{_COMMA_DECIMAL}|^[+-]?[1-9]\d{{0,2}}(\.\d{{3}})+$")
            columns[name] = pc.if_else(rewrite, pointed, column)
        return replace(table, data=pa.table(columns))
    undecided = commas or (separator == ";" and not points)
    return replace(table, ambiguous=doubtful.intersection(with_commas)) if undecided else table


def table_from_frame(frame: Any, label: str) -> Table:
    """A DataFrame's columns; its index too, unless that only counts rows."""
    import pandas as pd

    if not frame.index.equals(pd.RangeIndex(len(frame))) or frame.index.name:
        frame = frame.reset_index(allow_duplicates=True)
    columns = []
    for _, series in frame.items():
        try:
            column = whole(pa.array(series, from_pandas=True))
        except (pa.ArrowInvalid, pa.ArrowTypeError, pa.ArrowNotImplementedError):
            column = whole(pa.array(series.astype("string"), pa.string()))
        columns.append(column)
    names = unique_names(str(name) for name in frame.columns)
    return Table(label, pa.table(columns, names=names), np.arange(len(frame)), POSITION)


def with_number_types(table: Table) -> Table:
    """Text columns turned to numbers where nothing is lost by it. Codes stay text."""
    columns = dict(zip(table.names, table.data.columns, strict=True))
    for name, column in columns.items():
        if not pa.types.is_string(column.type) or name in table.ambiguous:
            continue
        column = columns[name] = pc.if_else(pc.equal(column, ""), None, column)
        if re.search("code|コード|番号", fold(name)) or column.null_count == len(column):
            continue
        for pattern, kind in (
            (r"(0|-?[1-9]\d{0,17})", pa.int64()),
            (r"-?(0|[1-9]\d{0,14})(\.\d+)?", pa.float64()),
        ):
            if pc.all(pc.match_substring_regex(column, f"^{pattern}$")).as_py():
                columns[name] = column.cast(kind)
                break
    return replace(table, data=pa.table(columns))
