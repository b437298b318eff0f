"""Liquefaction by Monte Carlo (Chen, Zen, Isayama and Kasama 2005)."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from higai.hazard.soil import DEEPEST_M, Soil
from higai_layers.arrays import Floats

_COLLAPSE_PL = 35.0
_FINEST_MM = 1e-4
_Z_95 = 1.959964


def default_damage_ratio(pl: Floats) -> Floats:
    """K(PL). The paper's is quadratic and reaches 1 at PL 35; its coefficients were in a figure."""
    return np.minimum(pl / _COLLAPSE_PL, 1) ** 2


def standard_draws(random: np.random.Generator, count: int) -> Floats:
    """For N, D50 and Fc, one standard normal for each draw and metre of depth."""
    return random.standard_normal((3, count, int(DEEPEST_M) + 1))


def drawn_soil(soil: Soil, normals: Floats, cov: float) -> Soil:
    """Draws on the first axis, held to physical bounds."""
    n_value, d50, fines = 1 + cov * normals[:, :, soil.depth_m.astype(np.int64)]
    return replace(
        soil,
        n_value=np.maximum(soil.n_value * n_value, 0),
        d50_mm=np.maximum(soil.d50_mm * d50, _FINEST_MM),
        fines_pct=(soil.fines_pct * fines).clip(0, 100),
    )


def wilson_interval(probability: Floats, count: int) -> tuple[Floats, Floats]:
    """The 95% interval of a sampled probability, which has width even at 0 and 1."""
    pull = _Z_95**2 / count
    half = np.sqrt(pull * probability * (1 - probability) + pull**2 / 4)
    return ((probability + pull / 2 - half) / (1 + pull)).clip(0, 1), (
        (probability + pull / 2 + half) / (1 + pull)
    ).clip(0, 1)


@dataclass
class Simulated:
    """By PGA level: `fragility[threshold]`, the mean of K, and the expected loss as a share of the greatest."""

    fragility: Floats
    mean_k: Floats
    loss_ratio: Floats
    annual_ratio: float
    annual_ratio_error: float


def summarise(
    pl: Floats, thresholds: Floats, damage_ratio: Callable[[Floats], Floats], rates: Floats, corrected: bool
) -> Simulated:
    """`pl[level, draw]`; the first threshold decides loss; `rates` weighs the levels."""
    reached, ratio = pl >= thresholds[:, None, None], damage_ratio(pl)
    fragility, mean_k = reached.mean(axis=-1), ratio.mean(axis=-1)
    if corrected:
        influence = ratio * reached[0]
        loss_ratio = influence.mean(axis=-1)
    else:
        # Each draw's first-order effect on the product, for its sampling error.
        influence = mean_k[:, None] * reached[0] + fragility[0][:, None] * ratio
        loss_ratio = fragility[0] * mean_k
    error = (rates[:, None] * influence).sum(axis=0).std(ddof=1) / pl.shape[1] ** 0.5
    return Simulated(fragility, mean_k, loss_ratio, float((rates * loss_ratio).sum()), float(error))
