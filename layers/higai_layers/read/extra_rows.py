"""Telling which rows below a header hold no data: totals, footnotes, repeats of the header and units."""

import re
from collections.abc import Sequence

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from higai_layers.arrays import Bools, Ints
from higai_layers.read.names import fold
from higai_layers.read.numbers import blanks_to_null, matches, to_bools

_TOTAL = r"^(?i:(合|総|小|総合)?[ 　]*計|(sub|grand )?totals?|sum)$"
_FOOTNOTE = r"^(#|※|\*|＊|注|（注|\(注|備考|出典|資料|以上|(?i:notes?|source|exported|generated)\b)"
_COMMENT = "^# "
_UNIT = re.compile(r"[(\[].*[)\]]|-?|[kcm]?m[23]?(/s2?)?|gal|kine|%g?|g|deg|度|本|戸|棟|円|units?")
# A row shows what it is within this many columns.
_LEADING_COLUMNS = 3


def count_filled_cells(cells: pa.Table) -> Ints:
    """For each row, how many of its cells are not blank."""
    is_filled = [to_bools(pc.not_equal(column, "")) for column in cells.columns]
    return np.sum(is_filled, axis=0)


def find_extra_rows(cells: pa.Table, filled_cells: Ints) -> Bools:
    """Which rows are totals, notes or repeats of the header."""
    leading_columns = cells.columns[:_LEADING_COLUMNS]
    first_text = pc.coalesce(*(blanks_to_null(column) for column in leading_columns))
    # A row that starts with a plain number is data, so the patterns need not be tried on it.
    starts_with_number = to_bools(pc.ascii_is_decimal(first_text))
    worded = np.flatnonzero(~starts_with_number & (filled_cells > 0))
    first_text = first_text.take(worded)
    filled_cells = filled_cells[worded]

    is_total = matches(first_text, _TOTAL)
    is_footnote = matches(first_text, _FOOTNOTE) & (filled_cells == 1)
    is_comment = matches(first_text, _COMMENT) & (filled_cells < cells.num_columns)
    is_header = _repeats_header(cells, worded)
    is_extra = np.zeros(cells.num_rows, dtype=bool)
    is_extra[worded] = is_total | is_footnote | is_comment | is_header
    return is_extra


def _repeats_header(cells: pa.Table, rows: Ints) -> Bools:
    repeats = np.ones(len(rows), dtype=bool)
    for name in cells.column_names[:_LEADING_COLUMNS]:
        repeats &= to_bools(pc.equal(cells[name].take(rows), name))
    return repeats


def is_row_of_units(row: Sequence[str]) -> bool:
    return any(row) and all(_UNIT.fullmatch(fold(cell)) for cell in row)
