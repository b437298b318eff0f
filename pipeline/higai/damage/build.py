"""From a model file's content to a model whose tables are arrays."""

from typing import Any

import numpy as np

from higai.damage.classifier import Classifier
from higai.damage.forms import FORMS
from higai.damage.model import Factor, Model
from higai.damage.schema import STATE, FactorSpec, ModelSpec
from higai.hazard.intensity import CLASS_STARTS, parse_class
from higai.hazard.measures import MEASURES
from higai_layers.arrays import Floats


def build_model(name: str, spec: ModelSpec, corrected: bool, text: str) -> Model:
    classifiers = {field: Classifier(tuple(each.keys)) for field, each in spec.fields.items() if each.keys}
    for variable, starts in spec.classes.items():
        numbers = [CLASS_STARTS[parse_class(start) or 0] if isinstance(start, str) else start for start in starts]
        classifiers[variable] = Classifier.of_starts(numbers, open_below=variable in MEASURES)
    if spec.states:
        classifiers[STATE] = Classifier(tuple(spec.states))
    factors = []
    for key, factor in spec.factors.items():
        if corrected and key in spec.corrected:
            factor = spec.corrected[key].model_copy(update={"label": factor.label, "label_ja": factor.label_ja})
        factors.append(Factor(key, factor, _parameters(factor, classifiers)))
    return Model(name, spec, corrected, classifiers, tuple(factors), text)


def _parameters(factor: FactorSpec, classifiers: dict[str, Classifier]) -> dict[str, Floats]:
    axes = [classifiers[name] for name in factor.by]
    given = {name: getattr(factor, name) for name in FORMS[factor.form][1]}
    values = {name: FORMS[factor.form][1][name] if value is None else value for name, value in given.items()}
    return {name: _table(value, axes) for name, value in values.items()}


def _table(value: Any, axes: list[Classifier]) -> Floats:
    if not axes:
        return np.asarray(value, dtype=float)
    labels = axes[0].labels
    if isinstance(value, dict):
        entries = [value.get(label, np.nan) for label in labels]
    else:
        entries = value if isinstance(value, list) else [value] * len(labels)
    return np.stack([_table(entry, axes[1:]) for entry in (*entries, np.nan)])
