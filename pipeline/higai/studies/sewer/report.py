"""The sewer study's report."""

import numpy as np
import pandas as pd

from higai.formatting import number
from higai.language import Language
from higai.present.document import Block, Card, Cards, Column, Gallery, Picture, ReportTable, Section
from higai.studies.hazard_input import SiteHazard
from higai.studies.pictures import MOST_ROWS, Line, chart, layer_map, money_scale, table_of
from higai.studies.sewer.spec import Spec
from higai.studies.study import MapLayer
from higai_layers.arrays import Floats
from higai_layers.read.zones import Zones

Tables = dict[str, pd.DataFrame]


def report(
    spec: Spec, hazard: SiteHazard, tables: Tables, layers: dict[str, MapLayer], zones: Zones | None, t: Language
) -> tuple[list[Section], list[tuple[str, ReportTable]]]:
    summary, periods, ranked = _summary(tables, t), _return_periods(tables, t), _rankings(tables, t)
    curves: list[Block] = [
        t("NEL (solid) is the mean loss in one earthquake, and PML (dashed) the loss that 90% of them stay below."),
        Gallery(
            [
                picture
                for case in (("yen/m", "repair"), ("yen", "repair"), ("yen", "all"))
                for picture in _loss_pictures(tables, hazard, *case, t)
            ]
        ),
    ]
    renewal: list[Block] = [ReportTable(each.caption, each.columns, each.rows[:MOST_ROWS]) for each in ranked]
    if layers:
        caption = t("Annual loss per metre")
        renewal.insert(
            0,
            Gallery(
                [layer_map(caption, layers["pipes"], tables["pipes"]["annual_loss_yen_per_m"], t("yen/m"), t, zones)]
            ),
        )
    inputs = _inputs(spec, tables, t)
    sections = [
        Section(
            t("Annual loss", "年間期待損失"),
            [
                _cards(tables["summary"], t),
                summary,
                periods,
                *[_correlation(spec, t)] * (len(tables["summary"]) > len(spec.classes)),
            ],
        ),
        Section(t("Priorities for renewal"), renewal),
        Section(
            t("Hazard and fragility"),
            [
                t(*hazard.description) + t("."),
                Gallery([hazard.picture(t), _fragility(tables["fragility"], hazard, t)]),
            ],
        ),
        Section(t("Loss functions and risk curves"), curves),
        Section(t("Method"), [_method(t), *inputs]),
    ]
    return sections, [(table.caption, table) for table in (summary, periods, *ranked, *inputs)]


def _subject(name: str, t: Language) -> str:
    return t("Whole network") if name == "network" else name.replace("phi", "φ")


def _losses(name: str, t: Language) -> str:
    return t("Repair", "補修費のみ") if name == "repair" else t("Repair, fees and users")


def _cards(summary: pd.DataFrame, t: Language) -> Cards:
    per_m, whole = summary[summary["unit"] == "yen/m"], summary[summary["subject"] == "network"]
    figures = [(_subject(row.subject, t), row.annual_loss) for row in per_m.itertuples()]
    cards = [Card(t("Repair, per metre"), t("yen a year"), figures)]
    if len(whole):
        size, unit = money_scale(whole["annual_loss"].max(), t)
        figures = [(_losses(row.losses, t), row.annual_loss / size) for row in whole.itertuples()]
        cards.insert(0, Card(_subject("network", t), t(f"{unit} a year", f"{unit}/年"), figures))
    return Cards(cards)


def _summary(tables: Tables, t: Language) -> ReportTable:
    columns = {
        "annual_loss": Column(t("Annual loss", "年間期待損失")),
        "of_which_inspection": Column(t("of which inspection")),
    }
    return _money_table(
        t("Annual losses"),
        tables["summary"],
        tables["summary"][list(columns)].to_numpy(),
        list(columns.values()),
        t,
    )


