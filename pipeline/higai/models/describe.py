"""A model's figures as rows of tables, and its curves as lines."""

from collections.abc import Iterator
from itertools import product

import numpy as np

from higai.damage.forms import INTERPOLATED
from higai.hazard.measures import MEASURES
from higai.models.model import Factor, Model
from higai.models.schema import STATE
from higai_layers.arrays import Floats

_FORMULAS = {
    "table": "from the table",
    "linear": "slope · {x} + intercept, and never below 0",
    "power": "coefficient · ({x} − threshold)^exponent, and 0 below the threshold",
    "lognormal": "Φ(ln({x} / median) / zeta)",
    "normal": "Φ(({x} − mean) / sigma)",
    INTERPOLATED: "straight lines between these values of {x}, level beyond the ends",
    "liquefied_share": "1 + (ratio − 1) · max({x} − 3, 0) / 100",
}
_PLOTTED = {"si": (0, 150), "pgv": (0, 250), "pga": (0, 1500), "intensity": (4, 7.2), "pl": (0, 40)}


def factor_formula(factor: Factor) -> str:
    spec = factor.spec
    x = f"({spec.on} · {spec.per_reference:g} / {spec.per})" if spec.per else spec.on
    text = _FORMULAS[spec.form].format(x=x)
    text += "" if spec.zero_below is None else f"; 0 below {spec.zero_below:g}"
    return text + ("" if spec.max is None else f"; at most {spec.max:g}")


def factor_table(model: Model, factor: Factor) -> tuple[list[str], list[list[str | float]]]:
    """Headings and rows. A table of plain values by two things or more has the last of them across the top."""
    axes = {name: model.classifiers[name].labels for name in factor.spec.by}
    if factor.spec.form == INTERPOLATED:
        axes[str(factor.spec.on)] = tuple(f"{x:g}" for x in factor.spec.at)
    values, headings = np.stack(list(factor.parameters.values()), axis=-1), list(factor.parameters)
    if headings == ["value"] and len(axes) > 1:
        name, labels = axes.popitem()
        values, headings = values[..., :-1, 0], [f"{name} {labels[0]}", *labels[1:]]
    rows: list[list[str | float]] = [
        [*(labels[at] for labels, at in zip(axes.values(), index, strict=True)), *values[index].tolist()]
        for index in product(*(range(len(labels)) for labels in axes.values()))
    ]
    return [*axes, *headings], rows


def factor_curves(model: Model, factor: Factor) -> tuple[str, Floats, Iterator[tuple[str, Floats]]]:
    """The measure that a factor is drawn against, that measure's values, and a named line for each class."""
    spec = factor.spec
    measure = next(name for name in factor.inputs if name in MEASURES)
    x = np.linspace(*_PLOTTED[measure], 601)
    others = [name for name in spec.by if name != measure]

    def lines() -> Iterator[tuple[str, Floats]]:
        held = {name: np.array(spec.per_reference) for name in factor.inputs}
        unclassed = [f"{name} {spec.per_reference:g}" for name in factor.inputs if name not in (measure, *others)]
        for index in product(*(range(len(model.classifiers[name].labels)) for name in others)):
            chosen = dict(zip(others, index, strict=True))
            variables = {name: model.classifiers[name].member(np.array(at)) for name, at in chosen.items()}
            names = [
                f"{name} " * (name != STATE and name in model.spec.classes) + model.classifiers[name].labels[at]
                for name, at in chosen.items()
            ]
            yield ", ".join(names + unclassed), factor.evaluate({**held, **variables, measure: x}, model.classifiers)[0]

    return measure, x, lines()
