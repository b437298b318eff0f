"""A layer of features, read in batches whatever its format."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from pyproj import CRS

from higai_layers.arrays import Array, Bools
from higai_layers.errors import InputError
from higai_layers.messages import listing
from higai_layers.read.numbers import categories, to_bools, whole
from higai_layers.read.table import Table
from higai_layers.read.text import find_column, fold

BATCH_SIZE = 65_536


@dataclass
class Batch:
    table: Table
    geometry: pa.Array

    def __len__(self) -> int:
        return len(self.table)

    def take(self, index: Array) -> "Batch":
        index = np.flatnonzero(index) if index.dtype == bool else index
        return Batch(self.table.take(index), self.geometry.take(index))

    @staticmethod
    def join(batches: Sequence["Batch"]) -> "Batch":
        data = pa.concat_tables([batch.table.data for batch in batches])
        table = replace(batches[0].table, data=data, rows=np.concatenate([batch.table.rows for batch in batches]))
        return Batch(table, whole(pa.chunked_array([batch.geometry for batch in batches])))


@dataclass
class Layer:
    """`read(size, columns)` yields batches with geometry as WKB; `columns` None means all."""

    label: str
    crs: CRS | None
    columns: list[str]
    count: int | None
    read: Callable[[int, Sequence[str] | None], Iterator[Batch]]

    @staticmethod
    def in_memory(batch: Batch, crs: CRS | None) -> "Layer":
        def read(size: int, columns: Sequence[str] | None) -> Iterator[Batch]:
            data = batch.table.data if columns is None else batch.table.data.select(columns)
            for start in range(0, len(batch), size):
                table = replace(batch.table, data=data.slice(start, size), rows=batch.table.rows[start : start + size])
                # A plain slice would carry its whole buffer along when sent to a worker.
                yield Batch(table, pa.concat_arrays([batch.geometry.slice(start, size)]))

        return Layer(batch.table.label, crs, batch.table.names, len(batch), read)

    def name(self, wanted: str) -> str:
        return find_column(self.columns, wanted, self.label)

    def whole(self, columns: Sequence[str] | None = None) -> Batch:
        batches = list(self.read(BATCH_SIZE, columns))
        if not batches:
            raise InputError(f"{self.label}: the layer has no features. Check the file and `layer`.")
        return Batch.join(batches)

    def matching(self, conditions: Mapping[str, Sequence[Any]]) -> "Layer":
        """Only the features whose columns hold one of the given values, however spelt."""
        wanted = {self.name(column): {fold(value) for value in values} for column, values in conditions.items()}

        def read(size: int, columns: Sequence[str] | None) -> Iterator[Batch]:
            seen: dict[str, set[str]] = {column: set() for column in wanted}
            found = False
            for batch in self.read(size, None if columns is None else list({*columns, *wanted})):
                kept = np.all([_holds(batch.table.column(name), wanted[name], seen[name]) for name in wanted], axis=0)
                if kept.any():
                    found = True
                    yield batch.take(kept)
            if not found:
                held = "; ".join(f"{name!r} holds {listing(sorted(values), 15)}" for name, values in seen.items())
                raise InputError(f"{self.label}: no feature matches `where` {dict(conditions)}. Correct it: {held}.")

        return replace(self, read=read, count=None) if wanted else self


def _holds(column: pa.Array, wanted: set[str], seen: set[str]) -> Bools:
    values, index = categories(column)
    texts = values.to_pylist()
    seen.update(str(text) for text in texts[:100])
    chosen = [text for text in texts if fold("" if text is None else text) in wanted]
    return to_bools(pc.is_in(values, pa.array(chosen, values.type)))[index]
