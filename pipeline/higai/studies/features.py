"""A study's own features: read whole, with the fields that it needs, and returned with its columns added."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import shapely
from pyproj import CRS

from higai.inputs.attributes import Binder, FeaturesSpec, read_attributes
from higai.inputs.fixed_units import require_unit
from higai.inputs.study_keys import note_idle_position_keys
from higai.inputs.unusable import Gap, Unusable, refuse_or_skip
from higai.models.schema import FieldSpec
from higai.studies.protocol import StudyContext
from higai_layers import wkb
from higai_layers.accounts import Fate
from higai_layers.arrays import Bools, Floats
from higai_layers.crs import JGD2011, Projection
from higai_layers.messages import Message
from higai_layers.notices import Notices
from higai_layers.overlay.shapes import Shapes, to_geometries
from higai_layers.read.coordinates import COORDINATE_NAMES, coordinate_columns, layer_from_table
from higai_layers.read.features import is_table, open_table, placed
from higai_layers.read.layer import Batch, Layer
from higai_layers.read.source import ReadContext, Source
from higai_layers.read.table import Table, with_number_types
from higai_layers.write.geopackage import free_names


@dataclass(frozen=True)
class StudyFeatures:
    """`place` names `spec`'s keys in errors."""

    spec: FeaturesSpec
    place: str
    layer: Layer
    batch: Batch
    notices: Notices

    @property
    def table(self) -> Table:
        return self.batch.table

    @property
    def crs(self) -> CRS | None:
        """None for a table with no coordinates."""
        return self.layer.crs

    @cached_property
    def shapes(self) -> Shapes:
        return Shapes.from_wkb(self.batch.geometry, Projection.of(self.crs or JGD2011))

    @property
    def binder(self) -> Binder:
        return Binder(self.spec, self.layer, self.place)

    def is_stated(self, field: str) -> bool:
        """Whether the user has given the field a column or a constant."""
        return field in self.spec.columns or field in self.spec.constants

    def row_names(self) -> list[str]:
        """Such as "row 7", for features that have no name of their own."""
        word = str(self.table.row_word)
        return [f"{word} {row}" for row in self.table.rows]

    def read(self, fields: Mapping[str, FieldSpec], units: Mapping[str, str] | None = None) -> dict[str, Floats]:
        """The fields' values. Unusable ones are an error or, if they are to be skipped, NaN.

        `units` are those in which fields are read, where their columns might state another.
        """
        bindings = self.binder.bind_all(fields)
        for name, binding in bindings.items():
            if units and name in units and binding.column:
                require_unit(self.table, binding.column, units[name])
        values = read_attributes(bindings, self.table)
        unusable = Unusable()
        no_quantity = np.zeros(len(self.table))
        unusable.record_unknowns(bindings, values, no_quantity, self.table)
        self.settle([unusable.column_gap(name, bindings[name], unit="") for name in unusable.fields])
        return values

    def settle(self, gaps: Iterable[Gap]) -> None:
        """Each gap becomes an error or a notice, as the user's `unknown` says."""
        label = self.table.label
        refuse_or_skip(gaps, skip=self.spec.unknown == "skip", place=label, subject=label, notices=self.notices)

    def claim(self, fate: Fate, which: Bools, quantities: Floats) -> None:
        self.layer.account.add(fate, self.table.rows[which], quantities[which])

    def mappable_crs(self) -> CRS | None:
        """None if no feature can be drawn. Features of a layer that cannot be are noted."""
        if self.crs is None:
            return None
        west = shapely.bounds(to_geometries(self.batch.geometry))[:, 0]
        unplaced_rows = self.table.rows[np.isnan(west)]
        message = Message("study.not_on_map", "Features with no position are in the totals but on no map.")
        self.notices.add(self.table.label, "outside", message, count=len(unplaced_rows), examples=unplaced_rows)
        return self.crs if len(unplaced_rows) < len(west) else None

    def with_columns(self, added: Mapping[str, Any]) -> pd.DataFrame:
        """The user's attributes, renamed where they would clash, and then these."""
        ours = pd.DataFrame({"source_id": self.table.rows, **added})
        data = self.table.data
        renamed = data.rename_columns(free_names(data.column_names, list(ours.columns)))
        theirs = renamed.to_pandas(types_mapper=_nullable_integers)
        return pd.concat([theirs, ours], axis=1)


def _nullable_integers(arrow_type: pa.DataType) -> pd.Int64Dtype | None:
    """Or else one blank would turn a column of integers into floats."""
    return pd.Int64Dtype() if pa.types.is_integer(arrow_type) else None


def read_features(spec: FeaturesSpec, key: str, context: StudyContext, hints: Sequence[str]) -> StudyFeatures:
    """`key` is the study file's for these features. `hints` are column names that help to find a table's header."""
    place = context.place(key)
    source = spec.source(context.folder, place)
    if is_table(source):
        layer = _layer_of_table(spec, source, context.reading, hints)
        layer = layer.matching(spec.where, notices=context.reading.notices)
    else:
        layer = spec.open(context.folder, place, context.reading)
    return StudyFeatures(spec, place, layer, layer.whole(), context.notices)


def _layer_of_table(spec: FeaturesSpec, source: Source, reading: ReadContext, hints: Sequence[str]) -> Layer:
    """A study needs no positions, so a table may lack them."""
    table = open_table(source, reading, [*hints, *spec.columns.values(), *COORDINATE_NAMES])
    if spec.coordinates or coordinate_columns(table):
        return placed(layer_from_table(table, source, reading), source, reading)
    note_idle_position_keys(spec, source.use, reading.notices)
    no_geometry = pa.nulls(len(table), pa.binary())
    return Layer.in_memory(Batch(with_number_types(table), no_geometry), crs=None)


def dimension_of(geometry: pa.Array) -> int:
    """The dimension to style a layer by. Of mixed types, the highest code decides; a collection counts as points."""
    highest_code = int(wkb.type_codes(geometry).max())
    dimensions = wkb.dimensions({highest_code})
    return dimensions[0] if dimensions else wkb.POINT_DIMENSION
