"""Charts, maps and tables for the studies' reports."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import shapely
from numpy.typing import ArrayLike

from higai.formatting import number
from higai.language import Language
from higai.present.document import Column, Picture, ReportTable
from higai.present.drawing import SERIES, as_picture, house_style, log_axis, map_picture, new_figure
from higai.present.maps import Map
from higai.studies.study import MapLayer
from higai_layers.overlay.shapes import extent_of, in_lonlat
from higai_layers.read.zones import Zones

MOST_ROWS = 20


@dataclass
class Line:
    label: str
    x: ArrayLike
    y: ArrayLike
    # Lines with the same number share a colour.
    colour: int | None = None
    style: str = "-"
    band: tuple[ArrayLike, ArrayLike] | None = None


def chart(
    caption: str,
    lines: Sequence[Line],
    x_label: str,
    y_label: str,
    log: str = "",
    y_limits: tuple[float, float] | None = None,
) -> Picture:
    with house_style():
        figure = new_figure(5.4, 3.5)
        axes = figure.add_subplot()
        for index, line in enumerate(lines):
            colour = SERIES[(index if line.colour is None else line.colour) % len(SERIES)]
            y = np.asarray(line.y, dtype=float)
            axes.plot(
                line.x,
                np.where(y > 0, y, np.nan) if "y" in log else y,
                line.style,
                color=colour,
                label=line.label,
                linewidth=1.4,
            )
            if line.band:
                axes.fill_between(line.x, *line.band, color=colour, alpha=0.18, linewidth=0)
        for axis in (axes.xaxis, axes.yaxis):
            axis.set_major_formatter(lambda value, _: number(round(value, 12)))
        axes.locator_params(nbins=6)
        log_axis(axes, log)
        axes.set(xlabel=x_label, ylabel=y_label, **({"ylim": y_limits} if y_limits else {}))
        if any(line.label for line in lines):
            axes.legend(fontsize=8)
        return as_picture(figure, caption)


def layer_map(
    caption: str,
    layer: MapLayer,
    values: ArrayLike,
    unit: str,
    t: Language,
    zones: Zones | None = None,
    under: Any = None,
) -> Picture:
    """The layer in its default style's classes. `under` is a line drawn beneath it."""
    geometries, legend = in_lonlat(layer.geometry, layer.crs), layer.styles[0].legend
    assert legend

    def draw(axes: Any) -> float:
        drawn = Map(axes, extent_of(geometries if under is None else [*geometries, under]), legend)
        if zones:
            drawn.zones(zones.polygons, np.array(zones.names, dtype=object)[zones.zone])
        if under is not None:
            axes.plot(*shapely.get_coordinates(under).T, color="#7b848f", linewidth=1.2, zorder=3)
        drawn.features(
            np.where(shapely.get_dimensions(geometries) == 2, shapely.centroid(geometries), geometries),
            np.asarray(values, dtype=float),
        )
        drawn.finish(unit, t("Not assessed"))
        return drawn.shape

    return map_picture(draw, caption)


def table_of(
    frame: pd.DataFrame, caption: str, columns: Mapping[str, Column], note: str = "", mixed_units: bool = False
) -> ReportTable:
    """The named columns that the frame has."""
    shown = {name: column for name, column in columns.items() if name in frame}
    rows = frame[list(shown)].astype(object).where(frame[list(shown)].notna(), np.nan).to_numpy().tolist()
    return ReportTable(caption, list(shown.values()), rows, note=note, mixed_units=mixed_units)


def money_scale(peak: float, t: Language, currency: str = "yen") -> tuple[float, str]:
    """A divisor that keeps amounts short, and its unit."""
    name = t(currency, "円" if currency == "yen" else currency)
    steps = [(1e8, "億"), (1e4, "万")] if t.japanese else [(1e9, "billion "), (1e6, "million ")]
    return next(((size, prefix + name) for size, prefix in steps if peak >= 3 * size), (1.0, name))
