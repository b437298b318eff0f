"""Open any source of features as a layer whose CRS is known and believable."""

from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

import numpy as np
import shapely

from higai_layers.arrays import Floats
from higai_layers.crs import crs_advice, describe, is_on_earth, note_datum_shift, parse_crs
from higai_layers.errors import InputError, suggest
from higai_layers.messages import listing
from higai_layers.overlay.shapes import to_geometries
from higai_layers.read import archive, shapefile
from higai_layers.read.coordinates import COORDINATE_NAMES, layer_from_table
from higai_layers.read.frames import as_frame, from_geodataframe, open_geoparquet
from higai_layers.read.gdal import GDAL_SUFFIXES, open_gdal
from higai_layers.read.layer import Layer
from higai_layers.read.source import ReadContext, Source
from higai_layers.read.table import TABLE_SUFFIXES, Table, read_table, table_from_frame
from higai_layers.read.text import require_file

_PARQUET_SUFFIXES = (".parquet", ".geoparquet")
LAYER_SUFFIXES = (*GDAL_SUFFIXES, *_PARQUET_SUFFIXES, ".zip")
_SAMPLE_FEATURES = 1_000


def is_table(source: Source) -> bool:
    if source.path is None:
        return getattr(source.data, "active_geometry_name", None) is None and hasattr(source.data, "columns")
    return source.path.suffix.lower() in (*TABLE_SUFFIXES, ".xls")


def open_table(source: Source, reading: ReadContext, hints: Iterable[str] = ()) -> Table:
    """A source's columns, whether or not it also has geometry."""
    if not is_table(source):
        return open_unplaced(source, reading).whole().table
    if source.path is None:
        return table_from_frame(source.data, source.label)
    table = read_table(source.path, reading.notices, hints=hints, encoding=source.encoding, sheet=source.layer)
    reading.files.append(source.path)
    return table


def open_layer(source: Source, reading: ReadContext, hints: Iterable[str] = ()) -> Layer:
    if is_table(source):
        table = open_table(source, reading, [*hints, *source.coordinates, *COORDINATE_NAMES])
        return placed(layer_from_table(table, source, reading), source, reading)
    return placed(open_unplaced(source, reading), source, reading)


def open_unplaced(source: Source, reading: ReadContext) -> Layer:
    """A layer as its file describes it, with no check of its CRS."""
    path = source.path
    if path is None:
        return from_geodataframe(as_frame(source.data, source.label), source.label)
    require_file(path)
    if path.suffix.lower() not in LAYER_SUFFIXES:
        known = listing((*LAYER_SUFFIXES, *TABLE_SUFFIXES))
        raise InputError(f"{source.label}: cannot read features from a {path.suffix!r} file. Use one of {known}.")
    reading.files += shapefile.sidecars(path).values() if path.suffix.lower() == ".shp" else [path]
    if path.suffix.lower() == ".zip":
        path, source = _unpacked(path, source, reading)
    if path.suffix.lower() in _PARQUET_SUFFIXES:
        return open_geoparquet(path, source.label)
    return open_gdal(path, source, reading)


def zipped_datasets(path: Path, reading: ReadContext) -> dict[str, Path]:
    """The datasets in an archive, unpacked, by the name that `layer` would give them."""
    folder = reading.scratch_folder()
    archive.unpack(path, folder)
    found = [entry for entry in sorted(folder.rglob("*")) if entry.suffix.lower() in LAYER_SUFFIXES[:-1]]
    # MLIT ships each layer both as shapefile and as GeoJSON.
    shapefiles = {entry.with_suffix("") for entry in found if entry.suffix.lower() == ".shp"}
    found = [entry for entry in found if entry.suffix.lower() == ".shp" or entry.with_suffix("") not in shapefiles]
    if len({entry.stem for entry in found}) == len(found):
        return {entry.stem: entry for entry in found}
    return {entry.relative_to(folder).as_posix(): entry for entry in found}


def _unpacked(path: Path, source: Source, reading: ReadContext) -> tuple[Path, Source]:
    found = zipped_datasets(path, reading)
    if source.layer in found:
        return found[source.layer], replace(source, layer=None)
    if len(found) == 1:
        return next(iter(found.values())), source
    if not found:
        raise InputError(f"{source.label}: the archive holds no map data. Unpack it and give the file that you need.")
    raise InputError(
        f"{source.label}: name one of the archive's layers with `layer`. {suggest(source.layer or '', found)}"
    )


def sample_coordinates(layer: Layer) -> tuple[Floats, Floats]:
    """A corner of each of the first features."""
    first = next(layer.read(_SAMPLE_FEATURES, []), None)
    if first is None:
        raise InputError(f"{layer.label}: the layer has no features. Check the file and `layer`.")
    corners = shapely.bounds(to_geometries(first.geometry))[:, :2]
    corners = corners[np.isfinite(corners).all(axis=1)]
    return corners[:, 0], corners[:, 1]


def placed(layer: Layer, source: Source, reading: ReadContext) -> Layer:
    crs = layer.crs if source.crs is None else parse_crs(source.crs, layer.label)
    easting, northing = sample_coordinates(layer)
    if crs is None or not is_on_earth(crs):
        raise InputError(f"{layer.label}: the layer has no CRS. {crs_advice(easting, northing, reading.extent)}")
    if len(easting):
        east, north = float(np.median(easting)), float(np.median(northing))
        fault = f"{layer.label}: coordinates such as ({east:g}, {north:g}) do not suit its CRS, {describe(crs)}."
        if crs.is_geographic and 90 < abs(north) <= 180 and abs(east) <= 90:
            raise InputError(
                f"{fault} Longitude and latitude are swapped: swap them back (QGIS: Swap X and Y coordinates)."
            )
        degrees_of_japan = 122 < easting.min() <= easting.max() < 154 and 20 < northing.min() <= northing.max() < 46
        if abs(north) > 90 or abs(east) > 360 if crs.is_geographic else degrees_of_japan:
            raise InputError(f"{fault} {crs_advice(easting, northing, reading.extent)}")
        note_datum_shift(crs, east, north, layer.label, reading.notices)
    if layer.crs is not None and is_on_earth(layer.crs) and not crs.equals(layer.crs, ignore_axis_order=True):
        message = f"Read as {describe(crs)}, as `crs` says, and not as its own {describe(layer.crs)}."
        reading.notices.add(layer.label, "crs", message)
    return replace(layer, crs=crs)
