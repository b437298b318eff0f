"""Open any source of features as a layer whose CRS is known and believable."""

from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

import numpy as np
import shapely
from pyproj import CRS

from higai_layers.arrays import Floats
from higai_layers.crs import crs_advice, describe, is_on_earth, note_datum_shift, parse_crs
from higai_layers.errors import InputError, suggest
from higai_layers.messages import Message, Text, at, listing, sentences
from higai_layers.overlay.shapes import to_geometries
from higai_layers.read import archive, shapefile
from higai_layers.read.axes import MOST_LATITUDE_DEG, MOST_LONGITUDE_DEG
from higai_layers.read.coordinates import COORDINATE_NAMES, layer_from_table
from higai_layers.read.frames import as_frame, from_geodataframe
from higai_layers.read.gdal import GDAL_SUFFIXES, open_gdal
from higai_layers.read.geoparquet import PARQUET_SUFFIXES, open_geoparquet
from higai_layers.read.layer import NO_FEATURES, Layer
from higai_layers.read.source import ReadContext, Source
from higai_layers.read.table import Table, table_from_frame
from higai_layers.read.table_file import TABLE_SUFFIXES, read_table
from higai_layers.read.text import require_file

_DATASET_SUFFIXES = (*GDAL_SUFFIXES, *PARQUET_SUFFIXES)
LAYER_SUFFIXES = (*_DATASET_SUFFIXES, ".zip")
_SAMPLE_FEATURES = 1_000
# Some layers count longitude eastward all the way round.
_FULL_TURN_DEG = 360
_JAPAN_LON_DEG = (122, 154)
_JAPAN_LAT_DEG = (20, 46)


def is_table(source: Source) -> bool:
    if source.path is not None:
        return source.path.suffix.lower() in (*TABLE_SUFFIXES, ".xls")
    has_geometry = getattr(source.data, "active_geometry_name", None) is not None
    return not has_geometry and hasattr(source.data, "columns")


def open_table(source: Source, reading: ReadContext, hints: Iterable[str] = ()) -> Table:
    """A source's columns, whether or not it also has geometry."""
    if not is_table(source):
        return open_unplaced(source, reading).whole().table
    if source.path is None:
        table = table_from_frame(source.data, source.label)
        reading.keep(table.account, source.use)
        return table
    table = read_table(source.path, reading, hints=hints, encoding=source.encoding, sheet=source.layer, use=source.use)
    reading.files.append(source.path)
    return table


def open_layer(source: Source, reading: ReadContext, hints: Iterable[str] = ()) -> Layer:
    if is_table(source):
        table = open_table(source, reading, [*hints, *source.coordinates, *COORDINATE_NAMES])
        layer = layer_from_table(table, source, reading)
    else:
        layer = open_unplaced(source, reading)
    return placed(layer, source, reading)


def open_unplaced(source: Source, reading: ReadContext) -> Layer:
    """A layer as its file describes it, with no check of its CRS."""
    layer = _open_by_format(source, reading)
    reading.keep(layer.account, source.use)
    return layer


def _open_by_format(source: Source, reading: ReadContext) -> Layer:
    path = source.path
    if path is None:
        frame = as_frame(source.data, source.label)
        return from_geodataframe(frame, source.label)
    require_file(path)
    suffix = path.suffix.lower()
    if suffix not in LAYER_SUFFIXES:
        fault = Message(
            "layer.unknown_suffix",
            "cannot read features from a {suffix!r} file. Use one of {known}.",
            suffix=path.suffix,
            known=listing([*LAYER_SUFFIXES, *TABLE_SUFFIXES]),
        )
        raise InputError(at(source.label, fault))
    if suffix == ".shp":
        reading.files.extend(shapefile.sidecars(path).values())
    else:
        reading.files.append(path)
    if suffix == ".zip":
        path, source = _unpacked(path, source, reading)
    if path.suffix.lower() in PARQUET_SUFFIXES:
        return open_geoparquet(path, source.label)
    return open_gdal(path, source, reading)


def zipped_datasets(path: Path, reading: ReadContext) -> dict[str, Path]:
    """The datasets in an archive, unpacked, by the name that `layer` would give them."""
    folder = reading.scratch_folder()
    archive.unpack(path, folder)
    entries = sorted(folder.rglob("*"))
    datasets = [entry for entry in entries if entry.suffix.lower() in _DATASET_SUFFIXES]
    datasets = _without_twins_of_shapefiles(datasets)
    by_stem = {dataset.stem: dataset for dataset in datasets}
    if len(by_stem) == len(datasets):
        return by_stem
    return {dataset.relative_to(folder).as_posix(): dataset for dataset in datasets}


