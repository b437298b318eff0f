"""Where a sheet's table lies, and the table that is below its header."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from higai_layers.accounts import Account, Fate
from higai_layers.errors import InputError
from higai_layers.messages import Message, at
from higai_layers.notices import Notices
from higai_layers.read.names import unique_names
from higai_layers.read.numbers import matches
from higai_layers.read.table import Table
from higai_layers.read.tables.estat_table import estat_header
from higai_layers.read.tables.header import SAMPLE_ROWS, Rows, find_header
from higai_layers.read.tables.headings import HeaderFinder, Heading
from higai_layers.read.tables.sheet_cells import Merge, Sheet
from higai_layers.read.units import is_row_of_units


class Layout(NamedTuple):
    """Where a sheet's table lies. The rows of text and the headings are of its `columns` alone."""

    header: range
    columns: list[int]
    headings: list[Heading]
    title_rows: Rows
    header_rows: Rows
    is_estat: bool


def find_layout(sheet: Sheet, hints: set[str]) -> Layout:
    sample = sheet.sample()
    estat = estat_header(sample)
    header, headings = estat or _find_headings(sheet, sample, hints)
    body = sheet.cells.slice(header.stop)
    columns = [number for number, each in enumerate(headings) if each.name or _holds_anything(body.column(number))]
    top_rows = [[row[number] for number in columns] for row in sample[: header.stop]]
    return Layout(
        header,
        columns,
        headings=[headings[number] for number in columns],
        title_rows=top_rows[: header.start],
        header_rows=top_rows[header.start :],
        is_estat=estat is not None,
    )


def _find_headings(sheet: Sheet, sample: Rows, hints: set[str]) -> tuple[range, list[Heading]]:
    found = find_header(sample, hints)
    if found is None:
        fault = Message("table.empty", "the table is empty. Check that this is the right file.")
        raise InputError(at(sheet.label, fault))
    merges = [merge for merge in sheet.merges if merge.top < SAMPLE_ROWS]
    finder = HeaderFinder(sample, merges, hints)
    header = finder.extent(found)
    return header, finder.headings(header)


def below_header(sheet: Sheet, layout: Layout) -> Table:
    body = sheet.cells.slice(layout.header.stop).select(layout.columns)
    numbers = body.column_names
    names = unique_names(
        heading.name or f"column {int(number) + 1}" for heading, number in zip(layout.headings, numbers, strict=True)
    )
    headings = dict(zip(names, layout.headings, strict=True))
    top_rows = sheet.sample()[: layout.header.stop]
    table = Table(
        sheet.label,
        body.rename_columns(names),
        # A spreadsheet counts its rows from 1.
        rows=np.arange(layout.header.stop, len(sheet.cells)) + 1,
        preamble=tuple(",".join(filter(None, row)) for row in top_rows[: layout.header.start]),
        units={name: heading.unit for name, heading in headings.items() if heading.unit},
        account=_account_of_top(sheet, top_rows, layout.header),
        other_names={name: heading.other_names for name, heading in headings.items() if heading.other_names},
        flaws={name: sheet.flaws[number] for name, number in zip(names, numbers, strict=True) if number in sheet.flaws},
    )
    if not len(table) or not names:
        raise no_rows(table)
    if not layout.headings[-1].name:
        _refuse_spilt_numbers(table, is_workbook=sheet.looks is not None)
    return table


def _account_of_top(sheet: Sheet, top_rows: Rows, header: range) -> Account:
    account = Account(sheet.label, row_count=len(sheet.cells))
    rows = np.arange(len(top_rows)) + 1
    is_filled = np.array([any(row) for row in top_rows])
    is_header = rows > header.start
    account.add(Fate.HEADER, rows[is_filled & is_header])
    account.add(Fate.NOTE, rows[is_filled & ~is_header])
    account.add(Fate.BLANK, rows[~is_filled])
    return account


def no_rows(table: Table) -> InputError:
    fault = Message("table.no_rows", "there are no rows below the header. Check that this is the right file.")
    return InputError(at(table.label, fault))


def _holds_anything(column: pa.ChunkedArray) -> bool:
    return bool(pc.any(pc.not_equal(column, "")).as_py())


def _refuse_spilt_numbers(table: Table, *, is_workbook: bool) -> None:
    """An unquoted 1,200 takes two cells, and pushes the end of its row into a column with no name."""
    last_name = table.names[-1]
    is_number = matches(table.data[last_name], r"^[\d.]+$")
    problem = Message(
        "table.beyond_header",
        "{cell} lies beyond the last column of the header. "
        "Quote numbers that contain the separator (such as 1,200), or give the column a name.",
    )
    if is_workbook:
        problem = Message(
            "table.no_heading",
            "{cell} is in a column with no heading of its own. Give the column one, unmerging any that spans it.",
        )
    table.refuse(is_number, last_name, problem)


def note_header(table: Table, layout: Layout, notices: Notices) -> None:
    last_row = layout.header_rows[-1]
    if len(layout.header) == 1 or layout.is_estat:
        return
    if is_row_of_units(last_row):
        message = Message(
            "table.row_of_units",
            "The row of units ({units}) converts no value. Check that they are the units that higai expects.",
            units=[cell for cell in last_row if cell],
        )
        notices.add(table.label, "rows_left_out", message, warning=True)
        return
    message = Message(
        "table.header_rows",
        "Rows {first} to {last} were read as one header.",
        first=layout.header.start + 1,
        last=layout.header.stop,
    )
    notices.add(table.label, "assumed", message)


def merges_in_body(merges: Sequence[Merge], layout: Layout) -> list[Merge]:
    """By position in the table."""
    positions = {column: position for position, column in enumerate(layout.columns)}
    first_row = layout.header.stop
    in_body = []
    for merge in merges:
        if merge.top >= first_row and merge.left in positions:
            right = int(np.searchsorted(layout.columns, merge.right, side="right")) - 1
            in_body.append(Merge(merge.top - first_row, positions[merge.left], merge.bottom - first_row, right))
    return in_body
