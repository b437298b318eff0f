"""Open any source of features as a layer whose CRS is known and believable."""

from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

import numpy as np
import shapely
from pyproj import CRS

from higai_layers.arrays import Floats
from higai_layers.crs import crs_advice, describe, is_on_earth, note_datum_shift, parse_crs
from higai_layers.errors import InputError
from higai_layers.messages import Message, Text, at, listing, sentences
from higai_layers.overlay.shapes import to_geometries
from higai_layers.read.axes import MOST_LATITUDE_DEG, MOST_LONGITUDE_DEG
from higai_layers.read.coordinates import COORDINATE_NAMES, layer_from_table
from higai_layers.read.layer import NO_FEATURES, Layer
from higai_layers.read.source import ReadContext, Source
from higai_layers.read.table import Table, table_from_frame
from higai_layers.read.tables.table_file import TABLE_SUFFIXES, read_table
from higai_layers.read.text import require_file
from higai_layers.read.vectors import mapinfo, shapefile, zipped
from higai_layers.read.vectors.citygml import open_citygml
from higai_layers.read.vectors.frames import as_frame, from_geodataframe
from higai_layers.read.vectors.gdal import open_gdal, require_own_content
from higai_layers.read.vectors.geoparquet import PARQUET_SUFFIXES, open_geoparquet
from higai_layers.read.vectors.kml import KML_SUFFIXES, open_kml
from higai_layers.read.vectors.stated_keys import refuse_file_keys, refuse_table_keys, require_layer_among, require_utf8

LAYER_SUFFIXES = (*zipped.DATASET_SUFFIXES, ".zip")
_SAMPLE_FEATURES = 1_000
# Some layers count longitude eastward all the way round.
_FULL_TURN_DEG = 360
_JAPAN_LON_DEG = (122, 154)
_JAPAN_LAT_DEG = (20, 46)


def is_table(source: Source) -> bool:
    path = source.path
    if path is not None:
        suffix = path.suffix.lower()
        if suffix == ".zip":
            return zipped.means_table(path, source.layer)
        return suffix in TABLE_SUFFIXES and not mapinfo.is_mapinfo_table(path)
    has_geometry = getattr(source.data, "active_geometry_name", None) is not None
    return not has_geometry and hasattr(source.data, "columns")


def open_table(source: Source, reading: ReadContext, hints: Iterable[str] = ()) -> Table:
    """A source's columns, whether or not it also has geometry."""
    if not is_table(source):
        return open_unplaced(source, reading).whole().table
    if source.path is None:
        refuse_file_keys(source)
        table = table_from_frame(source.data, source.label)
        reading.keep(table.account, source.use)
        return table
    path = given_path = source.path
    if path.suffix.lower() == ".zip":
        path, source = zipped.unpacked_table(path, source, reading)
    table = read_table(
        path, reading, hints=hints, encoding=source.encoding, sheet=source.layer, use=source.use, where=source.where
    )
    reading.files.append(given_path)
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
    refuse_table_keys(source)
    path = source.path
    if path is None:
        refuse_file_keys(source)
        frame = as_frame(source.data, source.label)
        return from_geodataframe(frame, source.label)
    require_file(path)
    suffix = path.suffix.lower()
    if suffix not in LAYER_SUFFIXES:
        fault = Message(
            "layer.unknown_suffix",
            "cannot read features from a {suffix!r} file. Use one of {known}.",
            suffix=path.suffix,
            known=listing(dict.fromkeys([*LAYER_SUFFIXES, *TABLE_SUFFIXES])),
        )
        raise InputError(at(source.label, fault))
    reading.files.extend(_files_of(path, source.label))
    paths = [path]
    if suffix == ".zip":
        paths, source = zipped.unpacked_layer(path, source, reading)
    return _open_dataset(paths, source, reading)


def _files_of(path: Path, label: str) -> Iterable[Path]:
    suffix = path.suffix.lower()
    if suffix == ".shp":
        return shapefile.sidecars(path).values()
    if suffix in mapinfo.MAPINFO_SUFFIXES:
        require_own_content(path, label)
        return mapinfo.parts(path).values()
    return [path]


def _open_dataset(paths: list[Path], source: Source, reading: ReadContext) -> Layer:
    """Only CityGML comes in several files."""
    path = paths[0]
    suffix = path.suffix.lower()
    if zipped.is_citygml(path):
        require_layer_among([path.stem], source)
        return open_citygml(paths, source, reading)
    if suffix in KML_SUFFIXES:
        return open_kml(path, source, reading)
    if suffix in PARQUET_SUFFIXES:
        require_layer_among([path.stem], source)
        require_utf8(source)
        return open_geoparquet(path, source.label)
    return open_gdal(path, source, reading)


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
