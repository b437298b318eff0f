"""The sheets of an old .xls workbook as text, with their merges, hidden rows and error cells."""

import io
import struct
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import numpy as np

from higai_layers import limits
from higai_layers.errors import InputError
from higai_layers.messages import Message, at
from higai_layers.read.tables.cell_looks import Looks
from higai_layers.read.tables.delimited import from_rows
from higai_layers.read.tables.header import SAMPLE_ROWS, Rows
from higai_layers.read.tables.sheet_cells import ERROR_CELL, Flaw, Merge, Sheet, placed_merges
from higai_layers.read.tables.workbook_size import CELLS, SAVE_AS_CSV, TextCount
from higai_layers.read.tables.workbook_values import value_text

# Even an empty row takes the memory of this many cells.
_LEAST_CELLS_PER_ROW = 16


@contextmanager
def open_xls(path: Path) -> Iterator["XlsBook"]:
    import xlrd
    from xlrd.compdoc import CompDocError

    try:
        # Ragged rows take no memory for the empty cells at their ends.
        book = xlrd.open_workbook(
            file_contents=path.read_bytes(),
            formatting_info=True,
            ragged_rows=True,
            on_demand=True,
            logfile=io.StringIO(),
        )
        _load_sheets(book, path.name)
    except InputError:
        # It is a ValueError too.
        raise
    # xlrd checks little, so a damaged file fails wherever it happens to.
    except (xlrd.XLRDError, CompDocError, struct.error, LookupError, ValueError, AssertionError, TypeError) as error:
        fault = Message(
            "workbook.damaged_or_locked",
            "this workbook has a password, or is a damaged .xls ({error}). Save it as plain .xlsx or CSV.",
            error=str(error),
        )
        raise InputError(at(path.name, fault)) from None
    yield XlsBook(book, TextCount(path.name))


def _load_sheets(book: Any, file_name: str) -> None:
    """One at a time: the format limits the size of a sheet, but not how many there are."""
    cell_count = 0
    for number in range(book.nsheets):
        sheet = book.sheet_by_index(number)
        cell_count += sum(max(sheet.row_len(index), _LEAST_CELLS_PER_ROW) for index in range(sheet.nrows))
        limits.refuse_over(cell_count, limits.XLS_CELLS, file_name, CELLS, SAVE_AS_CSV)


class XlsBook:
    def __init__(self, book: Any, text_count: TextCount) -> None:
        self._text_count = text_count
        self._book = book
        self._sheets = {sheet.name: sheet for sheet in book.sheets()}

    def visibility(self) -> dict[str, bool]:
        return {name: sheet.visibility == 0 for name, sheet in self._sheets.items()}

    def sample(self, name: str) -> Rows:
        return self._rows(name, min(self.row_count(name), SAMPLE_ROWS))

    def row_count(self, name: str) -> int:
        sheet = self._sheets[name]
        count = sheet.nrows
        while count and all(value == "" for value in sheet.row_values(count - 1)):
            count -= 1
        return count

    def read(self, name: str, label: str) -> Sheet:
        sheet = self._sheets[name]
        cells = from_rows(self._rows(name, self.row_count(name)))
        merges = [Merge(top, left, bottom - 1, right - 1) for top, bottom, left, right in sheet.merged_cells]
        hidden_rows = [index + 1 for index, row in sheet.rowinfo_map.items() if row.hidden]
        return Sheet(
            label,
            cells,
            merges=placed_merges(merges, cells, label),
            hidden_rows=hidden_rows,
            flaws=_flaws(sheet),
            looks=self._looks(sheet),
        )

    def _looks(self, sheet: Any) -> Looks:
        styled = defaultdict(list)
        for index in range(sheet.nrows):
            for column, value in enumerate(sheet.row_values(index)):
                if value != "":
                    styled[column, sheet.cell_xf_index(index, column)].append(index + 1)
        looks = Looks()
        for (column, number), rows in styled.items():
            style = self._book.xf_list[number]
            number_format = getattr(self._book.format_map.get(style.format_key), "format_str", None) or ""
            looks.add(column, rows, number_format, is_struck=bool(self._book.font_list[style.font_index].struck_out))
        return looks

    def _rows(self, name: str, count: int) -> list[list[str]]:
        sheet = self._sheets[name]
        return [self._row(sheet, index) for index in range(count)]

    def _row(self, sheet: Any, index: int) -> list[str]:
        # One far cell makes a long row of blanks, which are not worth a look each.
        texts = [""] * sheet.row_len(index)
        for column in np.flatnonzero(sheet.row_types(index)).tolist():
            texts[column] = self._text_count.counted(self._text(sheet.cell(index, column)))
        return texts

    def _text(self, cell: Any) -> str:
        import xlrd

        if cell.ctype == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code.get(cell.value, "#N/A")
        if cell.ctype == xlrd.XL_CELL_BOOLEAN:
            return value_text(bool(cell.value))
        if cell.ctype == xlrd.XL_CELL_DATE:
            # A number that is no date stays a number, whatever its format.
            with suppress(OverflowError):
                return value_text(xlrd.xldate_as_datetime(cell.value, self._book.datemode))
        if cell.ctype != xlrd.XL_CELL_NUMBER:
            return value_text(cell.value)
        number_format = self._book.format_map.get(self._book.xf_list[cell.xf_index].format_key)
        return value_text(cell.value, getattr(number_format, "format_str", None) or "")


def _flaws(sheet: Any) -> dict[str, list[Flaw]]:
    import xlrd

    rows_by_column: dict[int, list[int]] = {}
    for index in range(sheet.nrows):
        for column in np.flatnonzero(np.array(sheet.row_types(index)) == xlrd.XL_CELL_ERROR):
            rows_by_column.setdefault(int(column), []).append(index + 1)
    return {str(column): [Flaw(np.array(rows), ERROR_CELL)] for column, rows in rows_by_column.items()}
