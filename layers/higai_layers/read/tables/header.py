"""Finding the header among title rows and comments."""

import re
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from higai_layers.read.names import fold

SAMPLE_ROWS = 200
Row = Sequence[str]
Rows = Sequence[Row]
_NUMERIC = re.compile(r"[+-]?[\d.,]*\d(e[+-]?\d+)?")
# A header or a row of data fills more than this share of the cells that the widest row fills.
_WIDE_SHARE = 0.6
# A title fills one cell. Filling more than two makes a row no likelier to be the header.
_CELLS_BEYOND_TITLE = 2
_MOST_NARROW_ROWS = 3


class _HeaderScore(NamedTuple):
    """Compared in this order."""

    expected_names: int
    filled_cells: int


class Regularity(NamedTuple):
    """How well a separator explains the rows. Compared in this order."""

    expected_names: int
    rows_of_usual_width: int
    usual_width: int


def _filled_cells(row: Row) -> int:
    return sum(1 for cell in row if cell.strip())


def is_number(cell: str) -> bool:
    return bool(_NUMERIC.fullmatch(fold(cell)))


def is_comment(row: Row) -> bool:
    return bool(row) and row[0].lstrip().startswith("#")


def names_in(row: Row) -> list[str]:
    """A header row's names. J-SHIS writes its header as a comment."""
    names = [" ".join(cell.split()) for cell in row]
    if is_comment(row):
        names[0] = names[0].lstrip("#").strip() or "#"
    return names


def _expected_names(row: Row, hints: set[str]) -> int:
    names = {fold(name) for name in names_in(row)}
    return len(names & hints)


def most_expected_names(rows: Rows, hints: set[str]) -> int:
    """The most of the hinted names that any one row holds."""
    return max((_expected_names(row, hints) for row in rows), default=0)


def find_header(rows: Rows, hints: set[str]) -> int | None:
    """The row with most of the expected names; else the first that is wordy and about as wide as the data."""
    scores = [_header_score(row, hints) for row in rows]
    if not any(score.filled_cells for score in scores):
        return None
    best = max(scores)
    if best.expected_names:
        return scores.index(best)
    return _first_wordy_row(rows)


def _header_score(row: Row, hints: set[str]) -> _HeaderScore:
    filled_cells = min(_filled_cells(row), _CELLS_BEYOND_TITLE)
    return _HeaderScore(_expected_names(row, hints), filled_cells)


def _first_wordy_row(rows: Rows) -> int:
    widths = [_filled_cells(row) for row in rows if not is_comment(row)]
    wide_above = _WIDE_SHARE * max(widths, default=0)
    wide = [number for number, row in enumerate(rows) if _filled_cells(row) > wide_above]
    uncommented = [number for number in wide if not is_comment(rows[number])]
    first = uncommented[0] if uncommented else wide[0]
    has_numbers = any(is_number(cell) for cell in rows[first])
    # Numbers are data, so the header is the comment above them.
    if has_numbers and first - 1 in wide:
        return first - 1
    # Or it is rows that are each narrow, and wide between them.
    above = rows[max(first - _MOST_NARROW_ROWS, 0) : first]
    covered = {column for row in above for column, cell in enumerate(row) if cell.strip()}
    if has_numbers and len(covered) >= max(widths, default=0) and len(above) > 1 and _filled_cells(above[-1]) > 1:
        return first - 1
    return first


def regularity(rows: Rows, hints: set[str]) -> Regularity:
    rows_by_width = Counter(len(row) for row in rows if len(row) > 1)
    # Of two widths that are as common, the greater.
    usual_width = max(rows_by_width, key=lambda width: (rows_by_width[width], width), default=0)
    return Regularity(
        expected_names=most_expected_names(rows, hints),
        rows_of_usual_width=rows_by_width[usual_width],
        usual_width=usual_width,
    )
