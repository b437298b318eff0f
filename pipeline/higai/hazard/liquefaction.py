"""FL by depth, and the liquefaction index PL."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from higai._arguments import in_bounds, within
from higai.hazard.codes import code_method
from higai.hazard.highway_code import PLATE_BOUNDARY_MOTION
from higai.hazard.soil import DEEPEST_M, SOIL_BOUNDS, Method, Soil
from higai_layers.arrays import Bools, Floats
from higai_layers.errors import InputError
from higai_layers.messages import Message

_DEEPEST_FL_M = 30
# Above the water table the two stresses are equal, and rounding may put either ahead.
_STRESS_ROUNDING = 1e-12
# The building guide cannot be chosen without a magnitude, but no screen depends on it.
_ANY_MAGNITUDE = 7.0


def resolve_method(
    method: str | Mapping[str, Any], magnitude: float | None, motion_type: int, label: str = "method"
) -> Method:
    """From a code's name, or from the keys of the method file that `label` names."""
    if isinstance(method, str):
        return code_method(method, magnitude=magnitude, motion_type=motion_type)
    from higai.hazard.own_methods import own_method

    return own_method(method, label)


def _checked_soil(**properties: ArrayLike) -> Soil:
    checked = {name: in_bounds(name, values, SOIL_BOUNDS[name]) for name, values in properties.items()}
    return Soil(**checked)


def liquefaction_fl(
    *,
    method: str | Mapping[str, Any],
    depth_m: ArrayLike,
    n_value: ArrayLike = np.nan,
    fines_pct: ArrayLike = np.nan,
    d50_mm: ArrayLike = np.nan,
    total_stress_kpa: ArrayLike = np.nan,
    effective_stress_kpa: ArrayLike = np.nan,
    pga_gal: ArrayLike = np.nan,
    magnitude: float | None = None,
    motion_type: int = 1,
    resistance: ArrayLike = np.nan,
    load: ArrayLike = np.nan,
) -> Floats:
    """The factor of safety against liquefaction, FL = R/L, whether or not the soil passes the method's screen.

    At depth z the load is L = (1 − 0.015 z) · PGA/980 · σ/σ′. The method gives the resistance R:

    - "jra1996", "jra2002", "jra2012": the highway bridge code (道路橋示方書), as two secondary sources give it. FL
      matches the test outputs of the w-geo library.
    - "jra2017": the same code's edition of 2017. Its correction for fines was seen in one secondary source.
    - "jra1990": the same code's edition of 1990. Unverified.
    - "aij2001", "aij2019": the building guide (建築基礎構造設計指針), as two secondary sources give it. Its L carries a
      further 0.1 (M − 1).
    - "direct": your own R, and your own L if you give one.

    Leave out whatever the method does not need.

    Parameters
    ----------
    method
        One of those names, or the keys of a method file as a dictionary.
    depth_m
        Depth below the surface in m, 0 to 30.
    n_value
        Blow count N of the standard penetration test.
    fines_pct
        Fines content Fc in percent.
    d50_mm
        Median grain size in mm. "jra1990" needs it. The later highway codes take the soil as gravel from 2 mm, and as
        sand if it is not given.
    total_stress_kpa, effective_stress_kpa
        Total and effective overburden stress, σ and σ′, in kPa.
    pga_gal
        PGA at the surface, in gal.
    magnitude
        The earthquake's magnitude M, 4 to 10. The building guide requires it.
    motion_type
        For the highway codes from 1996: 1 for a plate-boundary earthquake (Type I), 2 for an inland one (Type II).
    resistance, load
        R and L for "direct", as stress ratios. A `load` stands as it is, whatever the PGA.

    Returns
    -------
    numpy.ndarray
        FL; soil liquefies below 1. NaN where something that the method needs is not given. Under the codes, a PGA of 0
        gives infinity.

    Examples
    --------
    >>> import higai
    >>> fl = higai.hazard.liquefaction_fl(
    ...     method="jra2002",
    ...     depth_m=7.275,
    ...     n_value=16,
    ...     fines_pct=15,
    ...     total_stress_kpa=138.228,
    ...     effective_stress_kpa=66.86,
    ...     pga_gal=313.6,
    ... )
    >>> round(float(fl), 3)
    0.574
    """
    soil = _checked_soil(
        depth_m=depth_m,
        n_value=n_value,
        fines_pct=fines_pct,
        d50_mm=d50_mm,
        total_stress_kpa=total_stress_kpa,
        effective_stress_kpa=effective_stress_kpa,
        resistance=resistance,
        load=load,
    )
    within("depth_m", depth_m, 0, _DEEPEST_FL_M)
    _check_stresses(soil)
    chosen = resolve_method(method, magnitude=magnitude, motion_type=motion_type)
    safety = chosen.prepare(soil)
    pga_gal = within("pga_gal", pga_gal)
    return safety(pga_gal)[()]


def _check_stresses(soil: Soil) -> None:
    are_swapped = soil.effective_stress_kpa > soil.total_stress_kpa * (1 + _STRESS_ROUNDING)
    if are_swapped.any():
        raise InputError(
            Message("soil.stresses_swapped", "`effective_stress_kpa` is above `total_stress_kpa`. Are the two swapped?")
        )


