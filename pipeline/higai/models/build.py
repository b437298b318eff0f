"""From a model file's content to a model whose tables are arrays."""

import math
from typing import Any

import numpy as np

from higai.damage.forms import FORMS, INTERPOLATED, POSITIVE, SIGNED
from higai.hazard.intensity import CLASS_STARTS, parse_class
from higai.hazard.measures import MEASURES
from higai.models.classifier import ABOVE, Classifier
from higai.models.model import Factor, Model
from higai.models.rules import require_consistent
from higai.models.schema import STATE, FactorSpec, ModelSpec
from higai_layers.arrays import Floats
from higai_layers.errors import InputError, Problems, suggest
from higai_layers.messages import listing

_MOST_CLASSES = 1_000_000
# A table's axes: each one's name, its classes, and whether it may leave some out.
Axes = list[tuple[str, Classifier, bool]]


def build_model(name: str, spec: ModelSpec, corrected: bool, text: str) -> Model:
    require_consistent(spec, name)
    classifiers = {field: Classifier(tuple(each.keys)) for field, each in spec.fields.items() if each.keys}
    for variable, starts in spec.classes.items():
        classifiers[variable] = _classes(variable, starts, f"{name}, classes.{variable}")
    if spec.states:
        classifiers[STATE] = Classifier(tuple(spec.states))
    if math.prod(len(each.labels) + 1 for each in classifiers.values()) > _MOST_CLASSES:
        raise InputError(f"{name}: its keys and classes make over {_MOST_CLASSES:,} combinations. Use fewer.")
    problems, factors = Problems(), {}
    for table, given in (("factors", spec.factors), ("corrected", spec.corrected)):
        for key, factor in given.items():
            with problems.collect():
                parameters = _parameters(factor, spec, classifiers, f"{name}, {table}.{key}")
                if table == "factors" or corrected:
                    labels = spec.factors[key].model_dump(include={"label", "label_ja"})
                    factors[key] = Factor(key, factor.model_copy(update=labels), parameters)
    problems.raise_any()
    return Model(name, spec, corrected and bool(spec.corrected), classifiers, tuple(factors.values()), text)


def _classes(variable: str, starts: list[float | str], where: str) -> Classifier:
    numbers, above = [], []
    for start in starts:
        text = str(start).strip()
        grade = parse_class(text) if variable == "intensity" and isinstance(start, str) else None
        try:
            numbers.append(CLASS_STARTS[grade] if grade is not None else float(text.removeprefix(">")))
        except ValueError:
            numbers.append(math.nan)
        if not math.isfinite(numbers[-1]):
            raise InputError(f'{where}: {start!r} cannot start a class. Write a number, ">5", or for intensity "6-".')
        above.append(text.startswith(">"))
    if not starts or (np.diff(np.add(numbers, np.multiply(above, ABOVE))) <= 0).any():
        raise InputError(f"{where}: {starts} does not rise. List where each class starts, lowest first.")
    if variable in MEASURES and (numbers[0] or above[0]):
        raise InputError(f"{where}: the first class starts at {starts[0]}. Start at 0, so that weak hazard has one.")
    return Classifier.of_starts(numbers, above, open_below=variable in MEASURES)


def _parameters(
    factor: FactorSpec, spec: ModelSpec, classifiers: dict[str, Classifier], where: str
) -> dict[str, Floats]:
    axes = [(name, classifiers[name], name in spec.fields and name not in spec.classes) for name in factor.by]
    if factor.form == INTERPOLATED:
        axes.append(("at", Classifier(tuple(f"{x:g}" for x in factor.at)), False))
    tables = {}
    for name, default in FORMS[factor.form][1].items():
        given, place = getattr(factor, name), f"{where}.{name}"
        table = tables[name] = _table(default if given is None else given, axes, place)
        wrong = table[table <= 0 if name in POSITIVE else table < 0]
        if name not in SIGNED and len(wrong):
            raise InputError(
                f"{place}: {wrong[0]:g} is not allowed. It must be {'above 0' if name in POSITIVE else '0 or more'}."
            )
        # A gap makes a class of features unknown, so it cannot come and go with the hazard.
        known = np.isfinite(table[tuple(slice(-1) for _ in axes)])
        others = tuple(axis for axis, (by, _, _) in enumerate(axes) if by not in spec.fields)
        if (known.any(axis=others) != known.all(axis=others)).any():
            raise InputError(f"{place}: a key has values for some states or hazard classes only. Give it all, or none.")
    return tables


def _table(value: Any, axes: Axes, where: str) -> Floats:
    """Each axis ends with NaN for the unknown class. None, for a key left out, is NaN throughout."""
    is_number = isinstance(value, int | float) and not isinstance(value, bool) and math.isfinite(value)
    if value is None or is_number:
        table = np.full([len(each.labels) + 1 for _, each, _ in axes], np.nan)
        table[tuple(slice(-1) for _ in axes)] = np.nan if value is None else value
        return table
    if not axes or not isinstance(value, dict | list):
        remedy = " To give several, name what they differ by in `by`." if isinstance(value, dict | list) else ""
        raise InputError(f"{where}: {repr(value)[:60]} is not allowed. It must be a number.{remedy}")
    (name, classifier, may_lack), labels = axes[0], axes[0][1].labels
    if isinstance(value, dict) and classifier.starts is None and name != "at":
        for key in (key for key in value if key not in labels):
            raise InputError(f"{where}: {name} has no key {key!r}. {suggest(key, labels)}")
        value = [value.get(label) for label in labels]
    if isinstance(value, dict) or len(value) != len(labels) or (None in value and not may_lack):
        raise InputError(f"{where}: give {len(labels)} entries, as a list, one for each of {name}: {listing(labels)}.")
    entries = [_table(entry, axes[1:], f"{where}.{label}") for label, entry in zip(labels, value, strict=True)]
    return np.stack([*entries, _table(None, axes[1:], where)])
