"""A layer of features, read in batches whatever its format."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
from pyproj import CRS

from higai_layers.accounts import Account, Fate, Share
from higai_layers.arrays import Array
from higai_layers.errors import InputError
from higai_layers.messages import Message, at, joined
from higai_layers.notices import Notices
from higai_layers.read.conditions import Condition
from higai_layers.read.names import fold
from higai_layers.read.numbers import whole
from higai_layers.read.table import Table, find_by_any_name

BATCH_SIZE = 65_536
NO_FEATURES = Message("layer.no_features", "the layer has no features. Check the file and `layer`.")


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


class Coded(NamedTuple):
    """The column of a field's codes, and the description of each."""

    column: str
    domain: Mapping[str, str]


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
    other_names: Mapping[str, Sequence[str]] = field(default_factory=dict)
    # For each column that holds the descriptions of a field domain, its codes.
    coded: Mapping[str, Coded] = field(default_factory=dict)

    @staticmethod
    def in_memory(batch: Batch, crs: CRS | None) -> "Layer":
        table = batch.table
        read = partial(_read_slices, batch)
        return Layer(table.label, crs, table.names, len(batch), read, table.account, table.units, table.other_names)

    def name(self, wanted: str) -> str:
        """The layer's own spelling of a column's name. An error if it has no such column."""
        return find_by_any_name(self.columns, self.other_names, wanted, self.label)

    def holding(self, wanted: str, values: Iterable[object]) -> str:
        """As `name`, but the column of a domain's codes if those are what the user's values mean."""
        name = self.name(wanted)
        if name not in self.coded:
            return name
        code_column, domain = self.coded[name]
        only_codes = {fold(code) for code in domain} - {fold(description) for description in domain.values()}
        return code_column if any(fold(value) in only_codes for value in values) else name

    def whole(self, columns: Sequence[str] | None = None) -> Batch:
        batches = list(self.read(BATCH_SIZE, columns))
        if not batches:
            raise InputError(at(self.label, NO_FEATURES))
        return Batch.join(batches)

    def matching(
        self, conditions: Mapping[str, Sequence[Any]], *, drops_rows: bool = True, notices: Notices | None = None
    ) -> "Layer":
        """Only the features whose columns hold one of the given values, however spelt.

        The rest count as filtered out, unless this only picks some of the features that are in use anyway. Once the
        layer has been read to its end, `notices` has a warning for any value that no feature holds.
        """
        if not conditions:
            return self
        tests = []
        for column, values in conditions.items():
            name = self.holding(column, values)
            tests.append(Condition(name, values, partial(self._read_column, name)))
        selection = _Selection(self, conditions, tests, drops_rows, notices)
        return replace(self, read=selection.read, count=None)

    def _read_column(self, name: str) -> Iterator[pa.Array]:
        for batch in self.read(BATCH_SIZE, [name]):
            yield batch.table.column(name)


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
    tests: list[Condition]
    drops_rows: bool
    notices: Notices | None

    def read(self, size: int, columns: Sequence[str] | None) -> Iterator[Batch]:
        if columns is not None:
            columns = list({*columns, *(test.column for test in self.tests)})
        found_any = False
        left_out = Share()
        for batch in self.layer.read(size, columns):
            kept = np.ones(len(batch), dtype=bool)
            for test in self.tests:
                kept &= test.holds(batch.table.column(test.column))
            left_out += Share.of(batch.table.rows[~kept])
            if kept.any():
                found_any = True
                yield batch.take(kept)
        if self.drops_rows:
            self.layer.account.set(Fate.FILTERED_OUT, left_out)
        if not found_any:
            raise InputError(at(self.layer.label, self._nothing_matches()))
        self._warn_of_doubts()

    def _nothing_matches(self) -> Message:
        return Message(
            "layer.nothing_matches",
            "no feature matches `where` {conditions}. Correct it: {contents}.",
            conditions=repr(dict(self.conditions)),
            contents=joined([test.contents() for test in self.tests], "; "),
        )

    def _warn_of_doubts(self) -> None:
        if self.notices is None:
            return
        for test in self.tests:
            for doubt in test.doubts():
                self.notices.add(self.layer.label, "unlikely", doubt, warning=True)
