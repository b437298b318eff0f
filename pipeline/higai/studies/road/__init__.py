"""Risk of road closure by slope failures, after JICA's study of the Narayangharh–Mugling highway."""

from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from higai.inputs.sources import resolve
from higai.language import both
from higai.present.legends import UNASSESSED
from higai.risk.economics import cost_benefit
from higai.risk.road_closure import COSTS_TEXT, RoadCosts, closure_days, closure_parts, road_costs
from higai.studies.features import ranks, read_features
from higai.studies.road.chainage import place_on_route
from higai.studies.road.inventory import NUMBERS, Survey, read_inventory
from higai.studies.road.refit import refit_tables, score_table
from higai.studies.road.report import BANDS, band_legend, report
from higai.studies.road.sheets import SHEETS_TEXT, TYPES, Sheet, packaged_sheets, read_scores
from higai.studies.road.spec import Spec
from higai.studies.study import Context, MapLayer, StudyResult
from higai_layers import wkb
from higai_layers.arrays import Floats, sum_by
from higai_layers.bounds import Bounds
from higai_layers.crs import JGD2011
from higai_layers.errors import InputError, suggest
from higai_layers.messages import phrase
from higai_layers.read.features import open_table
from higai_layers.write.qgis_style import Style

__all__ = ["TITLE", "Spec", "study"]
TITLE = ("Risk of road closure by slope failures", "道路斜面災害のリスク")


def study(spec: Spec, context: Context) -> StudyResult:
    context.coefficients.update(sheets=SHEETS_TEXT, costs=COSTS_TEXT)
    notices, costs = context.reading.notices, road_costs(spec.costs, f"{context.label}, costs")
    sheets = read_scores(resolve(context.folder, spec.scores), context.reading) if spec.scores else packaged_sheets()
    features = read_features(spec.sites, "sites", context, ["site", "type", "chainage", *NUMBERS])
    inventory = read_inventory(features, sheets)
    sites = features.with_columns(_site_columns(spec, inventory, sheets, costs))
    if sites["annual_loss"].isna().all():
        raise InputError(
            f"{features.table.label}: no site could be assessed. Each is incomplete or fails the screening."
        )
    _note(spec, sites, context)
    tables = {"summary": _summary(sites, costs), "sites": sites, "scores": score_table(sheets)}
    if sites["chainage_km"].notna().any():
        tables["kilometres"] = _kilometres(spec, sites, context)
    if spec.countermeasures:
        tables["countermeasures"] = _countermeasures(spec, sites, context)
    if spec.refit:
        tables.update(refit_tables(inventory, sheets, notices))
    geometry, crs, route = features.batch.geometry, features.crs, None
    if spec.route:
        (geometry, route), crs = (
            place_on_route(spec.route, inventory.chainage_km, features.table.rows, context),
            JGD2011,
        )
    layers = {}
    if crs:
        title, dimension = (
            both(f"Annual loss ({costs.currency})", "年間損失額"),
            (int(wkb.type_codes(geometry).max()) % 1000 - 1) % 3,
        )
        aliases = {
            "annual_loss": title,
            "closures_per_year": both(phrase("Closures a year")),
            "loss_per_closure": both("Loss per closure", "1 回当たりの損失額"),
        }
        layers["sites"] = MapLayer(
            geometry,
            crs,
            [
                Style(
                    title,
                    "sites",
                    dimension,
                    "annual_loss",
                    band_legend(costs),
                    UNASSESSED,
                    aliases=aliases,
                )
            ],
        )
    return StudyResult(tables, partial(report, spec, costs, sheets, tables, layers, route), layers)


def _site_columns(spec: Spec, inventory: Survey, sheets: dict[str, Sheet], costs: RoadCosts) -> dict[str, Any]:
    numbers, is_event = inventory.numbers, inventory.of_type("event")
    score = np.full(len(is_event), np.nan)
    for kind, sheet in sheets.items():
        score[inventory.of_type(kind)] = sheet.total(inventory.categories[kind]).round(12)
    parts = closure_parts(numbers["full_width_m"], numbers["partial_width_m"], costs, spec.corrected)
    loss = np.where(is_event, numbers["event_loss"], np.sum(list(parts.values()), axis=0))
    bare = np.where(is_event, 1 / numbers["return_period_years"], np.maximum(score, 0))
    assessed = np.isfinite(bare * loss * numbers["cem"]) & (inventory.passes_screen | (spec.screening == "flag"))
    bare = np.where(assessed, bare, np.nan)
    annual = bare * numbers["cem"] * loss
    return {
        "label": inventory.names,
        "site_type": np.array([*TYPES, None], dtype=object)[np.nan_to_num(inventory.kind, nan=-1).astype(int)],
        "chainage_km": inventory.chainage_km,
        "passes_screening": inventory.passes_screen,
        "status": np.where(assessed, "assessed", np.where(inventory.passes_screen, "incomplete", "screened_out")),
        "score": score,
        "closures_per_year_without_works": bare,
        "closures_per_year": bare * numbers["cem"],
        "closure_days": closure_days(numbers["full_width_m"], costs, spec.corrected),
        **{f"loss_{name}": values for name, values in parts.items()},
        "loss_per_closure": loss,
        "annual_loss_without_works": bare * loss,
        "annual_loss": annual,
        "band": _bands(annual, costs),
        "rank": ranks(annual, bare),
    }


def _bands(annual_loss: Floats, costs: RoadCosts) -> Any:
    return np.array([*BANDS, None], dtype=object)[band_legend(costs).index(annual_loss)]


