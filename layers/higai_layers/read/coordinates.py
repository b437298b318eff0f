"""Geometry from a table's columns: latitude and longitude, X and Y, or WKT."""

import re
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import shapely
from pyproj import CRS

from higai_layers import wkb
from higai_layers.arrays import Floats
from higai_layers.crs import JGD2011, Projection, crs_advice, landing_systems, parse_crs, share_inside
from higai_layers.errors import InputError
from higai_layers.messages import listing
from higai_layers.read.layer import Batch, Layer
from higai_layers.read.numbers import is_blank, is_numeric, tidy, to_bools, to_numbers
from higai_layers.read.source import ReadContext, Source
from higai_layers.read.table import Table, with_number_types
from higai_layers.read.text import fold

_LATITUDE = ("緯度", "latitude", "lat", "北緯")
_LONGITUDE = ("経度", "longitude", "lon", "lng", "long", "東経")
_EASTING, _NORTHING = ("easting", "east"), ("northing", "north")
_X, _Y = ("x", "x座標", "座標x", "point_x"), ("y", "y座標", "座標y", "point_y")
_WKT = ("wkt", "geometry", "geom", "wkt_geom", "the_geom")
COORDINATE_NAMES = (*_LATITUDE, *_LONGITUDE, *_EASTING, *_NORTHING, *_X, *_Y, *_WKT)
ANGLE_FORMS = ("degrees", "dd.mmss", "dd.mm")
_SEXAGESIMAL = (
    r"^(?:北緯|東経|[ne])?\s*(?P<d>\d{1,3})\s*[°度:]\s*(?P<m>\d{1,2}(?:\.\d+)?)\s*['′’分:]?\s*"
    r"(?P<s>\d{1,2}(?:\.\d+)?)?\s*[\"′'’”秒]*\s*[ne]?$"
)


def _named(table: Table, spellings: tuple[str, ...]) -> str | None:
    """A column with one of these names, perhaps followed by a remark in brackets: 緯度(世界測地系)."""
    remarked = [name for name in table.names if re.sub(r"[(\[].*", "", fold(name)) in spellings]
    return table.optional(*spellings) or (remarked[0] if len(remarked) == 1 else None)


def coordinate_columns(table: Table) -> tuple[str, ...]:
    """The WKT column, or the pair of coordinate columns with the likely easting first, or nothing."""
    text = _named(table, _WKT)
    pairs = [
        (_named(table, east), _named(table, north))
        for east, north in ((_LONGITUDE, _LATITUDE), (_EASTING, _NORTHING), (_X, _Y))
    ]
    return (text,) if text else next(((east, north) for east, north in pairs if east and north), ())


def layer_from_table(table: Table, source: Source, reading: ReadContext) -> Layer:
    names = tuple(table.name(name) for name in source.coordinates) or coordinate_columns(table)
    crs = parse_crs(source.crs, table.label) if source.crs is not None else None
    if not names:
        raise InputError(
            f"{table.label}: no coordinate columns among {listing(table.names)}. Name them 緯度 and 経度 "
            "(or lat and lon, "
            "X and Y, or WKT), or set `coordinates`. For quantities by mesh code set `mesh`; for totals "
            "by zone, `spread`."
        )
    if len(names) == 1:
        geometry = _from_wkt(table, names[0])
        table = replace(table, data=table.data.drop_columns(names[0]))
        drawn = shapely.total_bounds(shapely.from_wkb(geometry.slice(0, 1000).to_numpy(zero_copy_only=False)))
        crs = crs or (JGD2011 if (np.abs(drawn) <= [180, 90, 180, 90]).all() else None)
    else:
        easting, northing, crs = point_coordinates(table, (names[0], names[1]), crs, source, reading)
        geometry = wkb.points(easting, northing)
    return Layer.in_memory(Batch(with_number_types(table), geometry), crs)


def _from_wkt(table: Table, name: str) -> pa.Array:
    column = table.column(name).cast(pa.string())
    blank = is_blank(tidy(column))
    text = np.where(blank, None, column.to_numpy(zero_copy_only=False))
    try:
        geometries = shapely.from_wkt(text, on_invalid="ignore")
    except NotImplementedError:
        raise InputError(
            f"{table.label}, column {name!r}: WKT with arcs cannot be read. Save it as GeoPackage."
        ) from None
    remedy = "Correct it; Excel cuts cells at 32,767 characters."
    table.refuse(shapely.is_missing(geometries) & ~blank, name, "is not WKT geometry", remedy)
    return pa.array(shapely.to_wkb(geometries, flavor="iso"), pa.large_binary())


