"""A document's tables as an Excel workbook: values in full, and no formulas."""

import math
import re
import unicodedata
from itertools import groupby
from pathlib import Path
from typing import Any

from openpyxl import Workbook
from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE
from openpyxl.styles import Alignment, Border, Font, PatternFill, Side
from openpyxl.utils import get_column_letter

from higai.formatting import column_decimals
from higai.language import Language
from higai.present.document import Document, ReportTable
from higai.present.page import is_number, numbers_in

_HEADER_ROW = 4
_FILL = PatternFill("solid", fgColor="E3EBF6")
_BOLD = Font(name="Calibri", size=11, bold=True)
_CENTRED = Alignment(horizontal="center", vertical="center", wrap_text=True)


def put(sheet: Any, row: int, column: int, value: Any) -> Any:
    """Text stays text even if it starts with =; unknown is an empty cell."""
    if is_number(value):
        return sheet.cell(row, column, value if math.isfinite(value) else None)
    cell = sheet.cell(row, column, None if value is None else ILLEGAL_CHARACTERS_RE.sub("\ufffd", str(value)))
    if value is not None:
        cell.data_type, cell.quotePrefix = "s", str(value).startswith(("=", "+", "-", "@"))
    return cell


def write_workbook(document: Document, path: Path, t: Language) -> None:
    book = Workbook()
    book.remove(book.active)
    book.properties.creator, book.properties.title = "higai", ILLEGAL_CHARACTERS_RE.sub("", document.title)
    for name, table in document.sheets:
        # openpyxl numbers a repeated name, which needs room within Excel's 31 characters.
        sheet = book.create_sheet(re.sub(r"[\[\]:*?/\\']", "_", name)[:28])
        put(sheet, 1, 1, f"{document.title}: {table.caption}").font = _BOLD
        blank = t("An empty cell is unknown, not zero.")
        put(sheet, 2, 1, " ".join([*document.warnings, table.note, blank]).strip())
        _write_header(sheet, table)
        _write_body(sheet, table)
    book.save(path)


def _write_header(sheet: Any, table: ReportTable) -> None:
    start = 1
    for group, members in groupby(column.group for column in table.columns):
        span = len(list(members))
        if group:
            cell = put(sheet, _HEADER_ROW - 1, start, group)
            cell.font, cell.fill, cell.alignment = _BOLD, _FILL, _CENTRED
            cell.border = Border(left=Side("thin", color="FFFFFF"))
            sheet.merge_cells(None, _HEADER_ROW - 1, start, _HEADER_ROW - 1, start + span - 1)
        start += span
    for index, column in enumerate(table.columns, start=1):
        cell = put(sheet, _HEADER_ROW, index, column.heading + (f"\n({column.unit})" if column.unit else ""))
        cell.font, cell.fill, cell.alignment = _BOLD, _FILL, _CENTRED
    sheet.row_dimensions[_HEADER_ROW].height = 50
    labels = next((index for index in range(len(table.columns)) if numbers_in(table, index)), 1)
    sheet.freeze_panes = sheet.cell(_HEADER_ROW + 1, min(labels, 2) + 1)
    sheet.print_title_rows = f"{_HEADER_ROW - 1}:{_HEADER_ROW}"
    sheet.page_setup.orientation, sheet.page_setup.paperSize, sheet.page_setup.fitToHeight = "landscape", 9, 0
    sheet.sheet_properties.pageSetUpPr.fitToPage = True


def _write_body(sheet: Any, table: ReportTable) -> None:
    rows = [*table.rows, *filter(None, [table.total])]
    for index, column in enumerate(table.columns):
        values = numbers_in(table, index)
        decimals = column_decimals(values)
        for offset, row in enumerate(rows, start=_HEADER_ROW + 1):
            cell = put(sheet, offset, index + 1, row[index])
            if is_number(cell.value):
                places = column_decimals([cell.value], 5) if table.mixed_units else decimals
                cell.number_format = "0.00%" if column.share else "#,##0" + ("." + "0" * places) * bool(places)
            if row is table.total:
                cell.font, cell.border = _BOLD, Border(top=Side("thin"))
        texts = [f"{value:,.{decimals}f}" for value in values] or [str(row[index]) for row in rows[:500]]
        widest = max(
            (sum(1 + (unicodedata.east_asian_width(each) in "WF") for each in text) for text in texts), default=0
        )
        sheet.column_dimensions[get_column_letter(index + 1)].width = min(max(widest + 5, 15), 100)
