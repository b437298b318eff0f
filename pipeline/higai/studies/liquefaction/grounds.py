"""The ground at each log, as it is and after each countermeasure."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from higai.ground.boreholes.fates import claim_log, claim_profile
from higai.ground.boreholes.log import Log
from higai.ground.boreholes.profile import Profile, make_profile
from higai.ground.boreholes.reading import read_logs
from higai.ground.boreholes.soils import SoilType, read_soils
from higai.hazard.soil import Method
from higai.inputs.sources import resolve, resolve_all
from higai.studies.liquefaction.spec import Countermeasure, LiquefactionSpec
from higai.studies.protocol import StudyContext
from higai_layers.accounts import Fate
from higai_layers.errors import InputError, reason
from higai_layers.messages import Message, at
from higai_layers.notices import Notices

# The method whose R and L are columns of the log.
_DIRECT = "direct"


@dataclass(frozen=True)
class Ground:
    """`improved` has a profile for each countermeasure."""

    as_it_is: Profile
    improved: list[Profile]

    @property
    def name(self) -> str:
        return self.as_it_is.log.name


def read_grounds(
    spec: LiquefactionSpec, methods: list[Method], context: StudyContext
) -> tuple[list[Ground], pd.DataFrame]:
    """The ground of each usable log; and a row for every log, with the reason if it was left out."""
    soils_path = resolve(context.folder, spec.soils) if spec.soils else None
    soils = read_soils(soils_path, context.reading, context.place("soils"))
    grounds = []
    faults = []
    rows = []
    for log in read_logs(resolve_all(context.folder, spec.logs), context.reading, context.place("logs")):
        row: dict[str, object] = {"log": log.name, "lat": log.lat, "lon": log.lon, "reason": None}
        try:
            ground = _ground_of(log, spec, soils, methods, context.notices)
        except InputError as error:
            fault = reason(error)
            faults.append(fault)
            context.notices.add(log.name, "skipped", fault, warning=True)
            row["reason"] = str(fault)
            claim_log(log, Fate.UNASSESSED)
        else:
            grounds.append(ground)
            claim_profile(ground.as_it_is, context.notices)
        rows.append(row)
    if not grounds:
        raise InputError(*faults)

    if any(method.name == _DIRECT for method in methods):
        message = Message(
            "liquefaction_study.fixed_resistance", "R is given, so the draws and any change of N do not move it."
        )
        context.notices.add(_DIRECT, "assumed", message, warning=True)
    return grounds, pd.DataFrame(rows)


def _ground_of(
    log: Log, spec: LiquefactionSpec, soils: list[SoilType], methods: list[Method], notices: Notices
) -> Ground:
    profile = make_profile(log, soils, notices, spec.water_table_m)
    water_table_m = float(profile.soil.water_table_m)
    improved = [_improved(log, soils, water_table_m, works) for works in spec.countermeasures.values()]
    for method in methods:
        profile.require_complete(method)
        if method.name == _DIRECT:
            _require_scalable_load(profile)
    return Ground(profile, improved)


def _improved(log: Log, soils: list[SoilType], water_table_m: float, works: Countermeasure) -> Profile:
    drained = replace(log, water_table_m=max(works.water_table_m or 0, water_table_m))
    # The log as it is has told of its assumptions already.
    profile = make_profile(drained, soils, Notices())
    soil = profile.soil
    top_m, bottom_m = works.depths_m
    is_treated = (soil.depth_m >= top_m) & (soil.depth_m <= bottom_m)
    raised_n = np.maximum(soil.n_value + works.n_added, works.n_at_least)
    densified = replace(soil, n_value=np.where(is_treated, raised_n, soil.n_value))
    return replace(profile, soil=densified)


def _require_scalable_load(profile: Profile) -> None:
    is_fixed = np.isfinite(profile.soil.load) & np.isnan(profile.soil.load_pga_gal)
    if is_fixed.any():
        fault = Message(
            "liquefaction_study.fixed_load",
            "`load` must scale with PGA here. Add `load_pga_gal`, the PGA at which it holds.",
        )
        raise InputError(at(profile.log.name, fault))
