"""Retrofit of RC schools, after Neguchi and Minami."""

from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd

from higai.language import both
from higai.models.catalogue import packaged_model
from higai.models.retrofit import best_within_budget, school_retrofit_targets
from higai.models.schools import FAR_FROM_ONE, checked_prices, exceedance, paper_weights, repair_cost
from higai.present.legends import UNASSESSED, damage_legend
from higai.risk.economics import cost_benefit
from higai.studies.features import StudyFeatures, ranks, read_features
from higai.studies.hazard_input import SiteHazard, read_hazard
from higai.studies.school.report import report
from higai.studies.school.spec import Spec, Stock
from higai.studies.study import Context, MapLayer, StudyResult
from higai_layers import wkb
from higai_layers.arrays import Floats
from higai_layers.errors import InputError
from higai_layers.legend import round_breaks
from higai_layers.messages import phrase
from higai_layers.write.qgis_style import Style

__all__ = ["TITLE", "Spec", "study"]
TITLE = ("Seismic retrofit of school buildings", "学校校舎の耐震補強の評価")
_ALIASES = {
    "repair_yen": both(phrase("Repair cost (yen)")),
    "annual_loss_yen": both(phrase("Annual loss (yen)")),
    "retrofit_yen": both(phrase("Retrofit cost (yen)")),
    "bcr": both(phrase("Benefit-cost ratio")),
    "selected": both("Within the budget", "予算内で選定"),
}


@dataclass
class _Pricing:
    spec: Spec
    hazard: SiteHazard | None

    def reached(self, pgv_cm_s: object, is_mean: object, is_std: float) -> Floats:
        return exceedance(np.asarray(pgv_cm_s), np.asarray(is_mean), np.asarray(is_std), self.spec.corrected)

    def repair(self, pgv_cm_s: object, is_mean: object, is_std: float) -> Floats:
        return repair_cost(self.reached(pgv_cm_s, is_mean, is_std), checked_prices(self.spec.repair_yen_per_m2))

    def scenario(self, pgv_cm_s: float, is_mean: Floats, is_std: float, price: float) -> dict[str, Floats]:
        """Probabilities of each rank or worse, cost per m², and the two targets."""
        spec, states = self.spec, packaged_model("rc_school").spec.states
        targets = school_retrofit_targets(
            pgv_cm_s=pgv_cm_s,
            is_mean=is_mean,
            is_std=is_std,
            retrofit_yen_per_m2=price,
            corrected=spec.corrected,
            repair_yen_per_m2=spec.repair_yen_per_m2,
        )
        chances = dict(
            zip((f"p_{state}_or_worse" for state in states), self.reached(pgv_cm_s, is_mean, is_std).T, strict=True)
        )
        return {**chances, "repair_yen_per_m2": self.repair(pgv_cm_s, is_mean, is_std), **targets._asdict()}

    def annual(self, is_mean: Floats, is_std: float, area_m2: Floats) -> dict[str, Floats]:
        """Annual loss and, if there is a target, what reaching it costs and saves."""
        spec, events = self.spec, self.hazard and self.hazard.events
        if not events:
            return {}

        def loss(values: Floats) -> Floats:
            distinct, index = np.unique(values, return_inverse=True)
            return area_m2 * (self.repair(events.level, distinct[:, None], is_std) @ events.rate)[index]

        before = loss(is_mean)
        if not (spec.target_is and spec.economics):
            return {"annual_loss_yen": before}
        target = np.maximum(is_mean, spec.target_is)
        after, cost = loss(target), spec.retrofit_yen_per_m2[0] * (target - is_mean) * area_m2
        weighed = cost_benefit(cost=cost, annual_benefit=before - after, **spec.economics.model_dump())
        return {
            "annual_loss_yen": before,
            "annual_loss_after_yen": after,
            "retrofit_yen": cost,
            "bcr": weighed.bcr,
            "enpv_yen": weighed.enpv,
            "eirr": weighed.eirr,
        }


def study(spec: Spec, context: Context) -> StudyResult:
    context.coefficients["rc_school"] = packaged_model("rc_school").text
    pricing = _Pricing(spec, read_hazard(spec.hazard, "pgv", context) if spec.hazard else None)
    tables: dict[str, pd.DataFrame] = {}
    layers: dict[str, MapLayer] = {}
    stock, is_value = spec.stock, np.empty(0)
    if spec.buildings:
        features = read_features(spec.buildings, "buildings", context, ["is_value", "floor_area_m2"])
        is_value, area_m2 = _read_buildings(spec, features)
        tables, layers = _building_tables(pricing, features, is_value, area_m2, context)
        stock = stock or Stock(is_mean=float(np.nanmean(is_value)), is_std=float(np.nanstd(is_value)))
    assert stock
    tables = {**_stock_tables(pricing, stock, context), **tables}
    if pricing.hazard:
        tables["hazard_curve"] = pricing.hazard.table()
    return StudyResult(tables, partial(report, spec, stock, is_value, pricing.hazard, tables, layers), layers)


