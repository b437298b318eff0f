"""Whether what a packaged model says of its figures is still true of a model that extends it."""

import re
from dataclasses import replace

import numpy as np

from higai.models.factor import Factor
from higai.models.model import Model
from higai.models.schema import Assumption, ModelSpec
from higai_layers.arrays import Floats

_NUMBER = re.compile(r"\d+(?:\.\d+)?(?:e-?\d+)?")


def with_true_claims(model: Model, base: Model, inherited: list[Assumption], *, has_own_formula: bool) -> Model:
    """The model with those of the `inherited` assumptions that hold, and without a formula that no longer does."""
    holding = [assumption for assumption in inherited if _still_holds(assumption, base, model)]
    changes: dict[str, object] = {"assumptions": holding + model.spec.assumptions}
    if not has_own_formula and _formula_is_stale(base.spec, model.spec):
        changes |= {"formula": "", "formula_ja": ""}
    return replace(model, spec=model.spec.model_copy(update=changes))


def _formula_is_stale(base: ModelSpec, spec: ModelSpec) -> bool:
    if (base.factors.keys(), base.scale, base.times) != (spec.factors.keys(), spec.scale, spec.times):
        return True
    quoted = {float(number) for number in _NUMBER.findall(base.formula)}
    for name, factor in base.factors.items():
        for key, value in factor:
            is_quoted = key in factor.model_fields_set and isinstance(value, int | float) and value in quoted
            if is_quoted and getattr(spec.factors[name], key) != value:
                return True
    return False


def _still_holds(assumption: Assumption, base: Model, model: Model) -> bool:
    if not assumption.when:
        return _has_same_classes(assumption.note, base, model)
    if not all(_has_class(model, name, value) for name, value in assumption.when.items()):
        return False
    own_factors = {factor.name: factor for factor in model.factors}
    for factor in base.factors:
        if not set(assumption.when) <= set(factor.spec.by):
            continue
        own = own_factors.get(factor.name)
        if own is None or (own.spec.form, own.spec.by) != (factor.spec.form, factor.spec.by):
            return False
        before = _figures(base, factor, assumption)
        after = _figures(model, own, assumption)
        if not np.array_equal(before, after, equal_nan=True):
            return False
    return True


def _has_same_classes(note: str, base: Model, model: Model) -> bool:
    """A note on all features is about the classes of the variables that it names."""
    words = set(re.findall(r"\w+", note.casefold()))
    named = words & base.spec.classes.keys()
    in_use = {name for factor in model.factors for name in factor.spec.by}
    return named <= in_use and all(model.spec.classes.get(name) == base.spec.classes[name] for name in named)


def _has_class(model: Model, name: str, value: str | float) -> bool:
    classifier = model.classifiers.get(name)
    if classifier is None:
        return False
    return value in (classifier.labels if classifier.starts is None else classifier.starts)


def _figures(model: Model, factor: Factor, assumption: Assumption) -> Floats:
    """The factor's parameters for the class that the assumption is about."""
    index: list[int | slice] = []
    for name in factor.spec.by:
        value = assumption.when.get(name)
        index.append(slice(None) if value is None else model.class_of(name, value))
    return np.stack([table[tuple(index)] for table in factor.parameters.values()])
