"""Mesh-code tables and layers of mesh polygons."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import shapely
from pyproj import CRS

from higai_layers import mesh
from higai_layers.arrays import Floats, Ints
from higai_layers.crs import Projection, note_datum_shift, parse_crs
from higai_layers.errors import InputError
from higai_layers.grid import Grid, cell_keys
from higai_layers.overlay.shapes import to_geometries
from higai_layers.read.features import is_table, open_layer, open_table
from higai_layers.read.layer import Batch
from higai_layers.read.mesh_codes import (
    CODE_NAMES,
    FINE_LEVELS,
    code_column,
    possible_levels,
    read_cells,
    read_codes,
    require_code_column,
)
from higai_layers.read.source import ReadContext, Source
from higai_layers.read.table import Table
from higai_layers.surface import CellValues

# How far a drawn corner may be from the true one, in cells: published polygons are rounded.
_CORNER_TOLERANCE = 0.03


@dataclass
class MeshTable:
    """A table whose rows are cells."""

    table: Table
    grid: Grid
    keys: Ints
    code_name: str | None


def read_mesh_table(
    source: Source,
    reading: ReadContext,
    *,
    level: str | None,
    code: str | None,
    hints: Sequence[str] = (),
    likely_level: str | None = None,
) -> MeshTable:
    """`likely_level` settles ten-digit codes, if neither `level` nor the file itself does."""
    if not is_table(source):
        return _from_polygons(source, reading, level, code)
    table = open_table(source, reading, [*hints, *([code] if code else CODE_NAMES)])
    name = require_code_column(table, code)
    level = level or next((line.split()[-1] for line in table.preamble if line.startswith("# mesh = ")), None)
    if level is None and likely_level in possible_levels(read_codes(table, name)):
        level = likely_level
    keys, level = read_cells(table, name, level, reading.notices)
    if source.crs is None:
        return MeshTable(table, Grid.jis(level), keys, name)
    datum = _datum(parse_crs(source.crs, table.label))
    lon, lat = Grid.jis(level).centres(keys[:1])
    note_datum_shift(datum, lon[0], lat[0], table.label, reading.notices)
    return MeshTable(table, Grid.jis(level, Projection.of(datum)), keys, name)


def _datum(crs: CRS) -> CRS:
    return crs.geodetic_crs or crs


def _from_polygons(source: Source, reading: ReadContext, level: str | None, code: str | None) -> MeshTable:
    """The drawn cells say which mesh this is; a code column only helps where they are clipped."""
    layer = open_layer(source, reading)
    assert layer.crs is not None
    batch, datum = layer.whole(), Projection.of(_datum(layer.crs))
    table = batch.table
    west, south, east, north = _bounds_in_datum(batch, Projection.of(layer.crs), datum).T
    fits = {}
    for candidate in [level] if level else FINE_LEVELS:
        per_lon, per_lat = mesh.cells_per_degree(candidate)
        column, row = np.round(west * per_lon), np.round(south * per_lat)
        errors = [
            west * per_lon - column,
            south * per_lat - row,
            east * per_lon - column - 1,
            north * per_lat - row - 1,
        ]
        fits[candidate] = (np.abs(errors).max(axis=0) < _CORNER_TOLERANCE, row, column)
    best = max(fits, key=lambda candidate: fits[candidate][0].sum())
    exact, row, column = fits[best]
    name = code_column(table, code)
    if exact.all() and not code:
        return MeshTable(table, Grid.jis(best, datum), cell_keys(row, column), name)
    if name is None:
        raise InputError(
            f"{table.place(int(np.argmin(exact)))}: the polygon is not one JIS mesh cell. Name the column of mesh "
            "codes with `code`, check `crs` and `mesh`, or rasterise the layer to GeoTIFF."
        )
    keys, best = read_cells(table, name, best if exact.any() else level, reading.notices)
    drawn = Grid.jis(best).keys_at((west + east) / 2, (south + north) / 2)
    remedy = "Check `crs`: the codes may be on the Tokyo Datum (EPSG:4301)."
    table.refuse((drawn != keys) & np.isfinite(west), name, "is not the cell in which its polygon lies", remedy)
    return MeshTable(table, Grid.jis(best, datum), keys, name)


def _bounds_in_datum(batch: Batch, projection: Projection, datum: Projection) -> Floats:
    geometries = to_geometries(batch.geometry)
    if projection != datum:
        geometries = shapely.transform(
            geometries,
            lambda east, north: datum.from_lonlat(*projection.to_lonlat(east, north)),
            interleaved=False,
        )
    return shapely.bounds(geometries)


def merge_cell_values(tables: Sequence[MeshTable], values: Sequence[Floats]) -> CellValues:
    """One surface from one or more tables. A cell may be repeated, but not with another value."""
    grid = tables[0].grid
    for other in tables:
        if other.grid != grid:
            raise InputError(
                f"{other.table.label} ({other.grid.level}) and {tables[0].table.label} ({grid.level}) are on "
                "different meshes. The files of one entry must share one mesh and datum."
            )
    keys, value = np.concatenate([table.keys for table in tables]), np.concatenate(values)
    order = np.argsort(keys, kind="stable")
    # A blank is no rival to a value, as where two sheets of a map meet.
    order = order[~np.isnan(value[order])]
    if not len(order):
        raise InputError(f"{tables[0].table.label}: the column holds no values. Check `column`.")
    keys, value = keys[order], value[order]
    repeated = keys[1:] == keys[:-1]
    clashes = np.flatnonzero(repeated & (value[1:] != value[:-1]))
    if len(clashes):
        first, starts = clashes[0], np.cumsum([0, *(len(table.keys) for table in tables)])
        owners = np.searchsorted(starts, order[first : first + 2], side="right") - 1
        one, other_place = (
            tables[owner].table.place(order[first + n] - starts[owner]) for n, owner in enumerate(owners)
        )
        raise InputError(
            f"{one} and {other_place}: {grid.name_cell(keys[first])} has two values, {value[first]:g} and "
            f"{value[first + 1]:g} ({len(clashes):,} such clashes in all). Keep one row for each cell."
        )
    fresh = np.concatenate([[True], ~repeated])
    return CellValues(tables[0].table.label, grid, keys[fresh], value[fresh])
