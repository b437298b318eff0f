"""Liquefaction resistance under the highway bridge codes and the building guide."""

from functools import partial

import numpy as np

from higai._arguments import one_of, within
from higai.hazard.soil import Method, Safety, Soil, ratio
from higai_layers.arrays import Bools, Floats
from higai_layers.errors import InputError

CODES = ("jra1990", "jra1996", "jra2002", "jra2012", "jra2017", "aij2001", "aij2019", "direct")


def _highway(soil: Soil, *, since_2017: bool, motion_type: int) -> Safety:
    n1, fines = soil.n1, soil.fines_pct
    if since_2017:
        sand = np.where(fines < 10, 1, np.where(fines < 40, (fines + 20) / 30, (fines - 16) / 12)) * (n1 + 2.47) - 2.47
    else:
        sand = (
            np.where(fines < 10, 1, np.where(fines < 60, (fines + 40) / 50, fines / 20 - 1)) * n1
            + np.maximum(fines - 10, 0) / 18
        )
    gravel = (1 - 0.36 * np.log10(np.fmax(soil.d50_mm, 2) / 2)) * n1
    corrected = np.maximum(np.where(soil.d50_mm >= 2, gravel, sand), 0)
    loose = np.where(corrected < 14, 0.85 * corrected + 2.1, corrected) if since_2017 else corrected
    strength = 0.0882 * np.sqrt(loose / 1.7) + 1.6e-6 * np.maximum(corrected - 14, 0) ** 4.5
    if motion_type == 2:
        strength = strength * np.where(strength <= 0.1, 1, np.where(strength <= 0.4, 3.3 * strength + 0.67, 2))
    return ratio(strength, soil.load_per_gal())


def _highway_1990(soil: Soil) -> Safety:
    d50 = soil.d50_mm
    grain = np.where(d50 <= 0.05, 0.19, np.where(d50 > 0.6, -0.05, 0.225 * np.log10(0.35 / np.maximum(d50, 0.05))))
    density = 0.0882 * np.sqrt(soil.n_value / (soil.effective_stress_kpa / 98 + 0.7))
    # The negative grain terms can outweigh a very low N, but soil has no negative strength.
    return ratio(np.maximum(density + grain + np.maximum(0.004 * soil.fines_pct - 0.16, 0), 0), soil.load_per_gal())


def _screen_1990(soil: Soil) -> Bools:
    return (soil.water_table_m <= 10) & ~((soil.d50_mm < 0.02) | (soil.d50_mm > 2))


def _building(soil: Soil, *, reference_kpa: float, magnitude: float) -> Safety:
    increment = np.interp(soil.fines_pct, (5, 10, 20, 50), (0, 6, 8, 11))
    root = np.sqrt(soil.n_value * np.sqrt(reference_kpa / soil.effective_stress_kpa) + increment)
    return ratio(0.45 * 0.57 * (0.16 * root + (0.2 * root) ** 14), 0.1 * (magnitude - 1) * soil.load_per_gal())


def _screen_building(soil: Soil) -> Bools:
    return ~(soil.fines_pct > 35)


def _direct(soil: Soil) -> Safety:
    """L is in proportion to PGA if the PGA at which it holds is given, and otherwise stands as it is."""
    scaled = ratio(soil.resistance, np.where(np.isnan(soil.load), soil.load_per_gal(), soil.load / soil.load_pga_gal))
    fixed = ~np.isnan(soil.load) & np.isnan(soil.load_pga_gal)
    return lambda pga_gal: np.where(fixed, soil.resistance / soil.load, scaled(pga_gal))


def _screen_direct(soil: Soil) -> Bools:
    return ~np.isnan(soil.resistance)


def code_method(name: str, magnitude: float | None = None, motion_type: int = 1) -> Method:
    year = one_of("method", name, CODES)[3:]
    if motion_type not in (1, 2):
        raise InputError(f"The motion type is {motion_type!r}. It must be 1 (plate boundary) or 2 (inland).")
    if name == "direct":
        return Method(name, "R and L as given", "unverified", _direct, _screen_direct)
    if name.startswith("aij"):
        if magnitude is None:
            raise InputError(f"{name} needs the earthquake's magnitude. Give `magnitude`.")
        within("magnitude", magnitude, 4, 10)
        prepare = partial(_building, reference_kpa=100 if year == "2019" else 98, magnitude=magnitude)
        return Method(name, f"建築基礎構造設計指針 {year}, M {magnitude:g}", "two_sources", prepare, _screen_building)
    if year == "1990":
        return Method(name, "道路橋示方書 1990", "unverified", _highway_1990, _screen_1990)
    prepare = partial(_highway, since_2017=year == "2017", motion_type=motion_type)
    return Method(
        name,
        f"道路橋示方書 {year}, Type {'I' * motion_type} motion",
        "one_source" if year == "2017" else "two_sources",
        prepare,
    )


def fines_from_n_pct(n_value: Floats) -> Floats:
    """A regression for untested fines, seen in one secondary source."""
    return np.where(n_value >= 22, 0.0, np.maximum(916 / (n_value + 9.21) - 29.5, 0))
