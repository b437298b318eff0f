"""Checks on the arguments of the public formulas."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike

from higai_layers.arrays import Floats
from higai_layers.errors import InputError, suggest


def within(name: str, values: ArrayLike, least: float = 0.0, most: float = np.inf, *, above: bool = False) -> Floats:
    """The values as floats, refused if out of range. NaN stands for unknown, and passes."""
    try:
        array = np.asarray(values, dtype=np.float64)
    except (TypeError, ValueError) as error:
        raise InputError(f"`{name}` must be a number or an array of numbers: {error}.") from None
    faulty = (array <= least if above else array < least) | (array > most) | np.isinf(array)
    if faulty.any():
        first = np.flatnonzero(faulty)[0]
        rule = [f"{'above' if above else 'at least'} {least:g}"] * (least > -np.inf) + [f"at most {most:g}"] * (
            most < np.inf
        )
        place = f" (item {first})" if array.ndim else ""
        raise InputError(f"`{name}` is {array.flat[first]:g}{place}. It must be {' and '.join(rule) or 'finite'}.")
    return array


def one_of(name: str, value: str, choices: Iterable[str]) -> str:
    if value not in choices:
        raise InputError(f"`{name}` is {value!r}. {suggest(str(value), choices)}")
    return value
