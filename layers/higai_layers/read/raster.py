"""Rasters as surfaces. Only the tiles that hold wanted cells are ever read."""

import uuid
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np

from higai_layers import limits, mesh
from higai_layers.arrays import Array, Floats, Ints, distinct
from higai_layers.crs import (
    Extent,
    Projection,
    crs_advice,
    describe,
    is_on_earth,
    note_datum_shift,
    parse_crs,
)
from higai_layers.errors import InputError
from higai_layers.grid import Grid, cell_keys, rows_and_columns
from higai_layers.messages import listing
from higai_layers.read.source import ReadContext, Source
from higai_layers.read.text import require_file

RASTER_SUFFIXES = (".tif", ".tiff")
_TILE_BITS = 9
_TILE = 2**_TILE_BITS
# 2 MB each.
_CACHED_TILES = 128
# A raster is on the JIS mesh if none of its edges is further off than this, in cells.
_JIS_TOLERANCE = 2e-3


@dataclass(frozen=True, eq=False)
class Raster:
    """An array of cell values in memory. NaN and masked cells have no value.

    `transform` is rasterio's affine transform, or its six numbers (a, b, c, d, e, f).
    """

    values: Any
    transform: Any
    crs: Any = "EPSG:6668"


@dataclass
class RasterValues:
    """Pixel (row, column) is the cell (origin row + row step × row, origin column + column step × column)."""

    label: str
    grid: Grid
    origin: tuple[int, int]
    steps: tuple[int, int]
    shape: tuple[int, int]
    whole_numbers: bool
    path: Path | None = None
    band: int = 1
    array: Array | None = None
    remarks: tuple[str, ...] = ()
    # Keeps one run from being served tiles of a file that has changed since another read it.
    token: str = field(default_factory=lambda: uuid.uuid4().hex)

    @property
    def extent(self) -> Extent:
        ends = [
            np.array([0, size - 1]) * step + start
            for size, step, start in zip(self.shape, self.steps, self.origin, strict=True)
        ]
        return self.grid.extent(cell_keys(*ends))

    def at(self, keys: Ints) -> Floats:
        row, column = (
            (axis - start) * step
            for axis, start, step in zip(rows_and_columns(keys), self.origin, self.steps, strict=True)
        )
        inside = np.flatnonzero((row >= 0) & (row < self.shape[0]) & (column >= 0) & (column < self.shape[1]))
        values = np.full(len(keys), np.nan)
        if len(inside):
            row, column = row[inside], column[inside]
            values[inside] = self._read(row, column) if self.array is None else self.array[row, column]
        return values

    def _read(self, row: Ints, column: Ints) -> Floats:
        across = (self.shape[1] >> _TILE_BITS) + 1
        tiles, tile = distinct((row >> _TILE_BITS) * across + (column >> _TILE_BITS))
        within = ((row & (_TILE - 1)) << _TILE_BITS) + (column & (_TILE - 1))
        values = np.empty(len(row))
        # Narrow integers sort in linear time.
        order = np.argsort(tile.astype(np.min_scalar_type(len(tiles))), kind="stable")
        for number, members in zip(tiles, np.split(order, np.bincount(tile).cumsum()[:-1]), strict=True):
            values[members] = _tile(self.path, self.band, self.token, *divmod(int(number), across))[within[members]]
        return values


@lru_cache(maxsize=_CACHED_TILES)
def _tile(path: Path, band: int, token: str, row: int, column: int) -> Floats:
    tile = np.full((_TILE, _TILE), np.nan)
    with open_geotiff(path) as dataset:
        window = [
            (at * _TILE, min((at + 1) * _TILE, size)) for at, size in zip((row, column), dataset.shape, strict=True)
        ]
        block = as_typed(dataset.read(band, window=tuple(window), masked=True))
        tile[: block.shape[0], : block.shape[1]] = block * dataset.scales[band - 1] + dataset.offsets[band - 1]
    return tile.ravel()


def as_typed(values: Any) -> Floats:
    """Doubles, NaN where masked. A stored 5.4 stays 5.4, and does not become 5.400000095."""
    doubles = np.ma.filled(np.ma.asarray(values).astype(np.float64), np.nan)
    if values.dtype == np.float32:
        with np.errstate(over="ignore", invalid="ignore"):
            rounded = np.round(doubles, 4)
            return np.where(rounded.astype(np.float32) == doubles, rounded, doubles)
    return doubles


@contextmanager
def open_geotiff(path: Path) -> Iterator[Any]:
    import rasterio

    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            dataset = rasterio.open(path, driver="GTiff")
        with dataset:
            yield dataset
    except rasterio.errors.RasterioError as error:
        raise InputError(f"{path.name}: cannot be read as GeoTIFF ({error}). Copy or export it again.") from None


