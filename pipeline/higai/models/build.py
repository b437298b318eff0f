"""From a model file's content to a model whose tables are arrays."""

import math
from itertools import pairwise

from higai.hazard.intensity import CLASS_STARTS, parse_class
from higai.hazard.measures import MEASURES
from higai.models.classifier import Classifier, ClassStart
from higai.models.factor import Factor
from higai.models.model import Model
from higai.models.parameters import parameter_tables
from higai.models.rules import require_consistent
from higai.models.schema import STATE, FactorSpec, ModelSpec
from higai_layers.errors import InputError, Problems, faults_at
from higai_layers.messages import Message, at

_MOST_CLASSES = 1_000_000


def build_model(name: str, spec: ModelSpec, text: str, *, corrected: bool) -> Model:
    require_consistent(spec, name)
    classifiers = _classifiers(spec, name)
    problems = Problems()
    factors = _factors(spec.factors, spec, classifiers, f"{name}, factors", problems)
    # A fault in a correction is reported whether or not the correction is used.
    corrections = _factors(spec.corrected, spec, classifiers, f"{name}, corrected", problems)
    problems.raise_any()
    if corrected:
        factors.update(corrections)
    return Model(
        name=name,
        spec=spec,
        corrected=corrected and bool(corrections),
        classifiers=classifiers,
        factors=tuple(factors.values()),
        text=text,
    )


def _factors(
    given: dict[str, FactorSpec], spec: ModelSpec, classifiers: dict[str, Classifier], place: str, problems: Problems
) -> dict[str, Factor]:
    factors = {}
    for name, factor in given.items():
        # A correction is shown under the labels of the factor that it replaces.
        labels = spec.factors[name].model_dump(include={"label", "label_ja"})
        labelled = factor.model_copy(update=labels)
        with problems.collect():
            parameters = parameter_tables(factor, spec, classifiers, f"{place}.{name}")
            factors[name] = Factor(name, labelled, parameters)
    return factors


def _classifiers(spec: ModelSpec, label: str) -> dict[str, Classifier]:
    """One for each category, each number that has classes, and the damage state."""
    classifiers = {}
    for name, field in spec.fields.items():
        if field.keys:
            classifiers[name] = Classifier(tuple(field.keys))
    for name, starts in spec.classes.items():
        with faults_at(f"{label}, classes.{name}"):
            classifiers[name] = _number_classifier(name, starts)
    if spec.states:
        classifiers[STATE] = Classifier(tuple(spec.states))
    combinations = math.prod(classifier.size for classifier in classifiers.values())
    if combinations > _MOST_CLASSES:
        fault = Message(
            "model.too_many_classes",
            "its keys and classes make over {most:,} combinations. Use fewer.",
            most=_MOST_CLASSES,
        )
        raise InputError(at(label, fault))
    return classifiers


def _number_classifier(variable: str, written: list[float | str]) -> Classifier:
    starts = [_class_start(variable, start) for start in written]
    rises = all(low.lowest_member < high.lowest_member for low, high in pairwise(starts))
    if not starts or not rises:
        fault = Message(
            "model.classes.not_rising",
            "{starts} does not rise. List where each class starts, lowest first.",
            starts=str(written),
        )
        raise InputError(fault)
    is_measure = variable in MEASURES
    if is_measure and starts[0] != ClassStart(0, above=False):
        fault = Message(
            "model.classes.not_from_zero",
            "the first class starts at {start}. Start at 0, so that weak hazard has one.",
            start=written[0],
        )
        raise InputError(fault)
    return Classifier.of_starts(starts, open_below=is_measure)


def _class_start(variable: str, written: float | str) -> ClassStart:
    text = str(written).strip()
    may_name_a_class = variable == "intensity" and isinstance(written, str)
    intensity_class = parse_class(text) if may_name_a_class else None
    value = _number(text.removeprefix(">")) if intensity_class is None else CLASS_STARTS[intensity_class]
    if not math.isfinite(value):
        fault = Message(
            "model.classes.bad_start",
            '{start!r} cannot start a class. Write a number, ">5", or for intensity "6-".',
            start=written,
        )
        raise InputError(fault)
    return ClassStart(value, above=text.startswith(">"))


def _number(text: str) -> float:
    """NaN if the text is no number."""
    try:
        return float(text)
    except ValueError:
        return math.nan
