"""GeoTIFF files, read in cached tiles so that only those that hold wanted pixels are ever read."""

import uuid
import warnings
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np

from higai_layers.arrays import Floats, Ints, distinct
from higai_layers.errors import InputError
from higai_layers.gdal_setup import open_raster
from higai_layers.messages import Message, at

# A tile's side is a power of two, so shifts and masks do the dividing.
_TILE_BITS = 9
_TILE_SIDE = 2**_TILE_BITS
_TILE_MASK = _TILE_SIDE - 1
# 2 MB each.
_CACHED_TILES = 128
_TYPED_DECIMALS = 4


@contextmanager
def open_geotiff(path: Path) -> Iterator[Any]:
    import rasterio

    try:
        with ExitStack() as stack:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")
                dataset = stack.enter_context(open_raster(path))
            yield dataset
    except rasterio.errors.RasterioError as error:
        fault = Message(
            "raster.unreadable", "cannot be read as GeoTIFF ({error}). Copy or export it again.", error=error
        )
        raise InputError(at(path.name, fault)) from None


@dataclass(frozen=True)
class TiledBand:
    """One band of a file. Its `number` counts from 1."""

    path: Path
    number: int
    width: int
    # Keeps one run from being served tiles of a file that has changed since another read it.
    token: str = field(default_factory=lambda: uuid.uuid4().hex)

    def read(self, row: Ints, column: Ints) -> Floats:
        """The values of these pixels, NaN where the file has none."""
        tiles_across = (self.width >> _TILE_BITS) + 1
        tile_numbers, tile_index = distinct((row >> _TILE_BITS) * tiles_across + (column >> _TILE_BITS))
        place_in_tile = ((row & _TILE_MASK) << _TILE_BITS) + (column & _TILE_MASK)
        pixels_by_tile = _members_of_groups(tile_index, len(tile_numbers))
        values = np.empty(len(row))
        for tile_number, pixels in zip(tile_numbers, pixels_by_tile, strict=True):
            tile_row, tile_column = divmod(int(tile_number), tiles_across)
            tile = _read_tile(self, tile_row, tile_column)
            values[pixels] = tile[place_in_tile[pixels]]
        return values


def _members_of_groups(group: Ints, group_count: int) -> list[Ints]:
    # Narrow integers sort in linear time.
    narrow_type = np.min_scalar_type(group_count)
    order = np.argsort(group.astype(narrow_type), kind="stable")
    group_ends = np.bincount(group).cumsum()
    return np.split(order, group_ends[:-1])


@lru_cache(maxsize=_CACHED_TILES)
def _read_tile(band: TiledBand, tile_row: int, tile_column: int) -> Floats:
    """The tile's values, row after row; NaN beyond the raster's edge."""
    with open_geotiff(band.path) as dataset:
        window = (_tile_span(tile_row, dataset.height), _tile_span(tile_column, dataset.width))
        block = as_typed(dataset.read(band.number, window=window, masked=True))
        scale = dataset.scales[band.number - 1]
        offset = dataset.offsets[band.number - 1]
    height, width = block.shape
    tile = np.full((_TILE_SIDE, _TILE_SIDE), np.nan)
    tile[:height, :width] = block * scale + offset
    return tile.ravel()


def _tile_span(tile_position: int, pixel_count: int) -> tuple[int, int]:
    start = tile_position * _TILE_SIDE
    return start, min(start + _TILE_SIDE, pixel_count)


def as_typed(values: Any) -> Floats:
    """Doubles, NaN where masked. A stored 5.4 stays 5.4, and does not become 5.400000095."""
    doubles = np.ma.filled(np.ma.asarray(values).astype(np.float64), np.nan)
    if values.dtype != np.float32:
        return doubles
    with np.errstate(over="ignore", invalid="ignore"):
        rounded = np.round(doubles, _TYPED_DECIMALS)
        is_stored_alike = rounded.astype(np.float32) == doubles
        return np.where(is_stored_alike, rounded, doubles)
