"""Loss under one earthquake, from an event tree (Tsunei, "Evaluation of sewage pipe by seismic risk analysis")."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from higai._arguments import within
from higai.risk.distributions import BetaLoss, TreeLoss
from higai.risk.loss import lognormal_fragility, state_probabilities
from higai_layers.arrays import Floats, Ints
from higai_layers.errors import InputError
from higai_layers.messages import Message

# The probable maximum loss is not exceeded with this probability.
PML_PROBABILITY = 0.9
_HALVINGS = 45


class SewerLoss(NamedTuple):
    """What `sewer_loss` returns. The losses are for the length of pipe that the costs are for.

    Attributes
    ----------
    probabilities
        Of each damage state, on the last axis and mildest first. With two limits, those are the paper's c, b and a.
    nel_yen
        Normal expected loss: the mean loss, in yen.
    sigma_yen
        The loss's standard deviation, in yen.
    pml_yen
        Probable maximum loss: the loss in yen that is not exceeded with a probability of 90%.
    """

    probabilities: Floats
    nel_yen: Floats
    sigma_yen: Floats
    pml_yen: Floats


def joint_fragility(displacement_mm: Floats, limits_mm: ArrayLike, cov: float) -> Floats:
    """The probability of passing each limit, on a new last axis (Tsunei).

    Both the displacement and its limit are lognormal with this coefficient of variation.
    """
    zeta = np.sqrt(2 * np.log1p(cov**2))
    return lognormal_fragility(demand=displacement_mm[..., None], median=limits_mm, zeta=zeta)


def sewer_loss(
    *, displacement_mm: ArrayLike, limits_mm: ArrayLike, costs_yen: ArrayLike, cov: float = 0.3
) -> SewerLoss:
    """The event tree of one sewer pipe: its damage states, and the mean, spread and 90% point of its loss.

    Each limit is passed with probability Φ(ln(displacement/limit)/ζ), where ζ² = 2 ln(1 + cov²). The states' costs
    give the loss's mean and standard deviation. The 90% point is that of a beta distribution with those moments,
    between the least and the greatest cost.

    The formulas are from Tsunei, "Evaluation of sewage pipe by seismic risk analysis" (equations 18 to 22, and the
    beta distribution after them). Its loss curves are only figures, so no result could be checked against them.

    Parameters
    ----------
    displacement_mm
        Median displacement of the pipe's joints, in mm.
    limits_mm
        The displacements in mm at which each worse state begins, rising. The paper's are 20 and 40 for concrete pipe,
        and 2 and 5 for a shield tunnel.
    costs_yen
        The loss in each state, in yen for a pipe or for a metre. There is one more than there are limits: the first is
        for a pipe below every limit.
    cov
        Coefficient of variation of the displacement, and of each limit.

    Returns
    -------
    SewerLoss
        A named tuple of the states' `probabilities`, and the loss's mean `nel_yen`, standard deviation `sigma_yen` and
        90% point `pml_yen`.

    Examples
    --------
    >>> import higai
    >>> loss = higai.risk.sewer_loss(displacement_mm=30, limits_mm=[20, 40], costs_yen=[12_000, 80_000, 150_000])
    >>> loss.probabilities.round(3).tolist()
    [0.164, 0.591, 0.244]
    >>> round(float(loss.nel_yen)), round(float(loss.pml_yen))
    (85915, 143860)
    """
    costs_yen = within("costs_yen", costs_yen)
    state_count = np.size(limits_mm) + 1
    if costs_yen.shape != (state_count,):
        raise InputError(
            Message(
                "sewer_loss.cost_count",
                "`costs_yen` needs one more value than `limits_mm`: the first is for a pipe below every limit.",
            )
        )
    displacement_mm = within("displacement_mm", displacement_mm)
    cov = float(within("cov", cov, above=True))

    reached = joint_fragility(displacement_mm, limits_mm, cov)
    probabilities = state_probabilities(exceedance=reached)
    mean_yen = probabilities @ costs_yen
    deviations_yen = costs_yen - mean_yen[..., None]
    variance = (probabilities * deviations_yen**2).sum(axis=-1)
    sigma_yen = np.sqrt(variance)

    distribution = BetaLoss(least=costs_yen.min(), most=costs_yen.max(), mean=mean_yen, sigma=sigma_yen)
    pml_yen = distribution.quantile(PML_PROBABILITY)[()]
    return SewerLoss(probabilities, mean_yen, sigma_yen, pml_yen)


def network_loss(reached: Floats, costs: Floats, kind: ArrayLike, correlation: float) -> tuple[BetaLoss, TreeLoss]:
    """The summed loss of many units (pipes and routes): as a beta distribution, and exactly if fully correlated.

    `reached[level, kind, limit]` is each kind's fragility, `costs[unit, state]` each unit's loss, rising by state.
    The variance runs from that of independent units (correlation 0) to that of units that share one draw (1). The
    latter is Tsunei's, who multiplies by length; the blend is our own.
    """
    kind_of_unit = np.asarray(kind)
    # What each unit's loss grows by as it passes each limit.
    unit_steps = np.diff(costs, axis=1)
    kind_steps = np.zeros(reached.shape[1:])
    np.add.at(kind_steps, kind_of_unit, unit_steps)

    # The whole tree has one step for each kind and limit.
    steps = kind_steps.ravel()
    chances = reached.reshape(len(reached), -1)
    least = costs[:, 0].sum()
    most = costs[:, -1].sum()
    mean = least + chances @ steps

    variance_together = _covariance(chances) @ steps @ steps
    variance_apart = _independent_variance(reached, unit_steps, kind_of_unit)
    sigma = np.sqrt(correlation * variance_together + (1 - correlation) * variance_apart)
    return BetaLoss(least, most, mean, sigma), TreeLoss(least, steps, chances)


def _independent_variance(reached: Floats, unit_steps: Floats, kind_of_unit: Ints) -> Floats:
    """The sum of the units' own variances, at each level."""
    _, kind_count, limit_count = reached.shape
    unit_products = unit_steps[:, :, None] * unit_steps[:, None, :]
    kind_products = np.zeros((kind_count, limit_count, limit_count))
    np.add.at(kind_products, kind_of_unit, unit_products)
    return (_covariance(reached) * kind_products).sum(axis=(1, 2, 3))


def _covariance(chances: Floats) -> Floats:
    """Of each pair of events on the last axis, which all happen when one uniform draw falls below their chance."""
    one = chances[..., :, None]
    other = chances[..., None, :]
    return np.minimum(one, other) * (1 - np.maximum(one, other))


def loss_at_rates(loss: BetaLoss | TreeLoss, most: float, event_rates: Floats, wanted_rates: Floats) -> Floats:
    """The greatest loss that is reached at each annual rate or more often: Tsunei's equation 29, solved by halving."""
    low = np.full(len(wanted_rates), loss.least)
    high = np.full(len(wanted_rates), most)
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        rates = loss.survival(middle) @ event_rates
        is_often_enough = rates >= wanted_rates
        low = np.where(is_often_enough, middle, low)
        high = np.where(is_often_enough, high, middle)
    return np.where(np.isnan(wanted_rates), np.nan, low)