def point_coordinates(
    table: Table, names: tuple[str, str], crs: CRS | None, source: Source, reading: ReadContext
) -> tuple[Floats, Floats, CRS]:
    """Eastings and northings (NaN where blank), in whichever order the two columns prove to be."""
    first, second = (_coordinate(table, name) for name in names)
    # Spreadsheets write 0, 0 for "not surveyed".
    placed = np.isfinite(first + second) & ((first != 0) | (second != 0) | bool(crs and crs.is_projected))
    if not placed.any():
        raise InputError(f"{table.label}: no row has both {names[0]!r} and {names[1]!r}. Fill in the coordinates.")
    first, second = np.where(placed, first, np.nan), np.where(placed, second, np.nan)
    typical = np.median(np.abs(first[placed])), np.median(np.abs(second[placed]))
    if crs.is_geographic if crs else max(typical) <= 180:
        swapped = typical[1] > 90 >= typical[0] and max(typical) <= 180
    elif crs:
        swapped = not source.coordinates and _axes_swapped(table, names, first[placed], second[placed], crs, reading)
    else:
        order = (first[placed], second[placed])
        order = order if landing_systems(*order, reading.extent) else (order[1], order[0])
        raise InputError(
            f"{table.label}: {names[0]!r} and {names[1]!r} are not degrees ({first[placed][0]:g}, "
            f"{second[placed][0]:g}). " + crs_advice(*order, reading.extent)
        )
    if swapped:
        first, second, names = second, first, (names[1], names[0])
        message = f"{names[0]!r} was read as the eastward coordinate and {names[1]!r} as the northward one."
        reading.notices.add(table.label, "axes", message)
    crs = crs or JGD2011
    if crs.is_geographic and max(typical) <= 180:
        remedy = "Correct the row: are its latitude and longitude swapped?"
        table.refuse(np.abs(second) > 90, names[1], "is not a latitude", remedy)
        table.refuse(np.abs(first) > 180, names[0], "is not a longitude", remedy)
        angles = source.angles
        if angles is None:
            _refuse_packed_angles(table, first[placed], second[placed], reading)
        elif angles != "degrees":
            for name, values in zip(names, (first, second), strict=True):
                table.refuse(np.isnan(_unpack(values, angles)) & placed, name, f"is not {angles}", "Check `angles`.")
            first, second = _unpack(first, angles), _unpack(second, angles)
    return first, second, crs


def _coordinate(table: Table, name: str) -> Floats:
    table.require_clear_decimals(name)
    column = table.column(name)
    values, unreadable = to_numbers(column, ("°", "度", "m", "n", "e"))
    if unreadable.any() and not is_numeric(column):
        parts = pc.extract_regex(tidy(column), _SEXAGESIMAL)
        degrees, minutes, seconds = (to_numbers(pc.struct_field(parts, part))[0] for part in "dms")
        seconds = np.nan_to_num(seconds)
        sound = to_bools(parts.is_valid()) & (minutes < 60) & (seconds < 60)
        values = np.where(sound, degrees + minutes / 60 + seconds / 3600, values)
        unreadable &= ~sound
    table.refuse(unreadable, name, "is not a coordinate", "Correct it, or leave it blank if unknown.")
    return values


def _axes_swapped(
    table: Table, names: tuple[str, str], first: Floats, second: Floats, crs: CRS, reading: ReadContext
) -> bool:
    """Surveyors' X points north and GIS programs' east, so only the study area can tell."""
    if not re.search("x", fold(names[0])):
        return False
    projection, extent = Projection.of(crs), reading.extent
    straight, crossed = (
        share_inside(*projection.to_lonlat(*order), extent) if extent else 0.0
        for order in ((first, second), (second, first))
    )
    if max(straight, crossed) <= 2 * min(straight, crossed):
        raise InputError(
            f"{table.label}: {names[0]!r} may point north (as in surveys) or east (as in GIS), and the study area does "
            f"not settle it ({crossed:.0%} and {straight:.0%} of the points would fall in it). Check "
            "`crs`, and name the "
            f'eastward column first: coordinates = ["{names[1]}", "{names[0]}"] for a survey.'
        )
    if straight > crossed:
        reading.notices.add(table.label, "axes", f"{names[0]!r} was read as eastward, which fits the study area.")
    return crossed > straight


def _unpack(packed: Floats, form: str) -> Floats:
    """Degrees from 35.3930 (35°39′30″ as dd.mmss, 35°39.30′ as dd.mm); NaN if there are 60 or more of a part."""
    degrees, minutes = np.divmod(np.round(np.abs(packed) * 100, 8), 100)
    if form == "dd.mmss":
        minutes, seconds = np.divmod(np.round(minutes * 100, 6), 100)
        minutes = np.where(seconds < 60, minutes + seconds / 60, np.nan)
    return np.sign(packed) * np.where(minutes < 60, degrees + minutes / 60, np.nan)


def _refuse_packed_angles(table: Table, lon: Floats, lat: Floats, reading: ReadContext) -> None:
    """Degrees-and-minutes look like decimal degrees but lie up to 40 km away."""
    forms = [form for form in ANGLE_FORMS[1:] if np.isfinite(_unpack(lon, form) + _unpack(lat, form)).all()]
    if not forms:
        return
    extent = reading.extent
    as_given = share_inside(lon, lat, extent) if extent else 1.0
    unpacked = share_inside(_unpack(lon, forms[0]), _unpack(lat, forms[0]), extent) if extent else 0.0
    seconds = np.unique(np.floor(np.round(np.concatenate([lon, lat]) * 10_000, 4)) % 100)
    if unpacked > as_given + 0.25:
        cause = f"{unpacked:.0%} of the points fall in the study area if so, and {as_given:.0%} if not"
    elif "dd.mmss" in forms and len(seconds) >= 30 and max(np.ptp(lon), np.ptp(lat)) > 0.02:
        cause = "their third and fourth decimals never reach 60"
    else:
        return
    choices = ", ".join(f'"{form}"' for form in forms)
    raise InputError(
        f"{table.label}: coordinates such as {lat[0]}, {lon[0]} seem to be degrees and minutes: {cause}. "
        f'Set `angles` to {choices} or, if they are decimal after all, "degrees".'
    )
