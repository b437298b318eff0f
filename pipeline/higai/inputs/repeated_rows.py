"""Rows of a table that say the same as an earlier one."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from higai_layers.arrays import Floats
from higai_layers.read.names import matching_columns
from higai_layers.read.numbers import whole
from higai_layers.read.table import Table

# A row that is pasted twice is often numbered afresh.
_SERIAL_COLUMNS = ("no", "no.", "id", "fid", "objectid", "番号", "連番", "通番", "通し番号", "整理番号")


def telling_columns(table: Table) -> list[str]:
    """Those in which a copy of a row would be like the row."""
    serials = matching_columns(table.names, _SERIAL_COLUMNS)
    return [column.name for column in table.data.schema if column.name not in serials and _is_plain(column.type)]


def _is_plain(arrow_type: pa.DataType) -> bool:
    is_text = pa.types.is_string(arrow_type) or pa.types.is_large_string(arrow_type)
    return bool(is_text or pa.types.is_primitive(arrow_type))


def cell_numbers(table: Table, columns: Sequence[str]) -> list[Floats]:
    """For each column, numbers that are equal just where its cells are."""
    numbers = []
    for name in columns:
        texts = pc.utf8_trim_whitespace(whole(table.data[name]).cast(pa.string())).fill_null("")
        spelling_of_row, _ = pd.factorize(texts.to_numpy(zero_copy_only=False))
        numbers.append(spelling_of_row.astype(np.float64))
    return numbers
