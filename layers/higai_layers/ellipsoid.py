"""Lengths and areas on GRS80, from the local radii of curvature."""

import numpy as np

from higai_layers.arrays import Floats

SEMI_MAJOR_M = 6_378_137.0
_FLATTENING = 1 / 298.257222101
_ECCENTRICITY_SQUARED = _FLATTENING * (2 - _FLATTENING)
_EQUATOR_M_PER_DEG = SEMI_MAJOR_M * np.pi / 180


def _squared_scales(lat: Floats) -> tuple[Floats, Floats]:
    """Squares of a degree's length east and north, in degrees of the equator."""
    cos_squared = np.square(np.cos(lat * (np.pi / 180)))
    inverse = 1 / (1 - _ECCENTRICITY_SQUARED + _ECCENTRICITY_SQUARED * cos_squared)
    return cos_squared * inverse, (1 - _ECCENTRICITY_SQUARED) ** 2 * inverse * inverse * inverse


def length_m(delta_lon: Floats, delta_lat: Floats, middle_lat: Floats) -> Floats:
    """Length of short segments: within 1e-8 of the geodesic up to 1 km."""
    east, north = _squared_scales(middle_lat)
    return _EQUATOR_M_PER_DEG * np.sqrt(east * np.square(delta_lon) + north * np.square(delta_lat))


def m2_per_square_degree(lat: Floats) -> Floats:
    east, north = _squared_scales(lat)
    return _EQUATOR_M_PER_DEG**2 * np.sqrt(east * north)


def cartesian_km(lon: Floats, lat: Floats) -> Floats:
    """Earth-centred positions on the last axis. Their distances are within 1e-5 of geodesics up to 100 km."""
    lon, lat = np.radians(lon), np.radians(lat)
    normal_km = SEMI_MAJOR_M / 1000 / np.sqrt(1 - _ECCENTRICITY_SQUARED * np.sin(lat) ** 2)
    across_km = normal_km * np.cos(lat)
    return np.stack(
        [across_km * np.cos(lon), across_km * np.sin(lon), normal_km * (1 - _ECCENTRICITY_SQUARED) * np.sin(lat)],
        axis=-1,
    )
