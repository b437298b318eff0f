"""A model's fields, from whatever the user has in a column."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pyarrow as pa

from higai.models.schema import FieldSpec
from higai_layers.arrays import Floats
from higai_layers.read.numbers import Column, categories, to_numbers
from higai_layers.read.text import fold


def spelling(value: object) -> str:
    # 铸 is the simplified form of 鋳 that text recognition and some fonts produce.
    return fold(value).replace("_", "").replace("-", "").replace("铸", "鋳")


def read_field(spec: FieldSpec, column: Column, mapping: Mapping[str, Any] | None = None) -> Floats:
    """Numbers, or the index of each category's key; NaN where blank, unknown or out of range.

    `mapping` takes the user's values to the model's, before anything else is tried.
    """
    if spec.keys is None and not mapping:
        return _in_range(spec, to_numbers(column, spec.affixes)[0])
    spellings, index = categories(column)
    exact = dict(mapping or {})
    folded = {fold(theirs): ours for theirs, ours in exact.items()}
    texts = ["" if value is None else value for value in spellings.to_pylist()]
    mapped = [exact.get(str(text), folded.get(fold(text), text)) for text in texts]
    if spec.keys is None:
        return _in_range(spec, to_numbers(pa.array([str(value) for value in mapped], pa.string()), spec.affixes)[0])[
            index
        ]
    known = {
        spelling(name): number for number, (key, others) in enumerate(spec.keys.items()) for name in (key, *others)
    }
    return np.array([known.get(spelling(value), np.nan) for value in mapped], dtype=float)[index]


def read_value(spec: FieldSpec, value: object) -> float:
    return float(read_field(spec, pa.array([str(value)]))[0])


def _in_range(spec: FieldSpec, values: Floats) -> Floats:
    allowed = values >= spec.min if spec.above is None else values > spec.above
    return np.where(allowed & (values <= (np.inf if spec.max is None else spec.max)), values, np.nan)


def allowed_values(spec: FieldSpec) -> str:
    if spec.keys is not None:
        return f"one of {', '.join(spec.keys)}"
    least = f"of {spec.min:g} or more" if spec.above is None else f"above {spec.above:g}"
    return f"a number {least}" + ("" if spec.max is None else f", at most {spec.max:g}")
