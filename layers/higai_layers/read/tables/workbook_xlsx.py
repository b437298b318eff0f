"""The sheets of an .xlsx workbook as text, with their merges, hidden rows and unusable cells."""

import re
import warnings
import zipfile
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element, ParseError

import numpy as np
import pyarrow as pa

from higai_layers import limits
from higai_layers.errors import InputError
from higai_layers.messages import Message, at
from higai_layers.read.archive import open_zip
from higai_layers.read.tables.cell_looks import Looks
from higai_layers.read.tables.header import SAMPLE_ROWS, Rows
from higai_layers.read.tables.sheet_cells import ERROR_CELL, Flaw, Merge, Sheet, placed_merges
from higai_layers.read.tables.workbook_size import TextCount, require_modest_parts, require_modest_span
from higai_layers.read.tables.workbook_values import value_text

_NAMESPACE = "{http://schemas.openxmlformats.org/spreadsheetml/2006/main}"
_BOOK_PART = "xl/workbook.xml"
_NEVER_CALCULATED = re.compile(rb'fullCalcOnLoad="(1|true)"')
_UP_TO_LAST_VALUE = re.compile(rb".*</(\w+:)?(v|is|f)>", re.DOTALL)
_ROW_TAG = re.compile(rb'<(?:\w+:)?row\b(?:[^>]*?\br="(\d+))?')
_NO_STORED_VALUE = Message(
    "workbook.no_stored_value",
    "{cell} is a formula with no stored result. Open the workbook in Excel and save it, so that it is calculated.",
)
# As openpyxl's parser gives it, with the key "formula" added where there is one.
_Cell = dict[str, Any]


@contextmanager
def open_xlsx(path: Path) -> Iterator["XlsxBook"]:
    import openpyxl

    with open_zip(path, limits.TABLE_BYTES) as archive, path.open("rb") as file, warnings.catch_warnings():
        warnings.simplefilter("ignore")
        require_modest_parts(archive, path.name)
        try:
            book = openpyxl.load_workbook(file, read_only=True, data_only=True, keep_links=False)
            yield XlsxBook(book, _awaits_calculation(archive), TextCount(path.name))
        except InputError:
            # It is a ValueError too.
            raise
        except (LookupError, TypeError, ValueError, OSError, OverflowError, ParseError) as error:
            fault = Message(
                "workbook.unreadable", "not a readable workbook ({error}). Save it again as .xlsx.", error=error
            )
            raise InputError(at(path.name, fault)) from None


def _awaits_calculation(archive: zipfile.ZipFile) -> bool:
    return _BOOK_PART in archive.namelist() and bool(_NEVER_CALCULATED.search(archive.read(_BOOK_PART)))


