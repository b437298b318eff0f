"""The one reader of CSV and workbook tables."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from higai_layers.accounts import Account, Fate
from higai_layers.arrays import Bools
from higai_layers.errors import InputError
from higai_layers.messages import Message, at
from higai_layers.notices import Notices
from higai_layers.read.names import fold, unique_names
from higai_layers.read.numbers import categories, matches
from higai_layers.read.source import ReadContext
from higai_layers.read.table import Table
from higai_layers.read.tables import workbook
from higai_layers.read.tables.decimal_marks import settle_decimal_marks
from higai_layers.read.tables.estat_table import estat_header, with_symbols_read
from higai_layers.read.tables.extra_rows import filled_cells, find_notes, find_repeated_headers, find_unused_lines
from higai_layers.read.tables.header import SAMPLE_ROWS, Rows, find_header
from higai_layers.read.tables.headings import HeaderFinder, Heading
from higai_layers.read.tables.odd_rows import OddRows
from higai_layers.read.tables.repeated_cells import warn_of_lost_merges, with_dittos_filled, with_merges_filled
from higai_layers.read.tables.sheet import read_sheet
from higai_layers.read.tables.sheet_cells import Merge, Sheet
from higai_layers.read.tables.total_labels import find_labels
from higai_layers.read.tables.total_rows import Ledger
from higai_layers.read.tables.units_elsewhere import with_units_from_elsewhere
from higai_layers.read.units import is_row_of_units

TEXT_SUFFIXES = (".csv", ".tsv", ".txt", ".tab")
TABLE_SUFFIXES = (*TEXT_SUFFIXES, ".xlsx", ".xlsm", ".xls")


class _Layout(NamedTuple):
    """Where a sheet's table lies. The rows of text and the headings are of its `columns` alone."""

    header: range
    columns: list[int]
    headings: list[Heading]
    title_rows: Rows
    header_rows: Rows
    is_estat: bool


def read_table(
    path: Path,
    reading: ReadContext,
    *,
    hints: Iterable[str] = (),
    encoding: str | None = None,
    sheet: str | None = None,
    use: str = "",
    where: Mapping[str, Sequence[object]] | None = None,
) -> Table:
    """The rows of data as trimmed text. `hints` are column names to expect; they help to find the header.

    Totals that `where` asks for by their label are data. Every other row has its fate in the table's account.
    The rows of data are for the caller to claim.
    """
    notices = reading.notices
    folded_hints = {fold(hint) for hint in hints}
    contents = read_sheet(path, folded_hints, encoding=encoding, sheet=sheet)
    layout = _find_layout(contents, folded_hints)
    table = _below_header(contents, layout)
    _note_header(table, layout, notices)

    is_header = _repeated_headers(table, layout, notices)
    merges = [merge for merge in _merges_in_body(contents.merges, layout) if not is_header[merge.top]]
    table = with_merges_filled(table, merges, folded_hints, notices)
    data, ambiguous = settle_decimal_marks(table.data, contents.separator)
    table = replace(table, data=data, ambiguous=ambiguous)
    table, footnotes = _without_extra_rows(table, layout, merges, is_header, folded_hints, notices, where=where or {})
    table = with_symbols_read(table, notices) if layout.is_estat else with_dittos_filled(table, notices)
    # Whoever lists "" has thought of the blanks.
    blanks_dropped = {name: values for name, values in (where or {}).items() if "" not in values}
    warn_of_lost_merges(table, folded_hints, _columns_named(table, blanks_dropped), notices)
    if not layout.is_estat:
        filtered = _columns_named(table, where or {})
        table = _with_asides_read(table, contents, layout, footnotes, table.expected(folded_hints), filtered, notices)
    _warn_of_hidden_rows(table, contents, notices)

    reading.keep(table.account, use)
    for other in contents.others:
        reading.keep(workbook.account_of(other), use)
    first_row = [column[0].as_py() for column in table.data.columns]
    workbook.note_other_sheets(contents, layout.header_rows, first_row, notices, was_named=sheet is not None)
    return table


def _columns_named(table: Table, names: Iterable[str]) -> list[str]:
    return list(filter(None, map(table.optional, names)))


def _with_asides_read(
    table: Table,
    sheet: Sheet,
    layout: _Layout,
    footnotes: list[str],
    in_use: list[str],
    filtered: list[str],
    notices: Notices,
) -> Table:
    """Takes units from notes and styles, and warns of rows that their labels or styles set apart."""
    odd_rows = OddRows(table, in_use, filtered, notices)
    odd_rows.warn_of_contents()
    formats = {}
    if sheet.looks:
        numbers = {
            name: sheet.cells.column_names[column] for name, column in zip(table.names, layout.columns, strict=True)
        }
        looks = sheet.looks
        struck = {name: looks.struck[number] for name, number in numbers.items() if number in looks.struck}
        bracketed = {name: looks.bracketed[number] for name, number in numbers.items() if number in looks.bracketed}
        formats = {name: looks.units[number] for name, number in numbers.items() if number in looks.units}
        odd_rows.warn_of_looks(struck, bracketed)
    elif sheet.separator == ",":
        odd_rows.warn_of_split_numbers()
    return with_units_from_elsewhere(table, [*table.preamble, *footnotes], formats, in_use, filtered, notices)