def _return_periods(tables: Tables, t: Language) -> ReportTable:
    summary, frame = tables["summary"], tables["return_periods"]
    groups = {
        "loss": t("Beta distribution, as published"),
        "loss_event_tree": t("Event tree"),
    }
    groups = {name: group for name, group in groups.items() if name in frame}
    losses = np.hstack([frame[name].to_numpy().reshape(len(summary), -1) for name in groups])
    columns = [
        Column(t(f"{years:,g} years", f"{years:,g} 年"), group=group)
        for group in groups.values()
        for years in frame["return_period_years"][: len(frame) // len(summary)]
    ]
    table = _money_table(t("Loss at return periods"), summary, losses, columns, t)
    table.note = t(
        "The beta distribution keeps only the mean and spread. Where one state costs far more than the "
        "rest, as with user loss, it can fall below the loss of repair alone; the event tree itself cannot."
    )
    table.note += t(" A dash is a return period beyond the hazard curve.") * bool(np.isnan(losses).any())
    return table


def _money_table(
    caption: str, summary: pd.DataFrame, values: Floats, columns: list[Column], t: Language
) -> ReportTable:
    size, whole_unit = money_scale(summary["annual_loss"].max(), t)
    rows = []
    for row, amounts in zip(summary.itertuples(), values, strict=True):
        divisor, unit = (1, t("yen/m")) if row.unit == "yen/m" else (size, whole_unit)
        rows.append([_subject(row.subject, t), _losses(row.losses, t), unit, *(amounts / divisor).tolist()])
    labels = [Column(t("Pipes")), Column(t("Losses")), Column(t("Unit"))]
    return ReportTable(caption, [*labels, *columns], rows, mixed_units=True)


def _correlation(spec: Spec, t: Language) -> str:
    if spec.correlation == 1:
        return t(
            "The network's PML and risk curves assume full correlation: in one earthquake, all pipes of a "
            "class end in the same state. That gives the widest spread. Annual loss does not depend on it."
        )
    return t(
        f"The network's PML and risk curves assume a correlation of {spec.correlation:g} between pipes (0 "
        "is independent, 1 fully correlated). Annual loss does not depend on it.",
        f"全延長の PML とリスクカーブは、"
        f"管の間の相関を {spec.correlation:g} "
        "(0 は独立、1 は完全相関) "
        "と仮定しています。年間期待損失はこの仮定によりません。",
    )


def _rankings(tables: Tables, t: Language) -> list[ReportTable]:
    yen = t("yen a year")
    columns = {
        "rank": Column(t("Rank")),
        "source_id": Column(t("Id in the source")),
        "name": Column(t("Zone")),
        "pipe_class": Column(t("Class")),
        "length_m": Column(t("Length"), "m"),
        "repair_yen": Column(t("Repair", "補修費"), yen),
        "service_yen": Column(t("Fees and users"), yen),
        "annual_loss_yen": Column(t("Annual loss", "年間期待損失"), yen, bars=True),
        "annual_loss_yen_per_m": Column(t("Per metre"), yen),
    }
    found = []
    if "zones" in tables:
        held = tables["zones"].query("length_m > 0").sort_values("rank")
        found.append(table_of(held, t("Zones, by annual loss"), columns))
    if "pipes" in tables:
        first = tables["pipes"].dropna(subset="rank").nsmallest(1000, "rank").drop(columns="name", errors="ignore")
        found.append(table_of(first.astype({"source_id": str}), t("Pipes, by loss per metre"), columns))
    return found


def _fragility(frame: pd.DataFrame, hazard: SiteHazard, t: Language) -> Picture:
    lines = []
    for colour, (name, own) in enumerate(frame.groupby("pipe_class", sort=False)):
        lines.append(Line(f"{_subject(name, t)}: {t('b or worse')}", own["pga_gal"], 1 - own["p_c"], colour))
        lines.append(Line(f"{_subject(name, t)}: a", own["pga_gal"], own["p_a"], colour, "--"))
    return chart(t("Fragility", "地震損傷度曲線"), lines, t(*hazard.label), t("Probability", "確率"))


def _loss_pictures(tables: Tables, hazard: SiteHazard, unit: str, losses: str, t: Language) -> list[Picture]:
    functions, curves = (
        tables[name][(tables[name]["unit"] == unit) & (tables[name]["losses"] == losses)]
        for name in ("loss_functions", "risk_curves")
    )
    if functions.empty:
        return []
    size, money = money_scale(functions["pml"].max(), t)
    basis = t(", per metre") if unit == "yen/m" else t(", whole length")
    scope = _losses(losses, t) + basis
    loss_label, lines = t(f"Loss ({money})", f"損失 ({money})"), []
    for colour, (name, own) in enumerate(functions.groupby("subject", sort=False)):
        lines += [
            Line(_subject(name, t), own["pga_gal"], own["nel"] / size, colour),
            Line("", own["pga_gal"], own["pml"] / size, colour, "--"),
        ]
    risks = [
        Line(_subject(name, t), own["loss"] / size, own["annual_rate"])
        for name, own in curves.groupby("subject", sort=False)
    ]
    limits = (hazard.rate[hazard.rate > 0][-1] / 10, 1.5 * curves["annual_rate"].max())
    return [
        chart(f"{t('Loss function')}: {scope}", lines, t(*hazard.label), loss_label),
        chart(
            f"{t('Risk curve')}: {scope}",
            risks,
            loss_label,
            t("Annual rate of exceedance"),
            "y",
            limits,
        ),
    ]


def _method(t: Language) -> str:
    return t(
        "After Tsunei, Evaluation of sewage pipe by seismic risk analysis. The study's own capacity "
        "curves turn bedrock PGA into joint displacement, and lognormal limits give states c (inspect), b "
        "(repair) and a (out of service). "
        "Loss follows a beta distribution with the event tree's mean and spread. Fees and user loss arise "
        "in state a, once for each route. All pipes share one hazard curve."
    )


def _inputs(spec: Spec, tables: Tables, t: Language) -> list[ReportTable]:
    limits, costs = t("Limit (mm)"), t("Cost (yen/m)")
    columns = [
        Column(t("Class")),
        *(Column(state, group=limits) for state in "ba"),
        *(Column(state, group=costs) for state in "cba"),
    ]
    found = [
        ReportTable(
            t("Pipe classes"),
            columns,
            [[_subject(name, t), *each.limits_mm, *each.costs_yen_per_m] for name, each in spec.classes.items()],
        )
    ]
    if spec.routes:
        yen = t("yen")
        headings = {
            "route": Column(t("Route")),
            "flow_m3_s": Column(t("Flow"), "m³/s"),
            "people": Column(t("People")),
            "lost_fees_yen": Column(t("Lost fees"), yen),
            "user_loss_yen": Column(t("User loss"), yen),
            "annual_loss_yen": Column(t("Annual loss", "年間期待損失"), yen),
        }
        days, fee, daily = number(spec.outage_days), number(spec.fee_yen_per_m3), number(spec.user_yen_per_day)
        note = t(
            f"For {days} days, at {fee} yen/m³ and {daily} yen a person a day.",
            f"{days} 日間、使用料 {fee} 円/m³、被害額原単位 {daily} 円/人・日。",
        )
        found.append(table_of(tables["routes"], t("Routes"), headings, note))
    return found
