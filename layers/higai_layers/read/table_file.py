"""The one reader of CSV and xlsx tables."""

from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from higai_layers.accounts import Account, Fate
from higai_layers.errors import InputError
from higai_layers.messages import Message, at
from higai_layers.notices import Notices
from higai_layers.read import header
from higai_layers.read.decimal_marks import settle_decimal_marks
from higai_layers.read.extra_rows import count_filled_cells, find_extra_rows, is_row_of_units
from higai_layers.read.names import fold, unique_names
from higai_layers.read.numbers import matches
from higai_layers.read.sheet import read_sheet
from higai_layers.read.source import ReadContext
from higai_layers.read.table import Table

TEXT_SUFFIXES = (".csv", ".tsv", ".txt", ".tab")
TABLE_SUFFIXES = (*TEXT_SUFFIXES, ".xlsx", ".xlsm")


def read_table(
    path: Path,
    reading: ReadContext,
    *,
    hints: Iterable[str] = (),
    encoding: str | None = None,
    sheet: str | None = None,
    use: str = "",
) -> Table:
    """All cells as trimmed text. `hints` are column names to expect; they help to find the header."""
    folded_hints = {fold(hint) for hint in hints}
    contents = read_sheet(path, folded_hints, encoding=encoding, sheet=sheet)
    table = _below_header(contents.cells, contents.label, folded_hints)
    table = _without_extra_rows(table, reading.notices)
    reading.keep(table.account, use)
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
    account = Account(label, row_count=len(cells))
    is_filled = np.array([any(row) for row in sample[:header_index]], dtype=bool)
    account.add(Fate.NOTE, np.flatnonzero(is_filled) + 1)
    account.add(Fate.BLANK, np.flatnonzero(~is_filled) + 1)
    account.add(Fate.HEADER, np.array([first_index]))
    table = Table(label, data, row_numbers, preamble=preamble, account=account)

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
    table.claim(Fate.BLANK, filled_cells == 0)
    table.claim(Fate.TOTAL_ROW, is_extra)
    kept = (filled_cells > 0) & ~is_extra

    if kept.any():
        first = int(np.argmax(kept))
        first_row = [column[first].as_py() for column in table.data.columns]
        if is_row_of_units(first_row):
            kept[first] = False
            table.account.add(Fate.HEADER, table.rows[[first]])
            table.units = dict(zip(table.names, first_row, strict=True))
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
