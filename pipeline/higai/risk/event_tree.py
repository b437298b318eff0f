"""Loss under one earthquake: its mean and spread from an event tree, and a beta distribution with those moments."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from higai._arguments import within
from higai.risk.loss import lognormal_fragility, state_probabilities
from higai_layers.arrays import Floats
from higai_layers.errors import InputError

PML_PROBABILITY = 0.9
# Shape parameters past which the beta distribution is taken at its limits.
_TWO_POINT, _CERTAIN = 1e-9, 1e12


@dataclass(frozen=True)
class BetaLoss:
    least: float
    most: float
    mean: Floats
    sigma: Floats

    def _shape(self) -> tuple[Floats, Floats]:
        """The mean's place between the ends, and the sum of the two shape parameters."""
        span = max(self.most - self.least, 1e-300)
        place = ((self.mean - self.least) / span).clip(0, 1)
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            size = place * (1 - place) / (self.sigma / span) ** 2 - 1
        return place, np.where((self.sigma == 0) | (place == 0) | (place == 1), np.inf, size)

    def quantile(self, probability: float) -> Floats:
        from scipy.special import betaincinv

        place, size = self._shape()
        usual = size.clip(_TWO_POINT, _CERTAIN)
        share = np.where(
            size < _TWO_POINT, place > 1 - probability, betaincinv(place * usual, (1 - place) * usual, probability)
        )
        return self.least + (self.most - self.least) * np.where(size > _CERTAIN, place, share)

    def survival(self, loss: Floats) -> Floats:
        """P(loss or more), with the losses on a new first axis."""
        from scipy.special import betaincc

        place, size = self._shape()
        usual = size.clip(_TWO_POINT, _CERTAIN)
        share = (loss[:, None] - self.least) / max(self.most - self.least, 1e-300)
        spread = np.where(
            size < _TWO_POINT, place * (share <= 1), betaincc(place * usual, (1 - place) * usual, share.clip(0, 1))
        )
        return np.where(share <= 0, 1.0, np.where(size > _CERTAIN, place >= share, spread))


@dataclass(frozen=True)
class TreeLoss:
    """The event tree itself, for units that share one draw: each step's cost is added with its chance."""

    least: float
    steps: Floats
    chances: Floats

    def survival(self, loss: Floats) -> Floats:
        order = np.argsort(-self.chances, axis=1)
        totals = self.least + np.cumsum(self.steps[order], axis=1)
        enough = totals * (1 + 1e-12) >= loss[:, None, None]
        return np.where(
            loss[:, None] <= self.least, 1.0, (np.take_along_axis(self.chances, order, axis=1) * enough).max(axis=-1)
        )


class SewerLoss(NamedTuple):
    """`probabilities` are of states c, b and a, on the last axis."""

    probabilities: Floats
    nel_yen: Floats
    sigma_yen: Floats
    pml_yen: Floats


def joint_fragility(displacement_mm: Floats, limits_mm: ArrayLike, cov: float) -> Floats:
    """Both the displacement and its limit are lognormal with this coefficient of variation."""
    return lognormal_fragility(demand=displacement_mm[..., None], median=limits_mm, zeta=np.sqrt(2 * np.log1p(cov**2)))


def sewer_loss(
    *, displacement_mm: ArrayLike, limits_mm: ArrayLike, costs_yen: ArrayLike, cov: float = 0.3
) -> SewerLoss:
    """The event tree of one pipe: its damage states, and the mean, spread and 90% point of its loss.

    >>> round(float(sewer_loss(displacement_mm=30, limits_mm=[20, 40], costs_yen=[12_000, 80_000, 150_000]).nel_yen))
    85915
    """
    costs = within("costs_yen", costs_yen)
    if costs.shape != (np.size(limits_mm) + 1,):
        raise InputError(
            "`costs_yen` needs one more value than `limits_mm`: the first is for a pipe below every limit."
        )
    reached = joint_fragility(
        within("displacement_mm", displacement_mm), limits_mm, float(within("cov", cov, above=True))
    )
    probabilities = state_probabilities(exceedance=reached)
    mean = probabilities @ costs
    sigma = np.sqrt((probabilities * (costs - mean[..., None]) ** 2).sum(axis=-1))
    return SewerLoss(
        probabilities, mean, sigma, BetaLoss(costs.min(), costs.max(), mean, sigma).quantile(PML_PROBABILITY)[()]
    )


def network_loss(reached: Floats, costs: Floats, kind: ArrayLike, correlation: float) -> tuple[BetaLoss, TreeLoss]:
    """The summed loss of many units (pipes and routes): as a beta distribution, and exactly if fully correlated.

    `reached[level, kind, limit]` is each kind's fragility, `costs[unit, state]` each unit's loss, rising by state.
    The variance runs from that of independent units (correlation 0) to that of units that share one draw (1).
    """
    steps, kinds = np.diff(costs, axis=1), np.asarray(kind)
    summed = np.zeros(reached.shape[1:])
    np.add.at(summed, kinds, steps)
    products = np.zeros((*summed.shape, steps.shape[1]))
    np.add.at(products, kinds, steps[:, :, None] * steps[:, None, :])

    def covariance(chances: Floats) -> Floats:
        """Of events that all happen when one uniform draw falls below their chance."""
        one, other = chances[..., :, None], chances[..., None, :]
        return np.minimum(one, other) * (1 - np.maximum(one, other))

    flat, weights = reached.reshape(len(reached), -1), summed.ravel()
    together, apart = covariance(flat) @ weights @ weights, (covariance(reached) * products).sum(axis=(1, 2, 3))
    least, most = costs[:, 0].sum(), costs[:, -1].sum()
    sigma = np.sqrt(correlation * together + (1 - correlation) * apart)
    return BetaLoss(least, most, least + flat @ weights, sigma), TreeLoss(least, weights, flat)


def loss_at_rates(loss: BetaLoss | TreeLoss, most: float, event_rates: Floats, wanted_rates: Floats) -> Floats:
    """The greatest loss that is reached at each annual rate or more often, found by halving."""
    low, high = np.full(len(wanted_rates), loss.least), np.full(len(wanted_rates), most)
    for _ in range(45):
        middle = (low + high) / 2
        reached = loss.survival(middle) @ event_rates >= wanted_rates
        low, high = np.where(reached, middle, low), np.where(reached, high, middle)
    return np.where(np.isnan(wanted_rates), np.nan, low)
