"""Index arithmetic that stands in for loops."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]
Array = NDArray[Any]


def expand(counts: Array) -> tuple[Ints, Ints]:
    """For runs of the given lengths, each element's run and its place in the run.

    >>> [part.tolist() for part in expand(np.array([2, 0, 1]))]
    [[0, 0, 2], [0, 1, 0]]
    """
    run = np.repeat(np.arange(len(counts)), counts)
    return run, np.arange(len(run)) - (np.cumsum(counts) - counts)[run]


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
    span = int(values.max()) - least + 1
    if span > 16 * len(values) + 4096:
        return np.unique(values, return_inverse=True)
    shifted = values - least
    seen = np.zeros(span, dtype=bool)
    seen[shifted] = True
    found = np.flatnonzero(seen)
    index = np.empty(span, dtype=np.int64)
    index[found] = np.arange(len(found))
    return found + least, index[shifted]


def group_rows(*columns: Ints) -> tuple[Ints, Ints]:
    """One representative of each distinct row, and each row's group."""
    group = distinct(columns[0])[1]
    for column in columns[1:]:
        values, index = distinct(column)
        group = distinct(group * len(values) + index)[1]
    representative = np.empty(int(group.max(initial=-1)) + 1, dtype=np.int64)
    representative[group] = np.arange(len(group))
    return representative, group


def sum_by(index: Array, values: Array, size: int) -> Floats:
    # bincount returns integers when it is given nothing.
    return np.bincount(index, weights=values, minlength=size).astype(np.float64, copy=False)


def divide(numerator: Array, denominator: Array) -> Floats:
    """The quotient, NaN where the denominator is not positive."""
    return np.divide(numerator, denominator, out=np.full(len(numerator), np.nan), where=denominator > 0)
