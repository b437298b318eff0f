"""Damage and its price, alike for a stock and for single buildings, whose Is has no spread."""

from dataclasses import dataclass

import numpy as np

from higai.models.catalogue import packaged_model
from higai.models.retrofit import school_retrofit_targets
from higai.models.schools import checked_prices, exceedance, repair_cost
from higai.risk.curve import Events
from higai.risk.economics import cost_benefit
from higai.studies.school.spec import SchoolSpec
from higai_layers.arrays import Floats

MODEL = "rc_school"


def chance_column(state: str) -> str:
    return f"p_{state}_or_worse"


@dataclass(frozen=True)
class Pricing:
    """For Is with this standard deviation. The methods that return a dictionary give columns by name."""

    spec: SchoolSpec
    is_std: float

    def chances(self, pgv_cm_s: Floats | float, is_mean: Floats | float) -> dict[str, Floats]:
        """Of each rank or worse."""
        names = [chance_column(state) for state in packaged_model(MODEL).spec.states]
        by_rank = self._reached(pgv_cm_s, is_mean).T
        return dict(zip(names, by_rank, strict=True))

    def repair_yen_per_m2(self, pgv_cm_s: Floats | float, is_mean: Floats) -> Floats:
        return repair_cost(self._reached(pgv_cm_s, is_mean), checked_prices(self.spec.repair_yen_per_m2))

    def in_one_earthquake(self, pgv_cm_s: float, is_mean: Floats, retrofit_yen_per_m2: float) -> dict[str, Floats]:
        """The chances, the cost of repair, and the two targets."""
        targets = school_retrofit_targets(
            pgv_cm_s=pgv_cm_s,
            is_mean=is_mean,
            is_std=self.is_std,
            retrofit_yen_per_m2=retrofit_yen_per_m2,
            corrected=self.spec.corrected,
            repair_yen_per_m2=self.spec.repair_yen_per_m2,
        )
        return {
            **self.chances(pgv_cm_s, is_mean),
            "repair_yen_per_m2": self.repair_yen_per_m2(pgv_cm_s, is_mean),
            "break_even_is": targets.break_even_is,
            "cheapest_is": targets.cheapest_is,
        }

    def annual(self, events: Events, is_mean: Floats, area_m2: Floats) -> dict[str, Floats]:
        """Annual loss and, if there is a target, what reaching it costs and saves."""
        spec = self.spec
        before_yen = area_m2 * self._annual_yen_per_m2(events, is_mean)
        if not (spec.target_is and spec.economics):
            return {"annual_loss_yen": before_yen}
        is_after = np.maximum(is_mean, spec.target_is)
        after_yen = area_m2 * self._annual_yen_per_m2(events, is_after)
        retrofit_yen = spec.retrofit_yen_per_m2[0] * (is_after - is_mean) * area_m2
        weighed = cost_benefit(
            cost=retrofit_yen,
            annual_benefit=before_yen - after_yen,
            years=spec.economics.years,
            discount_rate=spec.economics.discount_rate,
        )
        return {
            "annual_loss_yen": before_yen,
            "annual_loss_after_yen": after_yen,
            "retrofit_yen": retrofit_yen,
            "bcr": weighed.bcr,
            "enpv_yen": weighed.enpv,
            "eirr": weighed.eirr,
        }

    def _annual_yen_per_m2(self, events: Events, is_mean: Floats) -> Floats:
        # Many buildings share an Is, which is integrated once.
        distinct, index = np.unique(is_mean, return_inverse=True)
        by_is_and_event = self.repair_yen_per_m2(events.level, distinct[:, None])
        return (by_is_and_event @ events.rate)[index]

    def _reached(self, pgv_cm_s: Floats | float, is_mean: Floats | float) -> Floats:
        is_std = np.asarray(self.is_std)
        return exceedance(np.asarray(pgv_cm_s), np.asarray(is_mean), is_std, corrected=self.spec.corrected)
