"""Whether the keys of one factor fit its form, and the rest of its model file."""

from collections.abc import Iterator
from itertools import pairwise

from higai.damage.forms import FORMS, INTERPOLATED, TABLE
from higai.hazard.measures import MEASURES
from higai.models.schema import STATE, FactorSpec, FieldSpec, ModelSpec
from higai_layers.errors import suggest
from higai_layers.messages import Message, listing

# The dotted keys of a place in the file, and what is wrong there.
Faults = Iterator[tuple[str, Message]]
# Keys that any form may have, provided that it has an x.
_KEYS_ABOUT_X = ("per", "per_reference", "zero_below")


def factor_faults(factor: FactorSpec, spec: ModelSpec, place: str) -> Faults:
    if factor.form not in FORMS:
        remedy = suggest(factor.form, FORMS)
        fault = Message("model.form.unknown", "there is no form {form!r}. {remedy}", form=factor.form, remedy=remedy)
        yield f"{place}.form", fault
        return
    yield from _missing_keys(factor, place)
    yield from _needless_keys(factor, place)
    yield from _x_faults(factor, spec, place)
    yield from _by_faults(factor, spec, place)


def curve_variables(spec: ModelSpec) -> list[str]:
    """The numbers that a curve can be of, or that can be divided into classes."""
    return [*MEASURES, *spec.number_fields]


def not_a_curve_variable(name: str, spec: ModelSpec) -> Message:
    remedy = suggest(name, curve_variables(spec))
    return Message(
        "model.not_a_variable", "{name!r} is not a measure or a number field. {remedy}", name=name, remedy=remedy
    )


def _keys_of(form: str) -> dict[str, float | None]:
    """The keys that a form takes, each with its default, or None if it is required."""
    keys: dict[str, float | None] = {}
    if form != TABLE:
        keys["on"] = None
    if form == INTERPOLATED:
        keys["at"] = None
    return keys | FORMS[form].defaults


def _missing_keys(factor: FactorSpec, place: str) -> Faults:
    fault = Message("model.form.missing_key", "the form {form} requires this key. Add it.", form=factor.form)
    for key, default in _keys_of(factor.form).items():
        if default is None and key not in factor.model_fields_set:
            yield f"{place}.{key}", fault


def _needless_keys(factor: FactorSpec, place: str) -> Faults:
    own_keys = _keys_of(factor.form)
    needless: set[str] = set()
    for form in FORMS:
        needless.update(_keys_of(form))
    needless.difference_update(own_keys)
    if factor.form == TABLE:
        needless.update(_KEYS_ABOUT_X)
    fault = Message(
        "model.form.needless_key",
        "the form {form} has no use for this key; it takes {keys}. Remove it.",
        form=factor.form,
        keys=listing(own_keys),
    )
    for key in sorted(needless & factor.model_fields_set):
        yield f"{place}.{key}", fault


def _x_faults(factor: FactorSpec, spec: ModelSpec, place: str) -> Faults:
    if factor.on is not None and factor.on not in curve_variables(spec):
        yield f"{place}.on", not_a_curve_variable(factor.on, spec)
    if factor.per is not None and not _is_always_positive(spec.fields.get(factor.per)):
        fault = Message(
            "model.factor.cannot_divide",
            "{name!r} cannot divide. Name a number field that has above = 0.",
            name=factor.per,
        )
        yield f"{place}.per", fault
    if "at" in factor.model_fields_set and not _rises(factor.at):
        fault = Message(
            "model.factor.points_not_rising",
            "{points} does not rise. Give two or more values, lowest first.",
            points=str(factor.at),
        )
        yield f"{place}.at", fault


def _is_always_positive(field: FieldSpec | None) -> bool:
    if field is None or field.keys:
        return False
    if field.above is None:
        return field.min > 0
    return field.above >= 0


def _rises(points: list[float]) -> bool:
    return len(points) >= 2 and all(low < high for low, high in pairwise(points))


def _by_faults(factor: FactorSpec, spec: ModelSpec, place: str) -> Faults:
    classed = _classed_variables(spec)
    for name in factor.by:
        if name in classed:
            continue
        if name in curve_variables(spec):
            remedy = Message("model.factor.add_classes", "Say where they start, under [classes].")
        else:
            remedy = suggest(name, classed)
        fault = Message("model.factor.no_classes", "{name!r} has no classes. {remedy}", name=name, remedy=remedy)
        yield f"{place}.by", fault
    if len(set(factor.by)) < len(factor.by):
        fault = Message("model.factor.repeated_name", "{names} repeats a name. Give each once.", names=str(factor.by))
        yield f"{place}.by", fault


def _classed_variables(spec: ModelSpec) -> list[str]:
    categories = [name for name, field in spec.fields.items() if field.keys]
    classed = [*spec.classes, *categories]
    if spec.states:
        classed.append(STATE)
    return classed
