"""Grids as endless lattices. A cell is one integer key, so no grid ever needs a raster in memory."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from higai_layers import ellipsoid, mesh
from higai_layers.arrays import Array, Floats, Ints, distinct
from higai_layers.crs import ROUGH_METRES_PER_DEG, Extent, Projection
from higai_layers.messages import Message

# Rows and columns run from -_REACH to _REACH; the corner stands for "nowhere".
_REACH = 2**30
NO_CELL = 0
# A key holds the column in its low bits and the row above them, both counted from that corner.
_COLUMN_BITS = 31
_COLUMN_MASK = 2**_COLUMN_BITS - 1
# A cell's corners, anticlockwise from the south-west.
_CORNER_COLUMNS = np.array([0, 1, 1, 0])
_CORNER_ROWS = np.array([0, 0, 1, 1])


def cell_keys(row: Array, column: Array) -> Ints:
    keys = (row.astype(np.int64) + _REACH) << _COLUMN_BITS
    return keys + (column.astype(np.int64) + _REACH)


def rows_and_columns(keys: Ints) -> tuple[Ints, Ints]:
    row = (keys >> _COLUMN_BITS) - _REACH
    column = (keys & _COLUMN_MASK) - _REACH
    return row, column


def distinct_cells(keys: Ints) -> tuple[Ints, Ints]:
    """As `distinct`, packing the keys first so that a compact area needs no sort."""
    row = keys >> _COLUMN_BITS
    column = keys & _COLUMN_MASK
    first_column = int(column.min(initial=_COLUMN_MASK + 1))
    last_column = int(column.max(initial=0))
    width = max(last_column - first_column + 1, 1)
    packed, index = distinct(row * width + (column - first_column))
    distinct_keys = (packed // width) << _COLUMN_BITS
    distinct_keys += packed % width + first_column
    return distinct_keys, index


class _Affine(NamedTuple):
    """From a projection's easting and northing to fractional column and row, and back."""

    columns_per_east: float
    columns_per_north: float
    column_offset: float
    rows_per_east: float
    rows_per_north: float
    row_offset: float

    @property
    def is_rotated(self) -> bool:
        return self.columns_per_north != 0 or self.rows_per_east != 0

    @property
    def determinant(self) -> float:
        return self.columns_per_east * self.rows_per_north - self.columns_per_north * self.rows_per_east

    def forward(self, easting: Floats, northing: Floats) -> tuple[Floats, Floats]:
        column = self.columns_per_east * easting + self.columns_per_north * northing + self.column_offset
        row = self.rows_per_east * easting + self.rows_per_north * northing + self.row_offset
        return column, row

    def inverse(self, column: Array, row: Array) -> tuple[Floats, Floats]:
        column = column - self.column_offset
        row = row - self.row_offset
        easting = (self.rows_per_north * column - self.columns_per_north * row) / self.determinant
        northing = (self.columns_per_east * row - self.rows_per_east * column) / self.determinant
        return easting, northing


