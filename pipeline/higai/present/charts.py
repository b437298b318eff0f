"""Line charts for reports."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from higai.formatting import number
from higai.present.document import Picture
from higai.present.drawing import SERIES, as_picture, house_style, log_axis, new_figure

SOLID = "-"
DASHED = "--"
DOTTED = ":"
POINTS = "."
# A tick's value is a product, whose rounding error lies beyond these decimals.
_TICK_DECIMALS = 12


@dataclass(frozen=True)
class Line:
    """A line with an empty label stays out of the legend."""

    label: str
    x: ArrayLike
    y: ArrayLike
    # Lines with the same number share a colour. By default each takes the next one.
    colour: int | None = None
    style: str = SOLID
    # The lower and upper edge of a shaded band.
    band: tuple[ArrayLike, ArrayLike] | None = None


def line_chart(
    caption: str,
    lines: Sequence[Line],
    *,
    x_label: str,
    y_label: str,
    log_y: bool = False,
    y_limits: tuple[float, float] | None = None,
) -> Picture:
    with house_style():
        figure = new_figure(width_in=5.4, height_in=3.5)
        axes = figure.add_subplot()
        for position, line in enumerate(lines):
            _draw(axes, line, position, log_y=log_y)

        for axis in (axes.xaxis, axes.yaxis):
            axis.set_major_formatter(_tick_text)
        axes.locator_params(nbins=6)
        log_axis(axes, "y" if log_y else "")
        axes.set(xlabel=x_label, ylabel=y_label)
        if y_limits:
            axes.set_ylim(y_limits)
        if any(line.label for line in lines):
            axes.legend(fontsize=8)
        return as_picture(figure, caption)


def _draw(axes: Any, line: Line, position: int, *, log_y: bool) -> None:
    colour_number = position if line.colour is None else line.colour
    colour = SERIES[colour_number % len(SERIES)]
    y = np.asarray(line.y, dtype=float)
    if log_y:
        y = np.where(y > 0, y, np.nan)
    axes.plot(line.x, y, line.style, color=colour, label=line.label, linewidth=1.4)
    if line.band:
        axes.fill_between(line.x, *line.band, color=colour, alpha=0.18, linewidth=0)


def _tick_text(value: float, _position: float) -> str:
    return number(round(value, _TICK_DECIMALS))
