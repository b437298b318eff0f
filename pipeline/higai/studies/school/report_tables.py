"""The tables of the school study's report."""

import pandas as pd

from higai.formatting import number
from higai.language import Language
from higai.models.catalogue import packaged_model
from higai.present.document import Column, ReportTable
from higai.studies.reporting.tables import paragraph, table_of
from higai.studies.school.pricing import MODEL, chance_column
from higai.studies.school.spec import SchoolSpec
from higai_layers.messages import Message, phrase

_AFTER_RETROFIT = Message("school_study.after_retrofit", "After")


def rank_labels(t: Language) -> dict[str, str]:
    """The name of each damage rank, by the column of its chance."""
    states = packaged_model(MODEL).spec.states
    return {chance_column(key): t.choose(state.label, state.label_ja) for key, state in states.items()}


def building_ranking(spec: SchoolSpec, buildings: pd.DataFrame, t: Language) -> ReportTable:
    """Those within the budget come first."""
    frame = buildings.sort_values(["rank", "is_used"])
    if "selected" in frame:
        frame = frame.sort_values("selected", ascending=False, kind="stable")
        frame["selected"] = frame["selected"].astype(object).map({True: "●", False: ""})
    yen = t("yen")
    annual_loss = t("Annual loss")
    columns = {
        "rank": Column(t("Rank")),
        "label": Column(t("Building")),
        "is_used": Column("Is"),
        "area_used_m2": Column(t("Floor area"), "m²"),
        "repair_yen": Column(t("Repair at {pgv:g} cm/s", pgv=spec.pgv_cm_s[0]), yen),
        "annual_loss_yen": Column(t("Today"), yen, annual_loss, bars=True),
        "annual_loss_after_yen": Column(t.render(_AFTER_RETROFIT), yen, annual_loss, bars=True),
        "retrofit_yen": Column(t("Retrofit"), yen),
        "bcr": Column("B/C"),
        "selected": Column(t("In the budget")),
    }
    return table_of(frame, t("Buildings"), columns, t.render(_order_of_buildings(spec)))


def _order_of_buildings(spec: SchoolSpec) -> Message:
    if not spec.economics:
        return phrase("Weakest first.")
    order = phrase(
        "Ranked by B/C, at {price} yen/m² per unit of Is, over {years} years at {percent:g}%.",
        price=number(spec.retrofit_yen_per_m2[0]),
        years=spec.economics.years,
        percent=100 * spec.economics.discount_rate,
    )
    if not spec.budget_yen:
        return order
    marks = phrase("The marked set avoids the most loss for {budget:,.0f} yen.", budget=spec.budget_yen)
    return paragraph(order, marks)


def damage_by_pgv(summary: pd.DataFrame, t: Language) -> ReportTable:
    columns = {"pgv_cm_s": Column("PGV", "cm/s")}
    for name, label in rank_labels(t).items():
        columns[name] = Column(label, group=t("This rank or worse"), share=True)
    columns["repair_yen_per_m2"] = Column(t("Repair"), t("yen/m²"))
    return table_of(summary.drop_duplicates("pgv_cm_s"), t("Damage by PGV"), columns)


def target_is(summary: pd.DataFrame, t: Language) -> ReportTable:
    columns = {
        "retrofit_yen_per_m2": Column(t("Retrofit price"), t("yen/m² per unit of Is")),
        "pgv_cm_s": Column("PGV", "cm/s"),
        "is_mean": Column(t("Today"), group="Is"),
        "break_even_is": Column(t("Break-even"), group="Is"),
        "cheapest_is": Column(t("Cheapest"), group="Is"),
    }
    note = t(
        "At the break-even Is, repair and retrofit cost the same. At the cheapest, their sum is least. "
        "Both take the earthquake as certain."
    )
    return table_of(summary, t("Target Is"), columns, note)
