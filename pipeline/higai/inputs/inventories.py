"""Inventories with no geometry: quantities by mesh code, and totals by zone."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pyarrow as pa
import shapely

from higai.inputs.asset_spec import AssetSpec
from higai.inputs.class_columns import check_class_columns, refuse_wordy_amounts
from higai.inputs.weights import read_weights
from higai.inputs.zones import NO_ZONE, match_zones, nested_rows
from higai_layers import wkb
from higai_layers.accounts import Fate
from higai_layers.arrays import Bools
from higai_layers.crs import JGD2011
from higai_layers.errors import InputError, suggest
from higai_layers.messages import Message, at, sentences
from higai_layers.overlay.shapes import to_geometries
from higai_layers.overlay.spread import Spread
from higai_layers.read.cells.mesh_table import read_mesh_table
from higai_layers.read.features import open_table
from higai_layers.read.layer import BATCH_SIZE, Batch, Layer
from higai_layers.read.names import matching_columns, unique_names
from higai_layers.read.numbers import is_blank, tidy
from higai_layers.read.source import ReadContext
from higai_layers.read.table import Table, with_number_types
from higai_layers.read.zones import Zones

# Columns that this module adds.
AMOUNT = "amount"
ZONE_CODE = "zone_code"
# Each row of totals by zone becomes thousands of pieces.
_SPREAD_BATCH_ROWS = 256


@dataclass(frozen=True)
class InventoryReader:
    """`place` names the asset's keys in errors, and `subject` heads its notices."""

    spec: AssetSpec
    folder: Path
    place: str
    subject: str
    reading: ReadContext

    def by_mesh(self, hints: list[str]) -> Layer:
        """The rows as a layer, each with its cell as its geometry."""
        spec = self.spec
        source = spec.source(self.folder, self.place)
        uncoded: list[Table] = []

        def choose_rows(table: Table, code_column: str) -> Bools:
            is_wanted = self._wanted_rows(table)
            lacks_code = is_wanted & is_blank(tidy(table.column(code_column)))
            if spec.unknown == "error" or (lacks_code == is_wanted).all():
                return is_wanted
            uncoded.append(table.take(lacks_code))
            return is_wanted & ~lacks_code

        cells = read_mesh_table(
            source, self.reading, level=spec.mesh, code=spec.code, hints=hints, choose_rows=choose_rows
        )
        lon, lat = cells.grid.corners(cells.keys)
        batch = Batch(cells.table, wkb.quadrilaterals(lon, lat))
        if cells.is_drawn:
            batch = batch.take(self._wanted_rows(cells.table))
        for table in uncoded:
            batch = Batch.join([batch, Batch(table, pa.nulls(len(table), batch.geometry.type))])
            batch = batch.take(np.argsort(batch.table.rows))
        return self._as_layer(batch, most_features=BATCH_SIZE)

    def by_zone(self, hints: list[str], all_zones: Mapping[str, Zones]) -> tuple[Layer, Spread]:
        """The rows as a layer, and what shares each out over its zone."""
        spread = self.spec.spread
        assert spread is not None
        if spread.zones not in all_zones:
            fault = Message("inventory.no_zones", "no usable zone layer {name!r}.", name=spread.zones)
            raise InputError(at(f"{self.place}.spread", sentences(fault, suggest(spread.zones, all_zones))))
        zones = all_zones[spread.zones]
        table = open_table(self.spec.source(self.folder, self.place), self.reading, [spread.code, *hints])
        zone = match_zones(table, spread.code, zones)
        matched = pa.array(zone, mask=zone == NO_ZONE)
        coded = _with_first_columns(table, {ZONE_CODE: pa.array(zones.codes).take(matched)})

        is_wanted = self._wanted_rows(coded)
        is_nested = nested_rows(table, spread.code, zone) & is_wanted
        table.claim(Fate.TOTAL_ROW, is_nested)
        is_kept = is_wanted & ~is_nested
        if self.spec.unknown == "error":
            fault = Message(
                "inventory.unknown_zone",
                "{cell} is not one zone of {zones}. "
                'Use a code or name of that layer, such as {example}, or set unknown = "skip".',
                zones=spread.zones,
                example=zones.codes[0],
            )
            table.refuse(is_kept & (zone == NO_ZONE), spread.code, fault)

        batch = Batch(coded, _markers(zones).take(matched)).take(is_kept)
        layer = self._as_layer(batch, most_features=_SPREAD_BATCH_ROWS)
        weights_place = f"{self.place}.spread.weights"
        weights = read_weights(spread.weights, self.folder, weights_place, self.reading, zones, zone[is_kept])
        return layer, Spread(zones.codes, zones.geometry, weights)

    def _is_about_classes(self, column: str) -> bool:
        """Whether a condition of `where` names one of the columns that `quantities` makes."""
        made = [AMOUNT, *self.spec.class_fields] if self.spec.quantities else []
        return bool(matching_columns(made, [column]))

    def _wanted_rows(self, table: Table) -> Bools:
        """Those that `where` keeps. It comes before any check, so that it can leave a faulty row out."""
        conditions = {name: values for name, values in self.spec.where.items() if not self._is_about_classes(name)}
        if not conditions:
            return np.ones(len(table), dtype=bool)
        unplaced = Batch(with_number_types(table), pa.nulls(len(table), pa.binary()))
        kept = Layer.in_memory(unplaced, JGD2011).matching(conditions, notices=self.reading.notices).whole([])
        return np.isin(table.rows, kept.table.rows)

    def _as_layer(self, batch: Batch, most_features: int) -> Layer:
        self._note_repeated_rows(batch.table)
        if self.spec.quantities:
            self._check_classes(batch.table)
            batch = _one_row_per_class(batch, self.spec)
        layer = Layer.in_memory(Batch(with_number_types(batch.table), batch.geometry), JGD2011)
        layer = _in_whole_rows(layer, most_features, features_per_row=len(self.spec.quantities) or 1)
        conditions = {name: values for name, values in self.spec.where.items() if self._is_about_classes(name)}
        return layer.matching(conditions, drops_rows=False, notices=self.reading.notices)

    def _check_classes(self, table: Table) -> None:
        spec = self.spec
        check_class_columns(table, list(spec.quantities), self.reading.notices)
        if spec.unknown == "error" and not any(map(self._is_about_classes, spec.where)):
            mapped = [value for mapping in spec.values.values() for value in mapping]
            refuse_wordy_amounts(table, list(spec.quantities), mapped)

    def _note_repeated_rows(self, table: Table) -> None:
        scalar_columns = [field.name for field in table.data.schema if not pa.types.is_nested(field.type)]
        rows = table.rows[table.data.select(scalar_columns).to_pandas().duplicated().to_numpy()]
        message = Message(
            "inventory.repeated_rows",
            "Rows repeat an earlier one in every column. All were counted: remove them if they are duplicates.",
        )
        self.reading.notices.add(self.subject, "repeated", message, warning=True, count=len(rows), examples=rows)


