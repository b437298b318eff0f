"""People without water in each zone, from the breaks in its pipes."""

from collections.abc import Mapping

import numpy as np

from higai.assessment.engine.totals import AssetTotals
from higai.assessment.prepare import Plan
from higai.assessment.write.tables import zone_amounts
from higai.damage.outage import FORMULA, SOURCE, VERIFICATION, water_outage_share
from higai.verification import WORDING
from higai_layers.arrays import Floats, divide

PEOPLE = "people_without_water"
# Each column's heading, in English and Japanese.
COLUMNS = {
    "population": ("Population", "人口"),
    "breaks_per_km": ("Breaks per km", "被害率 (箇所/km)"),
    "outage_share": ("Share without water", "断水率"),
    PEOPLE: ("People without water", "断水人口"),
}
# With less pipe than this, the ledger probably only strays into the zone.
_LEAST_M_PER_PERSON = 0.5


def estimate_outage(plan: Plan, scenario: str, totals: Mapping[str, AssetTotals]) -> dict[str, Floats]:
    """The columns by zone; NaN where the people or the breaks are unknown."""
    spec, people = plan.definition.spec.outage, plan.population
    assert spec is not None
    assert people is not None
    amounts = [zone_amounts(plan, spec.zones, scenario, asset, totals[asset]) for asset in spec.assets]
    km, missed_km, breaks = (
        np.nansum([each[name] for each in amounts], axis=0) for name in ("quantity", "unassessed", "damage")
    )
    assessed_km = km - missed_km
    rate = np.where(assessed_km > 1e-9, divide(breaks, assessed_km), np.nan)
    rate[-1] = np.nan
    share, codes = water_outage_share(breaks_per_km=rate), np.array(plan.zones[spec.zones].codes)
    known = ~np.isnan(rate)
    for kind, which, message in (
        ("no_quantity", known & np.isnan(people), "Zones have pipes but no population, so their outage is unknown."),
        ("no_quantity", ~known & (people > 0), "Zones have people but no assessed pipe, so their outage is unknown."),
        (
            "assumed",
            known & (missed_km > assessed_km),
            "Under half of the pipe of some zones was assessed; its breaks per km stand for all.",
        ),
        (
            "unlikely",
            known & (km * 1000 < _LEAST_M_PER_PERSON * people),
            f"Zones hold under {_LEAST_M_PER_PERSON} m of pipe a person. If the ledger does not cover "
            "them, ignore their outage.",
        ),
    ):
        plan.notices[scenario].add("outage", kind, message, warning=True, count=int(which.sum()), examples=codes[which])
    message = f"The share without water is {FORMULA} ({SOURCE}; {WORDING[VERIFICATION]})."
    plan.reading.notices.add("outage", "unverified", message)
    return dict(zip(COLUMNS, (people, rate, share, np.where(people == 0, 0, people * share)), strict=True))
