"""Station readings spread over an area by inverse distance."""

import numpy as np
from numpy.typing import ArrayLike

from higai._arguments import within
from higai_layers.arrays import Floats, Ints, sum_by
from higai_layers.ellipsoid import cartesian_km
from higai_layers.errors import InputError

NEIGHBOURS = 8
_NEAREST_KM = 0.001


def _merged(lat: ArrayLike, lon: ArrayLike, values: ArrayLike) -> tuple[Floats, Floats, Ints]:
    """Positions, their mean readings, and each station's position (-1 without a reading).

    Stations at one spot count as one, or each would vouch for the other when left out.
    """
    lats, lons, readings = np.broadcast_arrays(
        within("station_lat", lat, -90, 90), within("station_lon", lon, -180, 180), within("values", values, -np.inf)
    )
    known = np.isfinite(lats + lons + readings)
    if not known.any():
        raise InputError("No station has both a position and a reading.")
    positions, index = np.unique(cartesian_km(lons[known], lats[known]), axis=0, return_inverse=True)
    spot = np.full(known.shape, -1)
    spot[known] = index.ravel()
    return positions, sum_by(spot[known], readings[known], 0) / np.bincount(spot[known]), spot


def _estimate(positions: Floats, readings: Floats, targets: Floats, radius_km: float, skip: int) -> Floats:
    from scipy.spatial import KDTree

    within("radius_km", radius_km, above=True)
    distance, index = KDTree(positions).query(
        targets, list(range(skip + 1, skip + NEIGHBOURS + 1)), distance_upper_bound=radius_km
    )
    weight = 1 / np.maximum(distance, _NEAREST_KM) ** 2
    with np.errstate(invalid="ignore"):
        return (weight * np.append(readings, 0)[index]).sum(axis=-1) / weight.sum(axis=-1)


def interpolate_stations(
    *,
    lat: ArrayLike,
    lon: ArrayLike,
    station_lat: ArrayLike,
    station_lon: ArrayLike,
    values: ArrayLike,
    radius_km: float = 20.0,
) -> Floats:
    """The mean of the 8 nearest readings within the radius, weighted by 1/distance²; NaN where there is none.

    Pass intensities as they are, and logarithms of PGA, PGV or SI.
    """
    positions, readings, _ = _merged(station_lat, station_lon, values)
    targets = cartesian_km(*np.broadcast_arrays(within("lon", lon, -180, 180), within("lat", lat, -90, 90)))
    return _estimate(positions, readings, np.nan_to_num(targets), radius_km, 0)[()]


def leave_one_out(
    *, station_lat: ArrayLike, station_lon: ArrayLike, values: ArrayLike, radius_km: float = 20.0
) -> Floats:
    """For each station, what `interpolate_stations` gives there from the others."""
    positions, readings, spot = _merged(station_lat, station_lon, values)
    return np.append(_estimate(positions, readings, positions, radius_km, 1), np.nan)[spot]
