"""Values by cell as a GeoTIFF."""

import io
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from higai_layers import limits
from higai_layers.arrays import Floats, Ints, run_starts
from higai_layers.characters import writable
from higai_layers.gdal_setup import open_raster
from higai_layers.grid import Grid, rows_and_columns
from higai_layers.messages import Message
from higai_layers.write.text import replacing

if TYPE_CHECKING:
    from rasterio import Affine
    from rasterio.io import DatasetWriter

# The side of a tile in cells, as GDAL makes them.
_TILE = 256
_FORMAT = {
    "driver": "GTiff",
    "dtype": "float64",
    "nodata": np.nan,
    "tiled": True,
    "sparse_ok": True,
    "compress": "deflate",
    "BIGTIFF": "IF_SAFER",
}
_CELLS = Message("geotiff.cells", "cells")
_FEWER_CELLS = Message("geotiff.fewer_cells", "Check for features far from the rest.")


def write_geotiff(path: Path, grid: Grid, keys: Ints, bands: Mapping[str, Floats], description: str = "") -> None:
    """North up, NaN for no value. Only tiles that hold cells are stored."""
    row, column = rows_and_columns(keys)
    top = int(row.max()) + 1
    left = int(column.min())
    # An image counts its rows and columns from the north-west.
    row = top - 1 - row
    column = column - left
    height = int(row.max()) + 1
    width = int(column.max()) + 1
    limits.refuse_over(height * width, limits.RASTER_CELLS, path.name, unit=_CELLS, remedy=_FEWER_CELLS)
    layout = {
        "width": width,
        "height": height,
        "count": len(bands),
        "crs": grid.projection.wkt or "EPSG:6668",
        "transform": _image_transform(grid, top=top, left=left),
    }
    values = np.stack(list(bands.values()))
    # GDAL does not report a write that fails as it closes the file, so Python does the writing.
    image = io.BytesIO()
    with open_raster(image, "w", **layout, **_FORMAT) as file:
        file.update_tags(TIFFTAG_IMAGEDESCRIPTION=writable(description))
        file.descriptions = tuple(map(writable, bands))
        for cells in _cells_by_tile(row, column, width):
            _write_tile(file, row[cells], column[cells], values[:, cells])
    with replacing(path) as draft:
        draft.write_bytes(image.getbuffer())


def _image_transform(grid: Grid, *, top: int, left: int) -> "Affine":
    """From an image's columns and rows, which run east and south from this corner, to the grid's coordinates."""
    from rasterio import Affine

    from_grid = ~Affine(*grid.affine)
    corner_east = from_grid.a * left + from_grid.b * top + from_grid.c
    corner_north = from_grid.d * left + from_grid.e * top + from_grid.f
    return Affine(from_grid.a, -from_grid.b, corner_east, from_grid.d, -from_grid.e, corner_north)


def _cells_by_tile(row: Ints, column: Ints, width: int) -> list[Ints]:
    tiles_across = width // _TILE + 1
    tile = row // _TILE * tiles_across + column // _TILE
    order = np.argsort(tile, kind="stable")
    return np.split(order, run_starts(tile[order])[1:])


def _write_tile(file: "DatasetWriter", row: Ints, column: Ints, values: Floats) -> None:
    top = row[0] // _TILE * _TILE
    left = column[0] // _TILE * _TILE
    bottom = min(top + _TILE, file.height)
    right = min(left + _TILE, file.width)
    tile = np.full((file.count, bottom - top, right - left), np.nan)
    tile[:, row - top, column - left] = values
    file.write(tile, window=((top, bottom), (left, right)))
