"""Liquefaction under the highway bridge code, 道路橋示方書. The symbols are the code's.

Not checked in the code itself. The editions from 1996 on are as two secondary sources give them, except for the
factor cFC of 2017, which was seen in one. FL matches the test outputs of the w-geo library (yuda-lyu/w-geo). The
edition of 1990 is unverified.
"""

import numpy as np

from higai.hazard.soil import Safety, Soil, proportional_safety
from higai_layers.arrays import Bools, Floats

# The code's Type I and Type II motion.
PLATE_BOUNDARY_MOTION = 1
INLAND_MOTION = 2

_CLEAN_BELOW_FINES_PCT = 10
_GRAVEL_FROM_D50_MM = 2
_DENSE_FROM_NA = 14
# The edition of 1990 counts stress in kgf/cm².
_KPA_PER_KGF_CM2 = 98

# The screens.
_DEEPEST_WATER_TABLE_M = 10
_MOST_FINES_PCT = 35
_MOST_PLASTICITY_INDEX = 15
_MOST_D50_MM = 10
_MOST_D10_MM = 1
_LEAST_D50_1990_MM = 0.02
_MOST_D50_1990_MM = 2


def highway_safety_1996(soil: Soil, *, motion_type: int) -> Safety:
    """FL by 道路橋示方書 1996, 2002 and 2012."""
    na = _corrected_n(soil, sand_na=_sand_na_1996(soil))
    rl = 0.0882 * np.sqrt(na / 1.7) + _dense_soil_gain(na)
    return _safety(soil, rl, motion_type)


def highway_safety_2017(soil: Soil, *, motion_type: int) -> Safety:
    """FL by 道路橋示方書 2017, which has its own correction for fines and a higher curve for loose soil."""
    na = _corrected_n(soil, sand_na=_sand_na_2017(soil))
    raised_na = np.where(na < _DENSE_FROM_NA, 0.85 * na + 2.1, na)
    rl = 0.0882 * np.sqrt(raised_na / 1.7) + _dense_soil_gain(na)
    return _safety(soil, rl, motion_type)


def _sand_na_1996(soil: Soil) -> Floats:
    """N1 corrected for fines (道路橋示方書 1996 to 2012)."""
    fines_pct = soil.fines_pct
    c1 = np.where(fines_pct < 60, (fines_pct + 40) / 50, fines_pct / 20 - 1)
    c1 = np.where(fines_pct < _CLEAN_BELOW_FINES_PCT, 1, c1)
    c2 = np.maximum(fines_pct - _CLEAN_BELOW_FINES_PCT, 0) / 18
    return c1 * soil.n1 + c2


def _sand_na_2017(soil: Soil) -> Floats:
    """N1 corrected for fines (道路橋示方書 2017)."""
    fines_pct = soil.fines_pct
    c_fc = np.where(fines_pct < 40, (fines_pct + 20) / 30, (fines_pct - 16) / 12)
    c_fc = np.where(fines_pct < _CLEAN_BELOW_FINES_PCT, 1, c_fc)
    return c_fc * (soil.n1 + 2.47) - 2.47


def _corrected_n(soil: Soil, *, sand_na: Floats) -> Floats:
    """Na: gravel is corrected for its grain size, not its fines (道路橋示方書 from 1996). An unknown D50 is sand's."""
    gravel_d50_mm = np.fmax(soil.d50_mm, _GRAVEL_FROM_D50_MM)
    gravel_na = (1 - 0.36 * np.log10(gravel_d50_mm / 2)) * soil.n1
    is_gravel = soil.d50_mm >= _GRAVEL_FROM_D50_MM
    na = np.where(is_gravel, gravel_na, sand_na)
    return np.maximum(na, 0)


def _dense_soil_gain(na: Floats) -> Floats:
    """The second term of the cyclic strength RL (道路橋示方書 from 1996)."""
    return 1.6e-6 * np.maximum(na - _DENSE_FROM_NA, 0) ** 4.5


def _safety(soil: Soil, rl: Floats, motion_type: int) -> Safety:
    """R = cw · RL, where cw is 1 for Type I motion (道路橋示方書 from 1996)."""
    resistance = rl
    if motion_type == INLAND_MOTION:
        cw = np.where(rl <= 0.4, 3.3 * rl + 0.67, 2)
        cw = np.where(rl <= 0.1, 1, cw)
        resistance = rl * cw
    return proportional_safety(resistance=resistance, load_per_gal=soil.load_per_gal())


def highway_screen(soil: Soil) -> Bools:
    """The screen of 道路橋示方書 from 1996. An unknown grain size passes; an unknown plasticity counts as high."""
    has_shallow_water = soil.water_table_m <= _DEEPEST_WATER_TABLE_M
    is_fine = soil.fines_pct > _MOST_FINES_PCT
    has_low_plasticity = soil.plasticity_index <= _MOST_PLASTICITY_INDEX
    is_coarse = (soil.d50_mm > _MOST_D50_MM) | (soil.d10_mm > _MOST_D10_MM)
    return has_shallow_water & (~is_fine | has_low_plasticity) & ~is_coarse


def highway_safety_1990(soil: Soil) -> Safety:
    """FL by 道路橋示方書 1990: R = R1 + R2 + R3, for density, grain size and fines."""
    stress_kgf_cm2 = soil.effective_stress_kpa / _KPA_PER_KGF_CM2
    r1 = 0.0882 * np.sqrt(soil.n_value / (stress_kgf_cm2 + 0.7))
    r2 = _grain_term_1990(soil.d50_mm)
    r3 = np.maximum(0.004 * soil.fines_pct - 0.16, 0)
    # The negative grain terms can outweigh a very low N, but soil has no negative strength.
    resistance = np.maximum(r1 + r2 + r3, 0)
    return proportional_safety(resistance=resistance, load_per_gal=soil.load_per_gal())


def _grain_term_1990(d50_mm: Floats) -> Floats:
    """R2 of 道路橋示方書 1990."""
    r2 = 0.225 * np.log10(0.35 / np.maximum(d50_mm, 0.05))
    r2 = np.where(d50_mm > 0.6, -0.05, r2)
    return np.where(d50_mm <= 0.05, 0.19, r2)


def highway_screen_1990(soil: Soil) -> Bools:
    """The screen of 道路橋示方書 1990. An unknown grain size passes."""
    has_shallow_water = soil.water_table_m <= _DEEPEST_WATER_TABLE_M
    is_too_fine = soil.d50_mm < _LEAST_D50_1990_MM
    is_too_coarse = soil.d50_mm > _MOST_D50_1990_MM
    return has_shallow_water & ~(is_too_fine | is_too_coarse)
