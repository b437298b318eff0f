"""Telling which rows below a header hold no data: notes, and repeats of the title and the header."""

from collections.abc import Sequence

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from higai_layers.arrays import Bools, Ints
from higai_layers.read.names import fold
from higai_layers.read.numbers import matches, to_bools, whole
from higai_layers.read.tables.header import Row, Rows
from higai_layers.read.tables.sheet_cells import Merge

_FOOTNOTE = r"^(#|```|※|\*|＊|[(（]?(注|単位)|備考|出典|資料|以上|以下余白|(?i:notes?|source|exported|generated)\b)"
_AS_OF = r"[0-9０-９元].*[年月日末0-9０-９][ 　]*(現在|時点|調べ|作成)[)）]?$"
# ※2 with no words after it is no footnote, but the number of a row.
_MARKED_NUMBER = r"^[※*＊#][0-9０-９][0-9０-９-]*$"
_RUNNING_NUMBER = ("no", "no.", "番号", "連番", "通番", "通し番号", "項番")
_ERROR = r"^#[A-Z/0]+[!?]$|^#N/A$"
_COMMENT = "# "
# A repeat of the header shows what it is within this many headings.
_LEADING_HEADINGS = 3


def filled_cells(cells: pa.Table) -> Bools:
    """By column and then by row, whether the cell holds anything."""
    return np.array([to_bools(pc.not_equal(column, "")) for column in cells.columns])


def find_notes(cells: pa.Table, is_filled: Bools, titles: Rows, merges: Sequence[Merge]) -> Bools:
    """Footnotes, comments, repeats of the lines above the header, and words merged across the whole table."""
    counts = is_filled.sum(axis=0, dtype=np.int32)
    is_short = (counts == 1) | ((counts > 0) & (counts < cells.num_columns))
    if not is_short.any():
        return is_short
    is_note = is_short & to_bools(pc.starts_with(cells.column(0), _COMMENT))
    lone = np.flatnonzero(counts == 1)
    text = pc.binary_join_element_wise(*cells.take(lone).columns, "")
    is_note[lone] |= matches(text, f"{_FOOTNOTE}|{_AS_OF}") & ~matches(text, f"{_ERROR}|{_MARKED_NUMBER}")
    for title in titles:
        if 0 < sum(map(bool, title)) < cells.num_columns:
            is_note[_rows_like(cells, title, range(len(title)))] = True
    for merge in merges:
        is_banner = merge.left == 0 and merge.right == cells.num_columns - 1 > 0
        is_note[merge.top] |= is_banner and counts[merge.top] == 1
    return is_note


def find_unused_lines(cells: pa.Table, is_filled: Bools, is_data: Bools) -> Bools:
    """The last rows of a form, which hold only their running number."""
    is_unused = np.zeros(len(cells), dtype=bool)
    if fold(cells.column_names[0]) not in _RUNNING_NUMBER:
        return is_unused
    used = np.flatnonzero(is_data & is_filled[1:].any(axis=0))
    if len(used):
        start = used[-1] + 1
        is_unused[start:] = is_data[start:] & matches(cells.column(0).slice(start), "^[0-9０-９]+$")
    return is_unused


def find_repeated_headers(cells: pa.Table, header_rows: Rows) -> tuple[Bools, Bools]:
    """The rows that repeat the header, and those of them whose later headings differ from it."""
    is_repeat = np.zeros(len(cells), dtype=bool)
    is_exact = np.zeros(len(cells), dtype=bool)
    for level, row in enumerate(header_rows):
        filled = [number for number, cell in enumerate(row) if cell]
        if not filled:
            continue
        found = _rows_like(cells, row, filled[:_LEADING_HEADINGS])
        if level:
            # A lower row, such as one of dashes and units, could be data if it stood alone.
            found = found[(found > 0) & is_repeat[found - 1]]
        is_repeat[found] = True
        is_exact[found[_rows_like(cells.take(found), row, filled)]] = True
    return is_repeat, is_repeat & ~is_exact


def _rows_like(cells: pa.Table, row: Row, columns: Sequence[int]) -> Ints:
    """The positions of the rows that match this one in these columns."""
    first, *others = sorted(columns, key=lambda number: not row[number])
    found = np.flatnonzero(to_bools(pc.equal(cells.column(first), row[first])))
    for number in others:
        if len(found):
            found = found[to_bools(pc.equal(whole(cells.column(number).take(found)), row[number]))]
    return found
