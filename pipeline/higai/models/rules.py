"""Whether the parts of a model file fit together."""

import math
import re
from collections.abc import Iterator
from itertools import pairwise

from higai.damage.forms import FORMS, INTERPOLATED
from higai.hazard.measures import MEASURES
from higai.models.fields import allowed_values, read_value, spelling
from higai.models.schema import STATE, FactorSpec, ModelSpec
from higai_layers.errors import InputError, suggest
from higai_layers.messages import listing

# What the geometry can measure: the geometry that it takes, and its units.
_MEASURED = {"length": ("line", ("km",)), "area": ("polygon", ("m²", "m2"))}
_RESULT_COLUMNS = (
    "quantity unassessed damage rate status source_id zones code name asset unit fid geom geometry zone_code amount "
    "damage_p05 damage_p50 damage_p95"
)
_RESERVED = {*MEASURES, *_MEASURED, STATE, "at", "combination", *_RESULT_COLUMNS.split()}
_PARAMETERS = {name for _, parameters in FORMS.values() for name in parameters}
# A place in the file, and what is wrong there.
Faults = Iterator[tuple[str, str]]


def require_consistent(spec: ModelSpec, label: str) -> None:
    faults = [*_names(spec), *_fields(spec), *_quantity(spec), *_references(spec)]
    for table, factors in (("factors", spec.factors), ("corrected", spec.corrected)):
        for name, factor in factors.items():
            faults += [(f"{table}.{name}{place}", fault) for place, fault in _factor(factor, spec)]
    if faults := faults or list(_whole(spec)):
        raise InputError(*(f"{label}, {place}: {fault}" for place, fault in faults))


def _numbers(spec: ModelSpec) -> list[str]:
    return [name for name, field in spec.fields.items() if field.keys is None]


def _names(spec: ModelSpec) -> Faults:
    taken = set(_RESERVED)
    for table, names in (("fields", spec.fields), ("states", spec.states), ("factors", spec.factors)):
        for name in names:
            if not re.fullmatch(r"\w{1,40}", name):
                yield f"{table}.{name}", "a name becomes a column. Use up to 40 letters, digits and underscores."
            elif name.casefold() in taken:
                yield f"{table}.{name}", "a measure, a result column or another part has this name. Choose another."
            taken.add(name.casefold())


def _fields(spec: ModelSpec) -> Faults:
    for name, field in spec.fields.items():
        meant = {"": "blanks", "unknown": "unknown values"}
        for key, others in (field.keys or {}).items():
            for text in (key, *others):
                if meant.setdefault(spelling(text), key) != key:
                    yield (
                        f"fields.{name}.keys.{key}",
                        f"{text!r} already stands for {meant[spelling(text)]}. Change or remove it.",
                    )
        if field.keys == {}:
            yield f"fields.{name}.keys", "it is empty. List the keys, or remove it to make the field a number."
        elif field.default is not None and math.isnan(read_value(field, field.default)):
            yield f"fields.{name}.default", f"{field.default!r} is not allowed. It must be {allowed_values(field)}."


def _quantity(spec: ModelSpec) -> Faults:
    if spec.quantity in _MEASURED:
        geometry, units = _MEASURED[spec.quantity]
        if spec.geometry != [geometry]:
            yield "geometry", f'{spec.geometry} has no {spec.quantity}. Write ["{geometry}"].'
        if spec.unit not in units:
            yield (
                "unit",
                f'{spec.quantity} is measured in {units[0]}, not {spec.unit}. Write "{units[0]}", and '
                "convert the rate with `scale`.",
            )
        if spec.scatter == "binomial":
            yield (
                "scatter",
                f'"binomial" is for items that are counted, not for {spec.quantity}. Use "poisson" or "none".',
            )
    elif spec.quantity not in _numbers(spec):
        known = ["count", *_MEASURED, *_numbers(spec)]
        yield "quantity", f"{spec.quantity!r} is not a number field. {suggest(spec.quantity, known)}"
    if spec.scatter != "none" and (
        spec.weights_per or any(state.weight not in (0, 1) for state in spec.states.values())
    ):
        yield "scatter", 'damage is a count only if each state\'s weight is 0 or 1, with no `weights_per`. Use "none".'
    if spec.weights_per and not spec.states:
        yield "weights_per", "the model has no states to weigh. Use `times`."


