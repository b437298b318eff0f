"""The curves that models are composed of: each a function of one variable and its parameters."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from higai_layers.arrays import Floats, Ints

TABLE = "table"
INTERPOLATED = "interpolated"
# Parameters that may be negative, and those that must be above 0.
SIGNED = ("slope", "intercept", "threshold", "mean")
POSITIVE = ("median", "zeta", "sigma", "exponent")
# Up to this PL, none of the ground liquefies.
_FIRM_PL = 3


class Form(NamedTuple):
    curve: Callable[..., Floats]
    # Each parameter's default, or None if it is required.
    defaults: dict[str, float | None]


def _table(_: Floats, *, value: Floats) -> Floats:
    return value


def _linear(x: Floats, *, slope: Floats, intercept: Floats) -> Floats:
    return np.maximum(slope * x + intercept, 0)


def _power(x: Floats, *, coefficient: Floats, exponent: Floats, threshold: Floats) -> Floats:
    return coefficient * np.maximum(x - threshold, 0) ** exponent


def lognormal(x: Floats, *, median: Floats, zeta: Floats) -> Floats:
    """Φ(ln(x / median) / zeta), which is 0 where x is 0 or less."""
    from scipy.special import ndtr

    with np.errstate(divide="ignore"):
        standard_score = np.log(np.maximum(x, 0) / median) / zeta
        return ndtr(standard_score)


def _normal(x: Floats, *, mean: Floats, sigma: Floats) -> Floats:
    from scipy.special import ndtr

    return ndtr((x - mean) / sigma)


def interpolated(x: Floats, *, value: Floats, at: list[float], row: tuple[Ints, ...]) -> Floats:
    """Straight lines between points, level beyond the ends.

    `value` has `at` as its last axis, and `row` indexes the others.
    """
    points = np.array(at)
    widths = np.diff(points)
    segment = np.searchsorted(points, x) - 1
    segment = np.clip(segment, 0, len(widths) - 1)
    along = (x - points[segment]) / widths[segment]
    along = np.clip(along, 0, 1)
    return value[*row, segment] * (1 - along) + value[*row, segment + 1] * along


def _liquefied_share(pl: Floats, *, ratio: Floats) -> Floats:
    """PL − 3 percent of the ground liquefies, and suffers `ratio` times the damage."""
    return 1 + (ratio - 1) * np.maximum(pl - _FIRM_PL, 0) / 100


FORMS = {
    TABLE: Form(_table, {"value": None}),
    "linear": Form(_linear, {"slope": None, "intercept": 0.0}),
    "power": Form(_power, {"coefficient": None, "exponent": None, "threshold": 0.0}),
    "lognormal": Form(lognormal, {"median": None, "zeta": None}),
    "normal": Form(_normal, {"mean": None, "sigma": None}),
    INTERPOLATED: Form(interpolated, {"value": None}),
    "liquefied_share": Form(_liquefied_share, {"ratio": None}),
}
