"""The liquefaction methods that are chosen by name."""

from functools import partial

import numpy as np

from higai._arguments import one_of, within
from higai.hazard.building_guide import building_safety, building_screen
from higai.hazard.highway_code import (
    INLAND_MOTION,
    PLATE_BOUNDARY_MOTION,
    highway_safety_1990,
    highway_safety_1996,
    highway_safety_2017,
    highway_screen,
    highway_screen_1990,
)
from higai.hazard.soil import Method, Safety, Soil, proportional_safety
from higai_layers.arrays import Bools, Floats
from higai_layers.errors import InputError
from higai_layers.messages import Message

CODES = ("jra1990", "jra1996", "jra2002", "jra2012", "jra2017", "aij2001", "aij2019", "direct")
# The stress to which each edition of the building guide normalises N.
_BUILDING_REFERENCE_KPA = {"aij2001": 98, "aij2019": 100}
_MOTION_NUMERALS = {PLATE_BOUNDARY_MOTION: "I", INLAND_MOTION: "II"}
_NO_FINES_FROM_N = 22


def code_method(name: str, *, magnitude: float | None, motion_type: int) -> Method:
    one_of("method", name, CODES)
    if motion_type not in (PLATE_BOUNDARY_MOTION, INLAND_MOTION):
        raise InputError(
            Message(
                "soil_method.unknown_motion_type",
                "The motion type is {motion_type}. It must be 1 (plate boundary) or 2 (inland).",
                motion_type=repr(motion_type),
            )
        )
    if name == "direct":
        source = Message("soil_method.direct_source", "R and L as given")
        return Method(name, source, "unverified", _direct_safety, _direct_screen)
    if name in _BUILDING_REFERENCE_KPA:
        return _building_method(name, magnitude)
    return _highway_method(name, motion_type)


def _highway_method(name: str, motion_type: int) -> Method:
    year = name.removeprefix("jra")
    if year == "1990":
        return Method(name, "道路橋示方書 1990", "unverified", highway_safety_1990, highway_screen_1990)
    source = Message(
        "soil_method.highway_source",
        "道路橋示方書 {year}, Type {numeral} motion",
        year=year,
        numeral=_MOTION_NUMERALS[motion_type],
    )
    if year == "2017":
        prepare = partial(highway_safety_2017, motion_type=motion_type)
        return Method(name, source, "one_source", prepare, highway_screen)
    prepare = partial(highway_safety_1996, motion_type=motion_type)
    return Method(name, source, "two_sources", prepare, highway_screen)


def _building_method(name: str, magnitude: float | None) -> Method:
    if magnitude is None:
        raise InputError(
            Message("soil_method.no_magnitude", "{name} needs the earthquake's magnitude. Give `magnitude`.", name=name)
        )
    within("magnitude", magnitude, 4, 10)
    year = name.removeprefix("aij")
    source = f"建築基礎構造設計指針 {year}, M {magnitude:g}"
    prepare = partial(building_safety, reference_kpa=_BUILDING_REFERENCE_KPA[name], magnitude=magnitude)
    return Method(name, source, "two_sources", prepare, building_screen)


def _direct_safety(soil: Soil) -> Safety:
    """FL from the user's R and L, or from R and the codes' L.

    A given L is in proportion to PGA if the PGA at which it holds is given too, and otherwise stands as it is.
    """
    has_load = ~np.isnan(soil.load)
    is_fixed = has_load & np.isnan(soil.load_pga_gal)
    load_per_gal = np.where(has_load, soil.load / soil.load_pga_gal, soil.load_per_gal())
    scaled_safety = proportional_safety(resistance=soil.resistance, load_per_gal=load_per_gal)

    def safety(pga_gal: Floats) -> Floats:
        return np.where(is_fixed, soil.resistance / soil.load, scaled_safety(pga_gal))

    return safety


def _direct_screen(soil: Soil) -> Bools:
    return ~np.isnan(soil.resistance)


def fines_from_n_pct(n_value: Floats) -> Floats:
    """A regression for untested fines, seen in one secondary source."""
    fines_pct = np.maximum(916 / (n_value + 9.21) - 29.5, 0)
    return np.where(n_value >= _NO_FINES_FROM_N, 0.0, fines_pct)
