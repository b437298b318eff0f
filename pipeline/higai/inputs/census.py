"""The marks that e-Stat's census tables have in the place of numbers."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from higai.inputs.repeated_rows import cell_numbers
from higai_layers.arrays import Bools, Ints, group_rows
from higai_layers.read.names import fold
from higai_layers.read.numbers import is_numeric, matches, tidy, to_numbers
from higai_layers.read.table import Table

_NONE = r"^-$"
_SECRET = r"^[*x]$"
# HTKSYORI of a cell or area whose details another holds.
_KEPT_SECRET = 2
# These tell one small area from another.
AREA_COLUMNS = ("KEY_CODE", "S_AREA", "S_NAME", "町丁字コード", "町丁目名", "町丁名")


def is_census(table: Table) -> bool:
    return table.optional("KEY_CODE") is not None


def is_own_population(column: str) -> bool:
    """Whether it is the column of people that e-Stat's boundaries come with."""
    return fold(column) == "jinko"


def area_numbers(table: Table, columns: Sequence[str]) -> Ints:
    """Equal for the rows that these columns do not tell apart."""
    numbers = [column.astype(np.int64) for column in cell_numbers(table, columns)]
    _, area = group_rows(np.zeros(len(table), dtype=np.int64), *numbers)
    return area


def published_level(table: Table) -> str | None:
    """e-Stat's ten-digit codes are of 250 m. Its tables number their columns, or have one for secrecy."""
    is_numbered = matches(pa.array(table.names), r"^T\d{9}").any()
    return "250m" if is_census(table) and (is_numbered or table.optional("HTKSYORI")) else None


def without_marks(table: Table, column: str) -> tuple[Table, Bools]:
    """The table with 0 for the column's `-` and a blank for what is kept secret; and which rows are secret."""
    cells = table.column(column)
    if not is_census(table) or is_numeric(cells):
        return table, np.zeros(len(table), dtype=bool)
    text = tidy(cells)
    is_secret = matches(text, _SECRET)
    secrecy_column = table.optional("HTKSYORI")
    if secrecy_column:
        secrecy, _ = to_numbers(table.column(secrecy_column))
        is_secret |= (secrecy == _KEPT_SECRET) & matches(text, "^$")
    text = pc.replace_substring_regex(text, _NONE, "0")
    text = pc.replace_substring_regex(text, _SECRET, "")
    data = table.data.set_column(table.names.index(column), column, text)
    return replace(table, data=data), is_secret
