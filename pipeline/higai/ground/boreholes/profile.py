"""A log cut into slices, each with all that a liquefaction method needs."""

from dataclasses import dataclass

import numpy as np

from higai.ground.boreholes.log import Log
from higai.ground.boreholes.properties import Properties, note_assumptions, slice_properties
from higai.ground.boreholes.slices import Slices, cut_into_slices
from higai.ground.boreholes.soils import SoilType
from higai.hazard.liquefaction import depth_weights, weighted_pl
from higai.hazard.soil import DEEPEST_M, Method, Soil
from higai_layers.arrays import Bools, Floats, Ints
from higai_layers.errors import InputError
from higai_layers.messages import Message, at, listing
from higai_layers.notices import Notices

_WATER_KN_M3 = 9.8
_FIRM_N = 50
# Any PGA shows which slices have no FL.
_TRIAL_PGA_GAL = 100.0
_MOST_DEPTHS_NAMED = 5


@dataclass
class Profile:
    log: Log
    top_m: Floats
    bottom_m: Floats
    soil_names: list[str]
    soil: Soil
    # False for rock, and for clay of unknown grain size.
    granular: Bools
    # What was assumed for each slice.
    assumed: list[Message]
    # The index of each slice's test and layer in the log.
    test: Ints
    layer: Ints

    def weights(self, method: Method, soil: Soil | None = None) -> Floats:
        """Each slice's weight in PL: 0 unless it passes the screen. `soil` is screened in place of the log's own."""
        is_examined = method.susceptible(soil or self.soil)
        if method.name != "direct":
            is_examined = is_examined & self.granular
        return depth_weights(self.top_m, self.bottom_m) * is_examined

    def fl(self, method: Method, pga_gal: float) -> Floats:
        """NaN for the slices that the method does not examine."""
        is_examined = self.weights(method) > 0
        fl_at = method.prepare(self.soil)
        return np.where(is_examined, fl_at(np.array(pga_gal)), np.nan)

    def pl(self, method: Method, pga_gal: Floats) -> Floats:
        """PL under each of these PGAs."""
        fl_at = method.prepare(self.soil)
        return weighted_pl(fl_at(pga_gal[..., None]), self.weights(method))

    def require_complete(self, method: Method) -> None:
        """Refuse a log that lacks what the method needs, in a slice that the method examines."""
        if method.name == "direct" and np.isnan(self.soil.resistance).all():
            fault = Message("borehole.no_resistance", "the direct method needs a `resistance` column.")
            raise InputError(at(self.log.name, fault))
        is_examined = self.weights(method) > 0
        lacks_fl = is_examined & np.isnan(self.fl(method, _TRIAL_PGA_GAL))
        if lacks_fl.any():
            depths = [f"{depth_m:g}" for depth_m in self.soil.depth_m[lacks_fl]]
            fault = Message(
                "borehole.incomplete",
                "{method} needs N, and for jra1990 D50, at {depths} m. Give them, or the soil's name.",
                method=method.name,
                depths=listing(depths, _MOST_DEPTHS_NAMED),
            )
            raise InputError(at(self.log.name, fault))


def make_profile(
    log: Log, soils: list[SoilType], notices: Notices, default_water_table_m: float | None = None
) -> Profile:
    """Raises `InputError` for a log that cannot be used."""
    _require_usable(log)
    water_table_m = _water_table_m(log, default_water_table_m, notices)
    slices = cut_into_slices(log, water_table_m)
    properties = slice_properties(log, slices, soils)
    note_assumptions(log.name, properties, notices)
    _note_shallow_end(log.name, slices, properties, notices)
    return Profile(
        log=log,
        top_m=slices.top_m,
        bottom_m=slices.bottom_m,
        soil_names=properties.soil_names,
        soil=_stressed_soil(slices, properties, water_table_m),
        granular=properties.is_granular,
        assumed=[properties.assumed_for(index) for index in range(len(slices.top_m))],
        test=slices.test,
        layer=slices.layer,
    )


def _require_usable(log: Log) -> None:
    if log.fault:
        raise InputError(log.fault)
    has_n = np.isfinite(log.n_value).any()
    has_resistance = "resistance" in log.tested and np.isfinite(log.tested["resistance"]).any()
    if not (has_n or has_resistance):
        fault = Message(
            "borehole.no_tests", "the log has no usable penetration test, so nothing can be computed from it."
        )
        raise InputError(at(log.name, fault))
    if not len(log.bottoms_m):
        fault = Message("borehole.no_layers", "the log names no soil layers. Add them.")
        raise InputError(at(log.name, fault))


def _water_table_m(log: Log, default_m: float | None, notices: Notices) -> float:
    if np.isnan(log.water_table_m):
        if default_m is None:
            fault = Message(
                "borehole.no_water_level", "the log has no water level. Add one, or state a water table for such logs."
            )
            raise InputError(at(log.name, fault))
        message = Message(
            "borehole.default_water_level", "The log has no water level; {depth_m:g} m was used.", depth_m=default_m
        )
        notices.add(log.name, "assumed", message, warning=True)
        return default_m
    if log.water_table_m < 0:
        message = Message(
            "borehole.water_above_ground",
            "The water level is {height_m:g} m above ground, and was taken as 0.",
            height_m=-log.water_table_m,
        )
        notices.add(log.name, "assumed", message, warning=True)
        return 0.0
    return log.water_table_m


def _stressed_soil(slices: Slices, properties: Properties, water_table_m: float) -> Soil:
    """The properties, with the stresses that the ground above puts on each slice."""
    values = dict(properties.values)
    weight_kn_m3 = values.pop("unit_weight_kn_m3")
    thickness_m = slices.bottom_m - slices.top_m
    total_at_bottom_kpa = np.cumsum(weight_kn_m3 * thickness_m)
    above_bottom_m = slices.bottom_m - slices.depth_m
    total_kpa = total_at_bottom_kpa - weight_kn_m3 * above_bottom_m
    below_water_m = np.maximum(slices.depth_m - water_table_m, 0)
    return Soil(
        depth_m=slices.depth_m,
        n_value=properties.n_value,
        total_stress_kpa=total_kpa,
        effective_stress_kpa=total_kpa - _WATER_KN_M3 * below_water_m,
        water_table_m=np.array(water_table_m),
        **values,
    )


def _note_shallow_end(log_name: str, slices: Slices, properties: Properties, notices: Notices) -> None:
    end_m = slices.bottom_m[-1]
    ends_in_rock = properties.soil_types[-1].kind == "rock"
    ends_firm = properties.n_value[-1] >= _FIRM_N
    if end_m >= DEEPEST_M or ends_in_rock or ends_firm:
        return
    message = Message(
        "borehole.ends_shallow",
        "The log ends at {depth_m:g} m, above firm ground. PL leaves out what lies below.",
        depth_m=end_m,
    )
    notices.add(log_name, "assumed", message, warning=True)
