"""A blank survey workbook, with drop-down lists and the cells that a type does not use greyed out."""

from pathlib import Path
from typing import Any

import numpy as np
from openpyxl import Workbook
from openpyxl.formatting.rule import FormulaRule
from openpyxl.styles import Alignment, Font, PatternFill
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.datavalidation import DataValidation

from higai.studies.road.inventory import NUMBERS
from higai.studies.road.sheets import TYPES, packaged_sheets
from higai_layers.write.text import replacing

_FIRST_ROW, _LAST_ROW = 4, 2000
# Label, Japanese label, the choices or the limits, and the types that use the column.
_Column = tuple[str, str, Any, tuple[str, ...]]


def _columns() -> dict[str, _Column]:
    columns: dict[str, _Column] = {
        "site": ("Name of the site", "箇所名", None, tuple(TYPES)),
        "type": ("Type", "斜面タイプ", list(TYPES), tuple(TYPES)),
        "chainage": ("Chainage, as 23+960", "距離程", None, tuple(TYPES)),
    }
    for kind, sheet in packaged_sheets().items():
        for name, item in sheet.items.items():
            label, label_ja, choices, types = columns.get(name, (item.label, item.label_ja, [], ()))
            columns[name] = (
                label,
                label_ja,
                item.limits if item.breaks else list(dict.fromkeys([*choices, *item.categories])),
                (*types, kind),
            )
    return {**columns, **NUMBERS}


def _validation(rule: Any) -> DataValidation:
    if isinstance(rule, list):
        return DataValidation(type="list", formula1=f'"{",".join(rule)}"', allow_blank=True, showErrorMessage=True)
    least, most = (f"{value:.9f}" for value in np.clip(rule, -1e15, 1e15))
    return DataValidation(
        type="decimal", operator="between", formula1=least, formula2=most, allow_blank=True, showErrorMessage=True
    )


def write_template(path: Path) -> None:
    book = Workbook()
    sheet = book.active
    sheet.title, sheet.freeze_panes = "sites", f"D{_FIRST_ROW}"
    sheet.row_dimensions[1].height, sheet.row_dimensions[2].height = 62, 48
    for number, (name, (label, label_ja, rule, types)) in enumerate(_columns().items(), start=1):
        letter = get_column_letter(number)
        cells, sheet.column_dimensions[letter].width = (
            f"{letter}{_FIRST_ROW}:{letter}{_LAST_ROW}",
            max(len(name) + 2, 16),
        )
        for row, text in enumerate((label, label_ja, name), start=1):
            cell = sheet.cell(row, number, text)
            cell.alignment, cell.fill, cell.font = (
                Alignment(wrap_text=True, vertical="top"),
                PatternFill("solid", fgColor="E3EBF6"),
                Font(name="Calibri", size=10, bold=row == 3),
            )
        if rule is None:
            # As text, or Excel would add 23+960 up.
            sheet.column_dimensions[letter].number_format = "@"
        else:
            sheet.add_data_validation(validation := _validation(rule))
            validation.add(cells)
        if others := [f'$B{_FIRST_ROW}="{kind}"' for kind in TYPES if kind not in types]:
            sheet.conditional_formatting.add(
                cells, FormulaRule([f"OR({','.join(others)})"], fill=PatternFill("solid", bgColor="D9D9D9"))
            )
    with replacing(path) as draft:
        book.save(draft)
