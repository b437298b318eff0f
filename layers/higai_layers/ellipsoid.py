"""Lengths and areas on GRS80, from the local radii of curvature."""

import numpy as np

from higai_layers.arrays import Floats

SEMI_MAJOR_M = 6_378_137.0
_FLATTENING = 1 / 298.257222101
_ECCENTRICITY_SQUARED = _FLATTENING * (2 - _FLATTENING)
_EQUATOR_M_PER_DEG = SEMI_MAJOR_M * np.pi / 180
_RADIANS_PER_DEG = np.pi / 180
# The polar radius over the equatorial one, squared.
_AXIS_RATIO_SQUARED = 1 - _ECCENTRICITY_SQUARED


def _squared_scales(lat: Floats) -> tuple[Floats, Floats]:
    """Squares of a degree's length east and north, in degrees of the equator."""
    cos_squared = np.square(np.cos(lat * _RADIANS_PER_DEG))
    # The radius of curvature in the prime vertical, in equatorial radii.
    normal_squared = 1 / (_AXIS_RATIO_SQUARED + _ECCENTRICITY_SQUARED * cos_squared)
    east = cos_squared * normal_squared
    north = _AXIS_RATIO_SQUARED**2 * normal_squared * normal_squared * normal_squared
    return east, north


def length_m(delta_lon: Floats, delta_lat: Floats, middle_lat: Floats) -> Floats:
    """Length of short segments: within 1e-8 of the geodesic up to 1 km."""
    east, north = _squared_scales(middle_lat)
    length_deg = np.sqrt(east * np.square(delta_lon) + north * np.square(delta_lat))
    return _EQUATOR_M_PER_DEG * length_deg


def m2_per_square_degree(lat: Floats) -> Floats:
    east, north = _squared_scales(lat)
    return _EQUATOR_M_PER_DEG**2 * np.sqrt(east * north)


def cartesian_km(lon: Floats, lat: Floats) -> Floats:
    """Earth-centred positions on the last axis. Their distances are within 1e-5 of geodesics up to 100 km."""
    lon_rad = np.radians(lon)
    lat_rad = np.radians(lat)
    normal_km = SEMI_MAJOR_M / 1000 / np.sqrt(1 - _ECCENTRICITY_SQUARED * np.sin(lat_rad) ** 2)
    from_axis_km = normal_km * np.cos(lat_rad)
    x_km = from_axis_km * np.cos(lon_rad)
    y_km = from_axis_km * np.sin(lon_rad)
    z_km = normal_km * _AXIS_RATIO_SQUARED * np.sin(lat_rad)
    return np.stack([x_km, y_km, z_km], axis=-1)
