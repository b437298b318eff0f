"""The grid that a raster's pixels lie on, from its transform and CRS."""

import math
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from pyproj import CRS

from higai_layers import mesh
from higai_layers.arrays import Ints
from higai_layers.crs import Extent, Projection, crs_advice, describe, is_on_earth, note_datum_shift, parse_crs
from higai_layers.errors import InputError
from higai_layers.grid import Grid, cell_keys, rows_and_columns
from higai_layers.messages import Message, at, sentences
from higai_layers.read.axes import MOST_LATITUDE_DEG
from higai_layers.read.source import ReadContext, Source

# A raster is on the JIS mesh, or on another's grid, if none of its edges is further off than this, in cells.
_EDGE_TOLERANCE = 2e-3
_PHASE_DECIMALS = 7
# An edge half-way between two whole numbers goes to the upper one, even if rounding has left it this far below.
_HALF_WAY_SLACK = 1e-6


@dataclass(frozen=True)
class PixelAxis:
    """Along rows or along columns: pixel `n` of `size` is the cell `first_cell + step × n`, with a step of 1 or -1."""

    first_cell: int
    step: int
    size: int

    @staticmethod
    def from_edge(edge: float, *, step: int, size: int) -> "PixelAxis":
        """`edge` is where the raster starts, in cells. Going backward, its first cell is the one before that."""
        first_cell = _nearest_whole(edge) if step > 0 else _nearest_whole(edge) - 1
        return PixelAxis(first_cell, step, size)

    def end_cells(self) -> Ints:
        return np.array([0, self.size - 1]) * self.step + self.first_cell

    def pixels(self, cells: Ints) -> Ints:
        return (cells - self.first_cell) * self.step


@dataclass(frozen=True)
class Placement:
    """A raster's grid, and where its pixels lie on it."""

    grid: Grid
    rows: PixelAxis
    columns: PixelAxis

    @property
    def extent(self) -> Extent:
        corner_keys = cell_keys(self.rows.end_cells(), self.columns.end_cells())
        return self.grid.extent(corner_keys)

    def pixels(self, keys: Ints) -> tuple[Ints, Ints]:
        """The pixel row and column of each cell, whether or not it is in the raster."""
        row, column = rows_and_columns(keys)
        return self.rows.pixels(row), self.columns.pixels(column)

    def inside(self, row: Ints, column: Ints) -> Ints:
        """The positions of those pixels that are in the raster."""
        is_inside = (row >= 0) & (row < self.rows.size)
        is_inside &= (column >= 0) & (column < self.columns.size)
        return np.flatnonzero(is_inside)

    def moved_to(self, grid: Grid) -> "Placement":
        """The same pixels as cells of `grid`, if only rounding tells the two grids apart. Otherwise unchanged."""
        if grid == self.grid or grid.projection != self.grid.projection:
            return self
        outer_rows = np.sort(self.rows.end_cells()) + np.array([0, 1])
        outer_columns = np.sort(self.columns.end_cells()) + np.array([0, 1])
        own_row = np.repeat(outer_rows, 2)
        own_column = np.tile(outer_columns, 2)
        column, row = grid.position(*self.grid.lonlat(own_column, own_row))
        shifts = np.array([row - own_row, column - own_column])
        whole_shifts = np.round(shifts[:, :1])
        if not (np.abs(shifts - whole_shifts) < _EDGE_TOLERANCE).all():
            return self
        row_shift, column_shift = whole_shifts.ravel()
        rows = replace(self.rows, first_cell=self.rows.first_cell + int(row_shift))
        columns = replace(self.columns, first_cell=self.columns.first_cell + int(column_shift))
        return Placement(grid, rows, columns)


class _Transform(NamedTuple):
    """rasterio's a, b, c, d, e and f."""

    east_per_column: float
    east_per_row: float
    corner_east: float
    north_per_column: float
    north_per_row: float
    corner_north: float

    @property
    def is_rotated(self) -> bool:
        return bool(self.east_per_row or self.north_per_column)

    @property
    def is_singular(self) -> bool:
        return self.east_per_column * self.north_per_row == self.east_per_row * self.north_per_column

    def centre(self, shape: tuple[int, int]) -> tuple[float, float]:
        height, width = shape
        east = self.east_per_column * width / 2 + self.east_per_row * height / 2 + self.corner_east
        north = self.north_per_column * width / 2 + self.north_per_row * height / 2 + self.corner_north
        return east, north

    def turned(self, *, row_step: int, column_step: int) -> "_Transform":
        return self._replace(
            east_per_column=self.east_per_column * column_step,
            north_per_column=self.north_per_column * column_step,
            east_per_row=self.east_per_row * row_step,
            north_per_row=self.north_per_row * row_step,
        )


class _Lattice(NamedTuple):
    """A grid, and the raster's first corner on it, in cells."""

    grid: Grid
    corner_row: float
    corner_column: float


