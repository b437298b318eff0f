"""FL by depth, and the liquefaction index PL."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from higai._arguments import within
from higai.hazard.codes import code_method
from higai.hazard.soil import DEEPEST_M, Method, Soil
from higai_layers.arrays import Bools, Floats
from higai_layers.errors import InputError

# The least and greatest of each property, and whether the least is itself excluded.
SOIL_RANGES: dict[str, tuple[float, float, bool]] = {
    "depth_m": (0, 2000, False),
    "n_value": (0, 2000, False),
    "fines_pct": (0, 100, False),
    "d50_mm": (0, 300, True),
    "d10_mm": (0, 300, True),
    "plasticity_index": (0, 1000, False),
    "total_stress_kpa": (0, np.inf, True),
    "effective_stress_kpa": (0, np.inf, True),
    "water_table_m": (0, 2000, False),
    "resistance": (0, np.inf, False),
    "load": (0, np.inf, True),
    "load_pga_gal": (0, np.inf, True),
}


def resolve_method(
    method: str | Mapping[str, Any], magnitude: float | None, motion_type: int, label: str = "method"
) -> Method:
    if isinstance(method, str):
        return code_method(method, magnitude, motion_type)
    from higai.hazard.own_methods import own_method

    return own_method(method, label)


def _soil(**properties: ArrayLike) -> Soil:
    return Soil(
        **{
            name: within(name, values, *SOIL_RANGES[name][:2], above=SOIL_RANGES[name][2])
            for name, values in properties.items()
        }
    )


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
    """FL = R/L, whether or not the soil passes the method's screen; NaN if something it needs is not given."""
    soil = _soil(
        depth_m=depth_m,
        n_value=n_value,
        fines_pct=fines_pct,
        d50_mm=d50_mm,
        total_stress_kpa=total_stress_kpa,
        effective_stress_kpa=effective_stress_kpa,
        resistance=resistance,
        load=load,
    )
    within("depth_m", depth_m, 0, 30)
    if (soil.effective_stress_kpa > soil.total_stress_kpa * (1 + 1e-12)).any():
        raise InputError("`effective_stress_kpa` is above `total_stress_kpa`. Are the two swapped?")
    return resolve_method(method, magnitude, motion_type).prepare(soil)(within("pga_gal", pga_gal))[()]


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
    """Whether the method examines this soil. An unknown grain size passes; an unknown plasticity counts as high."""
    soil = _soil(
        depth_m=depth_m,
        water_table_m=water_table_m,
        fines_pct=fines_pct,
        d50_mm=d50_mm,
        d10_mm=d10_mm,
        plasticity_index=plasticity_index,
    )
    if method == "direct" or np.isnan(soil.depth_m + soil.water_table_m).any():
        raise InputError("The screen needs a code's method, and a known depth and water table.")
    # No screen depends on the magnitude.
    return resolve_method(method, 7.0, 1).susceptible(soil)[()]


def depth_weights(top_m: Floats, bottom_m: Floats) -> Floats:
    """The integral of 10 − 0.5 z over each layer's part above 20 m."""
    top, bottom = np.minimum(top_m, DEEPEST_M), np.minimum(bottom_m, DEEPEST_M)
    return (bottom - top) * (10 - 0.25 * (top + bottom))


def weighted_pl(fl: Floats, weights: Floats) -> Floats:
    return (np.where(weights == 0, 0.0, np.maximum(1 - fl, 0)) * weights).sum(axis=-1)


def liquefaction_pl(*, fl: ArrayLike, top_m: ArrayLike, bottom_m: ArrayLike, susceptible: ArrayLike = True) -> Floats:
    """PL, summed over the last axis. `susceptible` marks the layers that pass the screen.

    >>> float(liquefaction_pl(fl=[0.5, 1.2], top_m=[0, 10], bottom_m=[10, 20]))
    37.5
    """
    top, bottom = within("top_m", top_m), within("bottom_m", bottom_m)
    within("bottom_m - top_m", bottom - top)
    safety = np.atleast_1d(np.asarray(fl, dtype=float))
    within("fl", np.minimum(safety, 1))
    return weighted_pl(safety, depth_weights(top, bottom) * np.asarray(susceptible, dtype=bool))