def _note(spec: Spec, sites: pd.DataFrame, context: Context) -> None:
    notices = context.reading.notices
    for which, kind, message in (
        (
            sites["status"] == "incomplete",
            "unknown_attribute",
            "Sites with blanks were not assessed, and are in no total.",
        ),
        (sites["status"] == "screened_out", "skipped", "Sites fail the screening rules, and were not assessed."),
        (
            ~sites["passes_screening"] & (sites["status"] == "assessed"),
            "assumed",
            "Sites fail the screening rules, but were surveyed in full and are assessed.",
        ),
        (sites["score"] < 0, "capped", "Scores add up to less than 0, which counts as no closures."),
    ):
        notices.add(
            "sites",
            kind,
            message,
            warning=kind == "unknown_attribute",
            count=int(which.sum()),
            examples=sites["label"][which],
        )
    if "currency" not in spec.costs:
        notices.add(
            "costs",
            "assumed",
            "Unit costs and traffic that the study file does not give are a Nepalese highway's, in 2007 rupees.",
            warning=True,
        )
    elif "traffic_per_day" not in spec.costs:
        notices.add(
            "costs",
            "assumed",
            "Traffic is a Nepalese highway's 3,225 vehicles a day. Set costs.traffic_per_day.",
            warning=True,
        )
    if not spec.scores:
        notices.add(
            "scores", "assumed", "The scores were fitted to one Nepalese highway's closures by rain, 1997 to 2006."
        )


def _summary(sites: pd.DataFrame, costs: RoadCosts) -> pd.DataFrame:
    groups = {kind: sites[sites["site_type"] == kind] for kind in TYPES if (sites["site_type"] == kind).any()}
    rows = [
        {
            "type": kind,
            "sites": len(own),
            "assessed": own["annual_loss"].count(),
            **own[["closures_per_year", "annual_loss", "annual_loss_without_works"]].sum(min_count=1),
            "currency": costs.currency,
            **{band: (own["band"] == band).sum() for band in BANDS},
        }
        for kind, own in {**groups, "all": sites}.items()
    ]
    return pd.DataFrame(rows)


def _kilometres(spec: Spec, sites: pd.DataFrame, context: Context) -> pd.DataFrame:
    """Sums over each kilometre, divided by its length. A site counts where its chainage is."""
    chainage_km = sites["chainage_km"].to_numpy()
    start, end = spec.extent_km or (np.floor(np.nanmin(chainage_km)), np.floor(np.nanmax(chainage_km)) + 1)
    edges = np.unique(np.clip(np.arange(np.floor(start), np.ceil(end) + 1), start, end))
    inside = (chainage_km >= start) & (chainage_km <= end)
    message = (
        "Sites with no chainage, or one outside `extent_km`, are in the totals but not in the per-kilometre indices."
    )
    context.reading.notices.add(
        "sites", "outside", message, warning=True, count=int((~inside).sum()), examples=sites["label"][~inside]
    )
    own, count = sites[inside], len(edges) - 1
    section = np.searchsorted(edges[1:-1], chainage_km[inside], side="right")
    frame = pd.DataFrame({"from_km": edges[:-1], "to_km": edges[1:], "sites": np.bincount(section, minlength=count)})
    frame["incomplete"] = np.bincount(section[own["status"] == "incomplete"], minlength=count)
    blind = (frame["incomplete"] > 0) & (np.bincount(section[own["status"] == "assessed"], minlength=count) == 0)
    for name in ("closures_per_year", "annual_loss"):
        frame[f"{name}_per_km"] = np.where(
            blind, np.nan, sum_by(section, own[name].fillna(0).to_numpy(), count) / np.diff(edges)
        )
    return frame


def _countermeasures(spec: Spec, sites: pd.DataFrame, context: Context) -> pd.DataFrame:
    assert spec.countermeasures and spec.economics
    table = open_table(
        spec.countermeasures.source(context.folder, "countermeasures"),
        context.reading,
        ["site", "cost", "risk_reduction"],
    )
    names, unique = table.texts("site"), sites.drop_duplicates("label", keep=False).set_index("label")
    lost = ~np.isin(names, unique.index)
    table.refuse(
        lost, "site", "is not the name of exactly one site", suggest(names[int(np.argmax(lost))], unique.index)
    )
    reduction, outlay = (
        table.numbers("risk_reduction", blanks=False, bounds=Bounds(0, 1)),
        table.numbers("cost", blanks=False, bounds=Bounds(0, np.inf)),
    )
    upkeep = (
        table.numbers("annual_cost", blanks=False, bounds=Bounds(0, np.inf)) if table.optional("annual_cost") else 0
    )
    own = unique.loc[names]
    saved = own["annual_loss"].to_numpy() * reduction
    weighed = cost_benefit(cost=outlay, annual_benefit=saved, annual_cost=upkeep, **spec.economics.model_dump())
    reasons = ["the site was not assessed", "it costs nothing to build", "the saving never exceeds the upkeep"]
    columns = {
        "site": names,
        "countermeasure": table.texts("countermeasure") if table.optional("countermeasure") else "",
        "cost": outlay,
        "risk_reduction": reduction,
        "closures_per_year_after": own["closures_per_year"].to_numpy() * (1 - reduction),
        "annual_loss_avoided": saved,
        "bcr": weighed.bcr,
        "enpv": weighed.enpv,
        "eirr": weighed.eirr,
        "no_eirr_because": np.select([np.isnan(saved), outlay == 0, np.isnan(weighed.eirr)], reasons, ""),
        "rank": ranks(weighed.enpv),
    }
    return pd.DataFrame(columns).sort_values("rank").reset_index(drop=True)
