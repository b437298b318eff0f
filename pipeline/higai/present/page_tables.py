"""A table as the page shows it: numbers rounded, aligned and drawn as bars."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from higai.formatting import column_decimals, number, percent
from higai.present.document import ColumnGroup, ReportTable, is_number

# Of a column's largest value.
_SIGNIFICANT_FIGURES = 3
# Further decimals are the noise of floating point.
_MOST_DECIMALS = 12
_MOST_ROWS_KEPT_ON_ONE_PAGE = 15


class PageCell(NamedTuple):
    text: str
    css_class: str
    # Of the cell's width; 0 for no bar.
    bar_percent: float


@dataclass(frozen=True)
class PageColumn:
    heading: str
    unit: str
    holds_numbers: bool
    is_minor: bool
    is_share: bool
    has_bars: bool
    # None lets each number take its own.
    decimals: int | None

    @property
    def css_class(self) -> str:
        if self.holds_numbers:
            return "number"
        return "minor" if self.is_minor else ""


@dataclass(frozen=True)
class PageTable:
    """`groups` is empty if no column has a group, and `total` if there is none."""

    groups: list[ColumnGroup]
    columns: list[PageColumn]
    rows: list[list[PageCell]]
    total: list[PageCell]

    @property
    def is_short(self) -> bool:
        return len(self.rows) <= _MOST_ROWS_KEPT_ON_ONE_PAGE


def lay_out(table: ReportTable) -> PageTable:
    has_groups = any(column.group for column in table.columns)
    groups = table.column_groups() if has_groups else []
    columns = [_page_column(table, index) for index in range(len(table.columns))]
    longest_bar = _longest_bar(table)
    rows = [_page_cells(row, columns, longest_bar) for row in table.rows]
    total = _page_cells(table.total, columns, longest_bar=None) if table.total else []
    return PageTable(groups, columns, rows, total)


def _page_column(table: ReportTable, index: int) -> PageColumn:
    column = table.columns[index]
    shared_decimals = column_decimals(table.numbers_in(index), _SIGNIFICANT_FIGURES)
    return PageColumn(
        heading=column.heading,
        unit=column.unit,
        holds_numbers=any(is_number(cell) for cell in table.cells_in(index)),
        is_minor=column.minor,
        is_share=column.share,
        has_bars=column.bars,
        decimals=None if table.mixed_units else shared_decimals,
    )


def _longest_bar(table: ReportTable) -> float:
    values = []
    for index, column in enumerate(table.columns):
        if column.bars:
            values += [cell for cell in table.cells_in(index) if _is_positive(cell)]
    return max(values, default=1)


def _is_positive(cell: Any) -> bool:
    return is_number(cell) and cell > 0


def _page_cells(row: Sequence[Any], columns: list[PageColumn], longest_bar: float | None) -> list[PageCell]:
    """With no `longest_bar`, the row has no bars."""
    cells = []
    for cell, column in zip(row, columns, strict=True):
        bar_percent = 0.0
        if longest_bar and column.has_bars and _is_positive(cell):
            bar_percent = round(100 * cell / longest_bar, 1)
        cells.append(PageCell(_cell_text(cell, column), column.css_class, bar_percent))
    return cells


def _cell_text(cell: Any, column: PageColumn) -> str:
    if cell is None:
        return "–"
    if not is_number(cell):
        return str(cell)
    if column.is_share:
        return percent(cell)
    return _number_text(round(cell, _MOST_DECIMALS), column.decimals)


def _number_text(value: float, decimals: int | None) -> str:
    """A small value never passes for zero.

    >>> [_number_text(value, decimals=1) for value in (1234.56, 0, 0.004, -0.004)]
    ['1,234.6', '0', '<0.1', '-0.004']
    """
    if decimals is None or not math.isfinite(value) or value == 0:
        return number(value)
    if round(value, decimals) != 0:
        return f"{value:,.{decimals}f}"
    if value < 0:
        return number(value, digits=1)
    least_shown = 10**-decimals
    return f"<{least_shown:.{decimals}f}"
