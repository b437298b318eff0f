"""The tables of the liquefaction study's report."""

import pandas as pd

from higai.hazard.soil import Method
from higai.language import Language
from higai.present.document import Column, ReportTable
from higai.studies.liquefaction.spec import LiquefactionSpec
from higai.studies.protocol import Tables
from higai.studies.reporting.money import money_scale
from higai.studies.reporting.tables import paragraph, table_of, with_dashes_explained
from higai.verification import WORDING
from higai_layers.messages import Message, phrase

_DESIGN_CODE = Message("liquefaction_study.design_code", "Code")


def codes_side_by_side(spec: LiquefactionSpec, tables: Tables, t: Language) -> ReportTable:
    # As text, so that each δ keeps its own decimals.
    frame = tables["summary"].astype({"cov": str})
    money = money_scale(frame["annual_loss_yen"].max(), t)
    frame[["annual_loss_yen", "standard_error_yen"]] /= money.divisor
    rate_heading = Message("liquefaction_study.rate_heading", "PL ≥ {threshold:g}", threshold=spec.pl_thresholds[0])
    columns = {
        **_log_column(frame, t),
        "method": Column(t.render(_DESIGN_CODE)),
        "cov": Column("δ"),
        "annual_rate": Column(t.render(rate_heading), t("times a year")),
        "annual_loss_yen": Column(t("Annual loss"), money.unit, bars=True),
        "standard_error_yen": Column(t("Sampling error"), money.unit),
    }

    # By case and return period.
    losses_yen = tables["return_periods"]["loss_yen"].to_numpy().reshape(len(frame), -1)
    for years, of_period_yen in zip(spec.return_periods_years, losses_yen.T, strict=True):
        name = f"loss_at_{years}"
        frame[name] = of_period_yen / money.divisor
        columns[name] = Column(f"{years:,g}", money.unit, t("Loss at a return period, in years"))
    note = with_dashes_explained(phrase("δ is the coefficient of variation of N, D50 and Fc."), losses_yen)
    return table_of(frame, t("Codes side by side"), columns, t.render(note))


def _log_column(frame: pd.DataFrame, t: Language) -> dict[str, Column]:
    """Empty for a table of one log."""
    if frame["log"].nunique() > 1:
        return {"log": Column(t("Log"))}
    return {}


def _basis(spec: LiquefactionSpec, methods: list[Method]) -> Message:
    return phrase("Under {method} with δ = {cov:g}.", method=methods[0].name, cov=spec.cov[0])


def log_ranking(spec: LiquefactionSpec, methods: list[Method], logs: pd.DataFrame, t: Language) -> ReportTable:
    columns = {
        "rank": Column(t("Rank")),
        "log": Column(t("Log")),
        "annual_rate": Column(t("Liquefaction"), t("times a year")),
        "annual_loss_yen": Column(t("Annual loss"), t("yen"), bars=True),
    }
    return table_of(logs, t("Logs"), columns, t.render(_basis(spec, methods)))


def countermeasures(spec: LiquefactionSpec, methods: list[Method], frame: pd.DataFrame, t: Language) -> ReportTable:
    assert spec.economics
    money = money_scale(frame["cost_yen"].max(), t)
    scaled = {name: frame[name] / money.divisor for name in frame if name.endswith("_yen")}
    annual_loss = t("Annual loss")
    present_value = t("Present value")
    columns = {
        **_log_column(frame, t),
        "rank": Column(t("Rank")),
        "countermeasure": Column(t("Countermeasure")),
        "annual_loss_before_yen": Column(t("Before"), money.unit, annual_loss),
        "annual_loss_after_yen": Column(t("After"), money.unit, annual_loss),
        "loss_avoided_yen": Column(t("Loss avoided"), money.unit, present_value),
        "cost_yen": Column(t("Cost"), money.unit, present_value),
        "benefit_yen": Column(t("Benefit"), money.unit, present_value),
        "bcr": Column("B/C"),
    }
    terms = phrase(
        "Over {years} years at {percent:g}%. A countermeasure pays if its benefit is above 0.",
        years=spec.economics.years,
        percent=100 * spec.economics.discount_rate,
    )
    note = paragraph(_basis(spec, methods), terms)
    return table_of(frame.assign(**scaled), t("Countermeasures"), columns, t.render(note))


def code_sources(methods: list[Method], t: Language) -> ReportTable:
    columns = [Column(t.render(_DESIGN_CODE)), Column(t("Source")), Column(t("Checked"))]
    rows = [[method.name, t.render(method.source), t.render(WORDING[method.verification])] for method in methods]
    return ReportTable("", columns, rows)
