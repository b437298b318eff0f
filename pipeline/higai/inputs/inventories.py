"""Inventories with no geometry: quantities by mesh code, and totals by zone."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
import pyarrow as pa
import shapely

from higai.inputs.asset_spec import AssetSpec
from higai.inputs.weights import read_weights
from higai.inputs.zones import NO_ZONE, match_zones
from higai_layers import wkb
from higai_layers.crs import JGD2011
from higai_layers.errors import InputError, suggest
from higai_layers.messages import Message, at, sentences
from higai_layers.overlay.shapes import to_geometries
from higai_layers.overlay.spread import Spread
from higai_layers.read.features import open_table
from higai_layers.read.layer import Batch, Layer
from higai_layers.read.mesh_table import read_mesh_table
from higai_layers.read.names import unique_names
from higai_layers.read.source import ReadContext
from higai_layers.read.table import Table, with_number_types
from higai_layers.read.zones import Zones

# Columns that this module adds.
AMOUNT = "amount"
ZONE_CODE = "zone_code"
# Each row of totals by zone becomes thousands of pieces.
_SPREAD_BATCH_ROWS = 256


def open_by_mesh(spec: AssetSpec, folder: Path, place: str, hints: list[str], reading: ReadContext) -> Layer:
    """The rows as a layer, each with its cell as its geometry."""
    source = spec.source(folder, place)
    cells = read_mesh_table(source, reading, level=spec.mesh, code=spec.code, hints=hints)
    lon, lat = cells.grid.corners(cells.keys)
    return _as_layer(Batch(cells.table, wkb.quadrilaterals(lon, lat)), spec)


def open_by_zone(
    spec: AssetSpec, folder: Path, place: str, hints: list[str], reading: ReadContext, all_zones: Mapping[str, Zones]
) -> tuple[Layer, Spread]:
    """The rows as a layer, and what shares each out over its zone."""
    spread = spec.spread
    assert spread is not None
    if spread.zones not in all_zones:
        fault = Message("inventory.no_zones", "no usable zone layer {name!r}.", name=spread.zones)
        raise InputError(at(f"{place}.spread", sentences(fault, suggest(spread.zones, all_zones))))
    zones = all_zones[spread.zones]
    table = open_table(spec.source(folder, place), reading, [spread.code, *hints])
    zone = match_zones(table, spread.code, zones)
    if spec.unknown == "error":
        fault = Message(
            "inventory.unknown_zone",
            "{cell} is not one zone of {zones}. "
            'Use a code or name of that layer, such as {example}, or set unknown = "skip".',
            zones=spread.zones,
            example=zones.codes[0],
        )
        table.refuse(zone == NO_ZONE, spread.code, fault)

    matched = pa.array(zone, mask=zone == NO_ZONE)
    table = _with_first_columns(table, {ZONE_CODE: pa.array(zones.codes).take(matched)})
    layer = _as_layer(Batch(table, _markers(zones).take(matched)), spec)
    weights = read_weights(spread.weights, folder, f"{place}.spread.weights", reading)
    return _in_small_batches(layer), Spread(zones.codes, zones.geometry, weights)


def _markers(zones: Zones) -> pa.Array:
    """A point inside each zone stands for its rows on the map; the outline would be stored once per row."""
    points = shapely.point_on_surface(to_geometries(zones.geometry))
    return pa.array(shapely.to_wkb(points), pa.binary())


def _in_small_batches(layer: Layer) -> Layer:
    def read(size: int, columns: Sequence[str] | None) -> Iterator[Batch]:
        return layer.read(min(size, _SPREAD_BATCH_ROWS), columns)

    return replace(layer, read=read)


def _as_layer(batch: Batch, spec: AssetSpec) -> Layer:
    if spec.quantities:
        batch = _one_row_per_class(batch, spec.quantities)
    typed = Batch(with_number_types(batch.table), batch.geometry)
    return Layer.in_memory(typed, JGD2011).matching(spec.where)


def _one_row_per_class(batch: Batch, quantities: Mapping[str, Mapping[str, object]]) -> Batch:
    """A table with a column for each class, turned into one with a row for each."""
    table = batch.table
    columns = [table.name(name) for name in quantities]
    for column in columns:
        table.require_clear_decimals(column)
    old_row = np.repeat(np.arange(len(table)), len(columns))
    old_column = np.tile(np.arange(len(columns)), len(table))

    amounts = pa.concat_arrays([table.column(column).cast(pa.string()) for column in columns])
    added = {AMOUNT: amounts.take(old_column * len(table) + old_row)}
    classes = list(quantities.values())
    fields = dict.fromkeys(name for attributes in classes for name in attributes)
    for name in fields:
        values = pa.array([str(attributes.get(name, "")) for attributes in classes])
        added[name] = values.take(old_column)

    others = replace(table, data=table.data.drop_columns(columns))
    repeated = Batch(others, batch.geometry).take(old_row)
    return Batch(_with_first_columns(repeated.table, added), repeated.geometry)


def _with_first_columns(table: Table, added: Mapping[str, pa.Array]) -> Table:
    """The added columns keep their names; a user's column of the same name is numbered."""
    names = unique_names([*added, *table.names])
    data = pa.table([*added.values(), *table.data.columns], names=names)
    return replace(table, data=data)
