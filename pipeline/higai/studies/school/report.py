"""The school study's report."""

import numpy as np
import pandas as pd

from higai.formatting import number
from higai.language import Language
from higai.models.catalogue import packaged_model
from higai.present.document import Block, Card, Cards, Column, Gallery, Picture, ReportTable, Section
from higai.studies.hazard_input import SiteHazard
from higai.studies.pictures import MOST_ROWS, Line, chart, layer_map, money_scale, table_of
from higai.studies.school.spec import Spec, Stock
from higai.studies.study import MapLayer
from higai_layers.arrays import Floats

Tables = dict[str, pd.DataFrame]


def report(
    spec: Spec,
    stock: Stock,
    is_value: Floats,
    hazard: SiteHazard | None,
    tables: Tables,
    layers: dict[str, MapLayer],
    t: Language,
) -> tuple[list[Section], list[tuple[str, ReportTable]]]:
    damage, targets = _damage(tables["summary"], t), _targets(tables["summary"], t)
    sheets, plan = [damage, targets], _plan(spec, tables, t)
    if "buildings" in tables:
        sheets.insert(0, buildings := _buildings(spec, tables["buildings"], t))
        chosen = int(tables["buildings"].get("selected", pd.Series([False])).sum())
        rows = buildings.rows[: max(MOST_ROWS, min(chosen + 5, 100))]
        more = t(" report.xlsx lists every building.") * (len(rows) < len(buildings.rows))
        plan.append(ReportTable("", buildings.columns, rows, note=buildings.note + more))
    if layers:
        style = layers["buildings"].styles[0]
        caption = (
            t("Annual loss", "年間期待損失")
            if hazard
            else t(f"Repair cost at {spec.pgv_cm_s[0]:g} cm/s", f"{spec.pgv_cm_s[0]:g} cm/s での補修費")
        )
        plan.append(Gallery([layer_map(caption, layers["buildings"], tables["buildings"][style.column], t("yen"), t)]))
    origin = (
        t("as given")
        if spec.stock
        else t(
            f"fitted to {np.isfinite(is_value).sum()} diagnoses", f"{np.isfinite(is_value).sum()} 棟の診断結果から推定"
        )
    )
    about = t(
        f"Is has a mean of {stock.is_mean:.2f} and a standard deviation of {stock.is_std:.2f}, {origin}.",
        f"Is 値の平均は {stock.is_mean:.2f}、標準偏差は {stock.is_std:.2f} です ({origin})。",
    )
    sections = [
        Section(t("Which buildings to strengthen"), plan),
        Section(
            t("Damage to the stock"),
            [about, damage, Gallery([*_distribution(stock, is_value, t), _fragility(tables["fragility"], t)])],
        ),
        Section(
            t("How far to strengthen"),
            [targets, Gallery([_costs(tables["cost_curves"], price, t) for price in spec.retrofit_yen_per_m2])],
        ),
        Section(
            t("Hazard", "ハザード"),
            [t(*hazard.description) + t("."), Gallery([hazard.picture(t)])] if hazard else [],
        ),
        Section(t("Method"), [_method(spec, t)]),
    ]
    return sections, [(table.caption, table) for table in sheets]


def _plan(spec: Spec, tables: Tables, t: Language) -> list[Block]:
    if "stock_annual" not in tables:
        return []
    frame = tables.get("buildings")
    if frame is None or frame["annual_loss_yen"].isna().all():
        frame, size, unit = (
            tables["stock_annual"].rename(columns=lambda name: name.removesuffix("_per_m2")),
            1.0,
            t("yen/m²"),
        )
    else:
        size, unit = money_scale(frame["annual_loss_yen"].sum(), t)
    losses = [(t("Today", "現状"), frame["annual_loss_yen"].sum() / size)]
    cards = [Card(t("Annual loss", "年間期待損失"), unit, losses)]
    if spec.target_is:
        plans = {t(f"All to Is {spec.target_is:g}", f"全棟を Is {spec.target_is:g} に"): frame["retrofit_yen"] > 0}
        plans = (
            {t("Within the budget", "予算内"): frame["selected"].fillna(False).astype(bool), **plans}
            if spec.budget_yen
            else plans
        )
        losses += [
            (name, frame["annual_loss_yen"].where(~chosen, frame["annual_loss_after_yen"]).sum() / size)
            for name, chosen in plans.items()
        ]
        costs = {name: frame["retrofit_yen"][chosen].sum() for name, chosen in plans.items()}
        cards.append(Card(t("Retrofit cost"), unit, [(name, cost / size) for name, cost in costs.items()]))
        ratios = [
            (name, 1 + frame["enpv_yen"][chosen].sum() / (costs[name] or np.nan)) for name, chosen in plans.items()
        ]
        cards.append(Card(t("Benefit-cost ratio"), "", ratios))
    caution = t(
        "Only repair cost is counted. Lives, injuries and use as shelters are not, so a ratio below 1 is "
        "no reason to leave a school weak."
    )
    return [Cards(cards), caution]


