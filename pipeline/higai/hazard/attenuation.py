"""Ground motion from a fault: Si and Midorikawa (1999), and amplification by the site."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from higai._arguments import one_of, within
from higai.hazard.distance import DEEPEST_SOURCE_KM
from higai_layers.arrays import Floats
from higai_layers.errors import InputError
from higai_layers.messages import Message

# The relations are not used beyond this magnitude.
MOST_MW = 8.3
_SOIL_OVER_BEDROCK_PGA = 1.4
_VS400_OVER_VS600_PGV = 1.41


@dataclass(frozen=True)
class _Attenuation:
    """The coefficients of one of Si and Midorikawa's (1999) relations, for depth D and distance X:

    log median = per_mw · Mw + per_depth_km · D + fault term + constant − decay_per_km · X
                 − log(X + near_source_km · 10^(0.5 Mw))
    """

    per_mw: float
    per_depth_km: float
    fault_terms: dict[str, float]
    constant: float
    decay_per_km: float
    near_source_km: float

    def median(self, *, mw: ArrayLike, depth_km: ArrayLike, distance_km: ArrayLike, fault_type: str) -> Floats:
        one_of("fault_type", fault_type, self.fault_terms)
        mw = within("mw", mw, 3, 10)
        depth_km = within("depth_km", depth_km, 0, DEEPEST_SOURCE_KM)
        distance_km = within("distance_km", distance_km)

        held_mw = np.minimum(mw, MOST_MW)
        source_term = self.per_mw * held_mw + self.per_depth_km * depth_km + self.fault_terms[fault_type]
        exponent = source_term + self.constant - self.decay_per_km * distance_km
        spreading_km = distance_km + self.near_source_km * 10 ** (0.5 * held_mw)
        return 10**exponent / spreading_km


_PGV = _Attenuation(
    per_mw=0.58,
    per_depth_km=0.0038,
    fault_terms={"crustal": 0.0, "interplate": -0.02, "intraslab": 0.12},
    constant=-1.29,
    decay_per_km=0.002,
    near_source_km=0.0028,
)
_PGA = _Attenuation(
    per_mw=0.50,
    per_depth_km=0.0043,
    fault_terms={"crustal": 0.0, "interplate": 0.01, "intraslab": 0.22},
    constant=0.61,
    decay_per_km=0.003,
    near_source_km=0.0055,
)


def attenuation_pgv(
    *, mw: ArrayLike, depth_km: ArrayLike, distance_km: ArrayLike, fault_type: str = "crustal"
) -> Floats:
    """Median PGV in cm/s on ground of Vs = 600 m/s, at a distance from a fault.

    From Si and Midorikawa (1999), with D the depth, X the distance and d the fault type's term::

        log PGV = 0.58 Mw + 0.0038 D + d − 1.29 − log(X + 0.0028 · 10^(0.5 Mw)) − 0.002 X

    The relation was seen in two secondary sources, not in the original. It matches the verification tables of
    OpenQuake's hazardlib.

    Parameters
    ----------
    mw
        Moment magnitude, 3 to 10. It is held to 8.3, a limit seen in one secondary source.
    depth_km
        Depth of the source in km, 0 to 700. For a fault plane, its mean depth.
    distance_km
        Shortest distance to the fault in km, as `fault_distance` gives it.
    fault_type
        "crustal" (d = 0), "interplate" (−0.02) or "intraslab" (0.12).

    Returns
    -------
    numpy.ndarray
        PGV in cm/s. Multiply it by `pgv_amplification` for the surface.

    Examples
    --------
    >>> import higai
    >>> pgv_cm_s = higai.hazard.attenuation_pgv(mw=7, depth_km=10, distance_km=10)
    >>> round(float(pgv_cm_s), 2)
    32.55
    """
    return _PGV.median(mw=mw, depth_km=depth_km, distance_km=distance_km, fault_type=fault_type)


def attenuation_pga(
    *, mw: ArrayLike, depth_km: ArrayLike, distance_km: ArrayLike, fault_type: str = "crustal", bedrock: bool = False
) -> Floats:
    """Median PGA in gal on average soil or on bedrock, at a distance from a fault.

    From Si and Midorikawa (1999), with D the depth, X the distance and d the fault type's term::

        log PGA = 0.50 Mw + 0.0043 D + d + 0.61 − log(X + 0.0055 · 10^(0.5 Mw)) − 0.003 X

    The relation was seen in two secondary sources, not in the original. It matches the verification tables of
    OpenQuake's hazardlib.

    Parameters
    ----------
    mw
        Moment magnitude, 3 to 10. It is held to 8.3, a limit seen in one secondary source.
    depth_km
        Depth of the source in km, 0 to 700. For a fault plane, its mean depth.
    distance_km
        Shortest distance to the fault in km, as `fault_distance` gives it.
    fault_type
        "crustal" (d = 0), "interplate" (0.01) or "intraslab" (0.22).
    bedrock
        Divide the value on average soil by 1.4, a ratio seen in one secondary source.

    Returns
    -------
    numpy.ndarray
        PGA in gal.

    Examples
    --------
    >>> import higai
    >>> pga_gal = higai.hazard.attenuation_pga(mw=7, depth_km=10, distance_km=10)
    >>> round(float(pga_gal), 1)
    484.6
    """
    soil_gal = _PGA.median(mw=mw, depth_km=depth_km, distance_km=distance_km, fault_type=fault_type)
    if bedrock:
        return soil_gal / _SOIL_OVER_BEDROCK_PGA
    return soil_gal


def pgv_amplification(*, avs30_m_s: ArrayLike | None = None, arv: ArrayLike | None = None) -> Floats:
    """Surface PGV over PGV on ground of Vs = 600 m/s. Give exactly one of the two parameters.

    From AVS30, by a regression that was seen in two secondary sources, not in the original::

        log amplification = 2.367 − 0.852 log AVS30

    J-SHIS's ARV starts from Vs = 400 m/s, so it is multiplied by 1.41, the step from 600 to 400 m/s.

    Parameters
    ----------
    avs30_m_s
        Average shear-wave velocity of the top 30 m, in m/s, 30 to 4,000.
    arv
        J-SHIS's amplification of PGV, a ratio from 0.05 to 10.

    Returns
    -------
    numpy.ndarray
        The factor to multiply `attenuation_pgv` by.

    Examples
    --------
    >>> import higai
    >>> higai.hazard.pgv_amplification(avs30_m_s=[200, 400, 600]).round(2).tolist()
    [2.55, 1.41, 1.0]
    >>> float(higai.hazard.pgv_amplification(arv=2))
    2.82
    """
    if avs30_m_s is not None and arv is None:
        avs30_m_s = within("avs30_m_s", avs30_m_s, 30, 4000)
        return 10**2.367 * avs30_m_s**-0.852
    if arv is not None and avs30_m_s is None:
        arv = within("arv", arv, 0.05, 10)
        return _VS400_OVER_VS600_PGV * arv
    raise InputError(Message("amplification.one_site_value", "Give exactly one of `avs30_m_s` and `arv`."))