def _references(spec: ModelSpec) -> Faults:
    numbers = _numbers(spec)
    for place, names, known, kind in (
        ("times", spec.times, numbers, "a number field"),
        ("weights_per", filter(None, [spec.weights_per]), numbers, "a number field"),
        ("classes", spec.classes, [*MEASURES, *numbers], "a measure or a number field"),
        ("corrected", spec.corrected, list(spec.factors), "a factor"),
    ):
        for name in (name for name in names if name not in known):
            yield place, f"{name!r} is not {kind}. {suggest(name, known)}"
    for number, assumption in enumerate(spec.assumptions, start=1):
        for name, value in assumption.when.items():
            keys = spec.fields[name].keys if name in spec.fields else None
            if not (value in keys if keys else name in numbers and name in spec.classes and not isinstance(value, str)):
                yield (
                    f"assumptions no. {number}.when",
                    f"{name} = {value!r} is no class. Give a field's key, or a number for a field with `classes`.",
                )


def _factor(factor: FactorSpec, spec: ModelSpec) -> Faults:
    if factor.form not in FORMS:
        yield ".form", f"there is no form {factor.form!r}. {suggest(factor.form, FORMS)}"
        return
    wanted = {"on": None} if factor.form != "table" else {}
    wanted |= {"at": None} if factor.form == INTERPOLATED else {}
    takes = {**wanted, **FORMS[factor.form][1]}
    for key in (key for key, default in takes.items() if default is None and key not in factor.model_fields_set):
        yield f".{key}", f"the form {factor.form} requires this key. Add it."
    optional = {"per", "per_reference", "zero_below"} if factor.form == "table" else set()
    for key in sorted(factor.model_fields_set & ({"on", "at"} | _PARAMETERS | optional) - takes.keys()):
        yield f".{key}", f"the form {factor.form} has no use for this key; it takes {listing(takes)}. Remove it."
    variables = [*MEASURES, *_numbers(spec)]
    if factor.on is not None and factor.on not in variables:
        yield ".on", f"{factor.on!r} is not a measure or a number field. {suggest(factor.on, variables)}"
    if factor.per is not None:
        field = spec.fields.get(factor.per)
        if not (field and not field.keys and (field.min > 0 if field.above is None else field.above >= 0)):
            yield ".per", f"{factor.per!r} cannot divide. Name a number field that has above = 0."
    if "at" in factor.model_fields_set and (len(factor.at) < 2 or any(a >= b for a, b in pairwise(factor.at))):
        yield ".at", f"{factor.at} does not rise. Give two or more values, lowest first."
    classed = [
        *spec.classes,
        *(name for name, field in spec.fields.items() if field.keys),
        *[STATE] * bool(spec.states),
    ]
    for name in (name for name in factor.by if name not in classed):
        remedy = "Say where they start, under [classes]." if name in variables else suggest(name, classed)
        yield ".by", f"{name!r} has no classes. {remedy}"
    if len(set(factor.by)) < len(factor.by):
        yield ".by", f"{factor.by} repeats a name. Give each once."


def _whole(spec: ModelSpec) -> Faults:
    used = {name for factor in spec.factors.values() for name in (factor.on, *factor.by)}
    if not used & MEASURES.keys():
        yield "factors", f"none depends on the hazard. Put one of {listing(MEASURES)} in an `on` or a `by`."
    if spec.states and STATE not in used:
        yield "states", 'no factor tells them apart. Add "state" to the `by` of a curve.'
