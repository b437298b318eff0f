"""A factor's parameters, from the nested tables and lists of a model file to arrays."""

import math
from typing import Any, NamedTuple

import numpy as np

from higai.damage.forms import FORMS, INTERPOLATED, POSITIVE, SIGNED
from higai.models.classifier import Classifier
from higai.models.schema import FactorSpec, ModelSpec
from higai_layers.arrays import Floats
from higai_layers.errors import InputError, faults_at, suggest
from higai_layers.messages import Message, listing

_MOST_CHARACTERS_QUOTED = 60


class _Axis(NamedTuple):
    """One level of a parameter's nesting."""

    name: str
    labels: tuple[str, ...]
    # Whether its entries may be given by key, in place of a list.
    takes_keys: bool = False
    # Whether a key may be left out, and so have no coefficient.
    may_lack_keys: bool = False
    # Whether it divides features, as opposed to hazard values, states or a curve's points.
    is_field: bool = False


def parameter_tables(
    factor: FactorSpec, spec: ModelSpec, classifiers: dict[str, Classifier], place: str
) -> dict[str, Floats]:
    """An array for each parameter of the factor's form. Each axis ends with NaN for the unknown class."""
    axes = _axes(factor, spec, classifiers)
    tables = {}
    for name, default in FORMS[factor.form].defaults.items():
        given = getattr(factor, name)
        if given is None:
            given = default
        own_place = f"{place}.{name}"
        table = _table(given, axes, own_place)
        with faults_at(own_place):
            _require_sign(name, table)
            _require_gaps_by_field(table, axes)
        tables[name] = table
    return tables


def point_labels(factor: FactorSpec) -> tuple[str, ...]:
    """The x of an interpolated curve's points, as text."""
    return tuple(f"{x:g}" for x in factor.at)


def _axes(factor: FactorSpec, spec: ModelSpec, classifiers: dict[str, Classifier]) -> list[_Axis]:
    axes = []
    for name in factor.by:
        is_field = name in spec.fields
        takes_keys = name not in spec.classes
        labels = classifiers[name].labels
        axes.append(_Axis(name, labels, takes_keys, may_lack_keys=is_field and takes_keys, is_field=is_field))
    if factor.form == INTERPOLATED:
        axes.append(_Axis("at", point_labels(factor)))
    return axes


def _table(given: Any, axes: list[_Axis], place: str) -> Floats:
    """None, for a key left out, is NaN throughout."""
    if given is None:
        return _filled(np.nan, axes)
    if _is_number(given):
        return _filled(given, axes)
    with faults_at(place):
        _require_nested(given, axes)
        entries = _entries(given, axes[0])
    inner_axes = axes[1:]
    tables = []
    for label, entry in zip(axes[0].labels, entries, strict=True):
        tables.append(_table(entry, inner_axes, f"{place}.{label}"))
    unknown = _filled(np.nan, inner_axes)
    return np.stack([*tables, unknown])


def _is_number(given: Any) -> bool:
    if isinstance(given, bool):
        return False
    return isinstance(given, int | float) and math.isfinite(given)


def _filled(value: float, axes: list[_Axis]) -> Floats:
    """One value for all the known classes."""
    shape = [len(axis.labels) + 1 for axis in axes]
    table = np.full(shape, np.nan)
    table[_known_classes(axes)] = value
    return table


def _known_classes(axes: list[_Axis]) -> tuple[slice, ...]:
    return tuple(slice(None, -1) for _ in axes)


def _require_nested(given: Any, axes: list[_Axis]) -> None:
    """What is no number must be a table or a list, with an axis left to lay it along."""
    quoted = repr(given)[:_MOST_CHARACTERS_QUOTED]
    if not isinstance(given, dict | list):
        fault = Message("model.parameter.not_a_number", "{value} is not allowed. It must be a number.", value=quoted)
        raise InputError(fault)
    if not axes:
        fault = Message(
            "model.parameter.too_deep",
            "{value} is not allowed. It must be a number. To give several, name what they differ by in `by`.",
            value=quoted,
        )
        raise InputError(fault)


def _entries(given: dict[str, Any] | list[Any], axis: _Axis) -> list[Any]:
    """One for each of the axis's labels; None for a key left out."""
    if isinstance(given, dict) and axis.takes_keys:
        _require_known_keys(given, axis)
        given = [given.get(label) for label in axis.labels]
    if isinstance(given, list) and len(given) == len(axis.labels) and (axis.may_lack_keys or None not in given):
        return given
    fault = Message(
        "model.parameter.entry_count",
        "give {count} entries, as a list, one for each of {name}: {labels}.",
        count=len(axis.labels),
        name=axis.name,
        labels=listing(axis.labels),
    )
    raise InputError(fault)


def _require_known_keys(given: dict[str, Any], axis: _Axis) -> None:
    for key in given:
        if key not in axis.labels:
            fault = Message(
                "model.parameter.unknown_key",
                "{name} has no key {key!r}. {remedy}",
                name=axis.name,
                key=key,
                remedy=suggest(key, axis.labels),
            )
            raise InputError(fault)


def _require_sign(name: str, table: Floats) -> None:
    if name in SIGNED:
        return
    if name in POSITIVE and (table <= 0).any():
        value = table[table <= 0][0]
        fault = Message("model.parameter.not_positive", "{value:g} is not allowed. It must be above 0.", value=value)
        raise InputError(fault)
    if (table < 0).any():
        value = table[table < 0][0]
        fault = Message("model.parameter.negative", "{value:g} is not allowed. It must be 0 or more.", value=value)
        raise InputError(fault)


def _require_gaps_by_field(table: Floats, axes: list[_Axis]) -> None:
    """A gap makes a class of features unknown, so it cannot come and go with the hazard."""
    has_value = np.isfinite(table[_known_classes(axes)])
    other_axes = tuple(index for index, axis in enumerate(axes) if not axis.is_field)
    has_some = has_value.any(axis=other_axes)
    has_all = has_value.all(axis=other_axes)
    if (has_some != has_all).any():
        fault = Message(
            "model.parameter.partial_gap",
            "a key has values for some states or hazard classes only. Give it all, or none.",
        )
        raise InputError(fault)
