"""Liquefaction by Monte Carlo (Chen, Zen, Isayama and Kasama 2005)."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from higai.hazard.soil import DEEPEST_M, Soil
from higai_layers.arrays import Floats

_COLLAPSE_PL = 35.0
_DRAWN_PROPERTIES = ("n_value", "d50_mm", "fines_pct")
# A drawn grain size is held to this or more.
_FINEST_MM = 1e-4
# The standard normal value that has 95% of the distribution within it, on both sides.
_Z_95 = 1.959964


def default_damage_ratio(pl: Floats) -> Floats:
    """K(PL) of the paper's equation 13. It is quadratic and reaches 1 at PL 35; its coefficients were in a figure."""
    return np.minimum(pl / _COLLAPSE_PL, 1) ** 2


def standard_draws(random: np.random.Generator, count: int) -> Floats:
    """For N, D50 and Fc, one standard normal for each draw and metre of depth."""
    metres = int(DEEPEST_M) + 1
    return random.standard_normal((len(_DRAWN_PROPERTIES), count, metres))


def drawn_soil(soil: Soil, normals: Floats, cov: float) -> Soil:
    """N, D50 and Fc drawn as in the paper, and held to physical bounds. The draws lie along the first axis."""
    metre = soil.depth_m.astype(np.int64)
    n_factor, d50_factor, fines_factor = 1 + cov * normals[:, :, metre]
    return replace(
        soil,
        n_value=np.maximum(soil.n_value * n_factor, 0),
        d50_mm=np.maximum(soil.d50_mm * d50_factor, _FINEST_MM),
        fines_pct=(soil.fines_pct * fines_factor).clip(0, 100),
    )


def wilson_interval(probability: Floats, count: int) -> tuple[Floats, Floats]:
    """Wilson's 95% score interval of a sampled probability, which has width even at 0 and 1."""
    # The weight with which the interval's centre is drawn towards a half.
    pull = _Z_95**2 / count
    pulled = probability + pull / 2
    margin = np.sqrt(pull * probability * (1 - probability) + pull**2 / 4)
    low = (pulled - margin) / (1 + pull)
    high = (pulled + margin) / (1 + pull)
    return low.clip(0, 1), high.clip(0, 1)


@dataclass
class Simulated:
    """What the draws of one case come to. Losses are shares of the greatest loss."""

    # By threshold and PGA level: the share of draws whose PL reaches the threshold.
    fragility: Floats
    # By PGA level: the mean of K(PL), and the expected loss.
    mean_k: Floats
    loss_ratio: Floats
    # The expected loss a year, and its standard error from sampling.
    annual_ratio: float
    annual_ratio_error: float


def summarise(
    pl: Floats, thresholds: Floats, damage_ratio: Callable[[Floats], Floats], rates: Floats, corrected: bool
) -> Simulated:
    """From `pl[level, draw]`. The first threshold decides loss, and `rates` weighs the levels.

    The paper's loss is the probability of liquefaction times the mean of K (equations 13 and 14), which counts that
    probability twice. The corrected loss is the mean of K counted where the ground liquefies.
    """
    reached = pl >= thresholds[:, None, None]
    fragility = reached.mean(axis=-1)
    k_of_draw = damage_ratio(pl)
    mean_k = k_of_draw.mean(axis=-1)
    liquefies = reached[0]
    liquefied_share = fragility[0]

    # A draw's influence is its first-order effect on the loss, from which the sampling error follows.
    if corrected:
        influence = k_of_draw * liquefies
        loss_ratio = influence.mean(axis=-1)
    else:
        influence = mean_k[:, None] * liquefies + liquefied_share[:, None] * k_of_draw
        loss_ratio = liquefied_share * mean_k

    annual_ratio = (rates * loss_ratio).sum()
    annual_influence = (rates[:, None] * influence).sum(axis=0)
    draw_count = pl.shape[1]
    standard_error = annual_influence.std(ddof=1) / draw_count**0.5
    return Simulated(fragility, mean_k, loss_ratio, float(annual_ratio), float(standard_error))
