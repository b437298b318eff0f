"""Index arithmetic that stands in for loops."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]
Array = NDArray[Any]

# A table with a slot for each possible value beats a sort, up to this size.
_SLOTS_PER_VALUE = 16
_SPARE_SLOTS = 4096


def starts_of(counts: Array) -> Ints:
    """Where each run begins, if runs of these lengths follow one another.

    >>> starts_of(np.array([2, 0, 1])).tolist()
    [0, 2, 2]
    """
    return np.cumsum(counts) - counts


def expand(counts: Array) -> tuple[Ints, Ints]:
    """For runs of the given lengths, each element's run and its offset in the run.

    >>> run, offset = expand(np.array([2, 0, 1]))
    >>> run.tolist(), offset.tolist()
    ([0, 0, 2], [0, 1, 0])
    """
    run = np.repeat(np.arange(len(counts)), counts)
    offset = np.arange(len(run)) - starts_of(counts)[run]
    return run, offset


def run_starts(*columns: Array) -> Ints:
    """Where a row differs from the row before it."""
    changed = np.zeros(len(columns[0]), dtype=bool)
    changed[:1] = True
    for column in columns:
        changed[1:] |= column[1:] != column[:-1]
    return np.flatnonzero(changed)


def distinct(values: Ints) -> tuple[Ints, Ints]:
    """Sorted distinct values and each value's index among them; no sort if their range is narrow."""
    if len(values) == 0:
        return values, values
    least = int(values.min())
    slot_count = int(values.max()) - least + 1
    if slot_count > _SLOTS_PER_VALUE * len(values) + _SPARE_SLOTS:
        return np.unique(values, return_inverse=True)
    slot = values - least
    is_used = np.zeros(slot_count, dtype=bool)
    is_used[slot] = True
    used_slots = np.flatnonzero(is_used)
    index_of_slot = np.empty(slot_count, dtype=np.int64)
    index_of_slot[used_slots] = np.arange(len(used_slots))
    return used_slots + least, index_of_slot[slot]


def group_rows(*columns: Ints) -> tuple[Ints, Ints]:
    """One representative of each distinct row, and each row's group."""
    group = distinct(columns[0])[1]
    for column in columns[1:]:
        values, index = distinct(column)
        # Numbered afresh after each column, so that the product cannot overflow.
        group = distinct(group * len(values) + index)[1]
    group_count = int(group.max(initial=-1)) + 1
    representative = np.empty(group_count, dtype=np.int64)
    representative[group] = np.arange(len(group))
    return representative, group


def sum_by(index: Array, values: Array, size: int) -> Floats:
    """The sum of the values at each index, for at least `size` indexes."""
    sums = np.bincount(index, weights=values, minlength=size)
    # bincount returns integers when it is given nothing.
    return sums.astype(np.float64, copy=False)


def divide(numerator: Array, denominator: Array) -> Floats:
    """The quotient, NaN where the denominator is not positive."""
    quotient = np.full(len(numerator), np.nan)
    return np.divide(numerator, denominator, out=quotient, where=denominator > 0)