def _buildings(spec: Spec, frame: pd.DataFrame, t: Language) -> ReportTable:
    frame = frame.sort_values(["rank", "is_used"])
    if "selected" in frame:
        frame = frame.sort_values("selected", ascending=False, kind="stable")
        frame["selected"] = frame["selected"].astype(object).map({True: "●", False: ""})
    yen, annual = t("yen"), t("Annual loss", "年間期待損失")
    columns = {
        "rank": Column(t("Rank")),
        "label": Column(t("Building")),
        "is_used": Column("Is"),
        "area_used_m2": Column(t("Floor area"), "m²"),
        "repair_yen": Column(t(f"Repair at {spec.pgv_cm_s[0]:g} cm/s", f"補修費 ({spec.pgv_cm_s[0]:g} cm/s)"), yen),
        "annual_loss_yen": Column(t("Today", "現状"), yen, annual, bars=True),
        "annual_loss_after_yen": Column(t("After", "補強後"), yen, annual, bars=True),
        "retrofit_yen": Column(t("Retrofit"), yen),
        "bcr": Column("B/C"),
        "selected": Column(t("In the budget")),
    }
    note = t("Weakest first.")
    if spec.economics:
        price, years, rate = (
            number(spec.retrofit_yen_per_m2[0]),
            spec.economics.years,
            100 * spec.economics.discount_rate,
        )
        note = t(
            f"Ranked by B/C, at {price} yen/m² per unit of Is, over {years} years at {rate:g}%.",
            f"費用便益比の順です。補強単価 {price} 円/(Is・m²)、評価期間 {years} 年、割引率 {rate:g}%。",
        )
    if spec.budget_yen:
        note += t(
            f" The marked set avoids the most loss for {spec.budget_yen:,.0f} yen.",
            f"● は {spec.budget_yen:,.0f} 円で損失を最も減らせる組合せです。",
        )
    return table_of(frame, t("Buildings"), columns, note)


def _ranks(t: Language) -> dict[str, str]:
    return {
        f"p_{key}_or_worse": t(state.label, state.label_ja)
        for key, state in packaged_model("rc_school").spec.states.items()
    }


def _damage(summary: pd.DataFrame, t: Language) -> ReportTable:
    chances = {name: Column(label, group=t("This rank or worse"), share=True) for name, label in _ranks(t).items()}
    columns = {
        "pgv_cm_s": Column("PGV", "cm/s"),
        **chances,
        "repair_yen_per_m2": Column(t("Repair", "補修費"), t("yen/m²")),
    }
    return table_of(summary.drop_duplicates("pgv_cm_s"), t("Damage by PGV"), columns)


def _targets(summary: pd.DataFrame, t: Language) -> ReportTable:
    columns = {
        "retrofit_yen_per_m2": Column(t("Retrofit price"), t("yen/m² per unit of Is")),
        "pgv_cm_s": Column("PGV", "cm/s"),
        "is_mean": Column(t("Today", "現状"), group="Is"),
        "break_even_is": Column(t("Break-even"), group="Is"),
        "cheapest_is": Column(t("Cheapest"), group="Is"),
    }
    note = t(
        "At the break-even Is, repair and retrofit cost the same. At the cheapest, their sum is least. "
        "Both take the earthquake as certain."
    )
    return table_of(summary, t("Target Is"), columns, note)


def _distribution(stock: Stock, is_value: Floats, t: Language) -> list[Picture]:
    from scipy.stats import lognorm

    known = np.sort(is_value[np.isfinite(is_value)])
    if len(known) < 2 or not stock.is_std:
        return []
    zeta, grid = np.sqrt(np.log1p((stock.is_std / stock.is_mean) ** 2)), np.linspace(0, 1.2 * known[-1], 100)
    lines = [
        Line(t("Diagnoses"), known, (np.arange(len(known)) + 0.5) / len(known), style="."),
        Line(t("Lognormal"), grid, lognorm.cdf(grid, zeta, scale=stock.is_mean * np.exp(-(zeta**2) / 2))),
    ]
    return [chart(t("Distribution of Is"), lines, "Is", t("Cumulative share"))]


def _fragility(frame: pd.DataFrame, t: Language) -> Picture:
    lines = [Line(label, frame["pgv_cm_s"], frame[name]) for name, label in _ranks(t).items()]
    return chart(t("Share with each rank or worse"), lines, "PGV (cm/s)", t("Probability", "確率"))


def _costs(frame: pd.DataFrame, price: float, t: Language) -> Picture:
    grid, lines = frame["is_mean"].unique(), []
    retrofit = price * (grid - grid[0])
    for colour, (pgv, own) in enumerate(frame.groupby("pgv_cm_s", sort=False)):
        lines += [
            Line(t(f"Repair, {pgv:g} cm/s", f"補修費 {pgv:g} cm/s"), grid, own["repair_yen_per_m2"], colour),
            Line("", grid, own["repair_yen_per_m2"] + retrofit, colour, ":"),
        ]
    lines.append(Line(t("Retrofit"), grid, retrofit, -1, "--"))
    caption = t(f"Retrofit at {price:,.0f} yen; dotted lines are the sums", f"補強単価 {price:,.0f} 円 (点線は合計)")
    return chart(caption, lines, t("Is after retrofit"), t("yen/m²"))


def _method(spec: Spec, t: Language) -> str:
    model = packaged_model("rc_school").spec
    stock = (
        t("A stock's probabilities are integrated exactly (the corrected form).")
        if spec.corrected
        else t("A stock's probabilities are the paper's sum over Is in steps of 0.1.")
    )
    return t(
        f"After {model.source}. {model.formula}. {stock} All buildings share one hazard curve.",
        f"{model.source} によります。{model.formula_ja}です。{stock}ハザード曲線は全棟で共通です。",
    )
