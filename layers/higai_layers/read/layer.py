"""A layer of features, read in batches whatever its format."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from pyproj import CRS

from higai_layers.accounts import Account, Fate, Share
from higai_layers.arrays import Array, Bools
from higai_layers.errors import InputError
from higai_layers.messages import Message, at, joined, listing
from higai_layers.read.names import find_column, fold
from higai_layers.read.numbers import categories, to_bools, whole
from higai_layers.read.table import Table

BATCH_SIZE = 65_536
NO_FEATURES = Message("layer.no_features", "the layer has no features. Check the file and `layer`.")
# For the error where a filter matches nothing: how many values are noted from each batch, and how many are shown.
_MOST_VALUES_NOTED = 100
_MOST_VALUES_SHOWN = 15


@dataclass
class Batch:
    """Some of a layer's features: their attributes, and their geometry as WKB."""

    table: Table
    geometry: pa.Array

    def __len__(self) -> int:
        return len(self.table)

    def take(self, index: Array) -> "Batch":
        """The features at these positions, or under this mask."""
        if index.dtype == bool:
            index = np.flatnonzero(index)
        return Batch(self.table.take(index), self.geometry.take(index))

    @staticmethod
    def join(batches: Sequence["Batch"]) -> "Batch":
        data = pa.concat_tables([batch.table.data for batch in batches])
        rows = np.concatenate([batch.table.rows for batch in batches])
        geometry = pa.chunked_array([batch.geometry for batch in batches])
        table = replace(batches[0].table, data=data, rows=rows)
        return Batch(table, whole(geometry))


@dataclass
class Layer:
    """`read(size, columns)` yields batches with geometry as WKB; `columns` None means all."""

    label: str
    crs: CRS | None
    columns: list[str]
    count: int | None
    read: Callable[[int, Sequence[str] | None], Iterator[Batch]]
    account: Account
    # By column, what a row of units said.
    units: Mapping[str, str] = field(default_factory=dict)

    @staticmethod
    def in_memory(batch: Batch, crs: CRS | None) -> "Layer":
        table = batch.table
        read = partial(_read_slices, batch)
        return Layer(table.label, crs, table.names, len(batch), read, table.account, table.units)

    def name(self, wanted: str) -> str:
        """The layer's own spelling of a column's name. An error if it has no such column."""
        return find_column(self.columns, wanted, self.label)

    def whole(self, columns: Sequence[str] | None = None) -> Batch:
        batches = list(self.read(BATCH_SIZE, columns))
        if not batches:
            raise InputError(at(self.label, NO_FEATURES))
        return Batch.join(batches)

    def matching(self, conditions: Mapping[str, Sequence[Any]], *, drops_rows: bool = True) -> "Layer":
        """Only the features whose columns hold one of the given values, however spelt.

        The rest count as filtered out, unless this only picks some of the features that are in use anyway.
        """
        if not conditions:
            return self
        wanted = {}
        for column, values in conditions.items():
            wanted[self.name(column)] = {fold(value) for value in values}
        selection = _Selection(self, conditions, wanted, drops_rows)
        return replace(self, read=selection.read, count=None)


def _read_slices(batch: Batch, size: int, columns: Sequence[str] | None) -> Iterator[Batch]:
    data = batch.table.data
    if columns is not None:
        data = data.select(columns)
    for start in range(0, len(batch), size):
        rows = batch.table.rows[start : start + size]
        table = replace(batch.table, data=data.slice(start, size), rows=rows)
        # A plain slice would carry its whole buffer along when sent to a worker.
        yield Batch(table, pa.concat_arrays([batch.geometry.slice(start, size)]))


@dataclass
class _Selection:
    """The features of a layer that meet the user's `where`."""

    layer: Layer
    # As the user wrote them.
    conditions: Mapping[str, Sequence[Any]]
    # The folded values, by the layer's own name for each column.
    wanted: dict[str, set[str]]
    drops_rows: bool

    def read(self, size: int, columns: Sequence[str] | None) -> Iterator[Batch]:
        if columns is not None:
            columns = list({*columns, *self.wanted})
        seen: dict[str, set[str]] = {name: set() for name in self.wanted}
        found_any = False
        left_out = Share()
        for batch in self.layer.read(size, columns):
            kept = np.ones(len(batch), dtype=bool)
            for name, values in self.wanted.items():
                kept &= _holds_one_of(batch.table.column(name), wanted=values, seen=seen[name])
            left_out += Share.of(batch.table.rows[~kept])
            if kept.any():
                found_any = True
                yield batch.take(kept)
        if self.drops_rows:
            self.layer.account.set(Fate.FILTERED_OUT, left_out)
        if not found_any:
            raise InputError(at(self.layer.label, self._nothing_matches(seen)))

    def _nothing_matches(self, seen: dict[str, set[str]]) -> Message:
        contents = []
        for name, values in seen.items():
            shown = listing(sorted(values), _MOST_VALUES_SHOWN)
            contents.append(Message("layer.column_holds", "{column!r} holds {values}", column=name, values=shown))
        return Message(
            "layer.nothing_matches",
            "no feature matches `where` {conditions}. Correct it: {contents}.",
            conditions=repr(dict(self.conditions)),
            contents=joined(contents, "; "),
        )


def _holds_one_of(column: pa.Array, *, wanted: set[str], seen: set[str]) -> Bools:
    """Which rows hold a wanted value. Adds some of the column's values to `seen`."""
    distinct, index = categories(column)
    values = distinct.to_pylist()
    seen.update(str(value) for value in values[:_MOST_VALUES_NOTED])
    chosen = [value for value in values if _folded(value) in wanted]
    is_chosen = to_bools(pc.is_in(distinct, pa.array(chosen, distinct.type)))
    return is_chosen[index]


def _folded(value: object) -> str:
    return "" if value is None else fold(value)
