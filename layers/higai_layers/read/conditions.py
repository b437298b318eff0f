"""Which cells hold one of the values that a `where` lists for their column."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from functools import cached_property
from itertools import islice
from typing import Any

import numpy as np
import pyarrow as pa

from higai_layers.arrays import Bools
from higai_layers.messages import Message, listing
from higai_layers.read.names import fold
from higai_layers.read.numbers import categories
from higai_layers.read.years import Date, names_a_year, read_date

# For messages: how many of a column's values are noted from each batch, and how many are shown.
_MOST_VALUES_NOTED = 100
_MOST_VALUES_SHOWN = 15
_NUMBER = re.compile(r"[φø⌀∅]?(?P<number>[+-]?(\d+|[1-9]\d{0,2}(,\d{3})+)(\.\d*)?)(mm)?")
_ZERO_PADDED = re.compile(r"0\d+")
_LETTER_AND_DIGITS = re.compile(r"[a-z]\d+")
_NAME_OF_NO_YEAR = re.compile(r"番号|記号|コード|路線|系統|径|延長|code|route|diameter|length|(^|_)(id|no)\.?$")
_NAME_OF_AN_ID = re.compile(r"番号|記号|コード|code|(^|[^a-z])(id|no)\.?$")
_FIRST_FISCAL_MONTH = 4
_WORDS_OF_TRUTH = {True: ("true", "t", "yes", "y"), False: ("false", "f", "no", "n")}
# A column with no telling name holds years if more than this share of its distinct values are years.
_SHARE_OF_YEARS = 0.75


@dataclass
class _Value:
    """A cell or a listed value, in each of the forms in which it may be compared."""

    given: Any

    @cached_property
    def text(self) -> str:
        return "" if self.given is None else fold(self.given)

    @cached_property
    def number(self) -> Decimal | None:
        if isinstance(self.given, bool):
            return Decimal(self.given)
        found = _NUMBER.fullmatch(self.text.replace("−", "-"))
        return Decimal(found["number"].replace(",", "")) if found else None

    @cached_property
    def date(self) -> Date:
        return read_date(self.given)

    @property
    def fiscal_year(self) -> Date:
        """That which runs from April to March. A bare year stands for itself."""
        is_early = len(self.date) > 1 and self.date[1] < _FIRST_FISCAL_MONTH
        return (self.date[0] - 1,) if is_early else self.date[:1]

    @property
    def is_padded(self) -> bool:
        return bool(_ZERO_PADDED.fullmatch(self.text))

    @property
    def may_be_a_code(self) -> bool:
        return bool(_LETTER_AND_DIGITS.fullmatch(self.text))


@dataclass
class Condition:
    """The values listed for one column. It remembers which of them it has met."""

    column: str
    values: Sequence[Any]
    # Reads the whole column, for the few doubts that one batch cannot settle.
    read_column: Callable[[], Iterable[pa.Array]]
    _seen: set[str] = field(default_factory=set)
    # Positions in `values`.
    _met: set[int] = field(default_factory=set)
    _met_but_for_zeros: dict[int, Any] = field(default_factory=dict)

    def holds(self, column: pa.Array) -> Bools:
        distinct, index = categories(column)
        cells = distinct.to_pylist()
        self._seen.update(str(cell) for cell in islice(cells, _MOST_VALUES_NOTED))
        is_chosen = [self._meets_any(_Value(cell)) for cell in cells]
        return np.array(is_chosen, dtype=bool)[index]

    def contents(self) -> Message:
        shown = listing(sorted(self._seen), _MOST_VALUES_SHOWN)
        return Message("layer.column_holds", "{column!r} holds {values}", column=self.column, values=shown)

    def doubts(self) -> Iterator[Message]:
        """What the user should check, once every feature has been tested."""
        unmet = [repr(value) for position, value in enumerate(self.values) if position not in self._met]
        if unmet:
            yield Message(
                "where.value_unmatched",
                "No feature matches {values} in `where`. Check the spelling: {contents}.",
                values=listing(unmet, len(unmet)),
                contents=self.contents(),
            )
        for position, cell in self._met_but_for_zeros.items():
            yield Message(
                "where.leading_zeros",
                "{value!r} in `where` was taken to mean {held!r} in {column!r}. Write it as the column does.",
                value=self.values[position],
                held=cell,
                column=self.column,
            )

    def _meets_any(self, cell: _Value) -> bool:
        positions = list(self._by_text.get(cell.text, ()))
        if self._by_number:
            same_number = self._by_number.get(cell.number, ())
            positions += [position for position in same_number if self._is_same_number(position, cell)]
        if self._by_year:
            same_year = [each for year in {cell.date[:1], cell.fiscal_year} for each in self._by_year.get(year, ())]
            positions += [position for position in same_year if self._is_same_date(position, cell)]
        self._met.update(positions)
        return bool(positions)

    def _is_same_number(self, position: int, cell: _Value) -> bool:
        """Leading zeros, and the last of an id such as 1.10, count only in a column that tells codes apart by them."""
        listed = self._listed[position]
        is_branch_number = bool(
            cell.number and cell.number != int(cell.number) and _NAME_OF_AN_ID.search(fold(self.column))
        )
        if listed.text == cell.text or not (listed.is_padded or cell.is_padded or is_branch_number):
            return True
        if len(self._spellings_of_numbers[cell.number]) > 1:
            return False
        self._met_but_for_zeros[position] = cell.given
        return True

    def _is_same_date(self, position: int, cell: _Value) -> bool:
        """A listed year takes in every date of that year; a 年度, from April to March."""
        listed = self._listed[position]
        if listed.text == cell.text:
            return True
        period = cell.fiscal_year if "年度" in listed.text else cell.date[: len(listed.date)]
        if period != listed.date:
            return False
        if names_a_year(self.column):
            return True
        if _NAME_OF_NO_YEAR.search(fold(self.column)):
            return False
        # R1 and H31 may as well be two routes.
        if listed.may_be_a_code and cell.may_be_a_code:
            return self._holds_years and not all(value.may_be_a_code for value in self._held if value.date)
        return self._holds_years

    @cached_property
    def _listed(self) -> list[_Value]:
        return [_Value(value) for value in self.values]

    @cached_property
    def _by_text(self) -> dict[str, list[int]]:
        positions: dict[str, list[int]] = {}
        for position, value in enumerate(self._listed):
            texts = _WORDS_OF_TRUTH[value.given] if isinstance(value.given, bool) else (value.text,)
            for text in texts:
                positions.setdefault(text, []).append(position)
        return positions

    @cached_property
    def _by_number(self) -> dict[Decimal | None, list[int]]:
        positions: dict[Decimal | None, list[int]] = {}
        for position, value in enumerate(self._listed):
            if value.number is not None:
                positions.setdefault(value.number, []).append(position)
        return positions

    @cached_property
    def _by_year(self) -> dict[Date, list[int]]:
        positions: dict[Date, list[int]] = {}
        for position, value in enumerate(self._listed):
            if value.date:
                positions.setdefault(value.date[:1], []).append(position)
        return positions

    @cached_property
    def _held(self) -> list[_Value]:
        """The distinct values of the whole column, but for blanks."""
        distinct = set()
        for column in self.read_column():
            distinct.update(categories(column)[0].to_pylist())
        return [_Value(value) for value in distinct - {None, ""}]

    @cached_property
    def _spellings_of_numbers(self) -> dict[Decimal | None, set[str]]:
        spellings: dict[Decimal | None, set[str]] = {}
        for value in self._held:
            spellings.setdefault(value.number, set()).add(value.text)
        return spellings

    @cached_property
    def _holds_years(self) -> bool:
        # Words such as 不明, and 0, stand in for a year that is not known.
        figures = [value for value in self._held if value.date or re.search("[1-9]", value.text)]
        year_count = sum(bool(value.date) for value in figures)
        return year_count > _SHARE_OF_YEARS * len(figures)
