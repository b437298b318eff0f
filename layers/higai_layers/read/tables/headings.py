"""How many rows a header takes, and what each column is called in it."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from higai_layers.read.names import fold
from higai_layers.read.tables.header import Row, Rows, is_comment, is_number, names_in
from higai_layers.read.tables.sheet_cells import Merge
from higai_layers.read.units import is_row_of_units, is_unit, unit_in_heading

_MOST_HEADER_ROWS = 6
# How many rows below a possible heading show what its column holds.
_ROWS_OF_EVIDENCE = 20
_NO_VALUE = re.compile(r"[-―—ー?*x×]*|n/?a|#.*|=.*|null|none|nan|不明|不詳|なし|無し?|未.*|.*中|〃|同上")


class Heading(NamedTuple):
    """`name` is blank if the header has nothing over the column."""

    name: str
    other_names: tuple[str, ...] = ()
    unit: str = ""


@dataclass(frozen=True)
class HeaderFinder:
    """`rows` are the first of a sheet, and `hints` the folded names to expect."""

    rows: Rows
    merges: Sequence[Merge]
    hints: set[str]

    def extent(self, found: int) -> range:
        """The rows of the header that holds this one."""
        first = last = found
        while first > 0 and found - first < _MOST_HEADER_ROWS and self._continues_above(first, last):
            first -= 1
        while last + 1 < len(self.rows) and last - first < _MOST_HEADER_ROWS and self._continues_below(first, last):
            last += 1
        next_filled = next((index for index in range(last + 1, len(self.rows)) if any(self.rows[index])), last)
        if next_filled > last + 1 and is_row_of_units(self.rows[next_filled]):
            last = next_filled
        return range(first, last + 1)

    def _is_joined_to_next(self, index: int) -> bool:
        return any(merge.top <= index < merge.bottom < merge.top + _MOST_HEADER_ROWS for merge in self.merges)

    def _continues_above(self, first: int, last: int) -> bool:
        above = self.rows[first - 1]
        if self._is_joined_to_next(first - 1):
            return True
        if is_comment(above) or any(is_number(cell) for cell in above):
            return False
        filled = [column for column, cell in enumerate(above) if cell]
        names = [cell for cell in self.rows[first] if cell]
        # A title stands alone, at the left.
        if filled in ([], [0]):
            return False
        has_twins = len(set(names)) < len(names)
        names_a_column = any(column in filled for column in self._nameless(first, last))
        return has_twins or (names_a_column and len(filled) > 1)

    def _continues_below(self, first: int, last: int) -> bool:
        row = self.rows[last + 1]
        has_numbers = any(is_number(cell) for cell in row)
        nameless = self._nameless(first, last)
        # Numbers are headings only under one that spans them. A merge alone may be a remark beside the table.
        is_joined = self._is_joined_to_next(last) and (not has_numbers or any(row[column] for column in nameless))
        if is_joined or is_row_of_units(row):
            return True
        if is_comment(self.rows[last]) or is_comment(row) or row == self.rows[first]:
            return False
        if has_numbers:
            return self._lists_classes(last, nameless)
        words = {
            fold(cell) for column, cell in enumerate(row) if self._holds_numbers(column, last + 2) and _could_head(cell)
        }
        names_a_column = any(row[column] for column in nameless)
        known = {fold(cell) for index in range(first, last + 1) for cell in self.rows[index]}
        is_expected = bool((words & self.hints) - known)
        has_unit = any(is_unit(word) for word in words)
        return is_expected or len(words) > 1 or (bool(words) and (names_a_column or has_unit))

    def _lists_classes(self, last: int, nameless: list[int]) -> bool:
        """Whether the next row has only numbers such as 75, 100, 150, under one heading that spans them."""
        if not nameless or last + 2 >= len(self.rows):
            return False
        spanned = {*nameless, *(column - 1 for column in nameless)}
        filled = {column for column, cell in enumerate(self.rows[last + 1]) if cell}
        return filled == spanned and 0 not in filled and bool(self.rows[last + 2][0])

    def _below(self, column: int, start: int) -> list[str]:
        return [row[column] for row in self.rows[start : start + _ROWS_OF_EVIDENCE] if row[column]]

    def _holds_numbers(self, column: int, start: int) -> bool:
        cells = self._below(column, start)
        return 2 * sum(is_number(cell) for cell in cells) >= len(cells) > 0

    def _nameless(self, first: int, last: int) -> list[int]:
        """The columns that hold something, with no heading in these rows."""
        return [
            column
            for column in range(len(self.rows[first]))
            if not any(row[column] for row in self.rows[first : last + 1]) and self._below(column, last + 1)
        ]

    def headings(self, extent: range) -> list[Heading]:
        """One for each column."""
        if len(extent) == 1:
            return [Heading(name) for name in names_in(self.rows[extent[0]])]
        rows = self._spread(extent)
        units_row = rows.pop() if is_row_of_units(rows[-1]) else [""] * len(rows[-1])
        stacks = [list(dict.fromkeys(filter(None, cells))) for cells in zip(*rows, strict=True)]
        own_units = [stack.pop() if len(stack) > 1 and is_unit(stack[-1]) else "" for stack in stacks]
        units = [in_row or own for in_row, own in zip(units_row, own_units, strict=True)]
        choices = [_possible_names(stack) for stack in stacks]
        uses = Counter(key for names in choices for key in {fold(name) for name in names})
        headings = []
        for stack, names, unit in zip(stacks, choices, units, strict=True):
            distinct = [name for name in names if uses[fold(name)] == 1]
            expected = [name for name in distinct if fold(name) in self.hints]
            name = next(iter(expected or distinct), " ".join(stack))
            other_names = tuple(other for other in names if other != name)
            stated_units = [unit, *(unit_in_heading(part) for part in reversed(stack))]
            headings.append(Heading(name, other_names, next(filter(None, stated_units), "")))
        return headings

    def _spread(self, extent: range) -> list[list[str]]:
        """The header's rows, with a heading that spans several columns written over each."""
        rows = [names_in(self.rows[index]) for index in extent]
        for merge in self.merges:
            if merge.top in extent:
                row = rows[merge.top - extent.start]
                for column in range(merge.left + 1, merge.right + 1):
                    if self._below(column, merge.top + 1):
                        row[column] = row[merge.left]
        for level, row in enumerate(rows[:-1]):
            if not is_row_of_units(rows[level + 1]):
                _spread_over_parts(row, rows[level + 1], self.rows[extent.start : extent.start + level])
        return rows


def _spread_over_parts(row: list[str], below: Row, above: Rows) -> None:
    """With no merge to show it, a heading spans the blanks to its right as long as each has a heading below."""
    for column in range(1, len(row)):
        has_parts = all(cell and not is_unit(cell) for cell in below[column - 1 : column + 1])
        starts_a_group = any(upper[column] for upper in above)
        if not row[column] and has_parts and not starts_a_group:
            row[column] = row[column - 1]


def _could_head(cell: str) -> bool:
    """A value such as φ150 or H29 has digits. A heading has them only in its unit."""
    text = fold(cell)
    has_digits = re.search(r"\d", re.sub(r"\(.*\)", "", text))
    return not has_digits and not _NO_VALUE.fullmatch(text)


def _possible_names(stack: Sequence[str]) -> list[str]:
    """The column's own heading, then that with those above it, then each of those."""
    from_below = [" ".join(stack[start:]) for start in reversed(range(len(stack)))]
    return [*from_below, *reversed(stack[:-1])]
