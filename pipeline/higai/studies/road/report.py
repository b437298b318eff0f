"""The road study's report: what goes in it, and in what order."""

from dataclasses import replace

import pandas as pd

from higai.language import Language
from higai.present.document import Block, Card, Cards, Gallery, Picture, ReportPart, Section
from higai.risk.road_closure import RoadCosts
from higai.studies.reporting.maps import layer_map
from higai.studies.reporting.money import MoneyScale, money_scale, per_year
from higai.studies.reporting.tables import MOST_ROWS, as_sheets, paragraph
from higai.studies.road.columns import EVENT
from higai.studies.road.labels import LOSS_PART_LABELS, band_heading
from higai.studies.road.report_charts import strip_chart
from higai.studies.road.report_tables import (
    by_kilometre,
    by_type,
    countermeasures,
    fit_quality,
    site_ranking,
    weightiest_items,
)
from higai.studies.road.result import RoadResult
from higai.studies.road.sites import BANDS
from higai.studies.road.spec import RoadSpec
from higai_layers.messages import Message, phrase

_ECONOMICS = Message("road.economics_of_countermeasures", "Countermeasures")


def report(spec: RoadSpec, result: RoadResult, t: Language) -> ReportPart:
    parts = [
        _totals(result, t),
        _worst_sites(result, t),
        _along_the_road(result, t),
        _countermeasures(spec, result, t),
        _refit(result, t),
    ]
    whole = ReportPart()
    for part in parts:
        whole.sections += part.sections
        whole.sheets += part.sheets
    whole.sections.append(Section(t("Method"), [t.render(_method(spec, result.costs))]))
    return whole


def _totals(result: RoadResult, t: Language) -> ReportPart:
    summary = result.tables["summary"]
    total_loss = summary["annual_loss"].iloc[-1]
    money = money_scale(total_loss, t, result.costs.currency)
    table = by_type(summary, result.costs, money, t)
    section = Section(t("Annual loss"), [_cards(result.tables["sites"], money, t), table])
    return ReportPart([section], as_sheets([table]))


def _cards(sites: pd.DataFrame, money: MoneyScale, t: Language) -> Cards:
    totals = [
        (t("Today"), sites["annual_loss"].sum() / money.divisor),
        (t("Without existing works"), sites["annual_loss_without_works"].sum() / money.divisor),
    ]
    parts = []
    has_scored_sites = (sites["site_type"] != EVENT).any()
    for column, label in LOSS_PART_LABELS.items():
        if column in sites and has_scored_sites:
            annual_loss = sites[column] * sites["closures_per_year"]
            parts.append((t.render(label), annual_loss.sum(min_count=1) / money.divisor))
    event_losses = sites.loc[sites["site_type"] == EVENT, "annual_loss"]
    if len(event_losses):
        parts.append((t("Event sites"), event_losses.sum(min_count=1) / money.divisor))
    counts = []
    for band in reversed(BANDS):
        site_count = (sites["band"] == band).sum()
        counts.append((band_heading(band, t), float(site_count)))

    unit = per_year(money.unit, t)
    cards = [
        Card(t("Annual loss"), unit, totals),
        Card(t("Made up of"), unit, parts),
        Card(t("Risk bands"), t("sites"), counts),
    ]
    return Cards(cards)


def _worst_sites(result: RoadResult, t: Language) -> ReportPart:
    ranking = site_ranking(result.tables["sites"], result.costs, t)
    shortened = replace(ranking, caption="", rows=ranking.rows[:MOST_ROWS], note=t("report.xlsx lists every site."))
    return ReportPart([Section(t("Sites with the greatest risk"), [shortened])], as_sheets([ranking]))


def _along_the_road(result: RoadResult, t: Language) -> ReportPart:
    blocks: list[Block] = []
    tables = []
    if "sites" in result.layers:
        blocks.append(Gallery([_map(result, t)]))
    if "kilometres" in result.tables:
        kilometres = result.tables["kilometres"]
        strip = strip_chart(result.tables["sites"], kilometres, result.costs, t)
        blocks.append(Gallery([strip], wide=True))
        tables.append(by_kilometre(kilometres, result.costs, t))
    return ReportPart([Section(t("Along the road"), [*blocks, *tables])], as_sheets(tables))


def _map(result: RoadResult, t: Language) -> Picture:
    return layer_map(
        result.layers["sites"],
        result.tables["sites"],
        t,
        caption=t.render(Message("road.map_caption", "Annual loss by site")),
        unit=per_year(result.costs.currency, t),
        route=result.route,
    )


def _countermeasures(spec: RoadSpec, result: RoadResult, t: Language) -> ReportPart:
    if not (spec.countermeasures and spec.economics):
        return ReportPart()
    table = countermeasures(result.tables["countermeasures"], spec.economics, result.costs, t)
    return ReportPart([Section(t.render(_ECONOMICS), [table])], as_sheets([table]))


def _refit(result: RoadResult, t: Language) -> ReportPart:
    if "fit" not in result.tables:
        return ReportPart()
    quality = fit_quality(result.tables["fit"], t)
    items = weightiest_items(result.tables["item_ranges"], result.sheets, t)
    section = Section(t("Scores refitted to the road's record"), [quality, items])
    return ReportPart([section], as_sheets([quality, items]))


def _method(spec: RoadSpec, costs: RoadCosts) -> Message:
    method = phrase(
        "After JICA's study of the Narayangharh–Mugling highway in Nepal. A site's closures a year are "
        "the sum of its scores, times the effectiveness coefficient of existing works (CEM). "
        "One closure costs reopening, lives, vehicles and the suspension of {traffic:,.0f} vehicles a day.",
        traffic=costs.traffic_per_day,
    )
    hours = costs.clearing_h_per_m
    if spec.corrected:
        duration = phrase("A full closure of L metres lasts 1 + {hours:g} L/24 days (corrected).", hours=hours)
    else:
        duration = phrase("A full closure of L metres lasts 1 + L/{hours:g}/24 days (as published).", hours=hours)
    return paragraph(method, duration)
