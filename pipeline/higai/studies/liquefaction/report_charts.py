"""The charts of the liquefaction study's report, each of one log."""

import pandas as pd

from higai.language import Language
from higai.present.charts import Line, line_chart
from higai.present.document import Picture
from higai.studies.liquefaction.spec import LiquefactionSpec
from higai.studies.reporting.money import money_scale

# A little beyond 0 and 1, so that a line at either is not cut in half.
_PROBABILITY_LIMITS = (-0.02, 1.02)
# How a value of each column reads in a legend.
_LABELS = {"method": "{}", "cov": "δ = {:g}", "pl_threshold": "PL ≥ {:g}"}


def fragility_charts(spec: LiquefactionSpec, fragility: pd.DataFrame, level_label: str, t: Language) -> list[Picture]:
    """The methods side by side for each δ; then, under the first method, the δs and the thresholds."""

    def chart(caption: str, rows: pd.DataFrame, *, by: str) -> Picture:
        lines = _lines_with_bands(rows, by)
        return line_chart(caption, lines, x_label=level_label, y_label=t("Probability"), y_limits=_PROBABILITY_LIMITS)

    method = fragility["method"].iloc[0]
    threshold = spec.pl_thresholds[0]
    is_first_method = fragility["method"] == method
    is_first_threshold = fragility["pl_threshold"] == threshold
    is_first_cov = fragility["cov"] == spec.cov[0]

    pictures = []
    for cov, rows in fragility[is_first_threshold].groupby("cov"):
        pictures.append(chart(f"PL ≥ {threshold:g}, δ = {cov:g}", rows, by="method"))
    if len(spec.cov) > 1:
        rows = fragility[is_first_method & is_first_threshold]
        pictures.append(chart(f"PL ≥ {threshold:g}, {method}", rows, by="cov"))
    if len(spec.pl_thresholds) > 1:
        rows = fragility[is_first_method & is_first_cov]
        pictures.append(chart(f"{method}, δ = {spec.cov[0]:g}", rows, by="pl_threshold"))
    return pictures


def _lines_with_bands(fragility: pd.DataFrame, by: str) -> list[Line]:
    lines = []
    for value, rows in fragility.groupby(by, sort=False):
        band = (rows["low_95"], rows["high_95"])
        lines.append(Line(_LABELS[by].format(value), rows["pga_gal"], rows["probability"], band=band))
    return lines


def risk_charts(curves: pd.DataFrame, t: Language) -> list[Picture]:
    """The methods side by side for each δ."""
    money = money_scale(curves["loss_yen"].max(), t)
    pictures = []
    for cov, of_cov in curves.groupby("cov"):
        lines = []
        for method, rows in of_cov.groupby("method", sort=False):
            lines.append(Line(str(method), rows["loss_yen"] / money.divisor, rows["annual_rate"]))
        picture = line_chart(
            t("Risk curves, δ = {cov:g}", cov=cov),
            lines,
            x_label=t("Expected loss ({unit})", unit=money.unit),
            y_label=t("Annual rate of exceedance"),
            log_y=True,
        )
        pictures.append(picture)
    return pictures
