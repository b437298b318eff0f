"""Chainage as people type it, and its place on a route."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import shapely

from higai.studies.road.spec import RouteSpec
from higai.studies.study import Context
from higai_layers import wkb
from higai_layers.arrays import Array, Floats
from higai_layers.ellipsoid import length_m
from higai_layers.errors import InputError
from higai_layers.overlay.shapes import explode, in_lonlat
from higai_layers.read.numbers import is_blank, tidy, to_numbers
from higai_layers.read.table import Table

_TWO_PARTS = r"^(?:ch|kp|km)?\.?(?P<km>\d+)(?:km\+?|k\+?|\+)(?P<m>\d{1,3}(?:\.\d+)?)m?$"
_LONGEST_KM = 3000


def read_chainage_km(table: Table, name: str) -> Floats:
    """23 km+960 m, 23+960, 23k960, 23960 m and 23.96 are all 23.96. NaN where blank."""
    table.require_clear_decimals(name)
    text = pc.replace_substring_regex(tidy(table.column(name)), r"\s", "")
    parts = pc.extract_regex(text, _TWO_PARTS)
    km, metres = (to_numbers(pc.struct_field(parts, part))[0] for part in ("km", "m"))
    found = km + metres / 1000
    for affixes, size in ((("km", "kp", "ch"), 1), (("m",), 0.001)):
        found = np.where(np.isnan(found), to_numbers(text, affixes)[0] * size, found)
    faulty = ~((found >= 0) & (found <= _LONGEST_KM)) & ~is_blank(text)
    table.refuse(faulty, name, "is not a chainage", "Write 23 km+960 m, 23+960 or, in kilometres, 23.96.")
    return found.round(6)


def place_on_route(spec: RouteSpec, chainage_km: Floats, rows: Array, context: Context) -> tuple[pa.Array, Array]:
    """Each site's point (null if it is off the route), and the route's line, in longitude and latitude."""
    layer = spec.open(context.folder, f"{context.label}, route", context.reading)
    assert layer.crs is not None
    geometries = in_lonlat(layer.whole([]).geometry, layer.crs)
    parts, _ = explode(geometries, np.arange(len(geometries)))
    lines = parts[shapely.get_dimensions(parts) == 1]
    line = lines[0] if len(lines) == 1 else shapely.line_merge(shapely.multilinestrings(lines), directed=True)
    if shapely.get_type_id(line) != shapely.GeometryType.LINESTRING:
        raise InputError(
            f"{layer.label}: the route is not one line running one way. Join or turn its parts, or pick "
            "one with `where`."
        )
    lon, lat = shapely.get_coordinates(shapely.segmentize(line, 0.01)).T
    along_km = np.cumsum([0, *length_m(np.diff(lon), np.diff(lat), (lat[1:] + lat[:-1]) / 2)]) / 1000
    end_km = spec.start_km + along_km[-1] if spec.end_km is None else spec.end_km
    if not 0.9 < abs(end_km - spec.start_km) / along_km[-1] < 1.1:
        message = f"The route is {along_km[-1]:.2f} km long, but is stretched over km {spec.start_km:g} to {end_km:g}."
        context.reading.notices.add(layer.label, "unlikely", message, warning=True)
    share = (chainage_km - spec.start_km) / ((end_km - spec.start_km) or np.nan)
    off = ~((share > -1e-9) & (share < 1 + 1e-9))
    if off.all():
        raise InputError(
            f"{layer.label}: no site lies between km {spec.start_km:g} and {end_km:.2f}. Set the route's `start_km`."
        )
    message = (
        f"Sites with no chainage, or one outside km {spec.start_km:g} to {end_km:.2f}, are in the totals but "
        "not on the map."
    )
    context.reading.notices.add(layer.label, "outside", message, warning=True, count=int(off.sum()), examples=rows[off])
    place = np.where(off, np.nan, share * along_km[-1])
    return wkb.points(np.interp(place, along_km, lon), np.interp(place, along_km, lat)), line
