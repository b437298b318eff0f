"""A model's figures as rows of tables, and its curves as lines."""

from collections.abc import Iterable, Iterator
from itertools import product
from typing import NamedTuple

import numpy as np

from higai.damage.forms import INTERPOLATED, TABLE
from higai.models.factor import Factor
from higai.models.model import Model
from higai.models.parameters import point_labels
from higai_layers.arrays import Floats
from higai_layers.messages import Message, Text, joined, phrase

# The range that each measure is drawn over, in its own unit.
_PLOTTED = {"si": (0, 150), "pgv": (0, 250), "pga": (0, 1500), "intensity": (4, 7.2), "pl": (0, 40)}
_PLOTTED_POINTS = 601


class FactorTable(NamedTuple):
    headings: list[str]
    rows: list[list[str | float]]


class FactorCurves(NamedTuple):
    """The measure that a factor is drawn against, that measure's values, and a named line for each class."""

    measure: str
    x: Floats
    # Made one at a time, since there may be far more classes than can be drawn.
    lines: Iterator[tuple[str, Floats]]


def factor_formula(factor: Factor) -> Message:
    spec = factor.spec
    x = f"({spec.on} · {spec.per_reference:g} / {spec.per})" if spec.per else spec.on
    clauses = [_curve_formula(spec.form, x)]
    if spec.zero_below is not None:
        clauses.append(phrase("0 below {least:g}", least=spec.zero_below))
    if spec.max is not None:
        clauses.append(phrase("at most {most:g}", most=spec.max))
    return joined(clauses, "; ")


def _curve_formula(form: str, x: str | None) -> Text:
    formulas: dict[str, Text] = {
        TABLE: phrase("from the table"),
        "linear": phrase("slope · {x} + intercept, and never below 0", x=x),
        "power": phrase("coefficient · ({x} − threshold)^exponent, and 0 below the threshold", x=x),
        "lognormal": f"Φ(ln({x} / median) / zeta)",
        "normal": f"Φ(({x} − mean) / sigma)",
        INTERPOLATED: phrase("straight lines between these values of {x}, level beyond the ends", x=x),
        "liquefied_share": f"1 + (ratio − 1) · max({x} − 3, 0) / 100",
    }
    return formulas[form]


def factor_table(model: Model, factor: Factor) -> FactorTable:
    """A row for each class. A table of plain values by two things or more has the last of them across the top."""
    axes = {name: model.classifiers[name].labels for name in factor.spec.by}
    if factor.spec.form == INTERPOLATED:
        axes[str(factor.spec.on)] = point_labels(factor.spec)
    value_headings = list(factor.parameters)
    if value_headings == ["value"] and len(axes) > 1:
        across, labels = axes.popitem()
        value_headings = [f"{across} {labels[0]}", *labels[1:]]
        # The last entry is the unknown class.
        values = factor.parameters["value"][..., :-1]
    else:
        values = np.stack(list(factor.parameters.values()), axis=-1)
    rows: list[list[str | float]] = []
    for index in _combinations(axes.values()):
        classes = [labels[position] for labels, position in zip(axes.values(), index, strict=True)]
        rows.append([*classes, *values[index].tolist()])
    return FactorTable([*axes, *value_headings], rows)


def factor_curves(model: Model, factor: Factor) -> FactorCurves:
    measure = factor.measures[0]
    least, most = _PLOTTED[measure]
    x = np.linspace(least, most, _PLOTTED_POINTS)
    return FactorCurves(measure, x, _lines(model, factor, measure, x))


def _lines(model: Model, factor: Factor, measure: str, x: Floats) -> Iterator[tuple[str, Floats]]:
    classed = [name for name in factor.spec.by if name != measure]
    # A number that has no classes is held at the factor's reference value.
    held = [name for name in factor.inputs if name != measure and name not in classed]
    reference = factor.spec.per_reference
    held_captions = [f"{name} {reference:g}" for name in held]
    variables = {name: np.array(reference) for name in held}
    variables[measure] = x
    for index in _combinations(model.classifiers[name].labels for name in classed):
        captions = []
        for name, position in zip(classed, index, strict=True):
            variables[name] = model.classifiers[name].member(np.array(position))
            captions.append(_class_caption(model, name, position))
        y, _ = factor.evaluate(variables, model.classifiers)
        yield ", ".join(captions + held_captions), y


def _class_caption(model: Model, name: str, position: int) -> str:
    """A key speaks for itself, but a range of numbers needs its variable's name."""
    label = model.classifiers[name].labels[position]
    return f"{name} {label}" if name in model.spec.classes else label


def _combinations(axes: Iterable[tuple[str, ...]]) -> Iterator[tuple[int, ...]]:
    """Every way to choose one label of each axis, as their positions."""
    positions = [range(len(labels)) for labels in axes]
    return product(*positions)