def _read_buildings(spec: Spec, features: StudyFeatures) -> tuple[Floats, Floats]:
    """A bare list of diagnoses has no floor areas; then amounts in yen stay unknown."""
    fields, own = packaged_model("rc_school").spec.fields, features.spec
    has_area = (
        spec.budget_yen
        or "floor_area_m2" in {*own.columns, *own.constants}
        or features.table.optional("floor_area_m2", *fields["floor_area_m2"].column_names)
    )
    found = features.read({name: fields[name] for name in ("is_value", *["floor_area_m2"] * bool(has_area))})
    is_value = found["is_value"]
    if np.isnan(is_value).all():
        raise InputError(f"{features.table.label}: no building has a usable Is. Check `columns`.")
    if (is_value > 5).any():
        first = int(np.argmax(is_value > 5))
        raise InputError(
            f"{features.table.place(first)}: an Is of {is_value[first]:g} is not possible. If it is in "
            "percent, divide by 100."
        )
    return is_value, found.get("floor_area_m2", np.full(len(is_value), np.nan))


def _stock_tables(pricing: _Pricing, stock: Stock, context: Context) -> dict[str, pd.DataFrame]:
    spec, mean, std = pricing.spec, np.array([stock.is_mean]), stock.is_std
    rows = [
        pd.DataFrame(
            {
                "is_mean": mean,
                "is_std": std,
                "pgv_cm_s": pgv,
                "retrofit_yen_per_m2": price,
                **pricing.scenario(pgv, mean, std, price),
            }
        )
        for price in spec.retrofit_yen_per_m2
        for pgv in spec.pgv_cm_s
    ]
    summary, pgv_cm_s = pd.concat(rows, ignore_index=True), np.linspace(0, max(200, *spec.pgv_cm_s), 101)
    totals = (
        paper_weights(np.array([*mean, summary["break_even_is"].max()]), np.array(std)).sum(axis=-1)
        if std
        else np.ones(1)
    )
    if not spec.corrected and np.abs(totals - 1).max() > FAR_FROM_ONE:
        message = (
            f"The published sum over Is has weights that add up to {totals[np.abs(totals - 1).argmax()]:.2f}, "
            "not 1. Set corrected = true."
        )
        context.reading.notices.add("stock", "unlikely", message, warning=True)
    names = [name for name in summary if name.startswith("p_")]
    grid = np.linspace(stock.is_mean, max(1.2 * summary["break_even_is"].max(), stock.is_mean + 0.5), 81)
    costs = [
        pd.DataFrame({"pgv_cm_s": pgv, "is_mean": grid, "repair_yen_per_m2": pricing.repair(pgv, grid, std)})
        for pgv in spec.pgv_cm_s
    ]
    tables = {
        "summary": summary,
        "fragility": pd.DataFrame(
            {"pgv_cm_s": pgv_cm_s, **dict(zip(names, pricing.reached(pgv_cm_s, stock.is_mean, std).T, strict=True))}
        ),
        "cost_curves": pd.concat(costs, ignore_index=True),
    }
    if annual := pricing.annual(mean, std, np.ones(1)):
        tables["stock_annual"] = pd.DataFrame(
            {name.replace("_yen", "_yen_per_m2"): values for name, values in annual.items()}
        )
    return tables


def _building_tables(
    pricing: _Pricing, features: StudyFeatures, is_value: Floats, area_m2: Floats, context: Context
) -> tuple[dict[str, pd.DataFrame], dict[str, MapLayer]]:
    spec, table = pricing.spec, features.table
    name = table.optional("building", "name", "校舎名", "棟名", "名称", "学校名", "施設名")
    labels = table.texts(name) if name else [f"{table.row_word} {row}" for row in table.rows]
    frames = [
        pd.DataFrame(
            {
                "label": labels,
                "source_id": table.rows,
                "pgv_cm_s": pgv,
                **pricing.scenario(pgv, is_value, 0, spec.retrofit_yen_per_m2[0]),
            }
        )
        for pgv in spec.pgv_cm_s
    ]
    scenarios = pd.concat(
        [frame.assign(repair_yen=frame["repair_yen_per_m2"] * area_m2) for frame in frames], ignore_index=True
    )
    added = {"label": labels, "is_used": is_value, "area_used_m2": area_m2, **pricing.annual(is_value, 0, area_m2)}
    if "bcr" in added:
        added["rank"] = ranks(np.asarray(added["bcr"]).round(9), area_m2)
    else:
        added["repair_yen"] = frames[0]["repair_yen_per_m2"].to_numpy() * area_m2
        added["rank"] = ranks(-is_value, area_m2)
    frame = features.with_columns(added)
    if spec.budget_yen:
        avoided = (frame["annual_loss_yen"] - frame["annual_loss_after_yen"]).to_numpy()
        chosen, proven = best_within_budget(avoided, frame["retrofit_yen"].to_numpy(), spec.budget_yen)
        frame["selected"] = pd.arrays.BooleanArray(chosen, np.isnan(avoided))
        if not proven:
            context.reading.notices.add(
                "budget_yen",
                "assumed",
                "The choice is the best found in the time allowed; a slightly better one may exist.",
            )
    layers = {}
    if features.crs:
        column = "annual_loss_yen" if pricing.hazard else "repair_yen"
        legend, areal = (
            damage_legend(round_breaks(np.nan_to_num(frame[column].max()))),
            wkb.type_codes(features.batch.geometry).max() % 1000 in (wkb.POLYGON, wkb.MULTIPOLYGON),
        )
        layers["buildings"] = MapLayer(
            features.batch.geometry,
            features.crs,
            [
                Style(
                    _ALIASES[column],
                    "buildings",
                    2 * areal,
                    column,
                    legend,
                    UNASSESSED,
                    aliases=_ALIASES,
                )
            ],
        )
    return {"buildings": frame, "building_scenarios": scenarios}, layers
