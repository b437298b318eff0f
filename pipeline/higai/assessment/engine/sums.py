"""Sums by key, gathered over batches in bounded memory."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
import pyarrow as pa

from higai_layers.arrays import Floats, Ints
from higai_layers.grid import distinct_cells

# Parts wait until they outweigh the total and number this many rows, so each is merged only a few times.
_WAITING_KEYS = 500_000
_WAITING_ROWS = 1_000_000


@dataclass
class Sums:
    """`columns` are by scenario and name. Those that no scenario changes, such as `quantity`, are under None."""

    keys: Ints
    columns: dict[tuple[str | None, str], Floats] = field(default_factory=dict)


class SumsByKey:
    """For one integer key."""

    def __init__(self) -> None:
        self._parts: list[Sums] = []
        self._waiting = 0

    def add(self, part: Sums) -> None:
        self._parts.append(part)
        self._waiting += len(part.keys)
        if self._waiting > max(2 * len(self._parts[0].keys), _WAITING_KEYS):
            self.total()

    def total(self) -> Sums:
        if self._waiting or not self._parts:
            self._parts = [_merged(self._parts)]
            self._waiting = 0
        return self._parts[0]


def _merged(parts: list[Sums]) -> Sums:
    all_keys = np.concatenate([np.empty(0, np.int64), *(part.keys for part in parts)])
    keys, slot_of_key = distinct_cells(all_keys)
    total = Sums(keys)
    start = 0
    for part in parts:
        end = start + len(part.keys)
        for name, values in part.columns.items():
            if name not in total.columns:
                total.columns[name] = np.zeros(len(keys))
            np.add.at(total.columns[name], slot_of_key[start:end], values)
        start = end
    return total


class SumsByRow:
    """For tables. The columns `summed` are added up, and all others are the key."""

    def __init__(self, summed: Sequence[str]) -> None:
        self._summed = list(summed)
        self._parts: list[pa.Table] = []

    def add(self, part: pa.Table) -> None:
        self._parts.append(part)
        row_count = sum(len(each) for each in self._parts)
        if row_count > max(2 * len(self._parts[0]), _WAITING_ROWS):
            self._parts = [self._merged()]

    def total(self) -> pa.Table:
        """Sorted, so that it does not depend on the batches."""
        return self._merged().sort_by([(name, "ascending") for name in self._key_names])

    @property
    def _key_names(self) -> list[str]:
        return [name for name in self._parts[0].column_names if name not in self._summed]

    def _merged(self) -> pa.Table:
        groups = pa.concat_tables(self._parts).group_by(self._key_names, use_threads=False)
        sums = groups.aggregate([(name, "sum") for name in self._summed])
        sum_names = [f"{name}_sum" for name in self._summed]
        return sums.select(self._key_names + sum_names).rename_columns(self._key_names + self._summed)
