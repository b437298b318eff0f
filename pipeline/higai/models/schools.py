"""Damage to RC school buildings (Neguchi and Minami), for one building or a stock with lognormal Is."""

import warnings

import numpy as np
from numpy.typing import ArrayLike

from higai._arguments import within
from higai.damage.forms import lognormal
from higai.models.catalogue import packaged_model
from higai_layers.arrays import Floats
from higai_layers.errors import InputError
from higai_layers.messages import Message

_MODEL = "rc_school"
_RANK_COUNT = 5
# The paper's quadrature: density × 0.1 at each of these, not normalised.
_PAPER_IS = np.array([0.01, *np.arange(1, 26) / 10])
_PAPER_STEP = 0.1
# How far the sum of that quadrature's weights may lie from 1 without a warning.
FAR_FROM_ONE = 0.05


def school_exceedance(
    *, pgv_cm_s: ArrayLike, is_mean: ArrayLike, is_std: ArrayLike = 0, corrected: bool = False
) -> Floats:
    """Probabilities that an RC school building suffers each of five ranks of damage, or worse.

    For one building it is Φ(ln(PGV / (V0 · Is/0.4)) / 0.6), where V0 is 50, 100, 150, 200 and 250 cm/s for slight,
    minor, moderate and major damage and collapse. For a stock of buildings, that is summed over a lognormal
    distribution of Is.

    The source is Neguchi and Minami, 既存RC造学校校舎の耐震診断結果に基づいた地震リスク評価, equations 1 to 6, with the
    misplaced bracket of equations 2 and 5 put right. It is checked against the publication: all 15 probabilities of
    its 付表2 agree to three decimals.

    Parameters
    ----------
    pgv_cm_s
        Peak ground velocity in cm/s, 0 or more.
    is_mean
        The seismic index Is of a building, or its mean over a stock. Above 0.
    is_std
        The standard deviation of Is over the stock, or 0 for one building.
    corrected
        Integrate over the stock exactly. The paper sums in steps of 0.1 up to an Is of 2.5, with weights that need not
        add up to 1. For one building it changes nothing.

    Returns
    -------
    array
        Probabilities from 0 to 1, in the shape that the arguments broadcast to, with a last axis for the five ranks,
        mildest first. NaN gives NaN.

    Warns
    -----
    UserWarning
        If the paper's sum is used, and its weights add up to more than 0.05 away from 1.

    Examples
    --------
    >>> import higai
    >>> higai.damage.school_exceedance(pgv_cm_s=50, is_mean=0.3, is_std=0.3).round(3).tolist()
    [0.713, 0.458, 0.3, 0.201, 0.136]
    """
    mean = within("is_mean", is_mean, above=True)
    std = within("is_std", is_std)
    mean, std = np.broadcast_arrays(mean, std)
    doubt = None if corrected else _doubt_about_weights(mean, std)
    if doubt is not None:
        warnings.warn(str(doubt), stacklevel=2)
    pgv = within("pgv_cm_s", pgv_cm_s)
    return exceedance(pgv, mean, std, corrected=corrected)


def school_repair_cost(
    *,
    pgv_cm_s: ArrayLike,
    is_mean: ArrayLike,
    is_std: ArrayLike = 0,
    corrected: bool = False,
    repair_yen_per_m2: ArrayLike | None = None,
) -> Floats:
    """Expected cost of repairing an RC school building, in yen per m² of floor.

    The probability of each rank of damage, from `school_exceedance`, times that rank's price.

    The source is Neguchi and Minami, 既存RC造学校校舎の耐震診断結果に基づいた地震リスク評価, with the prices of its
    table 3, which date from the 1995 Kobe earthquake. It is checked against the publication: the example gives the
    paper's three costs.

    Parameters
    ----------
    pgv_cm_s
        Peak ground velocity in cm/s, 0 or more.
    is_mean
        The seismic index Is of a building, or its mean over a stock. Above 0.
    is_std
        The standard deviation of Is over the stock, or 0 for one building.
    corrected
        Integrate over the stock exactly, in place of the paper's sum in steps of 0.1.
    repair_yen_per_m2
        Five prices in yen per m², for slight, minor, moderate and major damage and collapse. By default 29,000, 37,500,
        42,700, 45,700 and 300,000.

    Returns
    -------
    float or array
        Yen per m², in the shape that `pgv_cm_s`, `is_mean` and `is_std` broadcast to. NaN gives NaN.

    Warns
    -----
    UserWarning
        As `school_exceedance` does.

    Examples
    --------
    >>> import higai
    >>> cost = higai.damage.school_repair_cost(pgv_cm_s=[50, 100, 150], is_mean=0.3, is_std=0.3)
    >>> cost.round(-3).tolist()
    [61000.0, 130000.0, 174000.0]
    """
    reached = school_exceedance(pgv_cm_s=pgv_cm_s, is_mean=is_mean, is_std=is_std, corrected=corrected)
    return repair_cost(reached, checked_prices(repair_yen_per_m2))


