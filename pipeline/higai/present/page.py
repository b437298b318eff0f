"""A document as one HTML file that needs nothing else."""

import base64
import math
from collections.abc import Sequence
from itertools import groupby
from typing import Any

import jinja2

from higai.formatting import column_decimals, number, percent
from higai.language import Language
from higai.present.document import Column, Document, ReportTable
from higai.present.fonts import subset_woff


def is_number(cell: Any) -> bool:
    return isinstance(cell, int | float) and not isinstance(cell, bool)


def numbers_in(table: ReportTable, index: int) -> list[float]:
    return [row[index] for row in table.rows if is_number(row[index]) and math.isfinite(row[index])]


def _text(cell: Any, column: Column, decimals: int | None) -> str:
    if not is_number(cell):
        return "–" if cell is None else str(cell)
    if column.share:
        return percent(cell)
    cell = round(cell, 12)
    if decimals is None or not math.isfinite(cell) or cell == 0:
        return number(cell)
    # A small value must not pass for zero.
    return (
        f"{cell:,.{decimals}f}"
        if round(cell, decimals)
        else f"<{10**-decimals:.{decimals}f}"
        if cell > 0
        else number(cell, 1)
    )


def _laid_out(table: ReportTable) -> dict[str, Any]:
    values = [numbers_in(table, index) for index in range(len(table.columns))]
    numeric = [any(is_number(row[index]) for row in table.rows) for index in range(len(table.columns))]
    barred = [row[index] for row in table.rows for index, column in enumerate(table.columns) if column.bars]
    longest = max((value for value in barred if is_number(value) and value > 0), default=1)
    decimals = [column_decimals(each, 3) for each in values]

    def cells(row: Sequence[Any], bars: bool) -> list[dict[str, Any]]:
        return [
            {
                "text": _text(cell, column, None if table.mixed_units else places),
                "kind": "number" if right else "minor" if column.minor else "",
                "bar": round(100 * cell / longest, 1) if bars and column.bars and is_number(cell) and cell > 0 else 0,
            }
            for cell, column, places, right in zip(row, table.columns, decimals, numeric, strict=True)
        ]

    groups = [(group, len(list(members))) for group, members in groupby(column.group for column in table.columns)]
    return {
        "groups": groups if any(group for group, _ in groups) else [],
        "columns": list(zip(table.columns, numeric, strict=True)),
        "rows": [cells(row, True) for row in table.rows],
        "total": cells(table.total, False) if table.total else None,
    }


def render_html(document: Document, language: Language) -> str:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("higai.present", "."),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters.update(
        number=number,
        laid_out=_laid_out,
        kind=lambda block: type(block).__name__,
        base64=lambda data: base64.b64encode(data).decode(),
    )
    template = environment.get_template("page.html.j2")
    characters = "".join(set(template.render(document=document, t=language, font=b"")))
    return template.render(document=document, t=language, font=subset_woff(characters + "&<>'\""))
