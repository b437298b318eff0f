"""Geometry from a table's columns: latitude and longitude, X and Y, or WKT."""

import re
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import shapely
from pyproj import CRS

from higai_layers import wkb
from higai_layers.arrays import Floats
from higai_layers.crs import JGD2011, parse_crs
from higai_layers.errors import InputError
from higai_layers.messages import Message, at, listing
from higai_layers.read import angles
from higai_layers.read.axes import MOST_LATITUDE_DEG, MOST_LONGITUDE_DEG, Axis, east_and_north, look_like_degrees
from higai_layers.read.layer import Batch, Layer
from higai_layers.read.names import fold
from higai_layers.read.numbers import is_blank, is_numeric, tidy, to_numbers
from higai_layers.read.source import ReadContext, Source
from higai_layers.read.table import Table, with_number_types

_LATITUDE = ("緯度", "latitude", "lat", "北緯")
_LONGITUDE = ("経度", "longitude", "lon", "lng", "long", "東経")
_EASTING = ("easting", "east")
_NORTHING = ("northing", "north")
_X = ("x", "x座標", "座標x", "point_x")
_Y = ("y", "y座標", "座標y", "point_y")
_WKT = ("wkt", "geometry", "geom", "wkt_geom", "the_geom")
COORDINATE_NAMES = (*_LATITUDE, *_LONGITUDE, *_EASTING, *_NORTHING, *_X, *_Y, *_WKT)
# In order of preference.
_PAIRS = ((_LONGITUDE, _LATITUDE), (_EASTING, _NORTHING), (_X, _Y))
_REMARK = re.compile(r"[(\[].*")
_AFFIXES = ("°", "度", "m", "n", "e")
_SAMPLE_FEATURES = 1_000


class Points(NamedTuple):
    """One point for each row of a table; NaN where the row has none."""

    easting: Floats
    northing: Floats
    crs: CRS


def coordinate_columns(table: Table) -> tuple[str, ...]:
    """The WKT column, or the pair of coordinate columns with the likely easting first, or nothing."""
    wkt_name = _named(table, _WKT)
    pairs = [(_named(table, east), _named(table, north)) for east, north in _PAIRS]
    if wkt_name:
        return (wkt_name,)
    for east_name, north_name in pairs:
        if east_name and north_name:
            return east_name, north_name
    return ()


def _named(table: Table, spellings: tuple[str, ...]) -> str | None:
    """A column with one of these names, perhaps followed by a remark in brackets: 緯度(世界測地系)."""
    plain = table.optional(*spellings)
    if plain:
        return plain
    remarked = [name for name in table.names if _REMARK.sub("", fold(name)) in spellings]
    return remarked[0] if len(remarked) == 1 else None


def layer_from_table(table: Table, source: Source, reading: ReadContext) -> Layer:
    stated_names = tuple(table.name(name) for name in source.coordinates)
    names = stated_names or coordinate_columns(table)
    crs = None if source.crs is None else parse_crs(source.crs, table.label)
    if not names:
        fault = Message(
            "coordinates.no_columns",
            "no coordinate columns among {columns}. Name them 緯度 and 経度 (or lat and lon, X and Y, or WKT), "
            "or set `coordinates`. For quantities by mesh code set `mesh`; for totals by zone, `spread`.",
            columns=listing(table.names),
        )
        raise InputError(at(table.label, fault))
    if len(names) == 1:
        geometry = _from_wkt(table, names[0])
        table = replace(table, data=table.data.drop_columns(names[0]))
        if crs is None and _is_drawn_in_degrees(geometry):
            crs = JGD2011
    else:
        easting, northing, crs = point_coordinates(table, (names[0], names[1]), crs, source, reading)
        geometry = wkb.points(easting, northing)
    batch = Batch(with_number_types(table), geometry)
    return Layer.in_memory(batch, crs)


