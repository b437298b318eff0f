"""A study's frames as tables of its report, and the notes beneath them."""

from collections.abc import Iterable, Mapping

import numpy as np
import pandas as pd

from higai.present.document import Column, ReportTable
from higai_layers.arrays import Floats
from higai_layers.messages import Message, Text, phrase

# The page shows this many rows of a ranking; the workbook has more.
MOST_ROWS = 20


def table_of(frame: pd.DataFrame, caption: str, columns: Mapping[str, Column], note: str = "") -> ReportTable:
    """The named columns that the frame has."""
    shown = {name: column for name, column in columns.items() if name in frame}
    cells = frame[list(shown)].astype(object)
    # A report knows NaN, but not pandas' NA.
    cells = cells.where(cells.notna(), np.nan)
    return ReportTable(caption, list(shown.values()), cells.to_numpy().tolist(), note=note)


def as_sheets(tables: Iterable[ReportTable]) -> list[tuple[str, ReportTable]]:
    """Each under its caption."""
    return [(table.caption, table) for table in tables]


def paragraph(first: Text, second: Text) -> Message:
    """Whole sentences in a row, which Japanese sets with no space between."""
    return Message("study.paragraph", "{first} {second}", first=first, second=second)


def with_dashes_explained(note: Message, losses_at_periods: Floats) -> Message:
    if not np.isnan(losses_at_periods).any():
        return note
    return paragraph(note, phrase("A dash is a return period beyond the hazard curve."))