class XlsxBook:
    """Uses openpyxl's parser itself: its streamed sheets pad every row, and hide merges, hidden rows and formulas."""

    def __init__(self, book: Any, awaits_calculation: bool, text_count: TextCount) -> None:
        self._text_count = text_count
        self._book = book
        self._sheets = {sheet.title: sheet for sheet in book.worksheets}
        self._awaits_calculation = awaits_calculation
        self._formats: dict[int, str] = {}

    def visibility(self) -> dict[str, bool]:
        return {name: sheet.sheet_state == "visible" for name, sheet in self._sheets.items()}

    def sample(self, name: str) -> Rows:
        rows = []
        with self._parser(name) as parser:
            for number, cells in parser.parse():
                if number > SAMPLE_ROWS:
                    break
                texts = (self._text(name, cell).strip() for cell in cells)
                rows.append([text for text in texts if text])
        return rows

    def row_count(self, name: str) -> int:
        """By a search of the XML, which is many times as fast as parsing it."""
        with self._sheets[name]._get_source() as source:
            xml = source.read()
        filled = _UP_TO_LAST_VALUE.match(xml)
        numbers = _ROW_TAG.findall(xml, 0, filled.end()) if filled else []
        return int(numbers[-1] or len(numbers)) if numbers else 0

    def read(self, name: str, label: str) -> Sheet:
        texts: dict[int, dict[int, str]] = defaultdict(dict)
        special = []
        styled: dict[tuple[int, int], list[int]] = defaultdict(list)
        with self._parser(name) as parser:
            for _, cells in parser.parse():
                for cell in cells:
                    text = self._text(name, cell)
                    if text:
                        texts[cell["column"] - 1][cell["row"] - 1] = text
                        styled[cell["column"] - 1, cell["style_id"]].append(cell["row"])
                    if "formula" in cell or cell["data_type"] == "e":
                        special.append(cell)
        uncalculated = self._uncalculated(special)
        for cell in uncalculated:
            texts[cell["column"] - 1][cell["row"] - 1] = cell["formula"]
        errors = [cell for cell in special if cell["data_type"] == "e"]
        flaws = _flaws((_NO_STORED_VALUE, uncalculated), (ERROR_CELL, errors))
        table = _as_table(texts, label)
        merges = placed_merges(_merges(parser), table, label)
        return Sheet(
            label, table, merges=merges, hidden_rows=_hidden_rows(parser), flaws=flaws, looks=self._looks(styled)
        )

    def _looks(self, styled: dict[tuple[int, int], list[int]]) -> Looks:
        looks = Looks()
        for (column, style), rows in styled.items():
            font = self._book._fonts[self._book._cell_styles[style or 0].fontId]
            looks.add(column, rows, self._formats[style], is_struck=bool(font.strike))
        return looks

    @contextmanager
    def _parser(self, name: str) -> Iterator[Any]:
        from openpyxl.worksheet._reader import WorkSheetParser

        class FormulaParser(WorkSheetParser):
            def parse_cell(self, element: Element) -> _Cell:
                cell = super().parse_cell(element)
                formula = element.findtext(f"{_NAMESPACE}f")
                if formula is not None:
                    cell["formula"] = f"={formula}"
                    cell["gave_text"] = element.get("t") == "str" and element.find(f"{_NAMESPACE}v") is not None
                return cell

        sheet = self._sheets[name]
        with sheet._get_source() as source:
            yield FormulaParser(
                source,
                sheet._shared_strings,
                data_only=True,
                epoch=self._book.epoch,
                date_formats=self._book._date_formats,
                timedelta_formats=self._book._timedelta_formats,
            )

    def _text(self, name: str, cell: _Cell) -> str:
        if cell["value"] is None:
            return ""
        style = cell["style_id"]
        if style not in self._formats:
            from openpyxl.cell.read_only import ReadOnlyCell

            styled = ReadOnlyCell(self._sheets[name], 1, 1, None, style_id=style or 0)
            self._formats[style] = styled.number_format or ""
        return self._text_count.counted(value_text(cell["value"], self._formats[style]))

    def _uncalculated(self, cells: list[_Cell]) -> list[_Cell]:
        formulas = [cell for cell in cells if "formula" in cell]
        # Some programs store 0 for every formula, and ask Excel to calculate them on opening.
        if self._awaits_calculation and all(cell["value"] == 0 for cell in formulas):
            return formulas
        return [cell for cell in formulas if cell["value"] is None and not cell["gave_text"]]


def _flaws(*faults: tuple[Message, list[_Cell]]) -> dict[str, list[Flaw]]:
    flaws = defaultdict(list)
    for problem, cells in faults:
        rows = np.array([cell["row"] for cell in cells], dtype=np.int64)
        columns = np.array([cell["column"] - 1 for cell in cells], dtype=np.int64)
        for column in np.unique(columns):
            flaws[str(column)].append(Flaw(rows[columns == column], problem))
    return dict(flaws)


def _as_table(texts: dict[int, dict[int, str]], label: str) -> pa.Table:
    """`texts` are by column and then by row."""
    row_count = max((max(column) + 1 for column in texts.values()), default=0)
    filled_count = sum(len(column) for column in texts.values())
    require_modest_span(row_count, len(texts), filled_count, label)
    columns = {}
    for number, column in sorted(texts.items()):
        index = np.zeros(row_count, dtype=np.int64)
        index[list(column)] = np.arange(1, len(column) + 1)
        columns[str(number)] = pa.array(["", *column.values()], pa.string()).take(index)
    return pa.table(columns)


def _merges(parser: Any) -> list[Merge]:
    ranges = parser.merged_cells.mergeCell if parser.merged_cells else []
    return [Merge(each.min_row - 1, each.min_col - 1, each.max_row - 1, each.max_col - 1) for each in ranges]


def _hidden_rows(parser: Any) -> list[int]:
    return [
        int(number)
        for number, row in parser.row_dimensions.items()
        if row.get("hidden") in ("1", "true") or row.get("ht") == "0"
    ]
