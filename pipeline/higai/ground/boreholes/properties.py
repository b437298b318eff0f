"""The soil of each slice: what the log gives, and typical values for the rest, with each assumption recorded."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from higai.ground.boreholes.log import TESTED, Log
from higai.ground.boreholes.slices import Slices
from higai.ground.boreholes.soils import SoilType, match_soil
from higai.hazard.codes import fines_from_n_pct
from higai_layers.arrays import Bools, Floats
from higai_layers.errors import InputError
from higai_layers.messages import Message, at, joined, listing
from higai_layers.notices import Notices

# With more fines than this, the screens ask whether a soil is plastic.
_PLASTICITY_MATTERS_ABOVE_PCT = 35
# For a name that the soil table lacks, where the log gives the unit weight.
_UNLISTED_SOIL = SoilType(name="", kind="", source="")

_NEAREST_N = Message("borehole.nearest_n", "N of the nearest test")
_WEIGHT_BY_NAME = Message("borehole.weight_by_name", "unit weight by name")
_D50_BY_NAME = Message("borehole.d50_by_name", "D50 by name")
_FINES_BY_NAME = Message("borehole.fines_by_name", "Fc by name")
_FINES_FROM_N = Message("borehole.fines_from_n", "Fc from N (seen in one secondary source)")
_PLASTIC = Message("borehole.plastic", "plastic")
_NON_PLASTIC = Message("borehole.non_plastic", "non-plastic")


@dataclass(frozen=True)
class Properties:
    """All have an item for each slice."""

    soil_names: list[str]
    soil_types: list[SoilType]
    n_value: Floats
    # By the names in TESTED. NaN is still unknown.
    values: dict[str, Floats]
    # False for rock, and for clay of unknown grain size.
    is_granular: Bools
    # Each thing that may be assumed, and the slices for which it was.
    assumptions: dict[Message, Bools]

    def assumed_for(self, index: int) -> Message:
        labels = [label for label, applies in self.assumptions.items() if applies[index]]
        return joined(labels, Message("borehole.between_assumptions", "; "))


class _Filled(NamedTuple):
    values: Floats
    is_assumed: Bools


def _filled(given: Floats, typical: Floats | list[float]) -> _Filled:
    is_assumed = np.isnan(given) & ~np.isnan(typical)
    return _Filled(np.where(is_assumed, typical, given), is_assumed)


def slice_properties(log: Log, slices: Slices, soils: list[SoilType]) -> Properties:
    given = {key: _given(log, key, slices) for key in TESTED}
    n_value = log.n_value[slices.test]
    names = [log.soils[layer] for layer in slices.layer]
    types = _soil_types(log.name, names, soils, needs_type=np.isnan(given["unit_weight_kn_m3"]))
    kind = np.array([soil.kind for soil in types])

    unit_weight = _filled(given["unit_weight_kn_m3"], _typical_weights_kn_m3(types, slices.is_saturated))
    d50 = _filled(given["d50_mm"], [soil.d50_mm for soil in types])
    fines_by_name = _filled(given["fines_pct"], [soil.fines_pct for soil in types])
    estimated_fines_pct = np.where(kind == "rock", np.nan, fines_from_n_pct(n_value))
    fines_from_n = _filled(fines_by_name.values, estimated_fines_pct)

    is_fine = fines_from_n.values > _PLASTICITY_MATTERS_ABOVE_PCT
    lacks_plasticity = is_fine & np.isnan(given["plasticity_index"])
    # An index left unknown counts as high in the screens, so only the non-plastic need a value.
    is_plastic = lacks_plasticity & (kind != "sand") & ~fines_from_n.is_assumed
    is_non_plastic = lacks_plasticity & ~is_plastic

    values = {
        **given,
        "unit_weight_kn_m3": unit_weight.values,
        "d50_mm": d50.values,
        "fines_pct": fines_from_n.values,
        "plasticity_index": np.where(is_non_plastic, 0.0, given["plasticity_index"]),
    }
    assumptions = {
        _NEAREST_N: slices.borrows_test & slices.is_saturated & (kind == "sand"),
        _WEIGHT_BY_NAME: unit_weight.is_assumed,
        _D50_BY_NAME: d50.is_assumed,
        _FINES_BY_NAME: fines_by_name.is_assumed,
        _FINES_FROM_N: fines_from_n.is_assumed,
        _PLASTIC: is_plastic,
        _NON_PLASTIC: is_non_plastic,
    }
    is_unsized_clay = (kind == "clay") & np.isnan(d50.values) & is_plastic
    is_granular = (kind != "rock") & ~is_unsized_clay
    return Properties(names, types, n_value, values, is_granular, assumptions)


def _given(log: Log, key: str, slices: Slices) -> Floats:
    """What each slice's test found. A test from another layer lends only its N."""
    if key not in log.tested:
        return np.full(len(slices.test), np.nan)
    return np.where(slices.borrows_test, np.nan, log.tested[key][slices.test])


def _soil_types(log_name: str, names: list[str], soils: list[SoilType], *, needs_type: Bools) -> list[SoilType]:
    matched = {name: match_soil(name, soils) for name in set(names)}
    needed = {names[index] for index in np.flatnonzero(needs_type)}
    missing = sorted(name for name in needed if matched[name] is None)
    if missing:
        fault = Message(
            "borehole.unknown_soils",
            "the soil table has nothing for {names}. Add it there, or give unit weights.",
            names=listing(repr(name) for name in missing),
        )
        raise InputError(at(log_name, fault))
    return [matched[name] or _UNLISTED_SOIL for name in names]


def _typical_weights_kn_m3(types: list[SoilType], is_saturated: Bools) -> Floats:
    saturated_kn_m3 = [soil.saturated_kn_m3 for soil in types]
    wet_kn_m3 = [soil.wet_kn_m3 for soil in types]
    return np.where(is_saturated, saturated_kn_m3, wet_kn_m3)


def note_assumptions(log_name: str, properties: Properties, notices: Notices) -> None:
    """Each notice counts the logs that it concerns."""
    assumptions = properties.assumptions
    went_by_name = assumptions[_WEIGHT_BY_NAME] | assumptions[_D50_BY_NAME] | assumptions[_FINES_BY_NAME]
    types_by_name = {
        properties.soil_names[index]: properties.soil_types[index] for index in np.flatnonzero(went_by_name)
    }
    for name, soil in types_by_name.items():
        message = Message(
            "borehole.took_typical_values",
            "{name} took the values of {soil} ({source}).",
            name=name,
            soil=soil.name,
            source=soil.source,
        )
        notices.add("soils", "assumed", message, count=1, examples=[log_name])
    for label, applies in assumptions.items():
        if applies.any():
            message = Message("borehole.assumed", "Assumed for some slices: {assumption}.", assumption=label)
            notices.add("logs", "assumed", message, count=1, examples=[log_name])
