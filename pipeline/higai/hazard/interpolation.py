"""Station readings spread over an area by inverse distance."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from higai._arguments import within
from higai_layers.arrays import Floats, Ints, sum_by
from higai_layers.ellipsoid import cartesian_km
from higai_layers.errors import InputError
from higai_layers.messages import Message

NEIGHBOURS = 8
# Keeps the weight finite at a station itself.
_NEAREST_KM = 0.001
# As an index, this picks a value that is appended after those of the spots.
_NO_SPOT = -1


class _Spots(NamedTuple):
    """The distinct places that have a reading.

    Stations at one spot count as one, or each would vouch for the other when left out.
    """

    positions_km: Floats
    mean_readings: Floats
    spot_of_station: Ints


def _spots(*, lat: ArrayLike, lon: ArrayLike, readings: ArrayLike) -> _Spots:
    lat = within("station_lat", lat, -90, 90)
    lon = within("station_lon", lon, -180, 180)
    readings = within("values", readings, least=-np.inf)
    lat, lon, readings = np.broadcast_arrays(lat, lon, readings)
    known = np.isfinite(lat + lon + readings)
    if not known.any():
        raise InputError(Message("interpolation.no_station", "No station has both a position and a reading."))

    stations_km = cartesian_km(lon[known], lat[known])
    positions_km, inverse = np.unique(stations_km, axis=0, return_inverse=True)
    spot_of_known = inverse.ravel()
    sums = sum_by(spot_of_known, readings[known], len(positions_km))
    mean_readings = sums / np.bincount(spot_of_known)

    spot_of_station = np.full(known.shape, _NO_SPOT)
    spot_of_station[known] = spot_of_known
    return _Spots(positions_km, mean_readings, spot_of_station)


def _weighted_means(spots: _Spots, targets_km: Floats, radius_km: float, *, skip_nearest: bool) -> Floats:
    """Of the readings nearest to each target, weighted by 1/distance²."""
    from scipy.spatial import KDTree

    within("radius_km", radius_km, above=True)
    first_rank = 2 if skip_nearest else 1
    ranks = list(range(first_rank, first_rank + NEIGHBOURS))
    tree = KDTree(spots.positions_km)
    distance_km, neighbour = tree.query(targets_km, ranks, distance_upper_bound=radius_km)

    # A neighbour that is not found is infinitely far, so has no weight. Its index is one past the last spot.
    readings = np.append(spots.mean_readings, 0)
    weight = 1 / np.maximum(distance_km, _NEAREST_KM) ** 2
    with np.errstate(invalid="ignore"):
        weighted_sum = (weight * readings[neighbour]).sum(axis=-1)
        return weighted_sum / weight.sum(axis=-1)


def interpolate_stations(
    *,
    lat: ArrayLike,
    lon: ArrayLike,
    station_lat: ArrayLike,
    station_lon: ArrayLike,
    values: ArrayLike,
    radius_km: float = 20.0,
) -> Floats:
    """The mean of the 8 nearest readings within the radius, weighted by 1/distance².

    This is plain inverse-distance weighting and follows no publication; `leave_one_out` shows how well it fits your
    stations. Stations at one spot count as one, with their mean reading.

    Parameters
    ----------
    lat, lon
        The points to estimate at, in degrees.
    station_lat, station_lon
        The stations, in degrees.
    values
        Each station's reading. Pass intensities as they are, and logarithms of PGA, PGV or SI. A station whose reading
        or position is NaN is left out.
    radius_km
        How far a reading reaches, in km.

    Returns
    -------
    numpy.ndarray
        The estimate at each point, in the unit of `values`. NaN where no station is within the radius.

    Examples
    --------
    One point halfway between two stations, and one out of their reach:

    >>> import higai
    >>> intensity = higai.hazard.interpolate_stations(
    ...     lat=35, lon=[135.05, 136], station_lat=[35, 35], station_lon=[135, 135.1], values=[5, 6]
    ... )
    >>> intensity.round(2).tolist()
    [5.5, nan]
    """
    spots = _spots(lat=station_lat, lon=station_lon, readings=values)
    lon = within("lon", lon, -180, 180)
    lat = within("lat", lat, -90, 90)
    lon, lat = np.broadcast_arrays(lon, lat)
    # The search refuses NaN. Zeros put a point of unknown position deep in the earth, out of every station's reach.
    targets_km = np.nan_to_num(cartesian_km(lon, lat), copy=False)
    return _weighted_means(spots, targets_km, radius_km, skip_nearest=False)[()]


def leave_one_out(
    *, station_lat: ArrayLike, station_lon: ArrayLike, values: ArrayLike, radius_km: float = 20.0
) -> Floats:
    """For each station, what `interpolate_stations` gives there from the others.

    The differences from the readings measure the interpolation's error. This is plain cross-validation and follows no
    publication. Stations at one spot are left out together.

    Parameters
    ----------
    station_lat, station_lon
        The stations, in degrees.
    values
        Each station's reading. Pass intensities as they are, and logarithms of PGA, PGV or SI.
    radius_km
        How far a reading reaches, in km.

    Returns
    -------
    numpy.ndarray
        The estimate at each station, in the unit of `values`. NaN for a station with no other within the radius, and
        for one whose reading or position is NaN.

    Examples
    --------
    >>> import higai
    >>> intensity = higai.hazard.leave_one_out(station_lat=35, station_lon=[135, 135.1, 135.2], values=[5, 5.8, 6])
    >>> intensity.round(2).tolist()
    [5.84, 5.5, 5.64]
    """
    spots = _spots(lat=station_lat, lon=station_lon, readings=values)
    # The nearest spot to each is itself.
    at_spots = _weighted_means(spots, spots.positions_km, radius_km, skip_nearest=True)
    return np.append(at_spots, np.nan)[spots.spot_of_station]
