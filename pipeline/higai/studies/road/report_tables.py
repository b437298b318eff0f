"""The tables of the road study's report."""

from dataclasses import replace

import pandas as pd

from higai.language import Language
from higai.present.document import Column, ReportTable
from higai.risk.road_closure import RoadCosts
from higai.studies.protocol import Economics
from higai.studies.reporting.money import MoneyScale, per_year
from higai.studies.reporting.tables import table_of
from higai.studies.road.chainage import chainage_text
from higai.studies.road.labels import band_heading, band_label, type_label
from higai.studies.road.sheets import Sheet
from higai.studies.road.sites import BANDS, UNKNOWN_TYPE
from higai_layers.messages import Message

# These English words have other meanings too.
_SITE_COUNT = Message("road.site_count", "Sites")
_BY_SITE = Message("road.by_site", "Sites")
_CLOSURE_RATE = Message("road.closure_rate", "Closures")
_CLOSURE_COUNT = Message("road.closure_count", "Closures")
_FROM_CHAINAGE = Message("road.from", "From")
_ITEMS_PER_SHEET = 3


def _type_labels(site_types: pd.Series, t: Language) -> list[str]:
    return [type_label(site_type, t) for site_type in site_types.fillna(UNKNOWN_TYPE)]


def by_type(summary: pd.DataFrame, costs: RoadCosts, money: MoneyScale, t: Language) -> ReportTable:
    frame = summary.assign(
        type=_type_labels(summary["type"], t),
        annual_loss=summary["annual_loss"] / money.divisor,
        annual_loss_without_works=summary["annual_loss_without_works"] / money.divisor,
    )
    annual_loss = t("Annual loss")
    columns = {
        "type": Column(t("Type")),
        "sites": Column(t.render(_SITE_COUNT)),
        "assessed": Column(t("Assessed")),
        "closures_per_year": Column(t.render(_CLOSURE_RATE), t("a year")),
        "annual_loss": Column(t("Today"), money.unit, annual_loss),
        "annual_loss_without_works": Column(t("Without works"), money.unit, annual_loss),
    }
    for band in BANDS:
        columns[band] = Column(band_heading(band, t), group=t("Sites by band"))
    medium_from, high_from = costs.bands
    note = t(
        "Risk is medium from {medium:,.0f} {currency} a year, and high from {high:,.0f}.",
        medium=medium_from,
        currency=costs.currency,
        high=high_from,
    )
    table = table_of(frame, t("By type of site"), columns, note)
    *rows, total = table.rows
    return replace(table, rows=rows, total=total)


def site_ranking(sites: pd.DataFrame, costs: RoadCosts, t: Language) -> ReportTable:
    ranked = sites.sort_values("rank")
    frame = ranked.assign(
        site_type=_type_labels(ranked["site_type"], t),
        chainage_km=[chainage_text(chainage_km) for chainage_km in ranked["chainage_km"]],
        band=ranked["band"].map({band: band_label(band, t) for band in BANDS}),
    )
    columns = {
        "rank": Column(t("Rank")),
        "label": Column(t("Site")),
        "chainage_km": Column(t("Chainage")),
        "site_type": Column(t("Type")),
        "closures_per_year": Column(t.render(_CLOSURE_RATE), t("a year")),
        "loss_per_closure": Column(t("Loss per closure"), costs.currency),
        "annual_loss": Column(t("Annual loss"), costs.currency, bars=True),
        "band": Column(t("Band")),
    }
    return table_of(frame, t.render(_BY_SITE), columns)


def by_kilometre(kilometres: pd.DataFrame, costs: RoadCosts, t: Language) -> ReportTable:
    columns = {
        "from_km": Column(t.render(_FROM_CHAINAGE), "km"),
        "to_km": Column(t("To"), "km"),
        "sites": Column(t.render(_SITE_COUNT)),
        "closures_per_year_per_km": Column(t.render(_CLOSURE_RATE), t("a year per km")),
        "annual_loss_per_km": Column(t("Annual loss"), f"{costs.currency}/km", bars=True),
    }
    return table_of(kilometres, t("By kilometre"), columns)


def countermeasures(works: pd.DataFrame, economics: Economics, costs: RoadCosts, t: Language) -> ReportTable:
    # A dash would say that it is unknown.
    has_none = works["eirr"].isna() & works["annual_loss_avoided"].notna()
    eirr = works["eirr"].astype(object).mask(has_none, t("none"))
    columns = {
        "site": Column(t("Site")),
        "countermeasure": Column(t("Countermeasure")),
        "cost": Column(t("Cost"), costs.currency),
        "risk_reduction": Column(t("Risk removed"), share=True),
        "annual_loss_avoided": Column(t("Loss avoided"), per_year(costs.currency, t)),
        "bcr": Column("BCR"),
        "enpv": Column("ENPV", costs.currency),
        "eirr": Column("EIRR", share=True),
    }
    note = t(
        "By net present value, over {years} years at {percent:g}%.",
        years=economics.years,
        percent=100 * economics.discount_rate,
    )
    return table_of(works.assign(eirr=eirr), t("Countermeasures"), columns, note)


def fit_quality(fit: pd.DataFrame, t: Language) -> ReportTable:
    error = t("RMS error, in closures a year")
    columns = {
        "type": Column(t("Type")),
        "sites": Column(t.render(_SITE_COUNT)),
        "closures": Column(t.render(_CLOSURE_COUNT)),
        "scores": Column(t("Scores fitted")),
        "error": Column(t("Fitted"), group=error),
        "cross_validated_error": Column(t("Cross-validated"), group=error),
        "error_before": Column(t("Scores in use"), group=error),
        "error_of_the_mean": Column(t("Plain average"), group=error),
    }
    note = t("This report does not use the fitted scores. Read the warnings before using fitted_scores.csv.")
    frame = fit.assign(type=_type_labels(fit["type"], t))
    return table_of(frame, t("Quality of the fit"), columns, note)


def weightiest_items(item_ranges: pd.DataFrame, sheets: dict[str, Sheet], t: Language) -> ReportTable:
    rows = []
    for row in item_ranges.groupby("type").head(_ITEMS_PER_SHEET).itertuples():
        item = sheets[row.type].items[row.item]
        rows.append([type_label(row.type, t), t.choose(item.label, item.label_ja), row.range, row.range_before])
    columns = [Column(t("Type")), Column(t("Item")), Column(t("Range, refitted")), Column(t("Range in use"))]
    return ReportTable(t("Items that matter most"), columns, rows)
