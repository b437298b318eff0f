"""A document's tables as an Excel workbook: values in full, and no formulas."""

import math
import re
import unicodedata
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from openpyxl import Workbook
from openpyxl.styles import Alignment, Border, Font, PatternFill, Side
from openpyxl.utils import get_column_letter

from higai.formatting import column_decimals
from higai.language import Language
from higai.present.document import Document, ReportTable, is_number
from higai_layers.characters import writable
from higai_layers.write.text import save_workbook

# Rows and columns count from 1, as in Excel.
_TITLE_ROW = 1
_REMARKS_ROW = 2
_GROUP_ROW = 3
_HEADER_ROW = 4
_FIRST_BODY_ROW = 5
_MOST_FROZEN_COLUMNS = 2

_FORBIDDEN_IN_SHEET_NAME = re.compile(r"[\[\]:*?/\\'\t\n\r]")
# openpyxl numbers a repeated name, which needs room within Excel's 31 characters.
_MOST_NAME_CHARACTERS = 28
_FORMULA_STARTS = ("=", "+", "-", "@")
_MIXED_UNITS_FIGURES = 5

_FILL = PatternFill("solid", fgColor="E3EBF6")
_BOLD = Font(name="Calibri", size=11, bold=True)
_CENTRED = Alignment(horizontal="center", vertical="center", wrap_text=True)
_GROUP_BORDER = Border(left=Side("thin", color="FFFFFF"))
_TOTAL_BORDER = Border(top=Side("thin"))
_HEADER_HEIGHT_PT = 50
_A4_PAPER_CODE = 9
# Widths are in half-width characters.
_LEAST_WIDTH = 15
_MOST_WIDTH = 100
_SPARE_WIDTH = 5
_MOST_TEXTS_MEASURED = 500


def write_workbook(document: Document, path: Path, t: Language) -> None:
    book = Workbook()
    book.remove(book.active)
    book.properties.creator = "higai"
    book.properties.title = writable(document.title)
    for name, table in document.sheets:
        allowed_name = _FORBIDDEN_IN_SHEET_NAME.sub("_", writable(name))
        sheet = book.create_sheet(allowed_name[:_MOST_NAME_CHARACTERS])
        _write_title(sheet, document, table, t)
        _write_groups(sheet, table)
        _write_headings(sheet, table)
        for index in range(len(table.columns)):
            _write_column(sheet, table, index)
        _freeze_labels(sheet, table)
        _set_up_printing(sheet)
    save_workbook(book, path)


def _put(sheet: Any, row: int, column: int, value: Any) -> Any:
    """Write a cell and return it. Text stays text even if it starts with =; unknown is an empty cell."""
    if value is None:
        return sheet.cell(row, column)
    if is_number(value):
        return sheet.cell(row, column, value if math.isfinite(value) else None)
    text = str(value)
    cell = sheet.cell(row, column, writable(text))
    cell.data_type = "s"
    cell.quotePrefix = text.startswith(_FORMULA_STARTS)
    return cell


def _put_heading(sheet: Any, row: int, column: int, text: str) -> Any:
    cell = _put(sheet, row, column, text)
    cell.font = _BOLD
    cell.fill = _FILL
    cell.alignment = _CENTRED
    return cell


def _write_title(sheet: Any, document: Document, table: ReportTable, t: Language) -> None:
    title_cell = _put(sheet, _TITLE_ROW, 1, f"{document.title}: {table.caption}")
    title_cell.font = _BOLD
    remarks = [*document.warnings, table.note, t("An empty cell is unknown, not zero.")]
    _put(sheet, _REMARKS_ROW, 1, " ".join(remarks).strip())


def _write_groups(sheet: Any, table: ReportTable) -> None:
    first = 1
    for group in table.column_groups():
        last = first + group.column_count - 1
        if group.heading:
            cell = _put_heading(sheet, _GROUP_ROW, first, group.heading)
            cell.border = _GROUP_BORDER
            sheet.merge_cells(start_row=_GROUP_ROW, start_column=first, end_row=_GROUP_ROW, end_column=last)
        first = last + 1


def _write_headings(sheet: Any, table: ReportTable) -> None:
    for column_number, column in enumerate(table.columns, start=1):
        text = f"{column.heading}\n({column.unit})" if column.unit else column.heading
        _put_heading(sheet, _HEADER_ROW, column_number, text)
    sheet.row_dimensions[_HEADER_ROW].height = _HEADER_HEIGHT_PT


def _write_column(sheet: Any, table: ReportTable, index: int) -> None:
    column_number = index + 1
    rows = [*table.rows, table.total] if table.total else table.rows
    numbers = table.numbers_in(index)
    decimals = column_decimals(numbers)
    for row_number, row in enumerate(rows, start=_FIRST_BODY_ROW):
        cell = _put(sheet, row_number, column_number, row[index])
        if is_number(cell.value):
            cell.number_format = _number_format(cell.value, table, index, decimals)
        if row is table.total:
            cell.font = _BOLD
            cell.border = _TOTAL_BORDER

    if numbers:
        texts = [f"{value:,.{decimals}f}" for value in numbers]
    else:
        texts = [str(row[index]) for row in rows[:_MOST_TEXTS_MEASURED]]
    sheet.column_dimensions[get_column_letter(column_number)].width = _column_width(texts)


def _number_format(value: float, table: ReportTable, index: int, shared_decimals: int) -> str:
    if table.columns[index].share:
        return "0.00%"
    decimals = column_decimals([value], _MIXED_UNITS_FIGURES) if table.mixed_units else shared_decimals
    if decimals == 0:
        return "#,##0"
    return "#,##0." + "0" * decimals


def _column_width(texts: Sequence[str]) -> int:
    widest = max((_text_width(text) for text in texts), default=0)
    width = max(widest + _SPARE_WIDTH, _LEAST_WIDTH)
    return min(width, _MOST_WIDTH)


def _text_width(text: str) -> int:
    """A full-width character counts twice.

    >>> _text_width("PL値")
    4
    """
    full_width = [character for character in text if unicodedata.east_asian_width(character) in ("W", "F")]
    return len(text) + len(full_width)


def _freeze_labels(sheet: Any, table: ReportTable) -> None:
    """The headings stay in view, and so do the columns before the first numbers."""
    with_numbers = (index for index in range(len(table.columns)) if table.numbers_in(index))
    label_count = next(with_numbers, 1)
    frozen_count = min(label_count, _MOST_FROZEN_COLUMNS)
    sheet.freeze_panes = sheet.cell(_FIRST_BODY_ROW, frozen_count + 1)


def _set_up_printing(sheet: Any) -> None:
    """One page wide, and as many long as it takes."""
    sheet.print_title_rows = f"{_GROUP_ROW}:{_HEADER_ROW}"
    sheet.page_setup.orientation = "landscape"
    sheet.page_setup.paperSize = _A4_PAPER_CODE
    sheet.page_setup.fitToHeight = 0
    sheet.sheet_properties.pageSetUpPr.fitToPage = True
