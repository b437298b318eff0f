"""A report's content, apart from how a page or a workbook shows it."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any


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


@dataclass
class Picture:
    caption: str
    png: bytes


@dataclass
class Gallery:
    pictures: list[Picture]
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
