"""Checks on the arguments of the public formulas."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike

from higai_layers.arrays import Floats
from higai_layers.bounds import Bounds
from higai_layers.errors import InputError, suggest
from higai_layers.messages import Message, sentences


def within(name: str, values: ArrayLike, least: float = 0.0, most: float = np.inf, *, above: bool = False) -> Floats:
    """The values as floats, refused if out of range. NaN stands for unknown, and passes."""
    return in_bounds(name, values, Bounds(least, most, above))


def in_bounds(name: str, values: ArrayLike, bounds: Bounds) -> Floats:
    """As `within`, for a range that has a name of its own."""
    array = _as_floats(name, values)
    faulty = np.flatnonzero(bounds.excludes(array))
    if not len(faulty):
        return array
    item = faulty[0]
    value = array.flat[item]
    if array.ndim:
        fault = Message(
            "argument.item_out_of_range", "`{name}` is {value:g} (item {item}).", name=name, value=value, item=item
        )
    else:
        fault = Message("argument.out_of_range", "`{name}` is {value:g}.", name=name, value=value)
    raise InputError(sentences(fault, bounds.rule()))


def _as_floats(name: str, values: ArrayLike) -> Floats:
    try:
        return np.asarray(values, dtype=np.float64)
    except (TypeError, ValueError) as error:
        fault = Message(
            "argument.not_a_number",
            "`{name}` must be a number or an array of numbers: {error}.",
            name=name,
            error=error,
        )
        raise InputError(fault) from None


def one_of(name: str, value: str, choices: Iterable[str]) -> str:
    if value not in choices:
        fault = Message("argument.unknown_choice", "`{name}` is {value!r}.", name=name, value=value)
        raise InputError(sentences(fault, suggest(str(value), choices)))
    return value