def open_raster(source: Source, band: int | str | None, reading: ReadContext, likely_band: str = "") -> RasterValues:
    if source.path is None:
        values = np.ma.asarray(source.data.values)
        if values.ndim != 2 or not values.size or values.dtype.kind not in "iuf":
            raise InputError(
                f"{source.label}: the raster holds {values.dtype} in shape {values.shape}. Give a 2-D array of numbers."
            )
        grid, origin, steps = _place(source, source.data.crs, tuple(source.data.transform)[:6], values.shape, reading)
        shape = (values.shape[0], values.shape[1])
        return RasterValues(source.label, grid, origin, steps, shape, values.dtype.kind != "f", array=as_typed(values))
    require_file(source.path)
    reading.files.append(source.path)
    with open_geotiff(source.path) as dataset:
        limits.refuse_over(
            dataset.height * dataset.width, limits.RASTER_CELLS, source.label, "cells", "Clip the raster."
        )
        block_cells = np.prod(dataset.block_shapes[0], dtype=float)
        limits.refuse_over(block_cells, limits.RASTER_BLOCK_CELLS, source.label, "cells in one block", "Save it tiled.")
        if dataset.transform.is_identity:
            raise InputError(f"{source.label}: the image has no georeferencing. Export it as GeoTIFF.")
        band = likely_band if band is None and likely_band in dataset.descriptions else band
        number = _band_number(dataset.descriptions, band, source.label)
        remarks = tuple(dataset.tags().get("TIFFTAG_IMAGEDESCRIPTION", "").splitlines())
        own_crs = dataset.crs.to_wkt() if dataset.crs else None
        grid, origin, steps = _place(source, own_crs, tuple(dataset.transform)[:6], dataset.shape, reading)
        whole_numbers = np.dtype(dataset.dtypes[number - 1]).kind != "f" and dataset.scales[number - 1] == 1
        return RasterValues(
            source.label,
            grid,
            origin,
            steps,
            dataset.shape,
            whole_numbers,
            source.path.resolve(),
            number,
            remarks=remarks,
        )


def _band_number(names: Sequence[str | None], band: int | str | None, label: str) -> int:
    if band is None and len(names) == 1:
        return 1
    if isinstance(band, str) and band in names:
        return names.index(band) + 1
    if isinstance(band, int) and 1 <= band <= len(names):
        return band
    choices = listing(f"{number} ({name})" if name else number for number, name in enumerate(names, start=1))
    fault = "the raster has several bands" if band is None else f"there is no band {band!r}"
    raise InputError(f"{label}: {fault}. Set `band` to one of: {choices}.")


def _place(
    source: Source, own_crs: Any, transform: tuple[float, ...], shape: tuple[int, ...], reading: ReadContext
) -> tuple[Grid, tuple[int, int], tuple[int, int]]:
    """The raster's grid, and where its first pixel lies on it."""
    if len(transform) != 6 or transform[0] * transform[4] == transform[1] * transform[3]:
        raise InputError(
            f"{source.label}: {transform} is not a usable transform. Give (a, b, c, d, e, f) as rasterio does."
        )
    a, b, c, d, e, f = transform
    east, north = a * shape[1] / 2 + b * shape[0] / 2 + c, d * shape[1] / 2 + e * shape[0] / 2 + f
    stated = own_crs if source.crs is None else source.crs
    crs = None if stated is None else parse_crs(stated, source.label)
    if crs is None or not is_on_earth(crs) or (crs.is_geographic and abs(north) > 90):
        fault = f"its position ({east:g}, {north:g}) does not suit {describe(crs)}" if crs else "the raster has no CRS"
        raise InputError(f"{source.label}: {fault}. {crs_advice(np.array([east]), np.array([north]), reading.extent)}")
    note_datum_shift(crs, east, north, source.label, reading.notices)
    projection = Projection.of(crs)
    # Turn the axes to point east and north, so that a cell owns its south and west edges in any raster.
    steps = (1 if e >= 0 else -1, 1 if a >= 0 else -1)
    (a, d), (b, e) = (a * steps[1], d * steps[1]), (b * steps[0], e * steps[0])
    scale = a * e - b * d
    linear = (e / scale, -b / scale, -d / scale, a / scale) if b or d else (1 / a, 0.0, 0.0, 1 / e)
    column, row = linear[0] * c + linear[1] * f, linear[2] * c + linear[3] * f
    # Lattices with the same edges are equal wherever their rasters begin, so they share one overlay.
    phases = [round(round(start) - start, 7) for start in (column, row)]
    grid = Grid(projection, (linear[0], linear[1], phases[0], linear[2], linear[3], phases[1]))
    for level in mesh.LEVELS if crs.is_geographic and not (b or d) else ():
        per_lon, per_lat = mesh.cells_per_degree(level)
        west, south = c * per_lon, f * per_lat
        errors = (
            west - round(west),
            south - round(south),
            (a * per_lon - 1) * shape[1],
            (e * per_lat - 1) * shape[0],
        )
        if max(map(abs, errors)) < _JIS_TOLERANCE:
            grid, column, row = Grid.jis(level, projection), west, south
    return grid, (round(row) - (steps[0] < 0), round(column) - (steps[1] < 0)), steps
