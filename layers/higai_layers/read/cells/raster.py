"""Rasters as surfaces, from GeoTIFF files or from arrays."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from higai_layers import limits
from higai_layers.arrays import Floats, Ints
from higai_layers.crs import Extent
from higai_layers.errors import InputError
from higai_layers.grid import Grid
from higai_layers.messages import Message, at, listing
from higai_layers.read.cells.band_tags import band_name, band_unit, note_idle_scaling
from higai_layers.read.cells.geotiff import TiledBand, as_typed, open_geotiff
from higai_layers.read.cells.mask_file import require_plain_mask
from higai_layers.read.cells.raster_grid import Placement, place_raster
from higai_layers.read.source import ReadContext, Source
from higai_layers.read.text import require_file

RASTER_SUFFIXES = (".tif", ".tiff")
# NumPy's kinds for signed integers, unsigned integers and floats.
_NUMBER_KINDS = "iuf"
# A mark matches despite scaling, single precision, or having been copied to six digits.
_MARK_TOLERANCE = 5e-6
_MOST_CELLS_SURVEYED = 2**22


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


@dataclass(frozen=True)
class Storage:
    """How a band holds its values: each is `scale` times the stored number, plus `offset`."""

    type: np.dtype[Any]
    scale: float = 1.0
    offset: float = 0.0
    has_palette: bool = False

    @property
    def whole_numbers(self) -> bool:
        return self.type.kind != "f" and self.scale == 1

    @property
    def is_unscaled_8_bit(self) -> bool:
        return self.type.itemsize == 1 and self.scale == 1 and self.offset == 0


@dataclass
class RasterValues:
    """One band of a raster, looked up by cell."""

    label: str
    placement: Placement
    band: TiledBand | _BandInMemory
    storage: Storage
    # The lines of a file's description.
    remarks: tuple[str, ...] = ()
    # What the band gives as its unit, or its name in the place of one.
    unit: str | None = None
    # The band's own name.
    name: str = ""
    # Values that mean "missing", besides the file's own mark.
    marks: tuple[float, ...] = ()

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
            values[inside] = self._read(row, column)
        return values

    def on_grid(self, grid: Grid) -> "RasterValues":
        return replace(self, placement=self.placement.moved_to(grid))

    def with_marks(self, usual: Sequence[float], stated: float | None) -> "RasterValues":
        """A mark may be meant as the stored number or as the scaled value."""
        storage = self.storage
        own = [] if stated is None else [stated]
        # Beside an offset, a stored -999 may well be a value.
        stored = own if storage.offset else [*own, *usual]
        scaled = [mark * storage.scale + storage.offset for mark in stored]
        return replace(self, marks=tuple({*usual, *own, *scaled}))

    def survey(self, key: int | None = None) -> list[Floats]:
        """Blocks whose rows are lines of neighbouring pixels, across the raster in both directions.

        They are the whole of a small raster. Of a large one, they are the lines through its middle and through a cell.
        """
        height = self.placement.rows.size
        width = self.placement.columns.size
        if height * width <= _MOST_CELLS_SURVEYED:
            whole = self._block(np.arange(height), np.arange(width))
            return [whole, whole.T]
        rows = np.array([height // 2])
        columns = np.array([width // 2])
        if key is not None:
            row, column = self.placement.pixels(np.array([key]))
            rows = np.append(rows, row)
            columns = np.append(columns, column)
        return [self._block(rows, np.arange(width)), self._block(np.arange(height), columns).T]

    def _block(self, rows: Ints, columns: Ints) -> Floats:
        values = self._read(np.repeat(rows, len(columns)), np.tile(columns, len(rows)))
        return values.reshape(len(rows), len(columns))

    def _read(self, row: Ints, column: Ints) -> Floats:
        values = self.band.read(row, column)
        for mark in self.marks:
            values[np.abs(values - mark) <= _MARK_TOLERANCE * abs(mark)] = np.nan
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
    return RasterValues(source.label, placement, band, Storage(values.dtype))


def _from_file(
    path: Path, source: Source, band: int | str | None, reading: ReadContext, likely_band: str
) -> RasterValues:
    require_file(path)
    require_plain_mask(path)
    reading.files.append(path)
    with open_geotiff(path) as dataset:
        _require_usable(dataset, source.label)
        if band is None and likely_band in dataset.descriptions:
            band = likely_band
        number = _band_number(dataset.descriptions, band, source.label)
        note_idle_scaling(dataset, number, source.label, reading.notices)
        description = dataset.tags().get("TIFFTAG_IMAGEDESCRIPTION", "")
        own_crs = dataset.crs.to_wkt() if dataset.crs else None
        return RasterValues(
            label=source.label,
            placement=place_raster(source, own_crs, dataset.transform, dataset.shape, reading),
            band=TiledBand(path.resolve(), number, width=dataset.width),
            storage=_storage(dataset, number),
            unit=band_unit(dataset, number),
            name=band_name(dataset, number),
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


def _storage(dataset: Any, band_number: int) -> Storage:
    index = band_number - 1
    has_palette = dataset.colorinterp[index].name == "palette"
    return Storage(np.dtype(dataset.dtypes[index]), dataset.scales[index], dataset.offsets[index], has_palette)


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
