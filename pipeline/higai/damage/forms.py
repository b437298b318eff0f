"""The curves that models are composed of: each a function of one variable and its parameters."""

from collections.abc import Callable

import numpy as np

from higai_layers.arrays import Floats, Ints


def _table(_: Floats, *, value: Floats) -> Floats:
    return value


def _linear(x: Floats, *, slope: Floats, intercept: Floats) -> Floats:
    return np.maximum(slope * x + intercept, 0)


def _power(x: Floats, *, coefficient: Floats, exponent: Floats, threshold: Floats) -> Floats:
    return coefficient * np.maximum(x - threshold, 0) ** exponent


def lognormal(x: Floats, *, median: Floats, zeta: Floats) -> Floats:
    from scipy.special import ndtr

    with np.errstate(divide="ignore"):
        return ndtr(np.log(np.maximum(x, 0) / median) / zeta)


def _normal(x: Floats, *, mean: Floats, sigma: Floats) -> Floats:
    from scipy.special import ndtr

    return ndtr((x - mean) / sigma)


def interpolated(x: Floats, *, value: Floats, at: list[float], row: tuple[Ints, ...]) -> Floats:
    """`value` has `at` as its last axis, and `row` indexes the others."""
    points = np.array(at)
    after = np.clip(np.searchsorted(points, x), 1, len(at) - 1)
    along = np.clip((x - points[after - 1]) / np.diff(points)[after - 1], 0, 1)
    return value[*row, after - 1] * (1 - along) + value[*row, after] * along


def _liquefied_share(pl: Floats, *, ratio: Floats) -> Floats:
    """PL − 3 percent of the ground liquefies, and suffers `ratio` times the damage."""
    return 1 + (ratio - 1) * np.maximum(pl - 3, 0) / 100


INTERPOLATED = "interpolated"
# Parameters that may be negative, and those that must be above 0.
SIGNED = ("slope", "intercept", "threshold", "mean")
POSITIVE = ("median", "zeta", "sigma", "exponent")
# Each form's function, and its parameters with their defaults (None: required).
FORMS: dict[str, tuple[Callable[..., Floats], dict[str, float | None]]] = {
    "table": (_table, {"value": None}),
    "linear": (_linear, {"slope": None, "intercept": 0.0}),
    "power": (_power, {"coefficient": None, "exponent": None, "threshold": 0.0}),
    "lognormal": (lognormal, {"median": None, "zeta": None}),
    "normal": (_normal, {"mean": None, "sigma": None}),
    INTERPOLATED: (interpolated, {"value": None}),
    "liquefied_share": (_liquefied_share, {"ratio": None}),
}
