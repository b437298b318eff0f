"""What a text file or a sheet holds, before anything is made of it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from higai_layers import limits
from higai_layers.arrays import Ints
from higai_layers.messages import Message
from higai_layers.read.tables.cell_looks import Looks
from higai_layers.read.tables.header import SAMPLE_ROWS, Rows

ERROR_CELL = Message(
    "workbook.error_cell", "{cell} is the error of a formula. Correct it, or clear the cell if the value is unknown."
)


class Merge(NamedTuple):
    """A range of merged cells, counted from 0. The last row and column belong to it."""

    top: int
    left: int
    bottom: int
    right: int


class Flaw(NamedTuple):
    """Cells of one column that cannot be used, by row number. `{cell}` in `problem` stands for the text of one."""

    rows: Ints
    problem: Message


class OtherSheet(NamedTuple):
    """A sheet that was not read. `sample` is its first rows."""

    name: str
    label: str
    row_count: int
    sample: Rows


@dataclass
class Sheet:
    """`cells` are text, in columns named by their number from 0. A workbook's empty columns are left out."""

    label: str
    cells: pa.Table
    # A hint to the decimal mark.
    separator: str = ","
    merges: Sequence[Merge] = ()
    hidden_rows: Sequence[int] = ()
    # By the name of the column in `cells`.
    flaws: Mapping[str, Sequence[Flaw]] = field(default_factory=dict)
    others: Sequence[OtherSheet] = ()
    # None for a text file.
    looks: Looks | None = None

    def sample(self) -> list[list[str]]:
        """The first rows."""
        columns = [column.to_pylist() for column in self.cells.slice(0, SAMPLE_ROWS).columns]
        return [list(row) for row in zip(*columns, strict=True)]


def placed_merges(merges: Sequence[Merge], cells: pa.Table, label: str) -> list[Merge]:
    """The ranges by position in `cells`, which lacks the sheet's empty columns and last rows."""
    numbers = np.array(cells.column_names, dtype=int)
    placed = []
    for merge in merges:
        left = int(np.searchsorted(numbers, merge.left))
        right = int(np.searchsorted(numbers, merge.right, side="right")) - 1
        is_filled = left <= right and numbers[left] == merge.left and merge.top < len(cells)
        if is_filled:
            placed.append(Merge(merge.top, left, min(merge.bottom, len(cells) - 1), right))
    # Ranges that do not overlap cover no more than the sheet.
    covered = sum((merge.bottom - merge.top + 1) * (merge.right - merge.left + 1) for merge in placed)
    most_covered = max(limits.SHEET_CELLS, len(cells) * len(numbers))
    unit = Message("workbook.merged_cells", "merged cells")
    limits.refuse_over(covered, most_covered, label, unit, Message("workbook.unmerge", "Unmerge them."))
    return placed