def _from_wkt(table: Table, name: str) -> pa.Array:
    column = table.column(name).cast(pa.string())
    blank = is_blank(tidy(column))
    text = np.where(blank, None, column.to_numpy(zero_copy_only=False))
    try:
        geometries = shapely.from_wkt(text, on_invalid="ignore")
    except NotImplementedError:
        fault = Message("coordinates.wkt_with_arcs", "WKT with arcs cannot be read. Save it as GeoPackage.")
        raise InputError(at(table.column_place(name), fault)) from None
    problem = Message(
        "coordinates.not_wkt", "{cell} is not WKT geometry. Correct it; Excel cuts cells at 32,767 characters."
    )
    table.refuse(shapely.is_missing(geometries) & ~blank, name, problem)
    return pa.array(shapely.to_wkb(geometries, flavor="iso"), pa.large_binary())


def _is_drawn_in_degrees(geometry: pa.Array) -> bool:
    sample = geometry.slice(0, _SAMPLE_FEATURES).to_numpy(zero_copy_only=False)
    bounds = shapely.total_bounds(shapely.from_wkb(sample))
    most_deg = [MOST_LONGITUDE_DEG, MOST_LATITUDE_DEG, MOST_LONGITUDE_DEG, MOST_LATITUDE_DEG]
    return bool((np.abs(bounds) <= most_deg).all())


def point_coordinates(
    table: Table, names: tuple[str, str], crs: CRS | None, source: Source, reading: ReadContext
) -> Points:
    """Eastings and northings (NaN where blank), in whichever order the two columns prove to be."""
    first, second = _read_axes(table, names, crs)
    east, north = east_and_north(first, second, crs, table.label, reading, order_is_stated=bool(source.coordinates))
    if crs is None:
        crs = JGD2011
    if not (crs.is_geographic and look_like_degrees(east, north)):
        return Points(east.values, north.values, crs)

    _refuse_impossible_degrees(table, lon=east, lat=north)
    form = source.angles
    if form is None:
        angles.refuse_if_packed(east.known(), north.known(), reading.extent, table.label)
    elif form != "degrees":
        return Points(_unpacked(table, east, form), _unpacked(table, north, form), crs)
    return Points(east.values, north.values, crs)


def _read_axes(table: Table, names: tuple[str, str], crs: CRS | None) -> tuple[Axis, Axis]:
    first_name, second_name = names
    first = _read_coordinate(table, first_name)
    second = _read_coordinate(table, second_name)
    located = np.isfinite(first + second)
    if crs is None or not crs.is_projected:
        # Spreadsheets write 0, 0 for "not surveyed".
        located &= (first != 0) | (second != 0)
    if not located.any():
        fault = Message(
            "coordinates.all_blank",
            "no row has both {first!r} and {second!r}. Fill in the coordinates.",
            first=first_name,
            second=second_name,
        )
        raise InputError(at(table.label, fault))
    first_axis = Axis(first_name, np.where(located, first, np.nan), located)
    second_axis = Axis(second_name, np.where(located, second, np.nan), located)
    return first_axis, second_axis


def _read_coordinate(table: Table, name: str) -> Floats:
    table.require_clear_decimals(name)
    column = table.column(name)
    values, unreadable = to_numbers(column, _AFFIXES)
    if unreadable.any() and not is_numeric(column):
        degrees, is_angle = angles.read_written_out(column)
        values = np.where(is_angle, degrees, values)
        unreadable &= ~is_angle
    problem = Message(
        "coordinates.not_a_coordinate", "{cell} is not a coordinate. Correct it, or leave it blank if unknown."
    )
    table.refuse(unreadable, name, problem)
    return values


def _refuse_impossible_degrees(table: Table, *, lon: Axis, lat: Axis) -> None:
    problem = Message(
        "coordinates.not_a_latitude",
        "{cell} is not a latitude. Correct the row: are its latitude and longitude swapped?",
    )
    table.refuse(np.abs(lat.values) > MOST_LATITUDE_DEG, lat.name, problem)
    problem = Message(
        "coordinates.not_a_longitude",
        "{cell} is not a longitude. Correct the row: are its latitude and longitude swapped?",
    )
    table.refuse(np.abs(lon.values) > MOST_LONGITUDE_DEG, lon.name, problem)


def _unpacked(table: Table, axis: Axis, form: str) -> Floats:
    degrees = angles.unpack(axis.values, form)
    problem = Message("coordinates.not_in_stated_form", "{cell} is not {form}. Check `angles`.", form=form)
    table.refuse(np.isnan(degrees) & axis.located, axis.name, problem)
    return degrees
