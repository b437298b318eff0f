"""Sites placed on the road's line by their chainage."""

from typing import NamedTuple

import numpy as np
import pyarrow as pa
import shapely

from higai.studies.protocol import StudyContext
from higai.studies.road.spec import RouteSpec
from higai_layers import wkb
from higai_layers.accounts import Fate
from higai_layers.arrays import Bools, Floats, Ints
from higai_layers.ellipsoid import length_m
from higai_layers.errors import InputError
from higai_layers.messages import Message, at
from higai_layers.notices import Notices
from higai_layers.overlay.shapes import explode, in_lonlat
from higai_layers.read.layer import Layer
from higai_layers.read.table import Table

# Each step of the line is measured with the radii at its middle, so none may be long.
_LONGEST_STEP_DEG = 0.01
# Chainage and drawn length differ a little. Beyond these ratios, one of them is probably wrong.
_LEAST_STRETCH = 0.9
_MOST_STRETCH = 1.1
# A site at an end of the route is on it, whichever way its share was rounded.
_ROUNDING_SHARE = 1e-9


class PlacedSites(NamedTuple):
    """In longitude and latitude. A site that is off the route has a null point."""

    points: pa.Array
    route: shapely.LineString


def place_on_route(spec: RouteSpec, chainage_km: Floats, rows: Ints, context: StudyContext) -> PlacedSites:
    """`rows` names the sites in notices."""
    layer = spec.open(context.folder, context.place("route"), context.reading)
    line = _one_line(layer, context.notices)
    lon, lat = shapely.get_coordinates(shapely.segmentize(line, _LONGEST_STEP_DEG)).T
    along_km = _distance_along_km(lon, lat)
    length_km = along_km[-1]
    end_km = spec.start_km + length_km if spec.end_km is None else spec.end_km
    posts = _Posts(spec.start_km, end_km)
    _note_stretch(posts, length_km, layer.label, context.notices)

    share = posts.share_of(chainage_km)
    is_on_route = (share > -_ROUNDING_SHARE) & (share < 1 + _ROUNDING_SHARE)
    _check_sites_on_route(posts, is_on_route, rows, layer.label, context.notices)
    site_along_km = np.where(is_on_route, share * length_km, np.nan)
    points = wkb.points(np.interp(site_along_km, along_km, lon), np.interp(site_along_km, along_km, lat))
    return PlacedSites(points, line)


class _Posts(NamedTuple):
    """The chainage at each end of the line."""

    start_km: float
    end_km: float

    def share_of(self, chainage_km: Floats) -> Floats:
        """From 0 at the start to 1 at the end."""
        span_km = self.end_km - self.start_km
        if not span_km:
            return np.full(len(chainage_km), np.nan)
        return (chainage_km - self.start_km) / span_km


def _one_line(layer: Layer, notices: Notices) -> shapely.LineString:
    assert layer.crs is not None
    batch = layer.whole(columns=[])
    geometries = in_lonlat(batch.geometry, layer.crs)
    parts, row_of_part = explode(geometries, batch.table.rows)
    is_line = (shapely.get_dimensions(parts) == wkb.LINE_DIMENSION) & (shapely.length(parts) > 0)
    if not is_line.any():
        fault = Message("road.route_without_line", "no feature is a line of some length. Give the road's centre line.")
        raise InputError(at(layer.label, fault))
    _claim_route(batch.table, np.isin(batch.table.rows, row_of_part[is_line]), notices)
    lines = parts[is_line]
    line = lines[0] if len(lines) == 1 else shapely.line_merge(shapely.multilinestrings(lines), directed=True)
    if shapely.get_type_id(line) != shapely.GeometryType.LINESTRING:
        fault = Message(
            "road.route_in_parts",
            "the route is not one line running one way. Join or turn its parts, or pick one with `where`.",
        )
        raise InputError(at(layer.label, fault))
    return line


def _claim_route(table: Table, has_line: Bools, notices: Notices) -> None:
    table.claim(Fate.USED, has_line)
    table.claim(Fate.NO_POSITION, ~has_line)
    rows = table.rows[~has_line]
    message = Message("road.route_not_lines", "Features that are not lines of some length are no part of the route.")
    notices.add(table.label, "no_geometry", message, count=len(rows), examples=rows)


def _distance_along_km(lon: Floats, lat: Floats) -> Floats:
    middle_lat = (lat[1:] + lat[:-1]) / 2
    steps_m = length_m(np.diff(lon), np.diff(lat), middle_lat)
    return np.cumsum([0, *steps_m]) / 1000


def _note_stretch(posts: _Posts, length_km: float, subject: str, notices: Notices) -> None:
    stretch = abs(posts.end_km - posts.start_km) / length_km
    if _LEAST_STRETCH < stretch < _MOST_STRETCH:
        return
    message = Message(
        "road.route_stretched",
        "The route is {length_km:.2f} km long, but is stretched over km {start_km:g} to {end_km:g}.",
        length_km=length_km,
        start_km=posts.start_km,
        end_km=posts.end_km,
    )
    notices.add(subject, "unlikely", message, warning=True)


def _check_sites_on_route(posts: _Posts, is_on_route: Bools, rows: Ints, subject: str, notices: Notices) -> None:
    if not is_on_route.any():
        fault = Message(
            "road.no_site_on_route",
            "no site lies between km {start_km:g} and {end_km:.2f}. Set the route's `start_km`.",
            start_km=posts.start_km,
            end_km=posts.end_km,
        )
        raise InputError(at(subject, fault))
    message = Message(
        "road.sites_off_route",
        "Sites with no chainage, or one outside km {start_km:g} to {end_km:.2f}, are in the totals but not on the map.",
        start_km=posts.start_km,
        end_km=posts.end_km,
    )
    rows_off_route = rows[~is_on_route]
    notices.add(subject, "outside", message, warning=True, count=len(rows_off_route), examples=rows_off_route)
