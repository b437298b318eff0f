"""A blank survey workbook, with drop-down lists and the cells that a type does not use greyed out."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from openpyxl import Workbook
from openpyxl.formatting.rule import FormulaRule
from openpyxl.styles import Alignment, Font, PatternFill
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.datavalidation import DataValidation
from openpyxl.worksheet.worksheet import Worksheet

from higai.language import JAPANESE
from higai.studies.road.columns import NUMBER_COLUMNS, TYPES
from higai.studies.road.sheets import Item, packaged_sheets
from higai_layers.bounds import Bounds
from higai_layers.messages import Message
from higai_layers.write.text import replacing, save_workbook

_ENGLISH_ROW = 1
_JAPANESE_ROW = 2
_NAME_ROW = 3
_FIRST_ROW = 4
_LAST_ROW = 2000
_TYPE_LETTER = "B"
# The site, its type and its chainage stay in view.
_FIRST_SCROLLING_LETTER = "D"
_LEAST_WIDTH_CHARACTERS = 16
_HEADING_COLOUR = "E3EBF6"
_UNUSED_COLOUR = "D9D9D9"
# Excel has no infinity.
_LARGEST_NUMBER = 1e15


@dataclass(frozen=True)
class _TemplateColumn:
    """Numbers if it has `bounds`, a list if it has `choices`, and otherwise text. `types` use it."""

    english: str
    japanese: str
    types: tuple[str, ...]
    choices: tuple[str, ...] = ()
    bounds: Bounds | None = None


def _headed(heading: Message, types: tuple[str, ...] = TYPES) -> _TemplateColumn:
    return _TemplateColumn(str(heading), JAPANESE.render(heading), types)


def _columns() -> dict[str, _TemplateColumn]:
    columns = {
        "site": _headed(Message("road.column.site", "Name of the site")),
        "type": replace(_headed(Message("road.column.type", "Type")), choices=TYPES),
        "chainage": _headed(Message("road.column.chainage", "Chainage, as 23+960")),
    }
    for site_type, sheet in packaged_sheets().items():
        for name, item in sheet.items.items():
            # Sheets share a column for items of one name. It has the first one's heading.
            column = columns.get(name, _TemplateColumn(item.label, item.label_ja, types=()))
            columns[name] = _also_for(column, site_type, item)
    for name, number in NUMBER_COLUMNS.items():
        columns[name] = replace(_headed(number.heading, number.types), bounds=number.bounds)
    return columns


def _also_for(column: _TemplateColumn, site_type: str, item: Item) -> _TemplateColumn:
    types = (*column.types, site_type)
    if item.breaks:
        return replace(column, types=types, bounds=item.bounds)
    new_choices = [category for category in item.categories if category not in column.choices]
    return replace(column, types=types, choices=(*column.choices, *new_choices))


def write_template(path: Path) -> None:
    book = Workbook()
    sheet = book.active
    sheet.title = "sites"
    sheet.freeze_panes = f"{_FIRST_SCROLLING_LETTER}{_FIRST_ROW}"
    sheet.row_dimensions[_ENGLISH_ROW].height = 62
    sheet.row_dimensions[_JAPANESE_ROW].height = 48
    for position, (name, column) in enumerate(_columns().items(), start=1):
        letter = get_column_letter(position)
        _write_headings(sheet, letter, name, column)
        _restrict_entries(sheet, letter, column)
        _grey_out_other_types(sheet, letter, column)
    with replacing(path) as draft:
        save_workbook(book, draft)


def _entry_cells(letter: str) -> str:
    return f"{letter}{_FIRST_ROW}:{letter}{_LAST_ROW}"


def _write_headings(sheet: Worksheet, letter: str, name: str, column: _TemplateColumn) -> None:
    sheet.column_dimensions[letter].width = max(len(name) + 2, _LEAST_WIDTH_CHARACTERS)
    headings = {_ENGLISH_ROW: column.english, _JAPANESE_ROW: column.japanese, _NAME_ROW: name}
    for row, text in headings.items():
        cell = sheet[f"{letter}{row}"]
        cell.value = text
        cell.alignment = Alignment(wrap_text=True, vertical="top")
        cell.fill = PatternFill("solid", fgColor=_HEADING_COLOUR)
        cell.font = Font(name="Calibri", size=10, bold=row == _NAME_ROW)


def _restrict_entries(sheet: Worksheet, letter: str, column: _TemplateColumn) -> None:
    if column.bounds:
        rule = _number_rule(column.bounds)
    elif column.choices:
        choices = ",".join(column.choices)
        rule = {"type": "list", "formula1": f'"{choices}"'}
    else:
        # As text, or Excel would add 23+960 up.
        sheet.column_dimensions[letter].number_format = "@"
        return
    validation = DataValidation(**rule, allow_blank=True, showErrorMessage=True)
    validation.add(_entry_cells(letter))
    sheet.add_data_validation(validation)


def _number_rule(bounds: Bounds) -> dict[str, str]:
    least, most = np.clip([bounds.least, bounds.most], -_LARGEST_NUMBER, _LARGEST_NUMBER)
    if bounds.above and np.isinf(bounds.most):
        return {"type": "decimal", "operator": "greaterThan", "formula1": f"{least:.9f}"}
    return {"type": "decimal", "operator": "between", "formula1": f"{least:.9f}", "formula2": f"{most:.9f}"}


def _grey_out_other_types(sheet: Worksheet, letter: str, column: _TemplateColumn) -> None:
    other_types = [site_type for site_type in TYPES if site_type not in column.types]
    if not other_types:
        return
    tests = ",".join(f'${_TYPE_LETTER}{_FIRST_ROW}="{site_type}"' for site_type in other_types)
    rule = FormulaRule([f"OR({tests})"], fill=PatternFill("solid", bgColor=_UNUSED_COLOUR))
    sheet.conditional_formatting.add(_entry_cells(letter), rule)