def exceedance(pgv_cm_s: Floats, is_mean: Floats, is_std: Floats, corrected: bool) -> Floats:
    """As `school_exceedance`, with no checks and no warning."""
    exact = _exact_exceedance(pgv_cm_s, is_mean, is_std)
    is_stock = is_std > 0
    if corrected or not is_stock.any():
        return exact
    summed = _paper_exceedance(pgv_cm_s, is_mean, is_std)
    return np.where(is_stock[..., None], summed, exact)


def repair_cost(reached: Floats, prices_yen_per_m2: Floats) -> Floats:
    """Expected yen per m². `reached` is of each rank or worse, so a rank adds what it costs over the one before."""
    price_steps = np.diff(prices_yen_per_m2, prepend=0)
    return reached @ price_steps


def checked_prices(repair_yen_per_m2: ArrayLike | None) -> Floats:
    """The user's price for each rank, or the paper's."""
    if repair_yen_per_m2 is None:
        ranks = packaged_model(_MODEL).spec.states.values()
        return np.array([rank.weight for rank in ranks])
    prices = within("repair_yen_per_m2", repair_yen_per_m2)
    if prices.shape != (_RANK_COUNT,):
        fault = Message(
            "school_model.price_count",
            "`repair_yen_per_m2` has the shape {shape}. Give five prices, from slight damage to collapse.",
            shape=str(prices.shape),
        )
        raise InputError(fault)
    return prices


def paper_weights(is_mean: Floats, is_std: Floats) -> Floats:
    """The lognormal density of Is (equation 1) times the step, at each of the paper's values on the last axis."""
    median, zeta = _lognormal_parameters(is_mean, is_std)
    median = median[..., None]
    zeta = zeta[..., None]
    with np.errstate(divide="ignore", invalid="ignore"):
        standard_score = np.log(_PAPER_IS / median) / zeta
        bell = np.exp(-(standard_score**2) / 2)
        normaliser = np.sqrt(2 * np.pi) * zeta * _PAPER_IS
        return _PAPER_STEP * bell / normaliser


def _doubt_about_weights(is_mean: Floats, is_std: Floats) -> Message | None:
    is_stock = is_std > 0
    totals = paper_weights(is_mean[is_stock], is_std[is_stock]).sum(axis=-1)
    errors = np.abs(totals - 1)
    if not (errors > FAR_FROM_ONE).any():
        return None
    return Message(
        "school_model.weights_far_from_one",
        "The published sum over Is has weights that add up to {total:.2f}, not 1. Use corrected=True.",
        total=totals[np.nanargmax(errors)],
    )


def _lognormal_parameters(is_mean: Floats, is_std: Floats) -> tuple[Floats, Floats]:
    """The median of Is, and the standard deviation of its logarithm."""
    variation = is_std / is_mean
    zeta = np.sqrt(np.log1p(variation**2))
    median = is_mean * np.exp(-(zeta**2) / 2)
    return median, zeta


def _fragility() -> tuple[Floats, Floats]:
    """Each rank's median PGV in cm/s for an Is of 1, and the curves' ζ."""
    fragility = packaged_model(_MODEL).factors[0].spec
    median_per_is = np.array(fragility.median) / fragility.per_reference
    return median_per_is, fragility.zeta


def _exact_exceedance(pgv_cm_s: Floats, is_mean: Floats, is_std: Floats) -> Floats:
    """A lognormal curve over a lognormal Is is again lognormal, with the squares of their ζ added."""
    median_per_is, curve_zeta = _fragility()
    is_median, is_zeta = _lognormal_parameters(is_mean, is_std)
    median_cm_s = median_per_is * is_median[..., None]
    zeta = np.hypot(curve_zeta, is_zeta)
    return lognormal(pgv_cm_s[..., None], median=median_cm_s, zeta=zeta[..., None])


def _paper_exceedance(pgv_cm_s: Floats, is_mean: Floats, is_std: Floats) -> Floats:
    """Equation 6, as the paper sums it."""
    median_per_is, zeta = _fragility()
    median_cm_s = median_per_is * _PAPER_IS[:, None]
    # The last two axes are the paper's values of Is, and the ranks.
    reached = lognormal(pgv_cm_s[..., None, None], median=median_cm_s, zeta=zeta)
    weights = paper_weights(is_mean, is_std)[..., None]
    return (weights * reached).sum(axis=-2)
