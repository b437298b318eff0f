"""The charts of the sewer study's report."""

import pandas as pd

from higai.language import Language
from higai.present.charts import DASHED, Line, line_chart
from higai.present.document import Picture
from higai.studies.reporting.hazard import level_label
from higai.studies.reporting.money import MoneyScale, money_scale
from higai.studies.sewer.labels import losses_label, subject_label
from higai.studies.sewer.result import ALL_LOSSES, REPAIR, YEN, YEN_PER_M, SewerResult


def fragility_chart(result: SewerResult, t: Language) -> Picture:
    by_class = result.tables["fragility"].groupby("pipe_class", sort=False)
    lines = []
    for colour, (name, rows) in enumerate(by_class):
        label = subject_label(name, t)
        lines.append(Line(f"{label}: {t('b or worse')}", rows["pga_gal"], 1 - rows["p_c"], colour))
        lines.append(Line(f"{label}: a", rows["pga_gal"], rows["p_a"], colour, DASHED))
    return line_chart(t("Fragility"), lines, x_label=level_label(result.hazard, t), y_label=t("Probability"))


def loss_charts(result: SewerResult, t: Language) -> list[Picture]:
    """Loss functions and risk curves: per metre, then of the whole length without and with service losses."""
    pictures = []
    for unit, losses in ((YEN_PER_M, REPAIR), (YEN, REPAIR), (YEN, ALL_LOSSES)):
        functions = _rows_of(result.tables["loss_functions"], unit, losses)
        if functions.empty:
            continue
        curves = _rows_of(result.tables["risk_curves"], unit, losses)
        scope = _scope(unit, losses, t)
        money = money_scale(functions["pml"].max(), t)
        pictures.append(_loss_function_chart(result, functions, scope, money, t))
        pictures.append(_risk_curve_chart(result, curves, scope, money, t))
    return pictures


def _rows_of(frame: pd.DataFrame, unit: str, losses: str) -> pd.DataFrame:
    return frame[(frame["unit"] == unit) & (frame["losses"] == losses)]


def _scope(unit: str, losses: str, t: Language) -> str:
    if unit == YEN_PER_M:
        return t("{losses}, per metre", losses=losses_label(losses, t))
    return t("{losses}, whole length", losses=losses_label(losses, t))


def _loss_function_chart(
    result: SewerResult, functions: pd.DataFrame, scope: str, money: MoneyScale, t: Language
) -> Picture:
    lines = []
    for colour, (subject, rows) in enumerate(functions.groupby("subject", sort=False)):
        lines.append(Line(subject_label(subject, t), rows["pga_gal"], rows["nel"] / money.divisor, colour))
        lines.append(Line("", rows["pga_gal"], rows["pml"] / money.divisor, colour, DASHED))
    return line_chart(
        t("Loss function: {scope}", scope=scope),
        lines,
        x_label=level_label(result.hazard, t),
        y_label=t("Loss ({unit})", unit=money.unit),
    )


def _risk_curve_chart(result: SewerResult, curves: pd.DataFrame, scope: str, money: MoneyScale, t: Language) -> Picture:
    lines = []
    for subject, rows in curves.groupby("subject", sort=False):
        lines.append(Line(subject_label(subject, t), rows["loss"] / money.divisor, rows["annual_rate"]))
    lowest_rate = result.hazard.rarest_rate / 10
    highest_rate = 1.5 * curves["annual_rate"].max()
    return line_chart(
        t("Risk curve: {scope}", scope=scope),
        lines,
        x_label=t("Loss ({unit})", unit=money.unit),
        y_label=t("Annual rate of exceedance"),
        log_y=True,
        y_limits=(lowest_rate, highest_rate),
    )