@dataclass(frozen=True)
class Grid:
    """With `affine` as (a, b, c, d, e, f), column = a·easting + b·northing + c and row = d·easting + e·northing + f.

    Rows rise northward. `level` is set where the cells are those of a JIS mesh.
    """

    projection: Projection
    affine: tuple[float, float, float, float, float, float]
    level: str | None = None

    @staticmethod
    def jis(level: str, projection: Projection | None = None) -> "Grid":
        columns_per_deg, rows_per_deg = mesh.cells_per_degree(level)
        affine = (columns_per_deg, 0.0, 0.0, 0.0, rows_per_deg, 0.0)
        return Grid(projection or Projection(), affine, level)

    @property
    def cell_size_m(self) -> float:
        """Roughly; for ranking grids."""
        cells_per_unit = abs(_Affine(*self.affine).determinant) ** 0.5
        return self.projection.metres_per_unit / cells_per_unit

    @property
    def snap(self) -> tuple[float, float]:
        """The snapping distance, in columns and in rows."""
        affine = _Affine(*self.affine)
        columns_per_unit = _norm(affine.columns_per_east, affine.columns_per_north)
        rows_per_unit = _norm(affine.rows_per_east, affine.rows_per_north)
        snap_units = mesh.SNAP_DEG * ROUGH_METRES_PER_DEG / self.projection.metres_per_unit
        return snap_units * columns_per_unit, snap_units * rows_per_unit

    def position(self, lon: Floats, lat: Floats) -> tuple[Floats, Floats]:
        """Fractional column and row; NaN where the grid's projection does not reach."""
        affine = _Affine(*self.affine)
        if self.projection.wkt is None and not affine.is_rotated:
            column = affine.columns_per_east * lon + affine.column_offset
            row = affine.rows_per_north * lat + affine.row_offset
            return column, row
        easting, northing = self.projection.from_lonlat(lon, lat)
        with np.errstate(invalid="ignore"):
            column, row = affine.forward(easting, northing)
        reached = (np.abs(column) < _REACH) & (np.abs(row) < _REACH)
        return np.where(reached, column, np.nan), np.where(reached, row, np.nan)

    def lonlat(self, column: Array, row: Array) -> tuple[Floats, Floats]:
        easting, northing = _Affine(*self.affine).inverse(column, row)
        return self.projection.to_lonlat(easting, northing)

    def keys(self, column: Floats, row: Floats) -> Ints:
        """The cells at fractional positions. A cell owns its south and west edges."""
        snap_columns, snap_rows = self.snap
        # fmax sends NaN to the corner that is NO_CELL.
        whole_row = np.fmax(np.floor(row + snap_rows), -_REACH)
        whole_column = np.fmax(np.floor(column + snap_columns), -_REACH)
        return cell_keys(whole_row, whole_column)

    def keys_at(self, lon: Floats, lat: Floats) -> Ints:
        column, row = self.position(lon, lat)
        return self.keys(column, row)

    def centres(self, keys: Ints) -> tuple[Floats, Floats]:
        row, column = rows_and_columns(keys)
        return self.lonlat(column + 0.5, row + 0.5)

    def corners(self, keys: Ints) -> tuple[Floats, Floats]:
        """Longitudes and latitudes of each cell's four corners, anticlockwise from the south-west."""
        row, column = rows_and_columns(keys)
        return self.lonlat(column[:, None] + _CORNER_COLUMNS, row[:, None] + _CORNER_ROWS)

    def areas_m2(self, keys: Ints) -> Floats:
        lon, lat = self.corners(keys)
        # A quadrilateral's area is half the cross product of its diagonals.
        cross = (lon[:, 2] - lon[:, 0]) * (lat[:, 3] - lat[:, 1])
        cross -= (lon[:, 3] - lon[:, 1]) * (lat[:, 2] - lat[:, 0])
        area_deg2 = np.abs(cross) / 2
        return area_deg2 * ellipsoid.m2_per_square_degree(lat.mean(axis=1))

    def extent(self, keys: Ints) -> Extent:
        """The bounds of the block of cells that holds these."""
        row, column = rows_and_columns(keys)
        corner_rows = np.repeat([row.min(), row.max()], 2)
        corner_columns = np.tile([column.min(), column.max()], 2)
        lon, lat = self.corners(cell_keys(corner_rows, corner_columns))
        return float(lon.min()), float(lat.min()), float(lon.max()), float(lat.max())

    def name_cell(self, key: int) -> Message:
        """How a user would find the cell: by its mesh code, or else by its centre."""
        keys = np.array([key])
        if self.level:
            row, column = rows_and_columns(keys)
            codes, _ = mesh.codes_of_cells(row, column, self.level)
            return Message("grid.cell_by_code", "mesh {code}", code=codes[0])
        lon, lat = self.centres(keys)
        return Message(
            "grid.cell_by_centre", "the cell at latitude {lat:.5f}, longitude {lon:.5f}", lat=lat[0], lon=lon[0]
        )


def _norm(east: float, north: float) -> float:
    return (east * east + north * north) ** 0.5
