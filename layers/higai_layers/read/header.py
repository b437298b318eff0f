"""Finding the header among title rows and comments."""

import re
from collections import Counter
from collections.abc import Sequence

from higai_layers.read.text import fold

SAMPLE_ROWS = 200
Rows = Sequence[Sequence[str]]
_NUMERIC = re.compile(r"[+-]?[\d.,]*\d(e[+-]?\d+)?")


def _filled(row: Sequence[str]) -> int:
    return sum(1 for cell in row if cell.strip())


def _is_comment(row: Sequence[str]) -> bool:
    return bool(row) and row[0].lstrip().startswith("#")


def names_in(row: Sequence[str]) -> list[str]:
    """A header row's names. J-SHIS writes its header as a comment."""
    names = [" ".join(cell.split()) for cell in row]
    if _is_comment(row):
        names[0] = names[0].lstrip("#").strip() or "#"
    return names


def matches(row: Sequence[str], hints: set[str]) -> int:
    return len({fold(name) for name in names_in(row)} & hints)


def find_header(rows: Rows, hints: set[str]) -> int | None:
    """The row with most of the expected names; else the first that is wordy and about as wide as the data."""
    scores = [(matches(row, hints), min(_filled(row), 2)) for row in rows]
    if not any(filled for _, filled in scores):
        return None
    if max(scores)[0]:
        return scores.index(max(scores))
    widest = max((_filled(row) for row in rows if not _is_comment(row)), default=0)
    wide = [number for number, row in enumerate(rows) if _filled(row) > 0.6 * widest]
    first = next((number for number in wide if not _is_comment(rows[number])), wide[0])
    has_numbers = any(_NUMERIC.fullmatch(fold(cell)) for cell in rows[first])
    return first - 1 if has_numbers and first - 1 in wide else first


def regularity(rows: Rows, hints: set[str]) -> tuple[int, int, int]:
    """How well a separator explains the rows, for comparing separators."""
    widths = Counter(len(row) for row in rows if len(row) > 1)
    width, count = max(widths.items(), key=lambda item: item[::-1], default=(0, 0))
    return max((matches(row, hints) for row in rows), default=0), count, width
