"""Amounts by cell, such as people, from one or more tables.

A census lists a cell once for each municipality that it touches, so rows add up. A copy of a table does not.
"""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from higai_layers.arrays import Bools, Floats, Ints, distinct, group_rows, sum_by
from higai_layers.messages import Message
from higai_layers.notices import MOST_EXAMPLES, Notices
from higai_layers.read.cells.mesh_table import MeshTable, common_grid, require_values, split_by_table
from higai_layers.read.names import fold
from higai_layers.surface import CellValues

# So many cells do not all hold the same amount twice by chance.
_TELLING_CELL_COUNT = 10
# From so many cells listed twice, their pattern can raise a doubt.
_DOUBTFUL_CELL_COUNT = 4


def add_cell_amounts(
    tables: Sequence[MeshTable], amounts: Sequence[Floats], notices: Notices
) -> tuple[CellValues, list[Bools]]:
    """The sum in each listed cell, NaN if a part of it is unknown; and by table, the rows whose amount was taken."""
    grid = common_grid(tables)
    label = tables[0].table.label
    keys = np.concatenate([table.keys for table in tables])
    values = np.concatenate(amounts)
    require_values(values, label)
    cells, cell_of_row = distinct(keys)
    is_kept = np.ones(len(keys), dtype=bool)
    if len(cells) < len(keys):
        _, value_of_row = np.unique(values, return_inverse=True)
        _, entry_of_row = group_rows(cell_of_row, value_of_row)
        is_kept = ~_copied_rows(tables, entry_of_row, notices)
        _note_sums(tables, cell_of_row, entry_of_row, is_kept & (values > 0), notices)
    sums = sum_by(cell_of_row[is_kept], values[is_kept], len(cells))
    is_taken = is_kept & ~np.isnan(values)
    return CellValues(label, grid, cells, sums), split_by_table(tables, is_taken)


def _copied_rows(tables: Sequence[MeshTable], entry_of_row: Ints, notices: Notices) -> Bools:
    """Which rows belong to a second copy of a table. An entry is one cell with one amount."""
    entries = split_by_table(tables, entry_of_row)
    is_copy = [_repeats_itself(table, entry) for table, entry in zip(tables, entries, strict=True)]
    listed = np.bincount(entry_of_row[~np.concatenate(is_copy)])
    # From the last, so that the first of two copies stays.
    for number in reversed(range(len(tables))):
        own, own_counts = np.unique(entries[number][~is_copy[number]], return_counts=True)
        is_listed_elsewhere = (listed[own] >= 2 * own_counts).all()
        if is_listed_elsewhere and (len(own) >= _TELLING_CELL_COUNT or _has_earlier_twin(tables, entries, number)):
            is_copy[number][:] = True
            listed[own] -= own_counts
    message = Message(
        "mesh_amounts.copy", "A whole table is given more than once. Its cells were counted once. Remove the copy."
    )
    for table, copied in zip(tables, is_copy, strict=True):
        rows = table.table.rows[copied]
        notices.add(table.table.label, "assumed", message, warning=True, count=len(rows), examples=rows)
    return np.concatenate(is_copy)


def _repeats_itself(table: MeshTable, entry_of_row: Ints) -> Bools:
    """The rows after the first copy, if the table is all there several times."""
    _, entry, counts = np.unique(entry_of_row, return_inverse=True, return_counts=True)
    copies = np.gcd.reduce(counts)
    is_copied = copies > 1 and len(counts) > 1
    if is_copied and len(counts) < _TELLING_CELL_COUNT:
        whole_rows = pd.DataFrame({name: table.table.texts(name) for name in table.table.names})
        is_copied = np.gcd.reduce(whole_rows.value_counts().to_numpy()) == copies
    if not is_copied:
        return np.zeros(len(entry), dtype=bool)
    times_seen_before = pd.Series(entry).groupby(entry).cumcount().to_numpy()
    return times_seen_before >= counts[entry] // copies


def _has_earlier_twin(tables: Sequence[MeshTable], entries: Sequence[Ints], number: int) -> bool:
    """Whether an earlier table has the same entries, and no column, such as a municipality, tells the two apart."""
    own = tables[number].table
    for earlier, earlier_entries in zip(tables[:number], entries, strict=False):
        if not np.array_equal(np.unique(earlier_entries), np.unique(entries[number])):
            continue
        shared = set(own.names) & set(earlier.table.names)
        if all(_spellings(own.texts(name)) == _spellings(earlier.table.texts(name)) for name in shared):
            return True
    return False


def _spellings(texts: Sequence[str]) -> set[str]:
    return {fold(text).removesuffix(".0") for text in set(texts)}


def _note_sums(
    tables: Sequence[MeshTable], cell_of_row: Ints, entry_of_row: Ints, is_counted: Bools, notices: Notices
) -> None:
    """Cells on a border are few, and their parts seldom equal. Anything else is a warning."""
    rows_in_cell = np.bincount(cell_of_row[is_counted])
    summed_cells = np.flatnonzero(rows_in_cell > 1)
    equal_count = int((np.bincount(entry_of_row[is_counted]) > 1).sum())
    are_most_cells = 2 * len(summed_cells) > np.count_nonzero(rows_in_cell)
    are_mostly_equal = 2 * equal_count > len(summed_cells)
    is_odd_pattern = len(summed_cells) >= _DOUBTFUL_CELL_COUNT and (are_most_cells or are_mostly_equal)
    # Clipping a polygon copies its attributes to every piece.
    look_cut = are_mostly_equal and any(table.is_drawn for table in tables)
    is_doubtful = bool(is_odd_pattern or look_cut)
    if look_cut:
        message = Message(
            "mesh_amounts.equal_parts",
            "Cells that are listed more than once with the same number were added up. If a cell was cut into pieces "
            "that each repeat its whole number, it was counted several times: keep one row for each cell.",
        )
    elif is_doubtful:
        message = Message(
            "mesh_amounts.doubtful_sum",
            "Cells that are listed more than once were added up, but they do not look like the parts of cells on a "
            "border. Check that the rows do not hold several years, a total beside its parts, or overlapping extracts.",
        )
    else:
        message = Message(
            "mesh_amounts.summed",
            "Cells that are listed more than once, as a census lists those on a border, were added up.",
        )
    keys = np.unique(np.concatenate([table.keys for table in tables]))
    examples = [tables[0].grid.name_cell(key) for key in keys[summed_cells[:MOST_EXAMPLES]]]
    label = tables[0].table.label
    notices.add(label, "assumed", message, warning=is_doubtful, count=len(summed_cells), examples=examples)
