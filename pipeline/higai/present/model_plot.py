"""A picture of each factor of a model that depends on the hazard."""

from itertools import islice

from higai.hazard.measures import MEASURES
from higai.models.describe import factor_curves
from higai.models.model import Model
from higai.present.drawing import SERIES, as_picture, house_style, new_figure
from higai.verification import WORDING

_STYLES = ("-", "--", ":", "-.", (0, (6, 1, 1, 1, 1, 1)))
_MARKERS = ("", "o", "s", "^")


def model_png(model: Model) -> bytes:
    factors = [factor for factor in model.factors if MEASURES.keys() & factor.inputs]
    most = len(SERIES) * len(_MARKERS)
    with house_style():
        figure = new_figure(7.5, 0.4 + 3.4 * len(factors))
        figure.suptitle(f"{model.name}: {WORDING[model.spec.verification]}")
        for axes, factor in zip(figure.subplots(len(factors), squeeze=False)[:, 0], factors, strict=True):
            measure, x, lines = factor_curves(model, factor)
            # The states of one class share a colour.
            group = len(model.spec.states) if factor.spec.by[-1:] == ["state"] and len(factor.spec.by) > 1 else 1
            for number, (label, y) in enumerate(islice(lines, most)):
                colour, style = divmod(number, group)
                marker = _MARKERS[colour // len(SERIES)]
                axes.plot(
                    x,
                    y,
                    linestyle=_STYLES[style % len(_STYLES)],
                    color=SERIES[colour % len(SERIES)],
                    label=label,
                    marker=marker,
                    markevery=60,
                    markersize=4,
                )
            axes.set(xlabel=str(MEASURES[measure].caption), ylabel=factor.spec.label or factor.name, ylim=(0, None))
            axes.grid(True)
            if any(line.get_label()[0] != "_" for line in axes.lines):
                title = f"The first {most}" if next(lines, None) else None
                axes.legend(title=title, fontsize=7, loc="upper left", bbox_to_anchor=(1, 1))
        return as_picture(figure, "").png
