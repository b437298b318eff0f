"""A log cut into slices, each with all that a liquefaction method needs."""

from dataclasses import dataclass

import numpy as np

from higai.ground.boreholes.log import TESTED, Log
from higai.ground.boreholes.soils import SoilType, match_soil
from higai.hazard.codes import fines_from_n_pct
from higai.hazard.liquefaction import depth_weights, weighted_pl
from higai.hazard.soil import DEEPEST_M, Method, Soil
from higai_layers.arrays import Bools, Floats, Ints
from higai_layers.errors import InputError
from higai_layers.messages import listing
from higai_layers.notices import Notices

_WATER_KN_M3 = 9.8
_FIRM_N = 50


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
    assumed: list[str]

    def weights(self, method: Method, soil: Soil | None = None) -> Floats:
        """Each slice's weight in PL: 0 unless it passes the screen."""
        granular = self.granular | (method.name == "direct")
        return depth_weights(self.top_m, self.bottom_m) * (method.susceptible(soil or self.soil) & granular)

    def fl(self, method: Method, pga_gal: float) -> Floats:
        """NaN for the slices that the method does not examine."""
        return np.where(self.weights(method) > 0, method.prepare(self.soil)(np.array(pga_gal)), np.nan)

    def pl(self, method: Method, pga_gal: Floats) -> Floats:
        return weighted_pl(method.prepare(self.soil)(pga_gal[..., None]), self.weights(method))

    def require_complete(self, method: Method) -> None:
        if method.name == "direct" and np.isnan(self.soil.resistance).all():
            raise InputError(f"{self.log.name}: the direct method needs a `resistance` column.")
        lacking = np.isnan(self.fl(method, 100.0)) & (self.weights(method) > 0)
        if lacking.any():
            depths = listing((f"{depth:g}" for depth in self.soil.depth_m[lacking]), 5)
            raise InputError(
                f"{self.log.name}: {method.name} needs N, and for jra1990 D50, at {depths} m. Give them, "
                "or the soil's name."
            )


def make_profile(
    log: Log, soils: list[SoilType], notices: Notices, default_water_table_m: float | None = None
) -> Profile:
    if log.fault:
        raise InputError(log.fault)
    if not (np.isfinite(log.n_value).any() or np.isfinite(log.tested.get("resistance", np.empty(0))).any()):
        raise InputError(f"{log.name}: the log has no usable penetration test, so nothing can be computed from it.")
    if not len(log.bottoms_m):
        raise InputError(f"{log.name}: the log names no soil layers. Add them.")
    water_m = _water_table_m(log, default_water_table_m, notices)
    top_m, bottom_m, layer, test, borrowed = _slices(log, water_m)
    tested = {
        key: np.where(borrowed, np.nan, log.tested.get(key, np.full(len(log.n_value), np.nan))[test]) for key in TESTED
    }
    names, saturated = [log.soils[index] for index in layer], top_m >= water_m
    types = _soil_types(log.name, names, np.isnan(tested["unit_weight_kn_m3"]), soils)
    kind, n_value = np.array([each.kind for each in types]), log.n_value[test]
    assumptions = {"N of the nearest test": borrowed & saturated & (kind == "sand")}

    def filled(key: str, label: str, typical: list[float] | Floats) -> Floats:
        assumptions[label] = np.isnan(tested[key]) & ~np.isnan(typical)
        tested[key] = np.where(assumptions[label], typical, tested[key])
        return tested[key]

    weight = filled(
        "unit_weight_kn_m3",
        "unit weight by name",
        [each.saturated_kn_m3 if wet else each.wet_kn_m3 for each, wet in zip(types, saturated, strict=True)],
    )
    filled("d50_mm", "D50 by name", [each.d50_mm for each in types])
    filled("fines_pct", "Fc by name", [each.fines_pct for each in types])
    fines_pct = filled(
        "fines_pct",
        "Fc from N (seen in one secondary source)",
        np.where(kind == "rock", np.nan, fines_from_n_pct(n_value)),
    )
    assumptions["plastic"] = (
        (fines_pct > 35)
        & np.isnan(tested["plasticity_index"])
        & (kind != "sand")
        & ~assumptions["Fc from N (seen in one secondary source)"]
    )
    filled("plasticity_index", "non-plastic", np.where((fines_pct > 35) & ~assumptions["plastic"], 0.0, np.nan))

    at_test = (log.test_depth_m[test] > top_m) & (log.test_depth_m[test] <= bottom_m)
    depth_m = np.where(at_test, log.test_depth_m[test], (top_m + bottom_m) / 2)
    total_kpa = np.cumsum(weight * (bottom_m - top_m)) - weight * (bottom_m - depth_m)
    effective_kpa = total_kpa - _WATER_KN_M3 * np.maximum(depth_m - water_m, 0)
    del tested["unit_weight_kn_m3"]
    soil = Soil(
        depth_m,
        n_value,
        total_stress_kpa=total_kpa,
        effective_stress_kpa=effective_kpa,
        water_table_m=np.array(water_m),
        **tested,
    )
    granular = (kind != "rock") & ~((kind == "clay") & np.isnan(soil.d50_mm) & assumptions["plastic"])
    assumed = ["; ".join(label for label, which in assumptions.items() if which[index]) for index in range(len(top_m))]
    _note(log, names, types, assumptions, notices)
    if bottom_m[-1] < DEEPEST_M and kind[-1] != "rock" and not n_value[-1] >= _FIRM_N:
        notices.add(
            log.name,
            "assumed",
            f"The log ends at {bottom_m[-1]:g} m, above firm ground. PL leaves out what lies below.",
            warning=True,
        )
    return Profile(log, top_m, bottom_m, names, soil, granular, assumed)


