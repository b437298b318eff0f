"""Values by cell as a GeoTIFF."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np

from higai_layers import limits
from higai_layers.arrays import Floats, Ints
from higai_layers.grid import Grid, rows_and_columns
from higai_layers.write.text import replacing

_TILE = 256


def write_geotiff(path: Path, grid: Grid, keys: Ints, bands: Mapping[str, Floats], description: str = "") -> None:
    """North up, NaN for no value. Only tiles that hold cells are stored."""
    import rasterio

    row, column = rows_and_columns(keys)
    top, left = int(row.max()) + 1, int(column.min())
    row, column = top - 1 - row, column - left
    height, width = int(row.max()) + 1, int(column.max()) + 1
    limits.refuse_over(height * width, limits.RASTER_CELLS, path.name, "cells", "Check for features far from the rest.")
    a, b, c, d, e, f = (~rasterio.Affine(*grid.affine))[:6]
    transform = rasterio.Affine(a, -b, a * left + b * top + c, d, -e, d * left + e * top + f)
    options = {"nodata": np.nan, "tiled": True, "sparse_ok": True, "compress": "deflate", "BIGTIFF": "IF_SAFER"}
    tile, values = row // _TILE * (width // _TILE + 1) + column // _TILE, np.stack(list(bands.values()))
    order = np.argsort(tile, kind="stable")
    crs = grid.projection.wkt or "EPSG:6668"
    with (
        replacing(path) as draft,
        rasterio.open(draft, "w", "GTiff", width, height, len(bands), crs, transform, "float64", **options) as file,
    ):
        file.update_tags(TIFFTAG_IMAGEDESCRIPTION=description)
        file.descriptions = tuple(bands)
        for members in np.split(order, np.flatnonzero(np.diff(tile[order])) + 1):
            north, west = row[members[0]] // _TILE * _TILE, column[members[0]] // _TILE * _TILE
            block = np.full((len(bands), min(_TILE, height - north), min(_TILE, width - west)), np.nan)
            block[:, row[members] - north, column[members] - west] = values[:, members]
            file.write(block, window=((north, north + block.shape[1]), (west, west + block.shape[2])))
