"""A picture of each factor of a model that depends on the hazard."""

from itertools import islice
from typing import TYPE_CHECKING, Any

from higai.hazard.measures import MEASURES
from higai.language import Language
from higai.models.describe import factor_curves
from higai.models.factor import Factor
from higai.models.model import Model
from higai.models.schema import STATE
from higai.present.drawing import SERIES, as_picture, house_style, new_figure
from higai.verification import WORDING
from higai_layers.messages import phrase

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_WIDTH_INCHES = 7.5
_TITLE_HEIGHT_INCHES = 0.4
_PANEL_HEIGHT_INCHES = 3.4
_DASHES = ("-", "--", ":", "-.", (0, (6, 1, 1, 1, 1, 1)))
# When the colours run out, they are used again with the next marker.
_MARKERS = ("", "o", "s", "^")
_MOST_LINES = len(SERIES) * len(_MARKERS)


def model_png(model: Model, t: Language) -> bytes:
    factors = [factor for factor in model.factors if factor.measures]
    height_inches = _TITLE_HEIGHT_INCHES + _PANEL_HEIGHT_INCHES * len(factors)
    title = phrase("{model}: {verification}", model=model.name, verification=WORDING[model.spec.verification])
    with house_style():
        figure = new_figure(_WIDTH_INCHES, height_inches)
        figure.suptitle(t.render(title))
        panels = figure.subplots(len(factors), squeeze=False)[:, 0]
        for axes, factor in zip(panels, factors, strict=True):
            _draw_factor(axes, model, factor, t)
        return as_picture(figure, "").png


def _draw_factor(axes: "Axes", model: Model, factor: Factor, t: Language) -> None:
    curves = factor_curves(model, factor)
    lines_per_colour = _lines_per_colour(model, factor)
    for number, (label, y) in enumerate(islice(curves.lines, _MOST_LINES)):
        axes.plot(curves.x, y, label=label, **_line_style(number, lines_per_colour))
    x_label = t.render(MEASURES[curves.measure].caption)
    y_label = t.choose(factor.spec.label, factor.spec.label_ja) or factor.name
    axes.set(xlabel=x_label, ylabel=y_label, ylim=(0, None))
    axes.grid(True)
    named_lines, _ = axes.get_legend_handles_labels()
    if named_lines:
        has_more_lines = next(curves.lines, None) is not None
        title = t("The first {count}", count=_MOST_LINES) if has_more_lines else None
        axes.legend(title=title, fontsize=7, loc="upper left", bbox_to_anchor=(1, 1))


def _lines_per_colour(model: Model, factor: Factor) -> int:
    """The states of one class share a colour."""
    by = factor.spec.by
    if len(by) > 1 and by[-1] == STATE:
        return len(model.spec.states)
    return 1


def _line_style(number: int, lines_per_colour: int) -> dict[str, Any]:
    group, number_in_group = divmod(number, lines_per_colour)
    marker_index, colour_index = divmod(group, len(SERIES))
    return {
        "linestyle": _DASHES[number_in_group % len(_DASHES)],
        "color": SERIES[colour_index],
        "marker": _MARKERS[marker_index],
        "markevery": 60,
        "markersize": 4,
    }