def _without_twins_of_shapefiles(datasets: list[Path]) -> list[Path]:
    """MLIT ships each layer both as shapefile and as GeoJSON."""
    shapefiles = {dataset for dataset in datasets if dataset.suffix.lower() == ".shp"}
    taken = {dataset.with_suffix("") for dataset in shapefiles}
    return [dataset for dataset in datasets if dataset in shapefiles or dataset.with_suffix("") not in taken]


def _unpacked(path: Path, source: Source, reading: ReadContext) -> tuple[Path, Source]:
    """The dataset that the source means. Its `layer` is used up if that named the dataset."""
    datasets = zipped_datasets(path, reading)
    if not datasets:
        fault = Message(
            "archive.no_map_data", "the archive holds no map data. Unpack it and give the file that you need."
        )
        raise InputError(at(source.label, fault))
    if source.layer in datasets:
        return datasets[source.layer], replace(source, layer=None)
    if len(datasets) == 1:
        return next(iter(datasets.values())), source
    fault = Message("archive.layer_not_named", "name one of the archive's layers with `layer`.")
    remedy = suggest(source.layer or "", datasets)
    raise InputError(at(source.label, sentences(fault, remedy)))


def sample_coordinates(layer: Layer) -> tuple[Floats, Floats]:
    """A corner of each of the first features."""
    batch = next(layer.read(_SAMPLE_FEATURES, []), None)
    if batch is None:
        raise InputError(at(layer.label, NO_FEATURES))
    bounds = shapely.bounds(to_geometries(batch.geometry))
    corners = bounds[:, :2]
    corners = corners[np.isfinite(corners).all(axis=1)]
    return corners[:, 0], corners[:, 1]


def placed(layer: Layer, source: Source, reading: ReadContext) -> Layer:
    """The layer with the CRS that its source states, or else its own, once its coordinates are seen to suit it."""
    crs = layer.crs if source.crs is None else parse_crs(source.crs, layer.label)
    easting, northing = sample_coordinates(layer)
    if crs is None or not is_on_earth(crs):
        fault = Message("layer.no_crs", "the layer has no CRS.")
        advice = crs_advice(easting, northing, reading.extent)
        raise InputError(at(layer.label, sentences(fault, advice)))
    if len(easting):
        _check_coordinates(easting, northing, crs, layer.label, reading)
    _note_replaced_crs(layer, crs, reading)
    return replace(layer, crs=crs)


def _check_coordinates(easting: Floats, northing: Floats, crs: CRS, label: str, reading: ReadContext) -> None:
    """Refuse coordinates that cannot be in this CRS, and note a shift of datum where they lie."""
    east = float(np.median(easting))
    north = float(np.median(northing))
    if crs.is_geographic:
        suits_crs = abs(north) <= MOST_LATITUDE_DEG and abs(east) <= _FULL_TURN_DEG
    else:
        suits_crs = not (_all_between(easting, _JAPAN_LON_DEG) and _all_between(northing, _JAPAN_LAT_DEG))
    if suits_crs:
        note_datum_shift(crs, east, north, label, reading.notices)
        return

    fault = Message(
        "layer.coordinates_unlike_crs",
        "coordinates such as ({east:g}, {north:g}) do not suit its CRS, {crs}.",
        east=east,
        north=north,
        crs=describe(crs),
    )
    would_suit_if_swapped = abs(north) <= MOST_LONGITUDE_DEG and abs(east) <= MOST_LATITUDE_DEG
    remedy: Text
    if crs.is_geographic and would_suit_if_swapped:
        remedy = Message(
            "layer.swap_axes", "Longitude and latitude are swapped: swap them back (QGIS: Swap X and Y coordinates)."
        )
    else:
        remedy = crs_advice(easting, northing, reading.extent)
    raise InputError(at(label, sentences(fault, remedy)))


def _all_between(values: Floats, ends: tuple[float, float]) -> bool:
    low, high = ends
    return bool(low < values.min() and values.max() < high)


def _note_replaced_crs(layer: Layer, crs: CRS, reading: ReadContext) -> None:
    if layer.crs is None or not is_on_earth(layer.crs):
        return
    if crs.equals(layer.crs, ignore_axis_order=True):
        return
    message = Message(
        "layer.crs_replaced",
        "Read as {stated}, as `crs` says, and not as its own {own}.",
        stated=describe(crs),
        own=describe(layer.crs),
    )
    reading.notices.add(layer.label, "crs", message)
