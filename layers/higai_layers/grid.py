"""Grids as endless lattices. A cell is one integer key, so no grid ever needs a raster in memory."""

from dataclasses import dataclass

import numpy as np

from higai_layers import ellipsoid, mesh
from higai_layers.arrays import Array, Floats, Ints, distinct
from higai_layers.crs import Extent, Projection

# Rows and columns run from -_REACH to _REACH; the corner stands for "nowhere".
_REACH = 2**30
NO_CELL = 0


def cell_keys(row: Array, column: Array) -> Ints:
    return ((row.astype(np.int64) + _REACH) << 31) + (column.astype(np.int64) + _REACH)


def rows_and_columns(keys: Ints) -> tuple[Ints, Ints]:
    return (keys >> 31) - _REACH, (keys & (2**31 - 1)) - _REACH


def distinct_cells(keys: Ints) -> tuple[Ints, Ints]:
    """As `distinct`, packing the keys first so that a compact area needs no sort."""
    row, column = keys >> 31, keys & (2**31 - 1)
    least = int(column.min(initial=2**31))
    width = max(int(column.max(initial=0)) - least + 1, 1)
    packed, index = distinct(row * width + (column - least))
    return ((packed // width) << 31) + (packed % width + least), index


@dataclass(frozen=True)
class Grid:
    """column = a·easting + b·northing + c and row = d·easting + e·northing + f, rows rising northward."""

    projection: Projection
    affine: tuple[float, float, float, float, float, float]
    level: str | None = None

    @staticmethod
    def jis(level: str, projection: Projection | None = None) -> "Grid":
        per_lon, per_lat = mesh.cells_per_degree(level)
        return Grid(projection or Projection(), (per_lon, 0.0, 0.0, 0.0, per_lat, 0.0), level)

    @property
    def cell_size_m(self) -> float:
        """Roughly; for ranking grids."""
        a, b, _, d, e, _ = self.affine
        return self.projection.metres_per_unit / abs(a * e - b * d) ** 0.5

    @property
    def snap(self) -> tuple[float, float]:
        """The snapping distance, in columns and in rows."""
        a, b, _, d, e, _ = self.affine
        distance = mesh.SNAP_DEG * Projection().metres_per_unit / self.projection.metres_per_unit
        return distance * (a * a + b * b) ** 0.5, distance * (d * d + e * e) ** 0.5

    def position(self, lon: Floats, lat: Floats) -> tuple[Floats, Floats]:
        """Fractional column and row; NaN where the grid's projection does not reach."""
        a, b, c, d, e, f = self.affine
        if self.projection.wkt is None and not (b or d):
            return a * lon + c, e * lat + f
        easting, northing = self.projection.from_lonlat(lon, lat)
        with np.errstate(invalid="ignore"):
            column, row = a * easting + b * northing + c, d * easting + e * northing + f
        reached = (np.abs(column) < _REACH) & (np.abs(row) < _REACH)
        return np.where(reached, column, np.nan), np.where(reached, row, np.nan)

    def lonlat(self, column: Array, row: Array) -> tuple[Floats, Floats]:
        a, b, c, d, e, f = self.affine
        column, row, scale = column - c, row - f, a * e - b * d
        return self.projection.to_lonlat((e * column - b * row) / scale, (a * row - d * column) / scale)

    def keys(self, column: Floats, row: Floats) -> Ints:
        """The cells at fractional positions. A cell owns its south and west edges."""
        snap_column, snap_row = self.snap
        # fmax sends NaN to the corner that is NO_CELL.
        return cell_keys(np.fmax(np.floor(row + snap_row), -_REACH), np.fmax(np.floor(column + snap_column), -_REACH))

    def keys_at(self, lon: Floats, lat: Floats) -> Ints:
        return self.keys(*self.position(lon, lat))

    def centres(self, keys: Ints) -> tuple[Floats, Floats]:
        row, column = rows_and_columns(keys)
        return self.lonlat(column + 0.5, row + 0.5)

    def corners(self, keys: Ints) -> tuple[Floats, Floats]:
        """Longitudes and latitudes of each cell's four corners, anticlockwise from the south-west."""
        row, column = rows_and_columns(keys)
        return self.lonlat(column[:, None] + np.array([0, 1, 1, 0]), row[:, None] + np.array([0, 0, 1, 1]))

    def areas_m2(self, keys: Ints) -> Floats:
        lon, lat = self.corners(keys)
        across = (lon[:, 2] - lon[:, 0]) * (lat[:, 3] - lat[:, 1]) - (lon[:, 3] - lon[:, 1]) * (lat[:, 2] - lat[:, 0])
        return np.abs(across) / 2 * ellipsoid.m2_per_square_degree(lat.mean(axis=1))

    def extent(self, keys: Ints) -> Extent:
        """The bounds of the block of cells that holds these."""
        row, column = rows_and_columns(keys)
        ends = cell_keys(np.repeat([row.min(), row.max()], 2), np.tile([column.min(), column.max()], 2))
        lon, lat = self.corners(ends)
        return float(lon.min()), float(lat.min()), float(lon.max()), float(lat.max())

    def name_cell(self, key: int) -> str:
        keys = np.array([key])
        if self.level:
            return f"mesh {mesh.codes_of_cells(*rows_and_columns(keys), self.level)[0][0]}"
        lon, lat = self.centres(keys)
        return f"the cell at latitude {lat[0]:.5f}, longitude {lon[0]:.5f}"
