"""A study's own features: read whole, with the fields that it needs, and returned with its columns added."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
from pyproj import CRS

from higai.inputs.attributes import Binder, FeaturesSpec, read_attributes
from higai.inputs.unusable import Unusable, refuse_or_skip
from higai.models.schema import FieldSpec
from higai.studies.study import Context
from higai_layers.arrays import Floats
from higai_layers.errors import InputError
from higai_layers.read.coordinates import COORDINATE_NAMES, coordinate_columns, layer_from_table
from higai_layers.read.features import is_table, open_table, placed
from higai_layers.read.layer import Batch, Layer
from higai_layers.read.table import Table, with_number_types
from higai_layers.write.geopackage import free_names


@dataclass
class StudyFeatures:
    """`crs` is None for a table with no coordinates."""

    spec: FeaturesSpec
    where: str
    layer: Layer
    batch: Batch
    context: Context

    @property
    def table(self) -> Table:
        return self.batch.table

    @property
    def crs(self) -> CRS | None:
        return self.layer.crs

    def read(self, fields: Mapping[str, FieldSpec]) -> dict[str, Floats]:
        """The fields' values. Unusable ones are an error or, if they are to be skipped, NaN."""
        bindings = Binder(self.spec, self.layer, self.where).bind_all(fields)
        values = read_attributes(bindings, self.table)
        unusable = Unusable()
        unusable.record_unknowns(bindings, values, np.zeros(len(self.table)), self.table)
        gaps = [unusable.column_gap(name, bindings[name], unit="") for name in unusable.fields]
        label = self.table.label
        skip = self.spec.unknown == "skip"
        refuse_or_skip(gaps, skip=skip, place=label, subject=label, notices=self.context.reading.notices)
        return values

    def refuse_or_skip(self, faults: list[str]) -> None:
        if faults and self.spec.unknown == "error":
            raise InputError(
                *(f'{self.table.label}: {fault}. Correct them, or set unknown = "skip".' for fault in faults)
            )
        for fault in faults:
            self.context.reading.notices.add(
                self.table.label, "unknown_attribute", f"Not assessed: {fault}.", warning=True
            )

    def with_columns(self, added: Mapping[str, Any]) -> pd.DataFrame:
        """The user's attributes, renamed where they would clash, and then these."""
        data = self.table.data
        own = data.rename_columns(free_names(data.column_names, [*added, "source_id"]))
        frame = own.to_pandas(types_mapper=lambda kind: pd.Int64Dtype() if pa.types.is_integer(kind) else None)
        return pd.concat([frame, pd.DataFrame({"source_id": self.table.rows, **added})], axis=1)


def read_features(spec: FeaturesSpec, key: str, context: Context, hints: list[str]) -> StudyFeatures:
    where, reading = f"{context.label}, {key}", context.reading
    source = spec.source(context.folder, where)
    if not is_table(source):
        layer = spec.open(context.folder, where, reading)
    else:
        table = open_table(source, reading, [*hints, *spec.columns.values(), *COORDINATE_NAMES])
        if spec.coordinates or coordinate_columns(table):
            layer = placed(layer_from_table(table, source, reading), source, reading)
        else:
            layer = Layer.in_memory(Batch(with_number_types(table), pa.nulls(len(table), pa.binary())), None)
        layer = layer.matching(spec.where)
    return StudyFeatures(spec, where, layer, layer.whole(), context)


def ranks(*keys: Floats) -> pd.arrays.IntegerArray:
    """1 for the greatest, by the first key and then the next; null where the first is unknown."""
    order = np.lexsort([-np.nan_to_num(key, nan=-np.inf, neginf=-np.inf) for key in reversed(keys)])
    return pd.arrays.IntegerArray(np.argsort(order) + 1, np.isnan(keys[0]))
