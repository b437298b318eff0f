"""Which mesh cells a layer's polygons are."""

from typing import NamedTuple

import numpy as np
import shapely
from pyproj import CRS

from higai_layers import mesh
from higai_layers.arrays import Bools, Floats, Ints
from higai_layers.crs import Projection
from higai_layers.errors import InputError
from higai_layers.grid import Grid, cell_keys
from higai_layers.messages import Message, at
from higai_layers.notices import Notices
from higai_layers.overlay.shapes import to_geometries
from higai_layers.read.cells.mesh_codes import FINE_LEVELS, code_column, read_cells
from higai_layers.read.layer import Batch
from higai_layers.read.table import Table

# How far a drawn corner may be from the true one, in cells: published polygons are rounded.
_CORNER_TOLERANCE = 0.03


class _Bounds(NamedTuple):
    """Each polygon's bounding box, in degrees on the layer's own datum."""

    west: Floats
    south: Floats
    east: Floats
    north: Floats


class _Fit(NamedTuple):
    """The nearest cell of one level to each polygon, and whether the polygon is that cell."""

    level: str
    row: Floats
    column: Floats
    is_exact: Bools


def datum_of(crs: CRS) -> CRS:
    """Mesh codes count degrees on this."""
    return crs.geodetic_crs or crs


def cells_of_polygons(
    batch: Batch, crs: CRS, notices: Notices, *, level: str | None, code: str | None
) -> tuple[Grid, Ints]:
    """The drawn cells say which mesh this is; a code column only helps where they are clipped."""
    table = batch.table
    datum = Projection.of(datum_of(crs))
    bounds = _bounds_on_datum(batch, projection=Projection.of(crs), datum=datum)
    fit = _best_fit(bounds, level)
    if fit.is_exact.all() and not code:
        return Grid.jis(fit.level, datum), cell_keys(fit.row, fit.column)

    code_name = code_column(table, code)
    if code_name is None:
        first_inexact = int(np.argmin(fit.is_exact))
        fault = Message(
            "mesh_polygons.not_a_cell",
            "the polygon is not one JIS mesh cell. "
            "Name the column of mesh codes with `code`, check `crs` and `mesh`, or rasterise the layer to GeoTIFF.",
        )
        raise InputError(at(table.place(first_inexact), fault))
    if fit.is_exact.any():
        level = fit.level
    keys, level = read_cells(table, code_name, level, notices, _drawn_keys(bounds, "50m"))
    _refuse_codes_elsewhere(table, code_name, keys, level, bounds)
    return Grid.jis(level, datum), keys


def _bounds_on_datum(batch: Batch, *, projection: Projection, datum: Projection) -> _Bounds:
    def to_datum(easting: Floats, northing: Floats) -> tuple[Floats, Floats]:
        lon, lat = projection.to_lonlat(easting, northing)
        return datum.from_lonlat(lon, lat)

    geometries = to_geometries(batch.geometry)
    if projection != datum:
        geometries = shapely.transform(geometries, to_datum, interleaved=False)
    return _Bounds(*shapely.bounds(geometries).T)


def _best_fit(bounds: _Bounds, level: str | None) -> _Fit:
    candidates = [level] if level else FINE_LEVELS
    fits = (_fit(bounds, candidate) for candidate in candidates)
    return max(fits, key=lambda fit: int(fit.is_exact.sum()))


def _fit(bounds: _Bounds, level: str) -> _Fit:
    cells_per_lon, cells_per_lat = mesh.cells_per_degree(level)
    column = np.round(bounds.west * cells_per_lon)
    row = np.round(bounds.south * cells_per_lat)
    offsets_in_cells = [
        bounds.west * cells_per_lon - column,
        bounds.south * cells_per_lat - row,
        bounds.east * cells_per_lon - column - 1,
        bounds.north * cells_per_lat - row - 1,
    ]
    is_exact = np.abs(offsets_in_cells).max(axis=0) < _CORNER_TOLERANCE
    return _Fit(level, row, column, is_exact)


def _drawn_keys(bounds: _Bounds, level: str) -> Ints:
    centre_lon = (bounds.west + bounds.east) / 2
    centre_lat = (bounds.south + bounds.north) / 2
    return Grid.jis(level).keys_at(centre_lon, centre_lat)


def _refuse_codes_elsewhere(table: Table, code_name: str, keys: Ints, level: str, bounds: _Bounds) -> None:
    drawn_keys = _drawn_keys(bounds, level)
    is_drawn = np.isfinite(bounds.west)
    problem = Message(
        "mesh_polygons.code_elsewhere",
        "{cell} is not the cell in which its polygon lies. "
        "Check `crs`: the codes may be on the Tokyo Datum (EPSG:4301).",
    )
    table.refuse((drawn_keys != keys) & is_drawn, code_name, problem)
