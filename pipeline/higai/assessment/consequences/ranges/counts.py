"""Quantiles of a count whose expected value differs from draw to draw."""

import numpy as np

from higai.results.names import QUANTILES
from higai_layers.arrays import Bools, Floats

# In standard deviations. A count lies beyond this far less often than the draws that a bracket leaves out.
_MARGIN = 7


def quantiles(mean: Floats, squares: Floats | None, scatter: str) -> dict[str, Floats]:
    """`mean` is draws × places. `squares`, the sum of each item's squared probability, is given for the binomial.

    The draws' count distributions are averaged, which is what endless counts drawn for each would give.
    """
    if scatter == "none":
        return {name: np.quantile(mean, level, axis=0) for name, level in QUANTILES.items()}
    items = None if squares is None else _equivalent_items(mean, squares)
    return {name: _search(mean, items, level) for name, level in QUANTILES.items()}


def _equivalent_items(mean: Floats, squares: Floats) -> Floats:
    """The size of one binomial with the mean and variance of all the items; exact if their probabilities are equal."""
    by_variance = np.round(mean**2 / np.maximum(squares, 1e-300))
    fewest = np.maximum(np.ceil(mean - 1e-9), 1)
    return np.maximum(by_variance, fewest)


def _search(mean: Floats, items: Floats | None, level: float) -> Floats:
    """By halving: the least count that is not exceeded with the probability `level`."""
    low_mean, high_mean = np.quantile(mean, [level / 2, (1 + level) / 2], axis=0, method="inverted_cdf")
    too_few = np.maximum(np.floor(low_mean - _MARGIN * np.sqrt(low_mean)), 0) - 1
    enough = np.ceil(high_mean + _MARGIN * np.sqrt(high_mean) + _MARGIN)
    never_damaged = ~mean.any(axis=0)
    enough[never_damaged] = 0
    while (unsettled := enough - too_few > 1).any():
        middle = (too_few + enough)[unsettled] // 2
        is_enough = _chance_of_at_most(middle, mean, items, unsettled).mean(axis=0) >= level
        enough[unsettled] = np.where(is_enough, middle, enough[unsettled])
        too_few[unsettled] = np.where(is_enough, too_few[unsettled], middle)
    return enough


def _chance_of_at_most(count: Floats, mean: Floats, items: Floats | None, places: Bools) -> Floats:
    """In each draw, at the chosen places: Poisson, or binomial if there are `items`."""
    from scipy.special import betaincc, pdtr

    if items is None:
        return pdtr(count, mean[:, places])
    trials = items[:, places]
    probability = np.minimum(mean[:, places] / trials, 1)
    chance = betaincc(count + 1, np.maximum(trials - count, 1), probability)
    return np.where(count >= trials, 1.0, chance)