def liquefaction_screen(
    *,
    method: str | Mapping[str, Any],
    depth_m: ArrayLike,
    water_table_m: ArrayLike,
    fines_pct: ArrayLike,
    d50_mm: ArrayLike = np.nan,
    d10_mm: ArrayLike = np.nan,
    plasticity_index: ArrayLike = np.nan,
) -> Bools:
    """Whether a method examines this soil for liquefaction.

    Every method looks only from the water table down to 20 m. The codes add their own conditions:

    - The highway bridge code (道路橋示方書) from 1996: water within 10 m; Fc ≤ 35 or Ip ≤ 15; D50 ≤ 10; D10 ≤ 1.
    - Its edition of 1990: water within 10 m; 0.02 ≤ D50 ≤ 2.
    - The building guide (建築基礎構造設計指針): Fc ≤ 35.

    The edition of 1990 is unverified. The others are as two secondary sources give them.

    Parameters
    ----------
    method
        A code's name as for `liquefaction_fl`, other than "direct"; or the keys of a method file as a dictionary.
    depth_m
        Depth of the soil below the surface, in m. It must be known.
    water_table_m
        Depth of the water table below the surface, in m. It must be known.
    fines_pct
        Fines content Fc in percent. An unknown one passes.
    d50_mm, d10_mm
        The grain sizes in mm that 50% and 10% of the soil are finer than. An unknown one passes.
    plasticity_index
        Ip. An unknown one counts as high.

    Returns
    -------
    numpy.ndarray
        True where the soil is examined. `liquefaction_pl` takes this as `susceptible`.

    Examples
    --------
    Sand above the water table, sand below it, and clay:

    >>> import higai
    >>> examined = higai.hazard.liquefaction_screen(
    ...     method="jra2017", depth_m=[1, 5, 8], water_table_m=2, fines_pct=[10, 10, 80]
    ... )
    >>> examined.tolist()
    [False, True, False]
    """
    soil = _checked_soil(
        depth_m=depth_m,
        water_table_m=water_table_m,
        fines_pct=fines_pct,
        d50_mm=d50_mm,
        d10_mm=d10_mm,
        plasticity_index=plasticity_index,
    )
    if method == "direct" or np.isnan(soil.depth_m + soil.water_table_m).any():
        raise InputError(
            Message("soil.cannot_screen", "The screen needs a code's method, and a known depth and water table.")
        )
    chosen = resolve_method(method, magnitude=_ANY_MAGNITUDE, motion_type=PLATE_BOUNDARY_MOTION)
    return chosen.susceptible(soil)[()]


def depth_weights(top_m: Floats, bottom_m: Floats) -> Floats:
    """The integral of 10 − 0.5 z over each layer's part above 20 m (Chen and others 2005, equation 9)."""
    top_m = np.minimum(top_m, DEEPEST_M)
    bottom_m = np.minimum(bottom_m, DEEPEST_M)
    thickness_m = bottom_m - top_m
    middle_m = (top_m + bottom_m) / 2
    return thickness_m * (10 - 0.5 * middle_m)


def weighted_pl(fl: Floats, weights: Floats) -> Floats:
    """PL over the last axis (Chen and others 2005, equations 9 and 10)."""
    shortfall = np.maximum(1 - fl, 0)
    # A layer with no weight adds nothing, even if its FL is unknown.
    shortfall = np.where(weights == 0, 0.0, shortfall)
    return (shortfall * weights).sum(axis=-1)


def liquefaction_pl(*, fl: ArrayLike, top_m: ArrayLike, bottom_m: ArrayLike, susceptible: ArrayLike = True) -> Floats:
    """The liquefaction index PL of a column of layers, which lie along the last axis.

    Iwasaki's index, checked against equations 9 and 10 of Chen, Zen, Isayama and Kasama (2005)::

        PL = ∫ max(1 − FL, 0) · (10 − 0.5 z) dz, from z = 0 to 20 m

    Parameters
    ----------
    fl
        Each layer's factor of safety, as `liquefaction_fl` gives it.
    top_m, bottom_m
        Depths of each layer's top and bottom, in m. What lies below 20 m does not count.
    susceptible
        Which layers count, as `liquefaction_screen` gives it.

    Returns
    -------
    numpy.ndarray
        PL, from 0 to 100. NaN if a layer that counts has an unknown FL.

    Examples
    --------
    >>> import higai
    >>> float(higai.hazard.liquefaction_pl(fl=[0.5, 1.2], top_m=[0, 10], bottom_m=[10, 20]))
    37.5
    """
    top_m = within("top_m", top_m)
    bottom_m = within("bottom_m", bottom_m)
    within("bottom_m - top_m", bottom_m - top_m)
    fl = np.atleast_1d(np.asarray(fl, dtype=float))
    # FL may be infinite, which the range check would refuse.
    within("fl", np.minimum(fl, 1))
    susceptible = np.asarray(susceptible, dtype=float)
    # As a bool, NaN would be true.
    susceptible = np.where(np.isnan(susceptible), np.nan, susceptible != 0)
    weights = depth_weights(top_m, bottom_m) * susceptible
    return weighted_pl(fl, weights)
