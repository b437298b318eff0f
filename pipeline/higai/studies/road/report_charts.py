"""The road study's strip chart: annual loss and closures along the chainage."""

from typing import Any

import pandas as pd

from higai.language import Language
from higai.present.document import Picture
from higai.present.drawing import SERIES, SOFT, as_picture, house_style, log_axis, new_figure
from higai.risk.road_closure import RoadCosts
from higai.studies.road.columns import TYPES
from higai.studies.road.labels import type_label

# One for each type.
_MARKERS = ("^", "o", "s", "*")
_BAR_COLOUR = "#a3bbdb"
# A logarithmic axis has no zero, so it stops this many times below the first band's start.
_TIMES_BELOW_BANDS = 100


def strip_chart(sites: pd.DataFrame, kilometres: pd.DataFrame, costs: RoadCosts, t: Language) -> Picture:
    floor = costs.bands[0] / _TIMES_BELOW_BANDS
    caption = t("Dashed lines part the bands. Losses under {floor:,.0f} are drawn at that level.", floor=floor)
    with house_style():
        figure = new_figure(width_in=10, height_in=4.4)
        upper, lower = figure.subplots(2, sharex=True, height_ratios=(2, 1))
        _draw_sites(upper, sites, costs, floor, t)
        _draw_kilometres(lower, kilometres, t)
        return as_picture(figure, caption)


def _draw_sites(axes: Any, sites: pd.DataFrame, costs: RoadCosts, floor: float, t: Language) -> None:
    assessed = sites[sites["annual_loss"].notna()]
    for site_type, colour, marker in zip(TYPES, SERIES, _MARKERS, strict=False):
        of_type = assessed[assessed["site_type"] == site_type]
        if len(of_type):
            loss = of_type["annual_loss"].clip(lower=floor)
            label = type_label(site_type, t)
            axes.scatter(of_type["chainage_km"], loss, s=22, c=colour, marker=marker, label=label, zorder=3)
    for band_start in costs.bands:
        axes.axhline(band_start, color=SOFT, linestyle="--", linewidth=0.8)
    log_axis(axes, "y")
    axes.set_ylabel(t("Annual loss ({currency})", currency=costs.currency))
    axes.legend(ncols=len(TYPES), loc="lower left", bbox_to_anchor=(0, 1), fontsize=8)


def _draw_kilometres(axes: Any, kilometres: pd.DataFrame, t: Language) -> None:
    axes.bar(
        kilometres["from_km"],
        kilometres["closures_per_year_per_km"],
        width=kilometres["to_km"] - kilometres["from_km"],
        align="edge",
        color=_BAR_COLOUR,
        edgecolor="white",
    )
    axes.set(xlabel=t("Chainage (km)"), ylabel=t("Closures a year\nper km"))
