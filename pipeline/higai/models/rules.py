"""Whether the parts of a model file fit together. The rules for one factor are in `factor_rules`."""

import math
import re
from typing import NamedTuple

from higai.hazard.measures import MEASURES
from higai.models.classifier import UNKNOWN
from higai.models.factor_rules import Faults, curve_variables, factor_faults, not_a_curve_variable
from higai.models.fields import allowed_values, read_value, spelling
from higai.models.schema import STATE, FieldSpec, ModelSpec
from higai_layers.errors import InputError, suggest
from higai_layers.messages import Message, at, listing


class _Measured(NamedTuple):
    """A quantity that the geometry gives. The first of its `units` is the one to suggest."""

    geometry: str
    units: tuple[str, ...]


_MEASURED = {"length": _Measured("line", ("km",)), "area": _Measured("polygon", ("m²", "m2"))}
_RESULT_COLUMNS = (
    "quantity unassessed damage rate status source_id zones code name asset unit fid geom geometry zone_code amount "
    "damage_p05 damage_p50 damage_p95"
)
_RESERVED = {*MEASURES, *_MEASURED, STATE, "at", "combination", *_RESULT_COLUMNS.split()}
_COLUMN_NAME = re.compile(r"\w{1,40}")
# The meanings of the spellings that no key may take.
_BLANKS = "blanks"
_UNKNOWN_VALUES = "unknown values"


def require_consistent(spec: ModelSpec, label: str) -> None:
    """Raise all the faults at once. `label` names the file."""
    faults = list(_faults_of_parts(spec))
    # A faulty part would set off the rules for the whole as well.
    if not faults:
        faults = list(_faults_of_whole(spec))
    if faults:
        messages = [at(f"{label}, {keys}", fault) for keys, fault in faults]
        raise InputError(*messages)


def _faults_of_parts(spec: ModelSpec) -> Faults:
    yield from _name_faults(spec)
    for name, field in spec.fields.items():
        yield from _spelling_faults(field, f"fields.{name}")
        yield from _field_faults(field, f"fields.{name}")
    yield from _quantity_faults(spec)
    yield from _weight_faults(spec)
    yield from _reference_faults(spec)
    yield from _assumption_faults(spec)
    for name, factor in spec.factors.items():
        yield from factor_faults(factor, spec, f"factors.{name}")
    for name, factor in spec.corrected.items():
        yield from factor_faults(factor, spec, f"corrected.{name}")


def _name_faults(spec: ModelSpec) -> Faults:
    malformed = Message(
        "model.name.malformed", "a name becomes a column. Use up to 40 letters, digits and underscores."
    )
    in_use = Message("model.name.in_use", "a measure, a result column or another part has this name. Choose another.")
    names_by_table = {"fields": list(spec.fields), "states": list(spec.states), "factors": list(spec.factors)}
    taken = set(_RESERVED)
    for table, names in names_by_table.items():
        for name in names:
            if not _COLUMN_NAME.fullmatch(name):
                yield f"{table}.{name}", malformed
            elif name.casefold() in taken:
                yield f"{table}.{name}", in_use
            taken.add(name.casefold())


def _spelling_faults(field: FieldSpec, place: str) -> Faults:
    if not field.keys:
        return
    meanings = {"": _BLANKS, UNKNOWN: _UNKNOWN_VALUES}
    for key, other_names in field.keys.items():
        for text in (key, *other_names):
            meaning = meanings.setdefault(spelling(text), key)
            if meaning != key:
                yield f"{place}.keys.{key}", _spelling_in_use(text, meaning)


def _spelling_in_use(text: str, meaning: str) -> Message:
    if meaning == _BLANKS:
        return Message("model.spelling.blank", "{text!r} already stands for blanks. Change or remove it.", text=text)
    if meaning == _UNKNOWN_VALUES:
        return Message(
            "model.spelling.unknown", "{text!r} already stands for unknown values. Change or remove it.", text=text
        )
    return Message(
        "model.spelling.in_use", "{text!r} already stands for {key}. Change or remove it.", text=text, key=meaning
    )


def _field_faults(field: FieldSpec, place: str) -> Faults:
    if field.keys == {}:
        fault = Message("model.field.no_keys", "it is empty. List the keys, or remove it to make the field a number.")
        yield f"{place}.keys", fault
    elif field.default is not None and math.isnan(read_value(field, field.default)):
        fault = Message(
            "model.field.bad_default",
            "{default!r} is not allowed. It must be {allowed}.",
            default=field.default,
            allowed=allowed_values(field),
        )
        yield f"{place}.default", fault


