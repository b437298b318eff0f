"""Totals that no known word marks, told by arithmetic: above their rows, or anywhere in their group."""

from collections.abc import Iterator, Sequence

import numpy as np
import pyarrow as pa

from higai_layers.arrays import Array, Bools, Floats, Ints
from higai_layers.read.numbers import categories
from higai_layers.read.tables.row_sums import FEWEST_ROWS_OF_A_SUM, is_beyond_chance, signs_of_a_sum

# A layout runs through a table, so its first rows show it.
ROWS_SEARCHED = 5_000
_FLOAT_ERROR = 1e-9
_NONE = np.zeros(0, dtype=np.int64)


def find_hidden_totals(values: Floats, keys: Sequence[pa.Array], is_sparse: Bools) -> Ints:
    """Their positions. `keys` are the columns of labels, as far as the rows that are searched."""
    if values.min() < 0:
        return _NONE
    is_cut = len(values) > ROWS_SEARCHED
    if is_cut and values[0] > 0 and _is_same(2 * values[0], values.sum()):
        return np.array([0])
    values = values[:ROWS_SEARCHED]
    is_sparse = is_sparse[:ROWS_SEARCHED]
    labels = [categories(key)[1] for key in keys]
    ends = _ends_of_sums_below(values)
    found = [_heads_of_blocks(values, ends, is_sparse, is_cut=is_cut), _heads_of_kinds(values, ends, keys)]
    found += [_sums_of_groups(values, group, labels, is_sparse) for group in _groupings(labels, is_sparse)]
    return np.unique(np.concatenate(found))


def _is_same(first: Array, second: Array) -> Bools:
    return np.isclose(first, second, rtol=_FLOAT_ERROR, atol=0)


def _ends_of_sums_below(values: Floats) -> Ints:
    """For each row, the last of the rows below that add up to it; -1 if none do."""
    running = np.cumsum(values)
    ends = np.searchsorted(running, running + values * (1 + _FLOAT_ERROR), side="right") - 1
    return np.where((values > 0) & _is_same(running[ends] - running, values), ends, -1)


def _are_telling(totals: Floats, counts: Ints, is_sparse: Bools) -> bool:
    """Whether these sums, each of so many rows, are too many or too exact for chance."""
    is_sum = (counts >= FEWEST_ROWS_OF_A_SUM) & is_beyond_chance(totals)
    if len(np.unique(totals[is_sum])) > 1:
        return True
    if not is_sum.any():
        return False
    signs = signs_of_a_sum(totals, counts)
    return bool((is_sum & (is_sparse | (signs > 1))).any())


def _heads_of_blocks(values: Floats, ends: Ints, is_sparse: Bools, *, is_cut: bool) -> Ints:
    """If the table falls wholly into blocks, each headed by its sum."""
    heads = []
    position = 0
    while position < len(values) and ends[position] > 0:
        heads.append(position)
        position = ends[position] + 1
    runs_off_the_end = is_cut and len(heads) > FEWEST_ROWS_OF_A_SUM and values[position:][1:].sum() < values.max()
    if not heads or not (position == len(values) or runs_off_the_end):
        return _NONE
    found = np.array(heads)
    return found if _are_telling(values[found], ends[found] - found, is_sparse[found]) else _NONE


def _heads_of_kinds(values: Floats, ends: Ints, keys: Sequence[pa.Array]) -> Ints:
    """Sums of the rows below whose labels all elaborate their own, as 配水本管 and 配水支管 do 配水管."""
    is_sum = (ends - np.arange(len(values)) >= FEWEST_ROWS_OF_A_SUM) & is_beyond_chance(values)
    found = [
        head
        for head in np.flatnonzero(is_sum)
        for key in keys
        if all(_elaborates(key[part].as_py(), key[head].as_py()) for part in range(head + 1, ends[head] + 1))
    ]
    return np.array(found, dtype=np.int64)


def _elaborates(label: str, general: str) -> bool:
    if len(label) <= len(general) or not general[-1:].isalpha():
        return False
    characters = iter(label)
    return all(character in characters for character in general)


def _groupings(labels: Sequence[Ints], is_sparse: Bools) -> Iterator[Ints]:
    """The whole table; the rows under each sparse one; by each column; and by all columns but one."""
    yield np.zeros(len(is_sparse), dtype=np.int64)
    yield np.cumsum(is_sparse)
    yield from labels
    for left_out in range(len(labels) if len(labels) > 2 else 0):
        yield combined([*labels[:left_out], *labels[left_out + 1 :]])


def combined(labels: Sequence[Ints]) -> Ints:
    """One number for each combination of these columns' numbers."""
    group = labels[0]
    for label in labels[1:]:
        group = categories(pa.array(group * (label.max() + 1) + label))[1]
    return group


def _sums_of_groups(values: Floats, group: Ints, labels: Sequence[Ints], is_sparse: Bools) -> Ints:
    """Rows that are the sum of the rest of their group, if most groups have one, and under one label or on top."""
    sizes = np.bincount(group, values > 0).astype(np.int64)
    is_large = sizes > FEWEST_ROWS_OF_A_SUM
    found = np.flatnonzero(is_large[group] & _is_same(2 * values, np.bincount(group, values)[group]))
    if 2 * len(found) <= np.count_nonzero(is_large):
        return _NONE
    are_on_top = np.isin(found, np.unique(group, return_index=True)[1]).all()
    share_a_label = len(found) > 1 and any(_is_label_of(label, found, is_large[group]) for label in labels)
    if not (are_on_top or share_a_label):
        return _NONE
    return found if _are_telling(values[found], sizes[group[found]] - 1, is_sparse[found]) else _NONE


def _is_label_of(label: Ints, found: Ints, among: Bools) -> bool:
    """Whether these rows have one label, which few others have."""
    has_label = (label == label[found[0]]) & among
    return bool(has_label[found].all() and np.count_nonzero(has_label) < 2 * len(found))
