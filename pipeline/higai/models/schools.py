"""Damage to RC school buildings (Neguchi and Minami), for one building or a stock with lognormal Is."""

import warnings

import numpy as np
from numpy.typing import ArrayLike

from higai._arguments import within
from higai.damage.forms import lognormal
from higai.models.catalogue import packaged_model
from higai_layers.arrays import Floats
from higai_layers.errors import InputError

# The paper's quadrature: density × 0.1 at each of these, not normalised.
_PAPER_IS = np.array([0.01, *np.arange(1, 26) / 10])
_PAPER_STEP = 0.1
FAR_FROM_ONE = 0.05


def repair_prices_yen_per_m2() -> Floats:
    return np.array([state.weight for state in packaged_model("rc_school").spec.states.values()])


def _log_moments(is_mean: Floats, is_std: Floats) -> tuple[Floats, Floats]:
    """The median of Is, and the standard deviation of its logarithm."""
    zeta = np.sqrt(np.log1p((is_std / is_mean) ** 2))
    return is_mean * np.exp(-(zeta**2) / 2), zeta


def paper_weights(is_mean: Floats, is_std: Floats) -> Floats:
    median, zeta = (each[..., None] for each in _log_moments(is_mean, is_std))
    with np.errstate(divide="ignore", invalid="ignore"):
        return (
            _PAPER_STEP
            * np.exp(-((np.log(_PAPER_IS / median) / zeta) ** 2) / 2)
            / (np.sqrt(2 * np.pi) * zeta * _PAPER_IS)
        )


def exceedance(pgv_cm_s: Floats, is_mean: Floats, is_std: Floats, corrected: bool) -> Floats:
    fragility = packaged_model("rc_school").factors[0].spec
    per_is, zeta = np.array(fragility.median) / fragility.per_reference, fragility.zeta
    median, spread = _log_moments(is_mean, is_std)
    exact = lognormal(pgv_cm_s[..., None], median=per_is * median[..., None], zeta=np.hypot(zeta, spread)[..., None])
    if corrected or not (is_std > 0).any():
        return exact
    each = lognormal(pgv_cm_s[..., None, None], median=per_is * _PAPER_IS[:, None], zeta=zeta)
    return np.where((is_std > 0)[..., None], (paper_weights(is_mean, is_std)[..., None] * each).sum(axis=-2), exact)


def repair_cost(reached: Floats, prices_yen_per_m2: Floats) -> Floats:
    return reached @ np.diff(prices_yen_per_m2, prepend=0)


def school_exceedance(
    *, pgv_cm_s: ArrayLike, is_mean: ArrayLike, is_std: ArrayLike = 0, corrected: bool = False
) -> Floats:
    """Probabilities of slight, minor, moderate and major damage or worse, and of collapse, on the last axis.

    >>> school_exceedance(pgv_cm_s=50, is_mean=0.3, is_std=0.3).round(3).tolist()
    [0.713, 0.458, 0.3, 0.201, 0.136]
    """
    mean, std = np.broadcast_arrays(within("is_mean", is_mean, above=True), within("is_std", is_std))
    totals = paper_weights(mean[std > 0], std[std > 0]).sum(axis=-1)
    if not corrected and (np.abs(totals - 1) > FAR_FROM_ONE).any():
        worst = totals[np.nanargmax(np.abs(totals - 1))]
        warnings.warn(
            f"The published sum over Is has weights that add up to {worst:.2f}, not 1. Use corrected=True.",
            stacklevel=2,
        )
    return exceedance(within("pgv_cm_s", pgv_cm_s), mean, std, corrected)


def checked_prices(repair_yen_per_m2: ArrayLike | None) -> Floats:
    prices = repair_prices_yen_per_m2() if repair_yen_per_m2 is None else within("repair_yen_per_m2", repair_yen_per_m2)
    if prices.shape != (5,):
        raise InputError(
            f"`repair_yen_per_m2` has the shape {prices.shape}. Give five prices, from slight damage to collapse."
        )
    return prices


def school_repair_cost(
    *,
    pgv_cm_s: ArrayLike,
    is_mean: ArrayLike,
    is_std: ArrayLike = 0,
    corrected: bool = False,
    repair_yen_per_m2: ArrayLike | None = None,
) -> Floats:
    """Expected repair cost in yen per m² of floor."""
    reached = school_exceedance(pgv_cm_s=pgv_cm_s, is_mean=is_mean, is_std=is_std, corrected=corrected)
    return repair_cost(reached, checked_prices(repair_yen_per_m2))
