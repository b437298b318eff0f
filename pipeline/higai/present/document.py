"""A report's content, apart from how a page or a workbook shows it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import groupby
from typing import Any, NamedTuple


def is_number(cell: Any) -> bool:
    return isinstance(cell, int | float) and not isinstance(cell, bool)


@dataclass
class Column:
    heading: str
    unit: str = ""
    # A heading that neighbouring columns share.
    group: str = ""
    # Draw the values as bars too, on a scale shared by the table's bar columns.
    bars: bool = False
    # Values are shares, shown as percent.
    share: bool = False
    # Secondary text, shown small.
    minor: bool = False


class ColumnGroup(NamedTuple):
    """Neighbouring columns under one heading, which is empty for those that have no group."""

    heading: str
    column_count: int


@dataclass
class ReportTable:
    """Cells are text, numbers, or None or NaN for unknown. `total` is a last row in bold."""

    caption: str
    columns: list[Column]
    rows: Sequence[Sequence[Any]]
    total: Sequence[Any] | None = None
    note: str = ""
    # Rows differ in unit or size, so each number takes its own decimals.
    mixed_units: bool = False

    def cells_in(self, column_index: int) -> list[Any]:
        """Without the total."""
        return [row[column_index] for row in self.rows]

    def numbers_in(self, column_index: int) -> list[float]:
        """The known numbers of a column, without the total."""
        return [cell for cell in self.cells_in(column_index) if is_number(cell) and math.isfinite(cell)]

    def column_groups(self) -> list[ColumnGroup]:
        headings = [column.group for column in self.columns]
        return [ColumnGroup(heading, len(list(members))) for heading, members in groupby(headings)]


@dataclass
class Picture:
    caption: str
    png: bytes


@dataclass
class Gallery:
    pictures: list[Picture]
    # Each picture takes the whole width of the page.
    wide: bool = False


@dataclass
class Card:
    """A headline: one figure for each of several cases."""

    title: str
    unit: str
    figures: list[tuple[str, float]]
    remark: str = ""


@dataclass
class Cards:
    cards: list[Card]


@dataclass
class Heading:
    text: str


# A plain string is a paragraph.
Block = str | Heading | ReportTable | Gallery | Cards


@dataclass
class Section:
    heading: str
    blocks: list[Block]


@dataclass
class Document:
    """`sections` make the page; `sheets`, by name, the workbook."""

    title: str
    subtitle: str
    warnings: list[str] = field(default_factory=list)
    sections: list[Section] = field(default_factory=list)
    sheets: list[tuple[str, ReportTable]] = field(default_factory=list)


@dataclass
class ReportPart:
    """What one subject adds to a document."""

    sections: list[Section] = field(default_factory=list)
    sheets: list[tuple[str, ReportTable]] = field(default_factory=list)
