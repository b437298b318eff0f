"""The sheets of an old .xls workbook as text, with their merges."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from higai_layers.errors import InputError
from higai_layers.messages import Message, at
from higai_layers.read.delimited import from_rows
from higai_layers.read.header import SAMPLE_ROWS, Rows
from higai_layers.read.sheet_cells import Merge, Sheet, placed_merges
from higai_layers.read.workbook_values import value_text


@contextmanager
def open_xls(path: Path) -> Iterator["XlsBook"]:
    from python_calamine import CalamineError, CalamineWorkbook

    try:
        # Given a path, calamine would go by its suffix.
        with path.open("rb") as file:
            book = XlsBook(CalamineWorkbook.from_filelike(file))
    except BaseException as error:
        # A damaged file can make calamine panic, and that exception has no class to import.
        if not isinstance(error, CalamineError | OSError) and type(error).__name__ != "PanicException":
            raise
        fault = Message(
            "workbook.damaged_or_locked",
            "this workbook has a password, or is a damaged .xls ({error}). Save it as plain .xlsx or CSV.",
            error=str(error),
        )
        raise InputError(at(path.name, fault)) from None
    yield book


class XlsBook:
    """calamine gives no number formats and no hidden rows, and gives an error cell as a blank."""

    def __init__(self, book: Any) -> None:
        from python_calamine import SheetTypeEnum, SheetVisibleEnum

        listed = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
        self._is_visible = {sheet.name: sheet.visible == SheetVisibleEnum.Visible for sheet in listed}
        self._sheets = {name: book.get_sheet_by_name(name) for name in self._is_visible}

    def visibility(self) -> dict[str, bool]:
        return self._is_visible

    def sample(self, name: str) -> Rows:
        return self._rows(name, SAMPLE_ROWS)

    def row_count(self, name: str) -> int:
        last_cell = self._sheets[name].end
        return last_cell[0] + 1 if last_cell else 0

    def read(self, name: str, label: str) -> Sheet:
        cells = from_rows(self._rows(name))
        ranges = self._sheets[name].merged_cell_ranges or []
        merges = [Merge(*first_cell, *last_cell) for first_cell, last_cell in ranges]
        return Sheet(label, cells, merges=placed_merges(merges, cells), errors_are_blank=True)

    def _rows(self, name: str, most: int | None = None) -> list[list[str]]:
        if not self.row_count(name):
            return []
        rows = self._sheets[name].to_python(skip_empty_area=False, nrows=most)
        return [[value_text(value) for value in row] for row in rows]
