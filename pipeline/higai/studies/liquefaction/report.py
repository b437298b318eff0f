"""The liquefaction study's report. The page shows the log with the greatest annual loss, and the workbook all."""

import pandas as pd

from higai.language import Language
from higai.present.document import Block, Card, Cards, Gallery, ReportPart, ReportTable, Section
from higai.studies.liquefaction.report_charts import fragility_charts, risk_charts
from higai.studies.liquefaction.report_tables import code_sources, codes_side_by_side, countermeasures, log_ranking
from higai.studies.liquefaction.result import LiquefactionResult
from higai.studies.liquefaction.spec import LiquefactionSpec
from higai.studies.protocol import Tables
from higai.studies.reporting.hazard import hazard_blocks, level_label
from higai.studies.reporting.maps import layer_map
from higai.studies.reporting.money import money_scale, per_year
from higai.studies.reporting.tables import MOST_ROWS, as_sheets, paragraph
from higai_layers.messages import Message, phrase

_COMPARISON = Message("liquefaction_study.countermeasures_compared", "Countermeasures")


def report(spec: LiquefactionSpec, result: LiquefactionResult, t: Language) -> ReportPart:
    logs = result.tables["logs"].sort_values("rank")
    worst_log = logs["log"].iloc[0]
    worst = _tables_of_log(result.tables, worst_log)
    which_log: list[Block] = []
    if len(logs) > 1:
        which_log.append(t("This is {log}, the log with the greatest annual loss.", log=worst_log))

    headline: list[Block] = [*which_log, _cards(worst["summary"], t), codes_side_by_side(spec, worst, t)]
    sections = [Section(t("Annual loss"), headline)]
    if len(logs) > 1:
        sections.append(_ranking_section(spec, result, logs, t))
    if spec.countermeasures:
        compared = countermeasures(spec, result.methods, worst["countermeasures"], t)
        sections.append(Section(t.render(_COMPARISON), [*which_log, compared]))
    sections += [
        _fragility_section(spec, result, worst["fragility"], t),
        Section(t("Hazard and risk curves"), hazard_blocks(result.hazard, risk_charts(worst["risk_curves"], t), t)),
        Section(t("Method"), [t.render(_method(spec)), code_sources(result.methods, t)]),
    ]
    return ReportPart(sections, as_sheets(_workbook_tables(spec, result, logs, t)))


def _tables_of_log(tables: Tables, log: str) -> Tables:
    return {name: frame[frame["log"] == log] for name, frame in tables.items() if "log" in frame}


def _workbook_tables(
    spec: LiquefactionSpec, result: LiquefactionResult, logs: pd.DataFrame, t: Language
) -> list[ReportTable]:
    tables = [codes_side_by_side(spec, result.tables, t)]
    if len(logs) > 1:
        tables.append(log_ranking(spec, result.methods, logs, t))
    if spec.countermeasures:
        tables.append(countermeasures(spec, result.methods, result.tables["countermeasures"], t))
    return tables


def _cards(summary: pd.DataFrame, t: Language) -> Cards:
    money = money_scale(summary["annual_loss_yen"].max(), t)
    cards = []
    for method, rows in summary.groupby("method", sort=False):
        figures = [(f"δ = {row.cov:g}", row.annual_loss_yen / money.divisor) for row in rows.itertuples()]
        cards.append(Card(str(method), per_year(money.unit, t), figures))
    return Cards(cards)


def _ranking_section(spec: LiquefactionSpec, result: LiquefactionResult, logs: pd.DataFrame, t: Language) -> Section:
    blocks: list[Block] = []
    if "logs" in result.layers:
        picture = layer_map(
            result.layers["logs"], result.tables["logs"], t, caption=t("Annual loss"), unit=t("yen a year")
        )
        blocks.append(Gallery([picture]))
    worst_logs = logs.dropna(subset="rank").head(MOST_ROWS)
    blocks.append(log_ranking(spec, result.methods, worst_logs, t))
    return Section(t("Logs ranked"), blocks)


def _fragility_section(
    spec: LiquefactionSpec, result: LiquefactionResult, fragility: pd.DataFrame, t: Language
) -> Section:
    key = t("Bands are the 95% sampling interval of {draws:,} draws.", draws=spec.draws)
    pictures = fragility_charts(spec, fragility, level_label(result.hazard, t), t)
    return Section(t("Fragility"), [key, Gallery(pictures)])


def _method(spec: LiquefactionSpec) -> Message:
    draws = phrase(
        "After Chen, Zen, Isayama and Kasama (2005). N, D50 and Fc are drawn for each metre from normal "
        "distributions, within physical bounds (seed {seed}). The greatest loss is {loss_yen:,.0f} yen.",
        seed=spec.seed,
        loss_yen=spec.max_loss_yen,
    )
    if spec.corrected:
        loss = phrase("Loss is the mean of K(PL) counted where the ground liquefies (the corrected form).")
    else:
        loss = phrase(
            "Loss is the probability of liquefaction times the mean of K(PL), as published; this counts the "
            "probability twice."
        )
    return paragraph(draws, loss)
