"""Whether the figure in a row is the sum of other rows."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from higai_layers.arrays import Array, Bools, Floats, Ints
from higai_layers.read.names import fold
from higai_layers.read.numbers import Column, categories

FEWEST_ROWS_OF_A_SUM = 2
# Smaller whole numbers add up by chance.
_SMALLEST_TELLING_SUM = 20
# So do round ones. It takes this many figures to tell, not counting zeros at the end.
_TELLING_FIGURES = 3
_MANY_ROWS = 6
_MOST_DECIMALS = 6
_FLOAT_ERROR = 1e-9
# Whole numbers may be rounded lengths, but may be counts, which add up exactly.
_MOST_ROUNDING_OF_WHOLE_NUMBERS = 0.002


class Sums(NamedTuple):
    """For each total, a sum that it might state, and how many rows that sum is of."""

    sums: Floats
    counts: Array


class Key:
    """A column by which rows may be grouped. `index` is the same for values that fold alike."""

    def __init__(self, column: Column) -> None:
        spellings, index = categories(column)
        folded = pa.array([fold(spelling) for spelling in spellings.to_pylist()], pa.string())
        distinct, folded_index = categories(folded)
        self.index = folded_index[index]
        self._numbers = {value: number for number, value in enumerate(distinct.to_pylist()) if value}

    def index_of(self, values: Array) -> Ints:
        """-1 for a value that the column does not hold."""
        distinct, index = np.unique(values, return_inverse=True)
        return np.array([self._numbers.get(value, -1) for value in distinct], dtype=np.int64)[index]


def last_digit(values: Floats) -> Floats:
    """The place of each number's last decimal: 0.1 for 12.5, and 1 for any whole number."""
    place = np.full(len(values), 10.0**-_MOST_DECIMALS)
    for decimals in reversed(range(_MOST_DECIMALS)):
        is_round = np.abs(values - np.round(values, decimals)) < _FLOAT_ERROR
        place[is_round] = 10.0**-decimals
    return place


def is_beyond_chance(sums: Floats) -> Bools:
    return sums / last_digit(sums) >= _SMALLEST_TELLING_SUM


def _has_many_figures(sums: Floats) -> Bools:
    digits = np.round(sums * 10**_MOST_DECIMALS).astype(np.int64).astype(str)
    return np.char.str_len(np.char.strip(digits, "0")) >= _TELLING_FIGURES


def signs_of_a_sum(sums: Floats, counts: Ints) -> Ints:
    """For each sum of so many rows, how many signs there are that it is no accident."""
    return np.sum([counts > FEWEST_ROWS_OF_A_SUM, counts >= _MANY_ROWS, _has_many_figures(sums)], axis=0)


def sums_of_rows_above(values: Floats, is_sparse: Bools, follows_total: Bools) -> Ints:
    """The positions of the values that are the sum of those above, where chance is an unlikely cause.

    A row that lacks the usual cells, or ends the table, takes less to be suspect than one like any other.
    """
    if values.min() < 0:
        return np.zeros(0, dtype=np.int64)
    is_large = np.zeros(len(values), dtype=bool)
    is_large[2:] = (values[2:] > 0) & (values[2:] >= (values[1:-1] + values[:-2]) * (1 - _FLOAT_ERROR))
    is_break = is_sparse & is_large
    # A grand total may follow a subtotal directly.
    is_break[1:] |= is_break[:-1] & is_sparse[1:] & (values[1:] > values[:-1])
    positions = np.flatnonzero(is_large | is_break)
    group_starts = np.flatnonzero(follows_total | np.append(True, is_break[:-1]))
    starts = group_starts[np.searchsorted(group_starts, positions, side="right") - 1]

    counts = _rows_summed(values, positions, [0, starts])
    if is_break.any():
        counts = np.maximum(counts, _rows_summed(values, positions, [0], without=is_break))
    positions = positions[counts >= FEWEST_ROWS_OF_A_SUM]
    counts = counts[counts >= FEWEST_ROWS_OF_A_SUM]
    if not len(positions):
        return positions
    signs = signs_of_a_sum(values[positions], counts) + (positions == len(values) - 1)
    is_suspect = is_sparse[positions] | (signs > 1)
    return positions[is_suspect & is_beyond_chance(values[positions])]


def _rows_summed(values: Floats, positions: Ints, starts: Sequence[Ints | int], without: Bools | None = None) -> Ints:
    """How many values that are not 0 add up exactly to each of these, from any of the starts; 0 if none do."""
    amounts = values if without is None else np.where(without, 0, values)
    running = np.append(0, np.cumsum(amounts))
    stated = values[positions]
    allowed = _FLOAT_ERROR * stated + np.spacing(running[-1]) * _MANY_ROWS
    agreements = [np.abs(running[positions] - running[start] - stated) <= allowed for start in starts]
    if not np.any(agreements):
        return np.zeros(len(positions), dtype=np.int64)
    counted = np.append(0, np.cumsum(amounts > 0))
    counts = [(counted[positions] - counted[start]) * agrees for start, agrees in zip(starts, agreements, strict=True)]
    return np.max(counts, axis=0)


