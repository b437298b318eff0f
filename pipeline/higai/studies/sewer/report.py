"""The sewer study's report: what goes in it, and in what order."""

from dataclasses import replace

import pandas as pd

from higai.language import Language
from higai.present.document import Block, Card, Cards, Gallery, ReportPart, ReportTable, Section
from higai.studies.reporting.hazard import hazard_blocks
from higai.studies.reporting.maps import layer_map
from higai.studies.reporting.money import money_scale, per_year
from higai.studies.reporting.tables import MOST_ROWS, as_sheets
from higai.studies.sewer.labels import losses_label, subject_label
from higai.studies.sewer.report_charts import fragility_chart, loss_charts
from higai.studies.sewer.report_tables import annual_losses, losses_at_periods, pipe_classes, rankings, routes
from higai.studies.sewer.result import NETWORK, YEN, YEN_PER_M, SewerResult
from higai.studies.sewer.spec import SewerSpec


def report(spec: SewerSpec, result: SewerResult, t: Language) -> ReportPart:
    summary = result.tables["summary"]
    losses = [annual_losses(summary, t), losses_at_periods(spec, result.tables, t)]
    ranked = rankings(result.tables, t)
    inputs = [pipe_classes(spec, t)]
    if spec.routes:
        inputs.append(routes(spec, result.tables["routes"], t))

    headline: list[Block] = [_cards(summary, t), *losses]
    has_whole_lengths = (summary["unit"] == YEN).any()
    if has_whole_lengths:
        headline.append(_correlation(spec, t))
    key = t("NEL (solid) is the mean loss in one earthquake, and PML (dashed) the loss that 90% of them stay below.")
    sections = [
        Section(t("Annual loss"), headline),
        Section(t("Priorities for renewal"), _renewal(result, ranked, t)),
        Section(t("Hazard and fragility"), hazard_blocks(result.hazard, [fragility_chart(result, t)], t)),
        Section(t("Loss functions and risk curves"), [key, Gallery(loss_charts(result, t))]),
        Section(t("Method"), [_method(t), *inputs]),
    ]
    return ReportPart(sections, as_sheets([*losses, *ranked, *inputs]))


def _cards(summary: pd.DataFrame, t: Language) -> Cards:
    cards = []
    network = summary[summary["subject"] == NETWORK]
    if len(network):
        money = money_scale(network["annual_loss"].max(), t)
        figures = [(losses_label(row.losses, t), row.annual_loss / money.divisor) for row in network.itertuples()]
        cards.append(Card(subject_label(NETWORK, t), per_year(money.unit, t), figures))
    per_metre = summary[summary["unit"] == YEN_PER_M]
    figures = [(subject_label(row.subject, t), row.annual_loss) for row in per_metre.itertuples()]
    cards.append(Card(t("Repair, per metre"), t("yen a year"), figures))
    return Cards(cards)


def _correlation(spec: SewerSpec, t: Language) -> str:
    if spec.correlation == 1:
        return t(
            "The network's PML and risk curves assume full correlation: in one earthquake, all pipes of a "
            "class end in the same state. That gives the widest spread. Annual loss does not depend on it."
        )
    return t(
        "The network's PML and risk curves assume a correlation of {correlation:g} between pipes (0 "
        "is independent, 1 fully correlated). Annual loss does not depend on it.",
        correlation=spec.correlation,
    )


def _renewal(result: SewerResult, ranked: list[ReportTable], t: Language) -> list[Block]:
    if "pipes" not in result.layers:
        return []
    picture = layer_map(
        result.layers["pipes"],
        result.tables["pipes"],
        t,
        caption=t("Annual loss per metre"),
        unit=t("yen/m"),
        zones=result.zones,
    )
    shortened = [replace(table, rows=table.rows[:MOST_ROWS]) for table in ranked]
    return [Gallery([picture]), *shortened]


def _method(t: Language) -> str:
    return t(
        "After Tsunei, Evaluation of sewage pipe by seismic risk analysis. The study's own capacity "
        "curves turn bedrock PGA into joint displacement, and lognormal limits give states c (inspect), b "
        "(repair) and a (out of service). "
        "Loss follows a beta distribution with the event tree's mean and spread. Fees and user loss arise "
        "in state a, once for each route. All pipes share one hazard curve."
    )