def _find_layout(sheet: Sheet, hints: set[str]) -> _Layout:
    sample = sheet.sample()
    estat = estat_header(sample)
    header, headings = estat or _find_headings(sheet, sample, hints)
    body = sheet.cells.slice(header.stop)
    columns = [number for number, each in enumerate(headings) if each.name or _holds_anything(body.column(number))]
    top_rows = [[row[number] for number in columns] for row in sample[: header.stop]]
    return _Layout(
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


def _below_header(sheet: Sheet, layout: _Layout) -> Table:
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
        raise _no_rows(table)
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


def _no_rows(table: Table) -> InputError:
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


def _note_header(table: Table, layout: _Layout, notices: Notices) -> None:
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


def _merges_in_body(merges: Sequence[Merge], layout: _Layout) -> list[Merge]:
    """By position in the table."""
    positions = {column: position for position, column in enumerate(layout.columns)}
    first_row = layout.header.stop
    in_body = []
    for merge in merges:
        if merge.top >= first_row and merge.left in positions:
            right = int(np.searchsorted(layout.columns, merge.right, side="right")) - 1
            in_body.append(Merge(merge.top - first_row, positions[merge.left], merge.bottom - first_row, right))
    return in_body


def _without_extra_rows(
    table: Table,
    layout: _Layout,
    merges: Sequence[Merge],
    is_header: Bools,
    hints: set[str],
    notices: Notices,
    *,
    where: Mapping[str, Sequence[object]],
) -> tuple[Table, list[str]]:
    """Drop blank rows, and with a notice totals, notes and repeats of the header. Also gives the notes' text."""
    is_filled = filled_cells(table.data)
    is_blank = np.asarray(~is_filled.any(axis=0))
    is_note = find_notes(table.data, is_filled, layout.title_rows, merges) & ~is_header
    is_candidate = ~(is_blank | is_header | is_note)
    is_total = np.zeros(len(table), dtype=bool)
    # The levels of an e-Stat table are told by its codes.
    if not layout.is_estat:
        unlabelled = _without_wanted_labels(table, where)
        if unlabelled is not None:
            # The rows that `where` drops are the parts of those that it keeps, and are no guide to them.
            is_judged = is_candidate & unlabelled.is_wanted
            is_total = Ledger(unlabelled.table, is_filled, is_judged, hints, notices).find_totals()
        else:
            is_total = Ledger(
                table, is_filled, is_candidate, hints, notices, _columns_named(table, where)
            ).find_totals()

    is_unused = find_unused_lines(table.data, is_filled, is_candidate & ~is_total)
    message = Message(
        "table.unused_lines",
        "The last rows hold only a running number, and were left out. If they stand for assets, fill them in.",
    )
    table.note("rows_left_out", message, is_unused, notices, warning=True)
    table.claim(Fate.BLANK, is_blank | is_unused)
    table.claim(Fate.HEADER, is_header)
    table.claim(Fate.NOTE, is_note)
    table.claim(Fate.TOTAL_ROW, is_total)
    message = Message("table.rows_left_out", "Rows of totals, notes or repeated headers were left out.")
    table.note("rows_left_out", message, is_header | is_note | is_total, notices)
    kept = is_candidate & ~is_total & ~is_unused
    if not kept.any():
        raise _no_rows(table)
    notes = table.data.take(np.flatnonzero(is_note)[-SAMPLE_ROWS:]).to_pylist() if is_note.any() else []
    return (table if kept.all() else table.take(kept)), [",".join(row.values()) for row in notes]


class _WantedTotals(NamedTuple):
    table: Table
    is_wanted: Bools


def _without_wanted_labels(table: Table, where: Mapping[str, Sequence[object]]) -> _WantedTotals | None:
    """If `where` asks for nothing but labels such as 計 in some column: those rows, and the table with it blank."""
    for name, values in where.items():
        listed = pa.table({name: [str(value) for value in values]})
        labels = find_labels(listed, np.ones(len(values), dtype=bool))
        column = table.optional(name)
        if column and len(labels.positions) == len(values) > 0:
            distinct, index = categories(table.data[column])
            wanted = {fold(value) for value in values}
            is_wanted = np.array([fold(text) in wanted for text in distinct.to_pylist()])[index]
            data = table.data.set_column(table.names.index(column), column, pa.repeat("", len(table)))
            return _WantedTotals(replace(table, data=data), is_wanted)
    return None


def _repeated_headers(table: Table, layout: _Layout, notices: Notices) -> Bools:
    is_header, differs = find_repeated_headers(table.data, layout.header_rows)
    message = Message(
        "table.header_changes",
        "The header is repeated with other headings. The rows below it were read by the first header. "
        "Check that their columns and units are the same.",
    )
    table.note("unlikely", message, differs, notices, warning=True)
    return is_header


def _warn_of_hidden_rows(table: Table, sheet: Sheet, notices: Notices) -> None:
    if sheet.hidden_rows:
        message = Message(
            "table.hidden_rows", "Rows that are hidden in the sheet were counted. Delete them if they should not be."
        )
        table.note("unlikely", message, np.isin(table.rows, sheet.hidden_rows), notices, warning=True)
