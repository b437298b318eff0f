"""Numbers for people to read."""

import math
from collections.abc import Sequence

_UNKNOWN = "–"
_MOST_DECIMALS = 8
# How far rounding may have moved a share from 0 or 1, and a number from a whole one.
_SHARE_SLACK = 1e-12
_WHOLE_SLACK = 1e-9


def number(value: float | None, digits: int = 4) -> str:
    """About `digits` significant figures, never in exponent form; a dash for unknown.

    >>> [number(value) for value in (8135.65, 0.020384, 200.0, 1234567.8, float("nan"))]
    ['8,136', '0.02038', '200', '1,234,568', '–']
    """
    if value is None or not math.isfinite(value):
        return _UNKNOWN
    if float(value).is_integer():
        return f"{value:,.0f}"
    decimals = _decimals(abs(value), digits)
    text = f"{value:,.{decimals}f}"
    if decimals == 0:
        return text
    return text.rstrip("0").rstrip(".")


def percent(share: float) -> str:
    """To one decimal, but never rounded to all or to nothing.

    >>> [percent(share) for share in (1, 0.99999, 0.5, 0.00001, 0)]
    ['100%', '>99.9%', '50.0%', '<0.1%', '0%']
    """
    if not math.isfinite(share):
        return _UNKNOWN
    if share <= -_SHARE_SLACK or share >= 1 + _SHARE_SLACK:
        return f"{share:.1%}"
    if share < _SHARE_SLACK:
        return "0%"
    if share > 1 - _SHARE_SLACK:
        return "100%"
    if share < 0.001:
        return "<0.1%"
    if share > 0.999:
        return ">99.9%"
    return f"{share:.1%}"


def column_decimals(values: Sequence[float], digits: int = 4) -> int:
    """Decimals that give a column's largest value about `digits` figures; none if all are whole.

    >>> column_decimals([1261.3, 0.5]), column_decimals([0.2, 0.01]), column_decimals([3, 4.0])
    (0, 4, 0)
    """
    if all(_is_whole(value) for value in values):
        return 0
    largest = max(abs(value) for value in values)
    return _decimals(largest, digits)


def _is_whole(value: float) -> bool:
    return abs(value - round(value)) < _WHOLE_SLACK


def _decimals(size: float, digits: int) -> int:
    """The decimals that show `digits` significant figures of a positive number."""
    power_of_ten = math.floor(math.log10(size))
    decimals = digits - 1 - power_of_ten
    return min(max(decimals, 0), _MOST_DECIMALS)
