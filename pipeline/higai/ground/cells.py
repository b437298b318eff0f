"""Growing a set of cells, and refusing one too large to make."""

from higai_layers import limits
from higai_layers.arrays import Ints
from higai_layers.grid import cell_keys, distinct_cells, rows_and_columns
from higai_layers.messages import Message


def cells_around(keys: Ints, *, row_steps: Ints, column_steps: Ints) -> Ints:
    """The distinct cells that are reached from any of these by any pair of steps."""
    row, column = rows_and_columns(keys)
    reached = cell_keys(row[:, None] + row_steps, column[:, None] + column_steps)
    distinct_keys, _ = distinct_cells(reached.ravel())
    return distinct_keys


def refuse_too_many_cells(count: float, *, cause: Message, remedy: Message, limit: int = limits.MADE_CELLS) -> None:
    limits.refuse_over(count, limit, cause, unit=Message("ground.cells", "cells"), remedy=remedy)
