"""Quantiles of a count whose expected value differs from draw to draw."""

import numpy as np

from higai_layers.arrays import Bools, Floats

LEVELS = {"damage_p05": 0.05, "damage_p50": 0.5, "damage_p95": 0.95}


def quantiles(mean: Floats, squares: Floats, scatter: str) -> dict[str, Floats]:
    """`mean` is draws × places; `squares`, the sum of each item's squared probability, serves the binomial.

    The draws' count distributions are averaged, which is what endless counts drawn for each would give.
    """
    if scatter == "none":
        return {name: np.quantile(mean, level, axis=0) for name, level in LEVELS.items()}
    # One binomial with the mean and variance of all the items; exact if their probabilities are equal.
    items = None
    if scatter == "binomial":
        items = np.maximum(np.round(mean**2 / np.maximum(squares, 1e-300)), np.maximum(np.ceil(mean - 1e-9), 1))
    return {name: _search(mean, items, level) for name, level in LEVELS.items()}


def _search(mean: Floats, items: Floats | None, level: float) -> Floats:
    """By halving: the least count that is not exceeded with the probability `level`."""
    least, most = np.quantile(mean, [level / 2, (1 + level) / 2], axis=0, method="inverted_cdf")
    # A count lies beyond these margins far less often than the draws that the bracket leaves out.
    low, high = np.maximum(np.floor(least - 7 * np.sqrt(least)), 0) - 1, np.ceil(most + 7 * np.sqrt(most) + 7)
    high[~mean.any(axis=0)] = 0
    while (unsettled := high - low > 1).any():
        middle = (low + high)[unsettled] // 2
        enough = _at_most(middle, mean, items, unsettled).mean(axis=0) >= level
        high[unsettled] = np.where(enough, middle, high[unsettled])
        low[unsettled] = np.where(enough, low[unsettled], middle)
    return high


def _at_most(count: Floats, mean: Floats, items: Floats | None, places: Bools) -> Floats:
    from scipy.special import betaincc, pdtr

    if items is None:
        return pdtr(count, mean[:, places])
    n = items[:, places]
    return np.where(count >= n, 1.0, betaincc(count + 1, np.maximum(n - count, 1), np.minimum(mean[:, places] / n, 1)))
