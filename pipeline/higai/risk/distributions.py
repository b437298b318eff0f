"""How the loss under one earthquake is distributed. Each object holds one distribution for each level of shaking."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from higai_layers.arrays import Bools, Floats

# Sums of the two shape parameters past which the beta distribution is taken at its limits.
_TWO_POINT_BELOW = 1e-9
_CERTAIN_ABOVE = 1e12
# The least and the greatest loss may be equal, which leaves no span to divide by.
_LEAST_SPAN = 1e-300
# A sum of costs that falls short of a loss only by rounding reaches it.
_ROUNDING = 1e-12


class _BetaShape(NamedTuple):
    """A beta distribution on the span from 0 to 1, or one of its two limits."""

    mean: Floats
    alpha: Floats
    beta: Floats
    # The loss is either the least or the greatest.
    is_two_point: Bools
    # The loss is its mean.
    is_certain: Bools


@dataclass(frozen=True)
class BetaLoss:
    """A beta distribution between the least and the greatest loss, with this mean and standard deviation (Tsunei)."""

    least: float
    most: float
    mean: Floats
    sigma: Floats

    def quantile(self, probability: float) -> Floats:
        """The loss that is not exceeded with this probability."""
        from scipy.special import betaincinv

        shape = self._shape()
        share = betaincinv(shape.alpha, shape.beta, probability)
        is_greatest = shape.mean > 1 - probability
        share = np.where(shape.is_two_point, is_greatest, share)
        share = np.where(shape.is_certain, shape.mean, share)
        return self.least + (self.most - self.least) * share

    def survival(self, loss: Floats) -> Floats:
        """P(loss or more), with the losses on a new first axis."""
        from scipy.special import betaincc

        shape = self._shape()
        share = self._share_of_span(loss[:, None])
        probability = betaincc(shape.alpha, shape.beta, share.clip(0, 1))
        if_two_point = np.where(share <= 1, shape.mean, 0.0)
        probability = np.where(shape.is_two_point, if_two_point, probability)
        probability = np.where(shape.is_certain, shape.mean >= share, probability)
        return np.where(share <= 0, 1.0, probability)

    @property
    def _span(self) -> float:
        return max(self.most - self.least, _LEAST_SPAN)

    def _share_of_span(self, loss: Floats) -> Floats:
        return (loss - self.least) / self._span

    def _shape(self) -> _BetaShape:
        """By the method of moments."""
        mean = self._share_of_span(self.mean).clip(0, 1)
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            variance = (self.sigma / self._span) ** 2
            shape_sum = mean * (1 - mean) / variance - 1
        has_no_spread = (self.sigma == 0) | (mean == 0) | (mean == 1)
        shape_sum = np.where(has_no_spread, np.inf, shape_sum)
        held_sum = shape_sum.clip(_TWO_POINT_BELOW, _CERTAIN_ABOVE)
        return _BetaShape(
            mean=mean,
            alpha=mean * held_sum,
            beta=(1 - mean) * held_sum,
            is_two_point=shape_sum < _TWO_POINT_BELOW,
            is_certain=shape_sum > _CERTAIN_ABOVE,
        )


@dataclass(frozen=True)
class TreeLoss:
    """The event tree itself, for units that share one draw: each step's cost is added with its chance.

    The arrays are `steps[step]` and `chances[level, step]`.
    """

    least: float
    steps: Floats
    chances: Floats

    def survival(self, loss: Floats) -> Floats:
        """P(loss or more), with the losses on a new first axis."""
        # Under one draw, a step is taken only with all those that are likelier.
        likeliest_first = np.argsort(-self.chances, axis=1)
        chances = np.take_along_axis(self.chances, likeliest_first, axis=1)
        totals = self.least + np.cumsum(self.steps[likeliest_first], axis=1)
        is_enough = totals * (1 + _ROUNDING) >= loss[:, None, None]
        probability = (chances * is_enough).max(axis=-1)
        return np.where(loss[:, None] <= self.least, 1.0, probability)