def place_raster(source: Source, own_crs: Any, affine: Any, shape: tuple[int, int], reading: ReadContext) -> Placement:
    """`affine` is rasterio's transform, or its six numbers. A CRS in the source overrides the raster's own."""
    transform = _usable_transform(affine, source.label)
    crs = _usable_crs(source, own_crs, transform.centre(shape), reading)
    projection = Projection.of(crs)

    # Turn the axes to point east and north, so that a cell owns its south and west edges in any raster.
    row_step = 1 if transform.north_per_row >= 0 else -1
    column_step = 1 if transform.east_per_column >= 0 else -1
    transform = transform.turned(row_step=row_step, column_step=column_step)
    lattice = _own_lattice(transform, projection)
    if crs.is_geographic and not transform.is_rotated:
        lattice = _jis_lattice(transform, shape, projection) or lattice

    height, width = shape
    rows = PixelAxis.from_edge(lattice.corner_row, step=row_step, size=height)
    columns = PixelAxis.from_edge(lattice.corner_column, step=column_step, size=width)
    return Placement(lattice.grid, rows, columns)


def _usable_transform(affine: Any, label: str) -> _Transform:
    needed = len(_Transform._fields)
    # rasterio's has three more, which are always 0, 0 and 1.
    numbers = tuple(affine)[:needed]
    if len(numbers) < needed or _Transform(*numbers).is_singular:
        fault = Message(
            "raster.unusable_transform",
            "{transform} is not a usable transform. Give (a, b, c, d, e, f) as rasterio does.",
            transform=str(numbers),
        )
        raise InputError(at(label, fault))
    return _Transform(*numbers)


def _usable_crs(source: Source, own_crs: Any, centre: tuple[float, float], reading: ReadContext) -> CRS:
    east, north = centre
    stated = own_crs if source.crs is None else source.crs
    if stated is None:
        fault = Message("raster.no_crs", "the raster has no CRS.")
    else:
        crs = parse_crs(stated, source.label)
        is_beyond_pole = crs.is_geographic and abs(north) > MOST_LATITUDE_DEG
        if is_on_earth(crs) and not is_beyond_pole:
            note_datum_shift(crs, east, north, source.label, reading.notices)
            return crs
        fault = Message(
            "raster.position_unlike_crs",
            "its position ({east:g}, {north:g}) does not suit {crs}.",
            east=east,
            north=north,
            crs=describe(crs),
        )
    advice = crs_advice(np.array([east]), np.array([north]), reading.extent)
    raise InputError(at(source.label, sentences(fault, advice)))


def _own_lattice(transform: _Transform, projection: Projection) -> _Lattice:
    """The grid of the raster's own pixels: the inverse of its transform."""
    east_per_column, east_per_row, corner_east, north_per_column, north_per_row, corner_north = transform
    if transform.is_rotated:
        determinant = east_per_column * north_per_row - east_per_row * north_per_column
        columns_per_east = north_per_row / determinant
        columns_per_north = -east_per_row / determinant
        rows_per_east = -north_per_column / determinant
        rows_per_north = east_per_column / determinant
    else:
        columns_per_east = 1 / east_per_column
        columns_per_north = 0.0
        rows_per_east = 0.0
        rows_per_north = 1 / north_per_row
    corner_column = columns_per_east * corner_east + columns_per_north * corner_north
    corner_row = rows_per_east * corner_east + rows_per_north * corner_north
    to_column = (columns_per_east, columns_per_north, _phase(corner_column))
    to_row = (rows_per_east, rows_per_north, _phase(corner_row))
    return _Lattice(Grid(projection, to_column + to_row), corner_row, corner_column)


def _phase(corner: float) -> float:
    """Lattices with the same edges are equal wherever their rasters begin, so they share one overlay."""
    return round(_nearest_whole(corner) - corner, _PHASE_DECIMALS)


def _nearest_whole(edge: float) -> int:
    """Unlike `round`, this sends every half the same way."""
    return math.floor(edge + 0.5 + _HALF_WAY_SLACK)


def _jis_lattice(transform: _Transform, shape: tuple[int, int], projection: Projection) -> _Lattice | None:
    """The level of the JIS mesh whose cells are the raster's pixels, if there is one."""
    height, width = shape
    for level in mesh.LEVELS:
        cells_per_lon, cells_per_lat = mesh.cells_per_degree(level)
        corner_column = transform.corner_east * cells_per_lon
        corner_row = transform.corner_north * cells_per_lat
        offsets_in_cells = (
            corner_column - round(corner_column),
            corner_row - round(corner_row),
            (transform.east_per_column * cells_per_lon - 1) * width,
            (transform.north_per_row * cells_per_lat - 1) * height,
        )
        if max(abs(offset) for offset in offsets_in_cells) < _EDGE_TOLERANCE:
            return _Lattice(Grid.jis(level, projection), corner_row, corner_column)
    return None