@dataclass
class Adder:
    """One column's `values`, which rows are data, and the positions of the rows that may be `totals` of those."""

    values: Floats
    is_data: Bools
    totals: Ints

    @cached_property
    def _amounts(self) -> Floats:
        return np.where(self.is_data, np.nan_to_num(self.values), 0)

    @cached_property
    def _running(self) -> Sums:
        """Of the rows before each position."""
        return Sums(np.append(0, np.cumsum(self._amounts)), np.append(0, np.cumsum(self._amounts != 0)))

    @cached_property
    def _place(self) -> float:
        return float(last_digit(np.unique(self._amounts)).min())

    @cached_property
    def _rows_before(self) -> Ints:
        """How many rows of data precede each total. Totals that follow one another have the same."""
        return np.cumsum(self.is_data, dtype=np.int64)[self.totals]

    def between(self, starts: Ints | int, ends: Ints | int) -> Sums:
        sums, counts = self._running
        spread = np.zeros(len(self.totals))
        return Sums(sums[ends] - sums[starts] + spread, counts[ends] - counts[starts] + spread)

    def since_last_total(self) -> Sums:
        earlier = np.searchsorted(self._rows_before, self._rows_before)
        return self.between(np.append(0, self.totals)[earlier], self.totals)

    def until_next_total(self) -> Sums:
        later = np.searchsorted(self._rows_before, self._rows_before, side="right")
        return self.between(self.totals, np.append(self.totals, len(self.values))[later])

    def all_above(self) -> Sums:
        return self.between(0, self.totals)

    def whole_table(self) -> Sums:
        return self.between(0, len(self.values))

    def nested(self) -> Iterator[Sums]:
        """Back to an earlier total, and on to a later one: whichever gives the nearest sum."""
        bounds = np.concatenate([[0], self.totals, [len(self.values)]])
        bounds = bounds[np.argsort(self._running.sums[bounds], kind="stable")]
        sums_at_bounds = self._running.sums[bounds]
        here = self._running.sums[self.totals]
        stated = np.nan_to_num(self.values[self.totals])
        for step in (-1, 0):
            starts = np.searchsorted(sums_at_bounds, here - stated) + step
            ends = np.searchsorted(sums_at_bounds, here + stated) + step
            yield self.between(bounds.take(starts, mode="clip"), self.totals)
            yield self.between(self.totals, bounds.take(ends, mode="clip"))

    def grouped(self, keys: Sequence[Key], stems: Array) -> Iterator[Sums]:
        """The rows that share a value with the total, or hold the one that its label names."""
        for key in keys:
            sums = np.append(np.bincount(key.index, self._amounts), 0)
            counts = np.append(np.bincount(key.index, self._amounts != 0), 0)
            for group in (key.index[self.totals], key.index_of(stems)):
                yield Sums(sums[group], counts[group])

    def last_runs(self, keys: Sequence[Key]) -> Iterator[Sums]:
        """The rows just above that share a value, as where a group of one row has no subtotal."""
        data = np.flatnonzero(self.is_data)
        for key in keys:
            is_start = np.append(True, np.diff(key.index[data]) != 0)
            run_starts = np.maximum.accumulate(np.where(is_start, data, 0))
            yield self.between(np.append(0, run_starts)[self._rows_before], self.totals)

    def agrees(self, candidate: Sums) -> Bools:
        """Whether each total is this sum, but for the rounding of the rows and of the total."""
        stated = self.values[self.totals]
        counts = np.abs(candidate.counts)
        # Rounding errors mostly cancel, so they grow as the root of their number.
        of_rows = self._place * np.minimum(counts / 2, np.sqrt(counts))
        if self._place == 1:
            of_rows = np.minimum(of_rows, _MOST_ROUNDING_OF_WHOLE_NUMBERS * np.abs(stated))
        own_place = last_digit(stated)
        of_total = np.where(own_place > self._place, own_place / 2, 0)
        allowed = of_rows + of_total + _FLOAT_ERROR * (1 + np.abs(stated))
        return np.abs(stated - candidate.sums) <= allowed

    def most_rows_summed(self, candidates: Sequence[Sums]) -> Array:
        """For each total, the most rows of any of these sums that it agrees with; 0 if it agrees with none."""
        return np.max([np.where(self.agrees(each), each.counts, 0) for each in candidates], axis=0)
