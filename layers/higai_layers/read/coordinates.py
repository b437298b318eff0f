"""Geometry from a table's columns: latitude and longitude, X and Y, the two ends of a line, or WKT."""

from collections.abc import Sequence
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
from higai_layers.nesting import geometry_too_deep, is_deep_wkt
from higai_layers.read import angles
from higai_layers.read.axes import MOST_LATITUDE_DEG, MOST_LONGITUDE_DEG, Axis, east_and_north, look_like_degrees
from higai_layers.read.coordinate_names import COORDINATE_NAMES, coordinate_columns, line_columns
from higai_layers.read.layer import Batch, Layer
from higai_layers.read.numbers import is_blank, is_numeric, tidy, to_numbers
from higai_layers.read.source import ReadContext, Source
from higai_layers.read.table import Table, with_number_types

__all__ = ["COORDINATE_NAMES", "Points", "coordinate_columns", "layer_from_table", "point_coordinates"]

_AFFIXES = ("°", "度", "m", "n", "e")
_SAMPLE_FEATURES = 1_000


class Points(NamedTuple):
    """One point for each row of a table; NaN where the row has none."""

    easting: Floats
    northing: Floats
    crs: CRS


def layer_from_table(table: Table, source: Source, reading: ReadContext) -> Layer:
    stated_names = tuple(table.name(name) for name in source.coordinates)
    names = stated_names or coordinate_columns(table)
    crs = None if source.crs is None else parse_crs(source.crs, table.label)
    if not names:
        fault = Message(
            "coordinates.no_columns",
            "no coordinate columns among {columns}. Name them 緯度 and 経度 (or lat and lon, X and Y, or WKT; "
            "for lines, 始点緯度, 始点経度, 終点緯度 and 終点経度), "
            "or set `coordinates`. For quantities by mesh code set `mesh`; for totals by zone, `spread`.",
            columns=listing(table.names),
        )
        raise InputError(at(table.label, fault))
    _require_use_for_angles(source, names, crs, table.label)
    if len(names) == 1:
        geometry = _from_wkt(table, names[0])
        table = replace(table, data=table.data.drop_columns(names[0]))
        if crs is None and _is_drawn_in_degrees(geometry):
            crs = JGD2011
    elif len(names) == 4:
        _require_ends_in_order(table, names)
        start, end = _read_points(table, [(names[0], names[1]), (names[2], names[3])], crs, source, reading)
        crs = start.crs
        geometry = _straight_lines(start, end)
    else:
        if not stated_names:
            _note_unused_ends(table, names, reading)
        easting, northing, crs = point_coordinates(table, (names[0], names[1]), crs, source, reading)
        geometry = wkb.points(easting, northing)
    batch = Batch(with_number_types(table), geometry)
    return Layer.in_memory(batch, crs)


def _require_use_for_angles(source: Source, names: tuple[str, ...], crs: CRS | None, label: str) -> None:
    if source.angles is None:
        return
    if len(names) == 1:
        fault = Message("coordinates.angles_with_wkt", "`angles` has no effect on WKT. Remove it.")
        raise InputError(at(label, fault))
    if crs is not None and not crs.is_geographic:
        fault = Message(
            "coordinates.angles_with_plane",
            "`angles` has no effect on plane coordinates, which `crs` says these are. Remove one of the two.",
        )
        raise InputError(at(label, fault))


def _require_ends_in_order(table: Table, names: tuple[str, ...]) -> None:
    """In plane coordinates, X1, X2, Y1, Y2 would make lines too, but the wrong ones."""
    usual = line_columns(table)
    if set(usual) != set(names):
        return
    # The ends may change places, and so may the axes, if both ends do so.
    positions = tuple(usual.index(name) for name in names)
    if positions not in ((0, 1, 2, 3), (1, 0, 3, 2), (2, 3, 0, 1), (3, 2, 1, 0)):
        fault = Message(
            "coordinates.ends_out_of_order",
            "`coordinates` must name the start's two columns and then the end's, in the same order: {columns}.",
            columns=listing(usual),
        )
        raise InputError(at(table.label, fault))


def _note_unused_ends(table: Table, names: tuple[str, ...], reading: ReadContext) -> None:
    ends = line_columns(table)
    if ends:
        message = Message(
            "coordinates.points_not_lines",
            "The rows were read as points at {point}. For lines, name {ends} under `coordinates`.",
            point=listing(names),
            ends=listing(ends),
        )
        reading.notices.add(table.label, "axes", message, warning=True)


def _straight_lines(start: Points, end: Points) -> pa.Array:
    """Null where either end is unknown."""
    vertices = np.column_stack([start.easting, start.northing, end.easting, end.northing])
    has_both_ends = np.isfinite(vertices).all(axis=1)
    lines = np.full(len(vertices), None)
    lines[has_both_ends] = shapely.linestrings(vertices[has_both_ends].reshape(-1, 2, 2))
    return pa.array(shapely.to_wkb(lines, flavor="iso"), pa.large_binary())


def _from_wkt(table: Table, name: str) -> pa.Array:
    column = table.column(name).cast(pa.string())
    blank = is_blank(tidy(column))
    table.refuse(is_deep_wkt(column), name, geometry_too_deep())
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
    return _read_points(table, [names], crs, source, reading)[0]


def _read_points(
    table: Table, pairs: Sequence[tuple[str, str]], crs: CRS | None, source: Source, reading: ReadContext
) -> list[Points]:
    """The points of each pair of columns. The order of the axes and the form of angles are settled once for all."""
    axes = [_read_axes(table, names, crs, source.angles) for names in pairs]
    all_first = _pooled([first for first, _ in axes])
    all_second = _pooled([second for _, second in axes])
    order_is_stated = bool(source.coordinates)
    all_east, all_north = east_and_north(
        all_first, all_second, crs, table.label, reading, order_is_stated=order_is_stated
    )
    if all_east is not all_first:
        axes = [(second, first) for first, second in axes]
    if crs is None:
        crs = JGD2011

    if crs.is_geographic and look_like_degrees(all_east, all_north):
        for east, north in axes:
            _refuse_impossible_degrees(table, lon=east, lat=north)
        form = source.angles
        if form is None:
            angles.refuse_if_packed(all_east.known(), all_north.known(), reading.extent, table.label)
        elif form != "degrees":
            return [Points(_unpacked(table, east, form), _unpacked(table, north, form), crs) for east, north in axes]
    return [Points(east.values, north.values, crs) for east, north in axes]


def _pooled(axes: list[Axis]) -> Axis:
    """The values of all, under the name of the first."""
    values = np.concatenate([axis.values for axis in axes])
    located = np.concatenate([axis.located for axis in axes])
    return Axis(axes[0].name, values, located)


def _read_axes(table: Table, names: tuple[str, str], crs: CRS | None, form: str | None) -> tuple[Axis, Axis]:
    first_name, second_name = names
    first = _read_coordinate(table, first_name, form)
    second = _read_coordinate(table, second_name, form)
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


def _read_coordinate(table: Table, name: str, form: str | None) -> Floats:
    table.require_clear_decimals(name)
    column = table.column(name)
    values, unreadable = to_numbers(column, _AFFIXES)
    if unreadable.any() and not is_numeric(column):
        degrees, is_angle = angles.read_written_out(column)
        if form not in (None, "degrees"):
            problem = Message(
                "coordinates.not_packed", "{cell} is written out, and is not {form}. Remove `angles`.", form=form
            )
            table.refuse(is_angle & unreadable, name, problem)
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
