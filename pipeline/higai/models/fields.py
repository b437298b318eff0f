"""A model's fields, from whatever the user has in a column."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pyarrow as pa

from higai.models.schema import FieldSpec
from higai_layers.arrays import Floats
from higai_layers.messages import Message
from higai_layers.read.names import fold
from higai_layers.read.numbers import Column, categories, to_numbers


def spelling(value: object) -> str:
    """The form in which a category's names are compared."""
    letters = fold(value).replace("_", "").replace("-", "")
    # 铸 is the simplified form of 鋳 that text recognition and some fonts produce.
    return letters.replace("铸", "鋳")


def read_field(spec: FieldSpec, column: Column, mapping: Mapping[str, Any] | None = None) -> Floats:
    """Numbers, or the index of each category's key; NaN where blank, unknown or out of range.

    `mapping` takes the user's values to the model's, before anything else is tried.
    """
    if spec.keys is None and not mapping:
        return _numbers(spec, column)
    distinct, index_of_row = categories(column)
    values = _mapped(distinct.to_pylist(), mapping or {})
    if spec.keys is None:
        texts = pa.array([str(value) for value in values], pa.string())
        return _numbers(spec, texts)[index_of_row]
    return _key_indices(spec.keys, values)[index_of_row]


def read_value(spec: FieldSpec, value: object) -> float:
    """As `read_field`, for one value."""
    column = pa.array([str(value)])
    return float(read_field(spec, column)[0])


def allowed_values(spec: FieldSpec) -> Message:
    """What the field takes, as a noun phrase for remedies.

    >>> print(allowed_values(FieldSpec(max=1)))
    a number of 0 or more, at most 1
    """
    if spec.keys is not None:
        return Message("field.allowed.keys", "one of {keys}", keys=list(spec.keys))
    least = spec.bounds.least
    most = spec.max
    if spec.above is None and most is None:
        return Message("field.allowed.at_least", "a number of {least:g} or more", least=least)
    if spec.above is None:
        return Message(
            "field.allowed.from_to", "a number of {least:g} or more, at most {most:g}", least=least, most=most
        )
    if most is None:
        return Message("field.allowed.above", "a number above {least:g}", least=least)
    return Message("field.allowed.above_to", "a number above {least:g}, at most {most:g}", least=least, most=most)


def _numbers(spec: FieldSpec, column: Column) -> Floats:
    values, _ = to_numbers(column, spec.affixes)
    return np.where(spec.bounds.excludes(values), np.nan, values)


def _mapped(values: list[Any], mapping: Mapping[str, Any]) -> list[Any]:
    """Each value as `mapping` replaces it. An exact match goes before one that ignores case and width."""
    folded_mapping = {fold(theirs): ours for theirs, ours in mapping.items()}
    mapped = []
    for value in values:
        theirs = "" if value is None else value
        if str(theirs) in mapping:
            mapped.append(mapping[str(theirs)])
        else:
            mapped.append(folded_mapping.get(fold(theirs), theirs))
    return mapped


def _key_indices(keys: Mapping[str, list[str]], values: list[Any]) -> Floats:
    index_of_spelling = {}
    for index, (key, other_names) in enumerate(keys.items()):
        for name in (key, *other_names):
            index_of_spelling[spelling(name)] = index
    indices = [index_of_spelling.get(spelling(value), np.nan) for value in values]
    return np.array(indices, dtype=float)
