"""Arrow types for columns that come as text, or from pandas."""

import re
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc

from higai_layers.read.names import fold
from higai_layers.read.numbers import Column, blanks_to_null, whole

_NAME_OF_A_CODE = re.compile("code|コード|番号")
# No leading zero, and no more digits before the point than the type holds.
_NUMBER_TYPES = (
    (r"^(0|-?[1-9]\d{0,17})$", pa.int64()),
    (r"^-?(0|[1-9]\d{0,14})(\.\d+)?$", pa.float64()),
)


def from_text(column: Column, name: str) -> Column:
    """Numbers, where nothing is lost by it; otherwise text. Blanks become null, and codes stay text."""
    column = blanks_to_null(column)
    is_code = _NAME_OF_A_CODE.search(fold(name))
    is_empty = column.null_count == len(column)
    if is_code or is_empty:
        return column
    for pattern, number_type in _NUMBER_TYPES:
        fits = pc.match_substring_regex(column, pattern)
        if pc.all(fits).as_py():
            return column.cast(number_type)
    return column


def from_series(series: Any) -> pa.Array:
    """The series' own type, or text where it mixes several."""
    try:
        return whole(pa.array(series, from_pandas=True))
    except (pa.ArrowInvalid, pa.ArrowTypeError, pa.ArrowNotImplementedError, OverflowError):
        return whole(pa.array(series.astype("string"), pa.string()))