def _quantity_faults(spec: ModelSpec) -> Faults:
    if spec.quantity in _MEASURED:
        yield from _measured_quantity_faults(spec, _MEASURED[spec.quantity])
    elif spec.quantity not in spec.number_fields:
        choices = ["count", *_MEASURED, *spec.number_fields]
        yield "quantity", _not_a_number_field(spec.quantity, choices)


def _measured_quantity_faults(spec: ModelSpec, measured: _Measured) -> Faults:
    if spec.geometry != [measured.geometry]:
        fault = Message(
            "model.quantity.wrong_geometry",
            '{given} has no {quantity}. Write ["{geometry}"].',
            given=str(spec.geometry),
            quantity=spec.quantity,
            geometry=measured.geometry,
        )
        yield "geometry", fault
    if spec.unit not in measured.units:
        fault = Message(
            "model.quantity.wrong_unit",
            '{quantity} is measured in {unit}, not {given}. Write "{unit}", and convert the rate with `scale`.',
            quantity=spec.quantity,
            unit=measured.units[0],
            given=spec.unit,
        )
        yield "unit", fault
    if spec.scatter == "binomial":
        fault = Message(
            "model.scatter.not_counted",
            '"binomial" is for items that are counted, not for {quantity}. Use "poisson" or "none".',
            quantity=spec.quantity,
        )
        yield "scatter", fault


def _weight_faults(spec: ModelSpec) -> Faults:
    weights_count_items = all(state.weight in (0, 1) for state in spec.states.values())
    damage_is_a_count = weights_count_items and not spec.weights_per
    if spec.scatter != "none" and not damage_is_a_count:
        fault = Message(
            "model.scatter.weighted",
            'damage is a count only if each state\'s weight is 0 or 1, with no `weights_per`. Use "none".',
        )
        yield "scatter", fault
    if spec.weights_per and not spec.states:
        yield "weights_per", Message("model.weights.no_states", "the model has no states to weigh. Use `times`.")


def _reference_faults(spec: ModelSpec) -> Faults:
    numbers = spec.number_fields
    for name in spec.times:
        if name not in numbers:
            yield "times", _not_a_number_field(name, numbers)
    if spec.weights_per and spec.weights_per not in numbers:
        yield "weights_per", _not_a_number_field(spec.weights_per, numbers)
    for name in spec.classes:
        if name not in curve_variables(spec):
            yield "classes", not_a_curve_variable(name, spec)
    for name in spec.corrected:
        if name not in spec.factors:
            remedy = suggest(name, spec.factors)
            fault = Message("model.not_a_factor", "{name!r} is not a factor. {remedy}", name=name, remedy=remedy)
            yield "corrected", fault


def _not_a_number_field(name: str, choices: list[str]) -> Message:
    remedy = suggest(name, choices)
    return Message("model.not_a_number_field", "{name!r} is not a number field. {remedy}", name=name, remedy=remedy)


def _assumption_faults(spec: ModelSpec) -> Faults:
    for number, assumption in enumerate(spec.assumptions, start=1):
        for name, value in assumption.when.items():
            if not _names_a_class(name, value, spec):
                fault = Message(
                    "model.assumption.no_class",
                    "{name} = {value!r} is no class. Give a field's key, or a number for a field with `classes`.",
                    name=name,
                    value=value,
                )
                yield f"assumptions no. {number}.when", fault


def _names_a_class(name: str, value: str | float, spec: ModelSpec) -> bool:
    field = spec.fields.get(name)
    if field is None:
        return False
    if field.keys is not None:
        return value in field.keys
    return name in spec.classes and not isinstance(value, str)


def _faults_of_whole(spec: ModelSpec) -> Faults:
    used = set()
    for factor in spec.factors.values():
        used.update([factor.on, *factor.by])
    if used.isdisjoint(MEASURES):
        fault = Message(
            "model.no_hazard",
            "none depends on the hazard. Put one of {measures} in an `on` or a `by`.",
            measures=listing(MEASURES),
        )
        yield "factors", fault
    if spec.states and STATE not in used:
        fault = Message("model.states_alike", 'no factor tells them apart. Add "state" to the `by` of a curve.')
        yield "states", fault