def _markers(zones: Zones) -> pa.Array:
    """A point inside each zone stands for its rows on the map; the outline would be stored once per row."""
    points = shapely.point_on_surface(to_geometries(zones.geometry))
    return pa.array(shapely.to_wkb(points), pa.binary())


def _in_whole_rows(layer: Layer, most_features: int, features_per_row: int) -> Layer:
    """A row's fate is decided within one batch, so its features stay together."""

    def read(size: int, columns: Sequence[str] | None) -> Iterator[Batch]:
        row_count = max(min(size, most_features) // features_per_row, 1)
        return layer.read(row_count * features_per_row, columns)

    return replace(layer, read=read)


def _one_row_per_class(batch: Batch, spec: AssetSpec) -> Batch:
    """A table with a column for each class, turned into one with a row for each."""
    table = batch.table
    columns = [table.name(name) for name in spec.quantities]
    for column in columns:
        table.require_clear_decimals(column)
        if columns.count(column) > 1:
            fault = Message(
                "inventory.column_twice", "`quantities` names the column {column!r} twice. Keep one.", column=column
            )
            raise InputError(at(table.label, fault))
    old_row = np.repeat(np.arange(len(table)), len(columns))
    old_column = np.tile(np.arange(len(columns)), len(table))

    amounts = pa.concat_arrays([table.column(column).cast(pa.string()) for column in columns])
    added = {AMOUNT: amounts.take(old_column * len(table) + old_row)}
    for name in spec.class_fields:
        values = pa.array([str(attributes.get(name, "")) for attributes in spec.quantities.values()])
        added[name] = values.take(old_column)

    others = replace(table, data=table.data.drop_columns(columns))
    repeated = Batch(others, batch.geometry).take(old_row)
    return Batch(_with_first_columns(repeated.table, added), repeated.geometry)


def _with_first_columns(table: Table, added: Mapping[str, pa.Array]) -> Table:
    """The added columns keep their names; a user's column of the same name is numbered."""
    names = unique_names([*added, *table.names])
    data = pa.table([*added.values(), *table.data.columns], names=names)
    return replace(table, data=data)
