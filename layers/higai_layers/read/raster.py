"""Rasters as surfaces, from GeoTIFF files or from arrays."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from higai_layers import limits
from higai_layers.arrays import Floats, Ints
from higai_layers.crs import Extent
from higai_layers.errors import InputError
from higai_layers.grid import Grid
from higai_layers.messages import Message, at, listing
from higai_layers.read.geotiff import TiledBand, as_typed, open_geotiff
from higai_layers.read.raster_grid import Placement, place_raster
from higai_layers.read.source import ReadContext, Source
from higai_layers.read.text import require_file

RASTER_SUFFIXES = (".tif", ".tiff")
# NumPy's kinds for signed integers, unsigned integers and floats.
_NUMBER_KINDS = "iuf"


@dataclass(frozen=True, eq=False)
class Raster:
    """An array of cell values in memory, for use where an assessment takes a GeoTIFF.

    It may be north-up, south-up, rotated or projected. A cell owns its south and west edges, so a raster does not
    cover its own north and east edges. One whose edges lie on the JIS mesh gets mesh codes in the results. Nothing is
    checked until an assessment reads it.

    Parameters
    ----------
    values
        A 2-D array of numbers, by row and then by column, in the unit of the measure that it is given for.
        NaN and masked cells have no value.
    transform
        rasterio's affine transform, or its six numbers (a, b, c, d, e, f), in the units of `crs`. The first corner of
        a cell is at easting ``a * column + b * row + c`` and northing ``d * column + e * row + f``. With north up,
        that is (cell width, 0, west edge, 0, -cell height, north edge).
    crs
        Anything that pyproj takes for a coordinate reference system. The default is JGD2011 longitude and latitude,
        in degrees.

    Examples
    --------
    SI in cm/s on four cells of 0.1 degrees, and a pipe in the north-east one:

    >>> import higai
    >>> import pandas as pd
    >>> si = higai.Raster([[40.0, 60.0], [50.0, 80.0]], (0.1, 0, 138.0, 0, -0.1, 35.0))
    >>> pipes = pd.DataFrame({"wkt": ["LINESTRING (138.12 34.95, 138.13 34.95)"]})
    >>> constants = {"material": "cast_iron", "diameter_mm": 100}
    >>> assessment = higai.Assessment(
    ...     scenarios={"trial": {"si": si, "pl": 0}},
    ...     assets={"water": {"model": "fukuoka1996.water", "data": pipes, "constants": constants}},
    ... )
    >>> results = higai.run(assessment)
    >>> results["trial"]["water"]["si"].round(1).tolist()
    [60.0]
    """

    values: Any
    transform: Any
    crs: Any = "EPSG:6668"


@dataclass
class _BandInMemory:
    values: Floats

    def read(self, row: Ints, column: Ints) -> Floats:
        return self.values[row, column]


@dataclass
class RasterValues:
    """One band of a raster, looked up by cell."""

    label: str
    placement: Placement
    band: TiledBand | _BandInMemory
    # Whether the values are stored as integers, and not scaled.
    whole_numbers: bool
    # The lines of a file's description.
    remarks: tuple[str, ...] = ()

    @property
    def grid(self) -> Grid:
        return self.placement.grid

    @property
    def extent(self) -> Extent:
        return self.placement.extent

    def at(self, keys: Ints) -> Floats:
        """Values of these cells, NaN where there is none."""
        row, column = self.placement.pixels(keys)
        inside = self.placement.inside(row, column)
        values = np.full(len(keys), np.nan)
        if len(inside):
            row = row[inside]
            column = column[inside]
            values[inside] = self.band.read(row, column)
        return values


def open_raster(source: Source, band: int | str | None, reading: ReadContext, likely_band: str = "") -> RasterValues:
    """`band` is a number from 1, or a name. Without it, a band named `likely_band` is taken, or else the only one."""
    if source.path is None:
        return _from_array(source, reading)
    return _from_file(source.path, source, band, reading, likely_band)


def _from_array(source: Source, reading: ReadContext) -> RasterValues:
    raster: Raster = source.data
    values = np.ma.asarray(raster.values)
    if values.ndim != 2 or not values.size or values.dtype.kind not in _NUMBER_KINDS:
        fault = Message(
            "raster.not_2d_numbers",
            "the raster holds {type} in shape {shape}. Give a 2-D array of numbers.",
            type=str(values.dtype),
            shape=str(values.shape),
        )
        raise InputError(at(source.label, fault))
    height, width = values.shape
    placement = place_raster(source, raster.crs, raster.transform, (height, width), reading)
    band = _BandInMemory(as_typed(values))
    return RasterValues(source.label, placement, band, whole_numbers=values.dtype.kind != "f")


def _from_file(
    path: Path, source: Source, band: int | str | None, reading: ReadContext, likely_band: str
) -> RasterValues:
    require_file(path)
    reading.files.append(path)
    with open_geotiff(path) as dataset:
        _require_usable(dataset, source.label)
        if band is None and likely_band in dataset.descriptions:
            band = likely_band
        number = _band_number(dataset.descriptions, band, source.label)
        description = dataset.tags().get("TIFFTAG_IMAGEDESCRIPTION", "")
        own_crs = dataset.crs.to_wkt() if dataset.crs else None
        return RasterValues(
            label=source.label,
            placement=place_raster(source, own_crs, dataset.transform, dataset.shape, reading),
            band=TiledBand(path.resolve(), number, width=dataset.width),
            whole_numbers=_holds_whole_numbers(dataset, number),
            remarks=tuple(description.splitlines()),
        )


def _require_usable(dataset: Any, label: str) -> None:
    unit = Message("raster.cells", "cells")
    remedy = Message("raster.too_large", "Clip the raster.")
    limits.refuse_over(dataset.height * dataset.width, limits.RASTER_CELLS, label, unit, remedy)

    block_height, block_width = dataset.block_shapes[0]
    unit = Message("raster.block_cells", "cells in one block")
    remedy = Message("raster.block_too_large", "Save it tiled.")
    limits.refuse_over(block_height * block_width, limits.RASTER_BLOCK_CELLS, label, unit, remedy)

    if dataset.transform.is_identity:
        fault = Message("raster.not_georeferenced", "the image has no georeferencing. Export it as GeoTIFF.")
        raise InputError(at(label, fault))


def _holds_whole_numbers(dataset: Any, band_number: int) -> bool:
    stored_type = np.dtype(dataset.dtypes[band_number - 1])
    scale = dataset.scales[band_number - 1]
    return stored_type.kind != "f" and scale == 1


def _band_number(names: Sequence[str | None], band: int | str | None, label: str) -> int:
    if band is None and len(names) == 1:
        return 1
    if isinstance(band, str) and band in names:
        return names.index(band) + 1
    if isinstance(band, int) and 1 <= band <= len(names):
        return band
    choices = listing(_band_choice(number, name) for number, name in enumerate(names, start=1))
    if band is None:
        fault = Message(
            "raster.several_bands", "the raster has several bands. Set `band` to one of: {choices}.", choices=choices
        )
    else:
        fault = Message(
            "raster.no_such_band",
            "there is no band {band!r}. Set `band` to one of: {choices}.",
            band=band,
            choices=choices,
        )
    raise InputError(at(label, fault))


def _band_choice(number: int, name: str | None) -> str:
    return f"{number} ({name})" if name else str(number)
