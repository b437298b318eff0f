"""From fragility and a hazard curve to annual loss and loss exceedance."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from higai._arguments import within
from higai.damage.forms import lognormal
from higai.risk.curve import Events, events_of_curve
from higai_layers.arrays import Floats
from higai_layers.errors import InputError

LossFunction = Callable[[Floats], ArrayLike] | ArrayLike


def lognormal_fragility(*, demand: ArrayLike, median: ArrayLike, zeta: ArrayLike) -> Floats:
    """Φ(ln(demand/median)/ζ): the probability of reaching a damage state."""
    return lognormal(
        within("demand", demand), median=within("median", median, above=True), zeta=within("zeta", zeta, above=True)
    )[()]


def state_probabilities(*, exceedance: ArrayLike) -> Floats:
    """From the probabilities of each state or worse (last axis, mildest first), those of no damage and of each state.

    >>> state_probabilities(exceedance=[0.75, 0.25]).tolist()
    [0.25, 0.5, 0.25]
    """
    reached = within("exceedance", exceedance, 0, 1)
    found = 0 - np.diff(reached, prepend=1, append=0)
    if (found < -1e-12).any():
        raise InputError("A worse state is more likely to be reached than a milder one. Put the mildest first.")
    return np.maximum(found, 0)


def _losses(level: ArrayLike, annual_rate: ArrayLike, loss: LossFunction, sigma_ln: float) -> tuple[Events, Floats]:
    events = events_of_curve(level, annual_rate).blurred(float(within("sigma_ln", sigma_ln, 0, 3)))
    if callable(loss):
        return events, within("loss", loss(events.level))
    if np.shape(loss) != np.shape(level):
        raise InputError("`loss` must be a function of the level, or have one value for each level.")
    return events, np.interp(events.level, np.asarray(level, dtype=float), within("loss", loss))


def expected_annual_loss(
    *, level: ArrayLike, annual_rate: ArrayLike, loss: LossFunction, sigma_ln: float = 0.0
) -> float:
    """The loss integrated over a hazard curve. `loss` is a function of the level, or one value for each."""
    events, losses = _losses(level, annual_rate, loss, sigma_ln)
    return float(events.rate @ losses)


def loss_exceedance(
    *, threshold: ArrayLike, level: ArrayLike, annual_rate: ArrayLike, loss: LossFunction, sigma_ln: float = 0.0
) -> Floats:
    """Annual rate of a loss of at least each threshold."""
    events, losses = _losses(level, annual_rate, loss, sigma_ln)
    return Events(losses, events.rate).exceedance(within("threshold", threshold))[()]


def loss_at_return_period(*, return_period_years: ArrayLike, loss: ArrayLike, annual_rate: ArrayLike) -> Floats:
    """Read from a risk curve (losses rising, and the rate of exceeding each); NaN beyond its ends."""
    losses, rates = within("loss", loss), within("annual_rate", annual_rate)
    if (np.diff(rates) > 1e-12 * rates[:-1]).any() or (np.diff(losses) < -1e-9 * losses[:-1]).any():
        raise InputError("Along a risk curve, losses must rise and rates must fall.")
    wanted, known = np.log(within("return_period_years", return_period_years, above=True)), rates > 0
    if not known.any():
        return np.full(wanted.shape, np.nan)[()]
    return np.interp(wanted, np.maximum.accumulate(-np.log(rates[known])), losses[known], left=np.nan, right=np.nan)[()]
