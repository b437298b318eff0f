"""Ground motion from a fault: Si and Midorikawa (1999), and amplification by the site."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from pyproj import Geod, Proj

from higai._arguments import one_of, within
from higai_layers.arrays import Floats
from higai_layers.errors import InputError

# The relations are not used beyond this magnitude.
MOST_MW = 8.3
# Each type's term for PGV, and for PGA.
FAULT_TERMS = {"crustal": (0.0, 0.0), "interplate": (-0.02, 0.01), "intraslab": (0.12, 0.22)}
_SOIL_OVER_BEDROCK_PGA = 1.4
_VS400_OVER_VS600_PGV = 1.41


def _checked(mw: ArrayLike, depth_km: ArrayLike, distance_km: ArrayLike) -> tuple[Floats, Floats, Floats]:
    return (
        np.minimum(within("mw", mw, 3, 10), MOST_MW),
        within("depth_km", depth_km, 0, 700),
        within("distance_km", distance_km),
    )


def attenuation_pgv(
    *, mw: ArrayLike, depth_km: ArrayLike, distance_km: ArrayLike, fault_type: str = "crustal"
) -> Floats:
    """PGV in cm/s on ground of Vs = 600 m/s, at the shortest distance from the fault.

    >>> round(float(attenuation_pgv(mw=7, depth_km=10, distance_km=10)), 2)
    32.55
    """
    term = FAULT_TERMS[one_of("fault_type", fault_type, FAULT_TERMS)][0]
    size, depth, distance = _checked(mw, depth_km, distance_km)
    return 10 ** (0.58 * size + 0.0038 * depth + term - 1.29 - 0.002 * distance) / (
        distance + 0.0028 * 10 ** (0.5 * size)
    )


def attenuation_pga(
    *, mw: ArrayLike, depth_km: ArrayLike, distance_km: ArrayLike, fault_type: str = "crustal", bedrock: bool = False
) -> Floats:
    """PGA in gal on average soil, or on bedrock.

    >>> round(float(attenuation_pga(mw=7, depth_km=10, distance_km=10)), 1)
    484.6
    """
    term = FAULT_TERMS[one_of("fault_type", fault_type, FAULT_TERMS)][1]
    size, depth, distance = _checked(mw, depth_km, distance_km)
    soil = 10 ** (0.50 * size + 0.0043 * depth + term + 0.61 - 0.003 * distance) / (
        distance + 0.0055 * 10 ** (0.5 * size)
    )
    return soil / _SOIL_OVER_BEDROCK_PGA if bedrock else soil


def pgv_amplification(*, avs30_m_s: ArrayLike | None = None, arv: ArrayLike | None = None) -> Floats:
    """Surface PGV over PGV at Vs = 600 m/s, from AVS30 or from J-SHIS's ARV (which starts at Vs = 400)."""
    if avs30_m_s is not None and arv is None:
        return 10**2.367 * within("avs30_m_s", avs30_m_s, 30, 4000) ** -0.852
    if arv is not None and avs30_m_s is None:
        return _VS400_OVER_VS600_PGV * within("arv", arv, 0.05, 10)
    raise InputError("Give exactly one of `avs30_m_s` and `arv`.")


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

    The trace lies above the top edge, and the fault dips to its right.
    """
    within("dip_deg", dip_deg, 0, 90, above=True)
    within("bottom_km", bottom_km, float(within("top_km", top_km)), 700, above=True)
    trace = within("trace_lon", trace_lon, -180, 180), within("trace_lat", trace_lat, -90, 90)
    plane = Proj(proj="aeqd", lon_0=trace[0].mean(), lat_0=trace[1].mean(), ellps="GRS80", units="km")
    corners = np.column_stack(plane(*trace))
    lengths = np.hypot(*np.diff(corners, axis=0).T)
    if not len(lengths) or not (lengths > 1e-3).all():
        raise InputError("A fault's trace needs two or more points, each apart from the one before.")
    lons, lats = np.broadcast_arrays(within("lon", lon, -180, 180), within("lat", lat, -90, 90))
    east, north = map(np.asarray, plane(lons, lats))
    sine, cosine = np.sin(np.radians(dip_deg)), np.cos(np.radians(dip_deg))
    squared = np.full(east.shape, np.inf)
    for start, step, length in zip(corners, np.diff(corners, axis=0), lengths, strict=False):
        along = ((east - start[0]) * step[0] + (north - start[1]) * step[1]) / length
        right = ((east - start[0]) * step[1] - (north - start[1]) * step[0]) / length
        down_dip, off_plane = right * cosine - top_km * sine, right * sine + top_km * cosine
        beyond = along - along.clip(0, length), down_dip - down_dip.clip(0, (bottom_km - top_km) / sine)
        squared = np.minimum(squared, beyond[0] ** 2 + beyond[1] ** 2 + off_plane**2)
    return np.sqrt(squared)[()]


def hypocentral_distance_km(
    lat: ArrayLike, lon: ArrayLike, source_lat: ArrayLike, source_lon: ArrayLike, depth_km: ArrayLike
) -> Floats:
    ends: Any = [np.array(each, dtype=float) for each in np.broadcast_arrays(lon, lat, source_lon, source_lat)]
    return np.hypot(np.asarray(Geod(ellps="GRS80").inv(*ends)[2]) / 1000, depth_km)