def _water_table_m(log: Log, default_m: float | None, notices: Notices) -> float:
    if np.isnan(log.water_table_m):
        if default_m is None:
            raise InputError(f"{log.name}: the log has no water level. Add one, or state a water table for such logs.")
        notices.add(log.name, "assumed", f"The log has no water level; {default_m:g} m was used.", warning=True)
        return default_m
    if log.water_table_m < 0:
        notices.add(
            log.name,
            "assumed",
            f"The water level is {-log.water_table_m:g} m above ground, and was taken as 0.",
            warning=True,
        )
    return max(log.water_table_m, 0.0)


def _slices(log: Log, water_m: float) -> tuple[Floats, Floats, Ints, Ints, Bools]:
    """Tops, bottoms, layers and tests of the slices; and which take a test from another layer, having none."""
    depth_m, bottoms_m = log.test_depth_m, log.bottoms_m.copy()
    # The last test often runs on past the drilled depth.
    bottoms_m[-1] = max(bottoms_m[-1], min(depth_m.max(), bottoms_m[-1] + 0.5))
    test_layer = np.searchsorted(bottoms_m, depth_m)
    halfway_m = ((depth_m[1:] + depth_m[:-1]) / 2)[test_layer[1:] == test_layer[:-1]]
    edges_m = np.unique(
        np.concatenate([[0, water_m], bottoms_m, halfway_m]).clip(0, min(bottoms_m[-1], DEEPEST_M)).round(6)
    )
    middle_m = (edges_m[:-1] + edges_m[1:]) / 2
    layer = np.searchsorted(bottoms_m, middle_m)
    foreign = layer[:, None] != test_layer
    test = (np.abs(middle_m[:, None] - depth_m) + 1e6 * foreign).argmin(axis=1)
    return edges_m[:-1], edges_m[1:], layer, test, foreign.all(axis=1)


def _soil_types(log_name: str, names: list[str], needed: Bools, soils: list[SoilType]) -> list[SoilType]:
    matched = {name: match_soil(name, soils) for name in set(names)}
    missing = {name for name, need in zip(names, needed, strict=True) if need and not matched[name]}
    if missing:
        raise InputError(
            f"{log_name}: the soil table has nothing for {listing(map(repr, sorted(missing)))}. Add it "
            "there, or give unit weights."
        )
    return [matched[name] or SoilType("", "", "") for name in names]


def _note(log: Log, names: list[str], types: list[SoilType], assumptions: dict[str, Bools], notices: Notices) -> None:
    by_name = np.any([which for label, which in assumptions.items() if label.endswith("by name")], axis=0)
    for name, soil in dict.fromkeys((names[index], types[index]) for index in np.flatnonzero(by_name)):
        notices.add(
            "soils", "assumed", f"{name} took the values of {soil.name} ({soil.source}).", count=1, examples=[log.name]
        )
    for label, which in assumptions.items():
        if which.any():
            notices.add("logs", "assumed", f"Assumed for some slices: {label}.", count=1, examples=[log.name])
