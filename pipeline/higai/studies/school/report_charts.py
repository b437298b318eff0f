"""The charts of the school study's report."""

import numpy as np
import pandas as pd

from higai.language import Language
from higai.present.charts import DASHED, DOTTED, POINTS, Line, line_chart
from higai.present.document import Picture
from higai.studies.school.report_tables import rank_labels
from higai.studies.school.spec import Stock
from higai_layers.arrays import Floats

# The last colour of the series.
_BLACK = -1


def distribution_chart(stock: Stock, diagnoses: Floats, t: Language) -> Picture:
    from scipy.stats import lognorm

    rising = np.sort(diagnoses)
    shares = (np.arange(len(rising)) + 0.5) / len(rising)
    zeta = np.sqrt(np.log1p((stock.is_std / stock.is_mean) ** 2))
    median = stock.is_mean * np.exp(-(zeta**2) / 2)
    is_axis = np.linspace(0, 1.2 * rising[-1], num=100)
    lines = [
        Line(t("Diagnoses"), rising, shares, style=POINTS),
        Line(t("Lognormal"), is_axis, lognorm.cdf(is_axis, zeta, scale=median)),
    ]
    return line_chart(t("Distribution of Is"), lines, x_label="Is", y_label=t("Cumulative share"))


def fragility_chart(fragility: pd.DataFrame, t: Language) -> Picture:
    lines = [Line(label, fragility["pgv_cm_s"], fragility[name]) for name, label in rank_labels(t).items()]
    return line_chart(t("Share with each rank or worse"), lines, x_label="PGV (cm/s)", y_label=t("Probability"))


def cost_chart(curves: pd.DataFrame, price: float, t: Language) -> Picture:
    """`price` is the retrofit's, in yen/m² per unit of Is."""
    is_after = curves["is_mean"].unique()
    is_today = is_after[0]
    retrofit = price * (is_after - is_today)
    lines = []
    for colour, (pgv_cm_s, rows) in enumerate(curves.groupby("pgv_cm_s", sort=False)):
        repair = rows["repair_yen_per_m2"]
        lines.append(Line(t("Repair, {pgv:g} cm/s", pgv=pgv_cm_s), is_after, repair, colour))
        lines.append(Line("", is_after, repair + retrofit, colour, DOTTED))
    lines.append(Line(t("Retrofit"), is_after, retrofit, _BLACK, DASHED))
    caption = t("Retrofit at {price:,.0f} yen; dotted lines are the sums", price=price)
    return line_chart(caption, lines, x_label=t("Is after retrofit"), y_label=t("yen/m²"))
