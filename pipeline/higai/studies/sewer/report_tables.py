"""The tables of the sewer study's report."""

import numpy as np
import pandas as pd

from higai.formatting import number
from higai.language import Language
from higai.present.document import Column, ReportTable
from higai.studies.protocol import Tables
from higai.studies.reporting.money import MoneyScale, money_scale
from higai.studies.reporting.tables import table_of, with_dashes_explained
from higai.studies.sewer.labels import losses_label, subject_label
from higai.studies.sewer.result import YEN_PER_M
from higai.studies.sewer.spec import SewerSpec
from higai_layers.arrays import Floats
from higai_layers.messages import phrase

# The workbook ranks this many; pipes.csv has all.
_MOST_PIPES = 1000


def annual_losses(summary: pd.DataFrame, t: Language) -> ReportTable:
    amounts = summary[["annual_loss", "of_which_inspection"]].to_numpy()
    columns = [Column(t("Annual loss")), Column(t("of which inspection"))]
    return _money_table(t("Annual losses"), summary, amounts, columns, t)


def losses_at_periods(spec: SewerSpec, tables: Tables, t: Language) -> ReportTable:
    summary = tables["summary"]
    frame = tables["return_periods"]
    headings = {"loss": t("Beta distribution, as published"), "loss_event_tree": t("Event tree")}
    blocks = []
    columns = []
    for name, heading in headings.items():
        if name in frame:
            blocks.append(frame[name].to_numpy().reshape(len(summary), -1))
            columns += [
                Column(t("{years:,g} years", years=years), group=heading) for years in spec.return_periods_years
            ]
    amounts = np.hstack(blocks)

    table = _money_table(t("Loss at return periods"), summary, amounts, columns, t)
    caution = phrase(
        "The beta distribution keeps only the mean and spread. Where one state costs far more than the "
        "rest, as with user loss, it can fall below the loss of repair alone; the event tree itself cannot."
    )
    table.note = t.render(with_dashes_explained(caution, amounts))
    return table


def _money_table(
    caption: str, summary: pd.DataFrame, amounts: Floats, columns: list[Column], t: Language
) -> ReportTable:
    """`amounts` has a row for each row of the summary, and a column for each of `columns`."""
    per_metre = MoneyScale(1, t("yen/m"))
    whole_length = money_scale(summary["annual_loss"].max(), t)
    rows = []
    for group, own_amounts in zip(summary.itertuples(), amounts, strict=True):
        money = per_metre if group.unit == YEN_PER_M else whole_length
        scaled = (own_amounts / money.divisor).tolist()
        rows.append([subject_label(group.subject, t), losses_label(group.losses, t), money.unit, *scaled])
    labels = [Column(t("Pipes")), Column(t("Losses")), Column(t("Unit"))]
    return ReportTable(caption, [*labels, *columns], rows, mixed_units=True)


def rankings(tables: Tables, t: Language) -> list[ReportTable]:
    """Of the zones and of the pipes, where the study has them."""
    yen_per_year = t("yen a year")
    columns = {
        "rank": Column(t("Rank")),
        "source_id": Column(t("Id in the source")),
        "name": Column(t("Zone")),
        "pipe_class": Column(t("Class")),
        "length_m": Column(t("Length"), "m"),
        "repair_yen": Column(t("Repair"), yen_per_year),
        "service_yen": Column(t("Fees and users"), yen_per_year),
        "annual_loss_yen": Column(t("Annual loss"), yen_per_year, bars=True),
        "annual_loss_yen_per_m": Column(t("Per metre"), yen_per_year),
    }
    found = []
    if "zones" in tables:
        with_pipes = tables["zones"].query("length_m != 0").sort_values("rank")
        found.append(table_of(with_pipes, t("Zones, by annual loss"), columns))
    if "pipes" in tables:
        worst = tables["pipes"].dropna(subset="rank").nsmallest(_MOST_PIPES, "rank")
        # A `name` of the user's is no zone's.
        worst = worst.drop(columns="name", errors="ignore")
        worst = worst.astype({"source_id": str})
        found.append(table_of(worst, t("Pipes, by loss per metre"), columns))
    return found


def pipe_classes(spec: SewerSpec, t: Language) -> ReportTable:
    columns = [Column(t("Class"))]
    columns += [Column(state, group=t("Limit (mm)")) for state in ("b", "a")]
    columns += [Column(state, group=t("Cost (yen/m)")) for state in ("c", "b", "a")]
    rows = []
    for name, pipe_class in spec.classes.items():
        rows.append([subject_label(name, t), *pipe_class.limits_mm, *pipe_class.costs_yen_per_m])
    return ReportTable(t("Pipe classes"), columns, rows)


def routes(spec: SewerSpec, frame: pd.DataFrame, t: Language) -> ReportTable:
    yen = t("yen")
    columns = {
        "route": Column(t("Route")),
        "flow_m3_s": Column(t("Flow"), "m³/s"),
        "people": Column(t("People")),
        "lost_fees_yen": Column(t("Lost fees"), yen),
        "user_loss_yen": Column(t("User loss"), yen),
        "annual_loss_yen": Column(t("Annual loss"), yen),
    }
    note = t(
        "For {days} days, at {fee} yen/m³ and {daily} yen a person a day.",
        days=number(spec.outage_days),
        fee=number(spec.fee_yen_per_m3),
        daily=number(spec.user_yen_per_day),
    )
    return table_of(frame, t("Routes"), columns, note)
