"""Whether a comma in a table's numbers is a decimal mark or a thousands separator."""

import pyarrow as pa
import pyarrow.compute as pc

from higai_layers.read.numbers import Column
from higai_layers.read.tables.column_bytes import text_bytes

# 1,234 or 1.234: either a thousand, or one and a bit.
DOUBTFUL_NUMBER = r"^[+-]?[1-9]\d{0,2}([,.]\d{3})$"
_POINT_DECIMAL = r"^[+-]?[\d,]*\.\d+$"
_COMMA_DECIMAL = r"^[+-]?(\d+|[1-9]\d{0,2}([. \x{a0}\x{202f}]\d{3})+),\d+([eE][+-]?\d+)?$"
_GROUPED_BY_POINTS = r"^[+-]?[1-9]\d{0,2}(\.\d{3})+$"
# In a number with a decimal comma, whatever else is there separates thousands.
_SEPARATOR_BESIDE_COMMA = r"[^\d,eE+-]"


def settle_decimal_marks(cells: pa.Table, separator: str) -> tuple[pa.Table, frozenset[str]]:
    """Rewrite decimal commas as points, where the file shows that it uses them.

    Also gives the columns whose commas could mean either, where the file does not show it.
    """
    with_commas = [name for name in cells.column_names if _holds_a_comma(cells[name])]
    if not with_commas:
        return cells, frozenset()
    uses_points = any(_clearly_holds(column, _POINT_DECIMAL) for column in cells.columns)
    uses_commas = any(_clearly_holds(cells[name], _COMMA_DECIMAL) for name in with_commas)
    if uses_commas and not uses_points and separator != ",":
        pointed = {name: _with_decimal_points(cells[name]) for name in cells.column_names}
        return pa.table(pointed), frozenset()
    # Spreadsheets separate cells by semicolons in the countries that write decimal commas.
    is_undecided = uses_commas or (separator == ";" and not uses_points)
    if not is_undecided:
        return cells, frozenset()
    ambiguous = frozenset(name for name in with_commas if _holds_a_doubtful_number(cells[name]))
    return cells, ambiguous


def _holds_a_comma(column: pa.ChunkedArray) -> bool:
    return any((text_bytes(chunk) == ord(",")).any() for chunk in column.chunks)


def _holds_a_doubtful_number(column: Column) -> bool:
    return _any(pc.match_substring_regex(column, DOUBTFUL_NUMBER))


def _clearly_holds(column: Column, pattern: str) -> bool:
    """Whether some cell fits the pattern and can be read in no other way."""
    fits = pc.match_substring_regex(column, pattern)
    is_doubtful = pc.match_substring_regex(column, DOUBTFUL_NUMBER)
    return _any(pc.and_not(fits, is_doubtful))


def _any(mask: Column) -> bool:
    return bool(pc.any(mask).as_py())


def _with_decimal_points(column: Column) -> Column:
    is_number = pc.match_substring_regex(column, f"{_COMMA_DECIMAL}|{_GROUPED_BY_POINTS}")
    rewritten = pc.replace_substring_regex(column, _SEPARATOR_BESIDE_COMMA, "")
    rewritten = pc.replace_substring(rewritten, ",", ".")
    return pc.if_else(is_number, rewritten, column)
