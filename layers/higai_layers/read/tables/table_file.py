"""The one reader of CSV and workbook tables."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from higai_layers.accounts import Fate
from higai_layers.arrays import Bools
from higai_layers.messages import Message
from higai_layers.notices import Notices
from higai_layers.read.names import fold
from higai_layers.read.numbers import categories
from higai_layers.read.source import ReadContext
from higai_layers.read.table import Table
from higai_layers.read.tables import workbook
from higai_layers.read.tables.decimal_marks import settle_decimal_marks
from higai_layers.read.tables.estat_table import with_symbols_read
from higai_layers.read.tables.extra_rows import filled_cells, find_notes, find_repeated_headers, find_unused_lines
from higai_layers.read.tables.header import SAMPLE_ROWS
from higai_layers.read.tables.layout import Layout, below_header, find_layout, merges_in_body, no_rows, note_header
from higai_layers.read.tables.odd_rows import OddRows
from higai_layers.read.tables.repeated_cells import warn_of_lost_merges, with_dittos_filled, with_merges_filled
from higai_layers.read.tables.sheet import read_sheet
from higai_layers.read.tables.sheet_cells import Merge, Sheet
from higai_layers.read.tables.total_labels import find_labels
from higai_layers.read.tables.total_rows import Ledger
from higai_layers.read.tables.units_elsewhere import with_units_from_elsewhere

TEXT_SUFFIXES = (".csv", ".tsv", ".txt", ".tab")
TABLE_SUFFIXES = (*TEXT_SUFFIXES, ".xlsx", ".xlsm", ".xls")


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
    layout = find_layout(contents, folded_hints)
    table = below_header(contents, layout)
    note_header(table, layout, notices)

    is_header = _repeated_headers(table, layout, notices)
    merges = [merge for merge in merges_in_body(contents.merges, layout) if not is_header[merge.top]]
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
    layout: Layout,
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


def _without_extra_rows(
    table: Table,
    layout: Layout,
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
        raise no_rows(table)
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


def _repeated_headers(table: Table, layout: Layout, notices: Notices) -> Bools:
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
