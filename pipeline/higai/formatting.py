"""Numbers for people to read."""

import math
from collections.abc import Sequence


def number(value: float | None, digits: int = 4) -> str:
    """About `digits` significant figures, never in exponent form; a dash for unknown.

    >>> [number(value) for value in (8135.65, 0.020384, 200.0, 1234567.8, float("nan"))]
    ['8,136', '0.02038', '200', '1,234,568', '–']
    """
    if value is None or not math.isfinite(value):
        return "–"
    if float(value).is_integer():
        return f"{value:,.0f}"
    decimals = min(max(digits - 1 - math.floor(math.log10(abs(value))), 0), 8)
    text = f"{value:,.{decimals}f}"
    return text.rstrip("0").rstrip(".") if decimals else text


def percent(share: float) -> str:
    """To one decimal, but never rounded to all or to nothing.

    >>> [percent(share) for share in (1, 0.99999, 0.5, 0.00001, 0)]
    ['100%', '>99.9%', '50.0%', '<0.1%', '0%']
    """
    if not math.isfinite(share):
        return "–"
    if not -1e-12 < share < 1 + 1e-12:
        return f"{share:.1%}"
    if share < 1e-12 or share > 1 - 1e-12:
        return f"{abs(share):.0%}"
    return "<0.1%" if share < 0.001 else ">99.9%" if share > 0.999 else f"{share:.1%}"


def column_decimals(values: Sequence[float], digits: int = 4) -> int:
    """Decimals that give a column's largest value about `digits` figures; none if all are whole.

    >>> column_decimals([1261.3, 0.5]), column_decimals([0.2, 0.01]), column_decimals([3, 4.0])
    (0, 4, 0)
    """
    if all(abs(value - round(value)) < 1e-9 for value in values):
        return 0
    return min(max(digits - 1 - math.floor(math.log10(max(map(abs, values)))), 0), 8)
