"""The curves that models are composed of: each a function of one variable and its parameters."""

from collections.abc import Callable

import numpy as np

from higai_layers.arrays import Floats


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


def _liquefied_share(pl: Floats, *, ratio: Floats) -> Floats:
    """PL − 3 percent of the ground liquefies, and suffers `ratio` times the damage."""
    return 1 + (ratio - 1) * np.maximum(pl - 3, 0) / 100


# Each form's function, and its parameters with their defaults (None: required).
FORMS: dict[str, tuple[Callable[..., Floats], dict[str, float | None]]] = {
    "table": (_table, {"value": None}),
    "linear": (_linear, {"slope": None, "intercept": 0.0}),
    "power": (_power, {"coefficient": None, "exponent": None, "threshold": 0.0}),
    "lognormal": (lognormal, {"median": None, "zeta": None}),
    "liquefied_share": (_liquefied_share, {"ratio": None}),
}
