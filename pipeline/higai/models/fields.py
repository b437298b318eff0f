"""A model's fields, from whatever the user has in a column."""

import re
from collections.abc import Mapping
from typing import Any

import numpy as np
import pyarrow as pa

from higai.models.pipe_materials import KeyMatch, PipeKeys
from higai.models.schema import FieldSpec, YearField
from higai_layers.arrays import Bools, Floats
from higai_layers.messages import Message, Text, bilingual
from higai_layers.read.names import fold
from higai_layers.read.numbers import Column, categories, to_numbers
from higai_layers.read.years import to_years

# Dashes and underscores, but for those that tell numbers apart: -1 from 1, 1-2 from 12, and 5- from 5.
_IDLE_SEPARATOR = re.compile(r"(?P<telling>^-(?=\d)|(?<=\d)[-_](?=\d)|(?<=\d)-$)|[-_]")


def spelling(value: object) -> str:
    """The form in which a category's names are compared."""
    letters = _IDLE_SEPARATOR.sub(r"\g<telling>", fold(value))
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
    matches = _key_matches(spec.keys, values, mapping or {})
    indices = [np.nan if match is None else match.key_index for match in matches]
    return np.array(indices, dtype=float)[index_of_row]


def approximations(spec: FieldSpec, column: Column, mapping: Mapping[str, Any]) -> dict[Message, Bools]:
    """For each value whose joint or grade `read_field` passes over, a note and the rows that hold it."""
    if spec.keys is None:
        return {}
    distinct, index_of_row = categories(column)
    values = _mapped(distinct.to_pylist(), mapping)
    keys = list(spec.keys)
    rows_by_note: dict[Message, Bools] = {}
    for position, match in enumerate(_key_matches(spec.keys, values, mapping)):
        if match is not None and match.approximate:
            note = Message(
                "field.joint_passed_over",
                "{value!r} was read as {key}, since the model has no figure for that very joint or grade.",
                value=values[position],
                key=keys[match.key_index],
            )
            rows_by_note[note] = (index_of_row == position) | rows_by_note.get(note, False)
    return rows_by_note


def read_value(spec: FieldSpec, value: object, mapping: Mapping[str, Any] | None = None) -> float:
    """As `read_field`, for one value."""
    column = pa.array([str(value)])
    return float(read_field(spec, column, mapping)[0])


def allowed_values(spec: FieldSpec) -> Message:
    """What the field takes, as a noun phrase for remedies.

    >>> print(allowed_values(FieldSpec(max=1)))
    a number of 0 or more, at most 1
    """
    if spec.keys is not None:
        return Message("field.allowed.keys", "one of {keys}", keys=[_key_text(*each) for each in spec.keys.items()])
    least = spec.bounds.least
    if isinstance(spec, YearField):
        return Message(
            "field.allowed.year",
            "a year from {least:g} to {most:g}, written as 1970, S45 or 昭和45年",
            least=least,
            most=spec.bounds.most,
        )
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


def _key_text(key: str, other_names: list[str]) -> Text:
    """A Japanese reader also gets its Japanese name, which comes first."""
    return bilingual(key, f"{key} ({other_names[0]})" if other_names else "")


def _numbers(spec: FieldSpec, column: Column) -> Floats:
    read = to_years if isinstance(spec, YearField) else to_numbers
    values, _ = read(column, spec.affixes)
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


def _key_matches(keys: Mapping[str, list[str]], values: list[Any], mapping: Mapping[str, Any]) -> list[KeyMatch | None]:
    """A spelling that the model lists goes before any reading of the value as a material and a joint."""
    index_of_name = {}
    for index, (key, other_names) in enumerate(keys.items()):
        index_of_name.update(dict.fromkeys([key, *other_names], index))
    index_of_spelling = {spelling(name): index for name, index in index_of_name.items()}
    listed = [index_of_spelling.get(spelling(value)) for value in values]
    if None not in listed:
        return [KeyMatch(index) for index in listed if index is not None]

    index_of_theirs = {}
    for theirs, ours in mapping.items():
        if spelling(ours) in index_of_spelling:
            index_of_theirs[theirs] = index_of_spelling[spelling(ours)]
    pipes = PipeKeys(index_of_name, index_of_theirs)
    return [
        pipes.match(value) if index is None else KeyMatch(index) for value, index in zip(values, listed, strict=True)
    ]
