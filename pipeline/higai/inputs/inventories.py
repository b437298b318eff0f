"""Inventories with no geometry: quantities by mesh code, and totals by zone."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pyarrow as pa
import shapely

from higai.assessment.spec import AssetSpec, WeightsSpec
from higai_layers import wkb
from higai_layers.arrays import Ints
from higai_layers.crs import JGD2011
from higai_layers.errors import InputError, suggest
from higai_layers.overlay.shapes import to_geometries
from higai_layers.overlay.spread import Spread
from higai_layers.read.features import open_table
from higai_layers.read.layer import Batch, Layer
from higai_layers.read.mesh_table import merge_cell_values, read_mesh_table
from higai_layers.read.raster import RASTER_SUFFIXES, Raster, open_raster
from higai_layers.read.source import ReadContext
from higai_layers.read.table import Table, with_number_types
from higai_layers.read.text import fold, unique_names
from higai_layers.read.zones import Zones
from higai_layers.surface import Surface

# Columns that this module adds.
AMOUNT, ZONE_CODE = "amount", "zone_code"
# Each row of totals by zone becomes thousands of pieces.
_SPREAD_BATCH_ROWS = 256


@dataclass
class Inventory:
    layer: Layer
    spread: Spread | None = None


def by_mesh(spec: AssetSpec, folder: Path, where: str, hints: list[str], reading: ReadContext) -> Inventory:
    cells = read_mesh_table(spec.source(folder, where), reading, level=spec.mesh, code=spec.code, hints=hints)
    batch = Batch(cells.table, wkb.quadrilaterals(*cells.grid.corners(cells.keys)))
    return Inventory(_as_layer(batch, spec))


def by_zone(
    spec: AssetSpec, folder: Path, where: str, hints: list[str], reading: ReadContext, all_zones: Mapping[str, Zones]
) -> Inventory:
    assert spec.spread is not None
    if spec.spread.zones not in all_zones:
        raise InputError(
            f"{where}.spread: no usable zone layer {spec.spread.zones!r}. {suggest(spec.spread.zones, all_zones)}"
        )
    zones = all_zones[spec.spread.zones]
    table = open_table(spec.source(folder, where), reading, [spec.spread.code, *hints])
    zone = match_zones(table, spec.spread.code, zones)
    if spec.unknown == "error":
        remedy = f'Use a code or name of that layer, such as {zones.codes[0]}, or set unknown = "skip".'
        table.refuse(zone < 0, spec.spread.code, f"is not one zone of {spec.spread.zones}", remedy)
    names = unique_names([ZONE_CODE, *table.names])
    matched = pa.array(zone, mask=zone < 0)
    table.data = pa.table([pa.array(zones.codes).take(matched), *table.data.columns], names=names)
    # A marker inside the zone stands for each row on the map; the outline would be stored once per row.
    markers = pa.array(shapely.to_wkb(shapely.point_on_surface(to_geometries(zones.geometry))), pa.binary())
    layer = _as_layer(Batch(table, markers.take(matched)), spec)

    def read(size: int, columns: Sequence[str] | None) -> Iterator[Batch]:
        return layer.read(min(size, _SPREAD_BATCH_ROWS), columns)

    weights = read_weights(spec.spread.weights, folder, f"{where}.spread.weights", reading)
    return Inventory(replace(layer, read=read), Spread(zones.codes, zones.geometry, weights))


def _as_layer(batch: Batch, spec: AssetSpec) -> Layer:
    if spec.quantities:
        batch = _one_row_per_class(batch, spec.quantities)
    return Layer.in_memory(Batch(with_number_types(batch.table), batch.geometry), JGD2011).matching(spec.where)


def _one_row_per_class(batch: Batch, quantities: Mapping[str, Mapping[str, object]]) -> Batch:
    """A table with a column for each class, turned into one with a row for each."""
    table, count = batch.table, len(batch)
    names = [table.name(name) for name in quantities]
    for name in names:
        table.require_clear_decimals(name)
    which = np.tile(np.arange(len(names)), count)
    amounts = pa.concat_arrays([table.column(name).cast(pa.string()) for name in names])
    added = {AMOUNT: amounts.take(which * count + np.repeat(np.arange(count), len(names)))}
    for field in dict.fromkeys(field for fields in quantities.values() for field in fields):
        added[field] = pa.array([str(fields.get(field, "")) for fields in quantities.values()]).take(which)
    rows = Batch(replace(table, data=table.data.drop_columns(names)), batch.geometry).take(
        np.repeat(np.arange(count), len(names))
    )
    data = pa.table([*added.values(), *rows.table.data.columns], names=unique_names([*added, *rows.table.names]))
    return Batch(replace(rows.table, data=data), rows.geometry)


def match_zones(table: Table, column: str, zones: Zones) -> Ints:
    """Each row's zone, or -1. A code may have lost its leading zero or gained a check digit; a name will do too."""
    known: dict[str, int] = {}
    codes = zones.codes[:-1]
    for spellings in (codes, map(_with_check_digit, codes), zones.names[:-1]):
        keys = [fold(spelling or "").lstrip("0") for spelling in spellings]
        uses = Counter(keys)
        known = {key: number if uses[key] == 1 else -1 for number, key in enumerate(keys)} | known
    exact = {code: number for number, code in enumerate(codes)}
    return np.array(
        [
            exact.get(text, known.get(fold(text).removesuffix(".0").lstrip("0"), -1)) if text else -1
            for text in table.texts(column)
        ]
    )


def _with_check_digit(code: str) -> str:
    """The other form of a local government code: with its check digit, or without."""
    if not code.isdecimal() or len(code) not in (5, 6):
        return code
    remainder = sum(int(digit) * weight for digit, weight in zip(code, (6, 5, 4, 3, 2), strict=False)) % 11
    return code[:5] if len(code) == 6 else f"{code}{(11 - remainder) % 10}"


def read_weights(spec: WeightsSpec, folder: Path, where: str, reading: ReadContext) -> Surface:
    source = spec.source(folder, where)
    if isinstance(source.data, Raster) or (source.path and source.path.suffix.lower() in RASTER_SUFFIXES):
        return open_raster(source, spec.band, reading)
    if spec.column is None:
        raise InputError(f"{where}: `column` is required. Name the column of values.")
    cells = read_mesh_table(source, reading, level=spec.mesh, code=spec.code, hints=[spec.column])
    values = cells.table.numbers(spec.column)
    cells.table.refuse(values < 0, spec.column, "is negative", "Give 0 or more.")
    return merge_cell_values([cells], [values])
