"""The tables of the stock as a whole."""

from itertools import product

import numpy as np
import pandas as pd

from higai.inputs.hazard_curve import HazardCurve
from higai.models.schools import FAR_FROM_ONE, paper_weights
from higai.studies.protocol import Tables
from higai.studies.school.pricing import Pricing
from higai.studies.school.spec import SchoolSpec, Stock
from higai_layers.messages import Message
from higai_layers.notices import Notices

_FRAGILITY_POINTS = 101
# The fragility is tabulated at least this far.
_FRAGILITY_END_CM_S = 200
_COST_CURVE_POINTS = 81
# The cost curves run to this multiple of the highest break-even Is, and over at least this span of Is.
_PAST_BREAK_EVEN = 1.2
_LEAST_IS_SPAN = 0.5


def stock_tables(spec: SchoolSpec, stock: Stock, hazard: HazardCurve | None, notices: Notices) -> Tables:
    pricing = Pricing(spec, stock.is_std)
    summary = _summary(pricing, stock)
    highest_target_is = summary["break_even_is"].max()
    if stock.is_std and not spec.corrected:
        _note_uneven_weights(stock, highest_target_is, notices)
    tables = {
        "summary": summary,
        "fragility": _fragility(pricing, stock),
        "cost_curves": _cost_curves(pricing, stock, highest_target_is),
    }
    if hazard:
        annual = pricing.annual(hazard.events, np.array([stock.is_mean]), area_m2=np.ones(1))
        per_m2 = {name.replace("_yen", "_yen_per_m2"): values for name, values in annual.items()}
        tables["stock_annual"] = pd.DataFrame(per_m2)
    return tables


def _summary(pricing: Pricing, stock: Stock) -> pd.DataFrame:
    is_mean = np.array([stock.is_mean])
    rows = []
    for price, pgv_cm_s in product(pricing.spec.retrofit_yen_per_m2, pricing.spec.pgv_cm_s):
        columns = {
            "is_mean": is_mean,
            "is_std": stock.is_std,
            "pgv_cm_s": pgv_cm_s,
            "retrofit_yen_per_m2": price,
            **pricing.in_one_earthquake(pgv_cm_s, is_mean, retrofit_yen_per_m2=price),
        }
        rows.append(pd.DataFrame(columns))
    return pd.concat(rows, ignore_index=True)


def _fragility(pricing: Pricing, stock: Stock) -> pd.DataFrame:
    end_cm_s = max(_FRAGILITY_END_CM_S, *pricing.spec.pgv_cm_s)
    pgv_cm_s = np.linspace(0, end_cm_s, _FRAGILITY_POINTS)
    return pd.DataFrame({"pgv_cm_s": pgv_cm_s, **pricing.chances(pgv_cm_s, stock.is_mean)})


def _cost_curves(pricing: Pricing, stock: Stock, highest_target_is: float) -> pd.DataFrame:
    end_is = max(_PAST_BREAK_EVEN * highest_target_is, stock.is_mean + _LEAST_IS_SPAN)
    is_mean = np.linspace(stock.is_mean, end_is, _COST_CURVE_POINTS)
    curves = []
    for pgv_cm_s in pricing.spec.pgv_cm_s:
        repair = pricing.repair_yen_per_m2(pgv_cm_s, is_mean)
        curves.append(pd.DataFrame({"pgv_cm_s": pgv_cm_s, "is_mean": is_mean, "repair_yen_per_m2": repair}))
    return pd.concat(curves, ignore_index=True)


def _note_uneven_weights(stock: Stock, highest_target_is: float, notices: Notices) -> None:
    """The paper's weights are checked at both ends of the Is that the study uses."""
    ends = np.array([stock.is_mean, highest_target_is])
    totals = paper_weights(ends, np.array(stock.is_std)).sum(axis=-1)
    errors = np.abs(totals - 1)
    if errors.max() > FAR_FROM_ONE:
        message = Message(
            "school_study.uneven_weights",
            "The published sum over Is has weights that add up to {total:.2f}, not 1. Set corrected = true.",
            total=totals[errors.argmax()],
        )
        notices.add("stock", "unlikely", message, warning=True)
