"""Distances from sites on the surface to an earthquake's source."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from pyproj import Geod, Proj

from higai._arguments import within
from higai_layers.arrays import Floats
from higai_layers.errors import InputError
from higai_layers.messages import Message

DEEPEST_SOURCE_KM = 700
# Points of a trace that are closer than this give no direction.
_SHORTEST_STRETCH_KM = 1e-3


@dataclass(frozen=True)
class _Rectangle:
    """The plane under one stretch of a trace. `start_km` and `step_km` hold east and north."""

    start_km: Floats
    step_km: Floats
    length_km: float
    dip_deg: float
    top_km: float
    bottom_km: float

    def squared_distance_km2(self, east_km: Floats, north_km: Floats) -> Floats:
        along_km, right_km = self._along_and_right_km(east_km, north_km)
        sine = np.sin(np.radians(self.dip_deg))
        cosine = np.cos(np.radians(self.dip_deg))
        width_km = (self.bottom_km - self.top_km) / sine

        down_dip_km = right_km * cosine - self.top_km * sine
        off_plane_km = right_km * sine + self.top_km * cosine
        beyond_ends_km = along_km - along_km.clip(0, self.length_km)
        beyond_edges_km = down_dip_km - down_dip_km.clip(0, width_km)
        return beyond_ends_km**2 + beyond_edges_km**2 + off_plane_km**2

    def _along_and_right_km(self, east_km: Floats, north_km: Floats) -> tuple[Floats, Floats]:
        """How far the points are from the start, along the stretch and to its right."""
        start_east_km, start_north_km = self.start_km
        step_east_km, step_north_km = self.step_km
        to_east_km = east_km - start_east_km
        to_north_km = north_km - start_north_km
        along_km = (to_east_km * step_east_km + to_north_km * step_north_km) / self.length_km
        right_km = (to_east_km * step_north_km - to_north_km * step_east_km) / self.length_km
        return along_km, right_km


def fault_distance(
    *,
    lat: ArrayLike,
    lon: ArrayLike,
    trace_lat: ArrayLike,
    trace_lon: ArrayLike,
    dip_deg: float,
    top_km: float,
    bottom_km: float,
) -> Floats:
    """Shortest distance in km from points on the surface to a fault of one or more rectangles.

    This is the distance that `attenuation_pgv` and `attenuation_pga` take. It is plain geometry, with no published
    coefficients, on an azimuthal equidistant projection of GRS80 that is centred on the trace.

    Parameters
    ----------
    lat, lon
        The points, in degrees.
    trace_lat, trace_lon
        Two or more points above the fault's top edge, in degrees. One rectangle lies under each stretch between them,
        and dips to the right of their direction.
    dip_deg
        The fault's angle from the horizontal, in degrees: above 0 and at most 90.
    top_km
        Depth of the top edge, in km.
    bottom_km
        Depth of the bottom edge, in km: more than `top_km` and at most 700.

    Returns
    -------
    numpy.ndarray
        Each point's distance in km to the nearest rectangle.

    Examples
    --------
    One point right above a vertical fault, and one 9.1 km to its east:

    >>> import higai
    >>> distance_km = higai.hazard.fault_distance(
    ...     lat=35.1, lon=[135, 135.1], trace_lat=[35, 35.2], trace_lon=[135, 135], dip_deg=90, top_km=2, bottom_km=18
    ... )
    >>> distance_km.round(1).tolist()
    [2.0, 9.3]
    """
    within("dip_deg", dip_deg, 0, 90, above=True)
    least_bottom_km = float(within("top_km", top_km))
    within("bottom_km", bottom_km, least_bottom_km, DEEPEST_SOURCE_KM, above=True)
    trace_lon = within("trace_lon", trace_lon, -180, 180)
    trace_lat = within("trace_lat", trace_lat, -90, 90)

    if np.isnan(trace_lon).any() or np.isnan(trace_lat).any():
        return np.full(np.broadcast(lon, lat).shape, np.nan)[()]
    projection = Proj(proj="aeqd", lon_0=trace_lon.mean(), lat_0=trace_lat.mean(), ellps="GRS80", units="km")
    corners_km = np.column_stack(projection(trace_lon, trace_lat))
    rectangles = _rectangles(corners_km, dip_deg=dip_deg, top_km=top_km, bottom_km=bottom_km)
    east_km, north_km = _projected_km(projection, lon=lon, lat=lat)

    nearest_km2 = np.full(east_km.shape, np.inf)
    for rectangle in rectangles:
        nearest_km2 = np.minimum(nearest_km2, rectangle.squared_distance_km2(east_km, north_km))
    return np.sqrt(nearest_km2)[()]


def _rectangles(corners_km: Floats, *, dip_deg: float, top_km: float, bottom_km: float) -> list[_Rectangle]:
    starts_km = corners_km[:-1]
    steps_km = np.diff(corners_km, axis=0)
    lengths_km = np.hypot(*steps_km.T)
    are_apart = lengths_km > _SHORTEST_STRETCH_KM
    if not len(lengths_km) or not are_apart.all():
        raise InputError(
            Message("distance.short_trace", "A fault's trace needs two or more points, each apart from the one before.")
        )
    return [
        _Rectangle(start_km, step_km, length_km, dip_deg, top_km, bottom_km)
        for start_km, step_km, length_km in zip(starts_km, steps_km, lengths_km, strict=True)
    ]


def _projected_km(projection: Proj, *, lon: ArrayLike, lat: ArrayLike) -> tuple[Floats, Floats]:
    lon = within("lon", lon, -180, 180)
    lat = within("lat", lat, -90, 90)
    lon, lat = np.broadcast_arrays(lon, lat)
    east_km, north_km = projection(lon, lat)
    return np.asarray(east_km), np.asarray(north_km)


def hypocentral_distance_km(
    lat: ArrayLike, lon: ArrayLike, source_lat: ArrayLike, source_lon: ArrayLike, depth_km: ArrayLike
) -> Floats:
    """To a point source: the hypotenuse of its depth and the geodesic to its epicentre."""
    coordinates = np.broadcast_arrays(lon, lat, source_lon, source_lat)
    lon, lat, source_lon, source_lat = np.array(coordinates, dtype=float)
    _, _, epicentral_m = Geod(ellps="GRS80").inv(lon, lat, source_lon, source_lat)
    epicentral_km = np.asarray(epicentral_m) / 1000
    return np.hypot(epicentral_km, depth_km)
