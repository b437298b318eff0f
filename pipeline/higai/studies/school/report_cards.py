"""The headline of the school study's report: annual loss today, and under each plan of retrofit."""

import numpy as np
import pandas as pd

from higai.language import Language
from higai.present.document import Card, Cards
from higai.studies.protocol import Tables
from higai.studies.reporting.money import MoneyScale, money_scale
from higai.studies.school.spec import SchoolSpec


def plan_cards(spec: SchoolSpec, tables: Tables, t: Language) -> Cards:
    frame, money = _annual_figures(tables, t)
    losses = [(t("Today"), frame["annual_loss_yen"].sum() / money.divisor)]
    costs = []
    ratios = []
    for name, chosen in _plans(spec, frame, t).items():
        loss_yen = frame["annual_loss_yen"].mask(chosen, frame["annual_loss_after_yen"]).sum()
        cost_yen = frame["retrofit_yen"][chosen].sum()
        net_benefit_yen = frame["enpv_yen"][chosen].sum()
        losses.append((name, loss_yen / money.divisor))
        costs.append((name, cost_yen / money.divisor))
        ratios.append((name, 1 + net_benefit_yen / cost_yen if cost_yen else np.nan))

    cards = [Card(t("Annual loss"), money.unit, losses)]
    if len(frame) > frame["annual_loss_yen"].count():
        counts = [(t("Assessed"), frame["annual_loss_yen"].count()), (t("All"), len(frame))]
        cards.append(Card(t("Buildings"), "", [(label, float(count)) for label, count in counts]))
    if costs:
        cards.append(Card(t("Retrofit cost"), money.unit, costs))
        cards.append(Card(t("Benefit-cost ratio"), "", ratios))
    return Cards(cards)


def _annual_figures(tables: Tables, t: Language) -> tuple[pd.DataFrame, MoneyScale]:
    """The buildings'; or, where no floor area is known, those of one square metre of the stock."""
    buildings = tables.get("buildings")
    if buildings is not None and buildings["annual_loss_yen"].notna().any():
        return buildings, money_scale(buildings["annual_loss_yen"].sum(), t)
    one_square_metre = tables["stock_annual"].rename(columns=lambda name: name.removesuffix("_per_m2"))
    return one_square_metre, MoneyScale(1.0, t("yen/m²"))


def _plans(spec: SchoolSpec, frame: pd.DataFrame, t: Language) -> dict[str, pd.Series]:
    """By its name, which rows each plan strengthens."""
    plans = {}
    if spec.budget_yen:
        plans[t("Within the budget")] = frame["selected"].fillna(False).astype(bool)
    if spec.target_is:
        plans[t("All to Is {target:g}", target=spec.target_is)] = frame["retrofit_yen"] > 0
    return plans
