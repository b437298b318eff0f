"""From fragility and a hazard curve to annual loss and loss exceedance."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from higai._arguments import within
from higai.damage.forms import lognormal
from higai.risk.curve import Events, events_of_curve
from higai_layers.arrays import Floats
from higai_layers.errors import InputError
from higai_layers.messages import Message

LossFunction = Callable[[Floats], ArrayLike] | ArrayLike

# How far rounding alone may put values out of order: probabilities outright, rates and losses as a share.
_PROBABILITY_ROUNDING = 1e-12
_RATE_ROUNDING = 1e-12
_LOSS_ROUNDING = 1e-9


def lognormal_fragility(*, demand: ArrayLike, median: ArrayLike, zeta: ArrayLike) -> Floats:
    """The probability of reaching a damage state: Φ(ln(demand/median)/ζ).

    This is the form of the fragility curves that Tsunei gives for sewers, and Neguchi and Minami for schools. It holds
    no coefficients of its own.

    Parameters
    ----------
    demand
        The shaking or response, such as PGV in cm/s or a displacement in mm.
    median
        The demand at which the probability is a half, in the same unit.
    zeta
        ζ, the standard deviation in natural logarithms. It must be above 0.

    Returns
    -------
    numpy.ndarray
        The probability of that state or a worse one, from 0 to 1.

    Examples
    --------
    >>> import higai
    >>> higai.risk.lognormal_fragility(demand=[50, 100, 200], median=100, zeta=0.6).round(3).tolist()
    [0.124, 0.5, 0.876]
    """
    demand = within("demand", demand)
    median = within("median", median, above=True)
    zeta = within("zeta", zeta, above=True)
    return lognormal(demand, median=median, zeta=zeta)[()]


def state_probabilities(*, exceedance: ArrayLike) -> Floats:
    """The probabilities of no damage and of each damage state, from those of each state or worse.

    Each is the difference of two neighbours, as in equations 18 to 20 of Tsunei, "Evaluation of sewage pipe by seismic
    risk analysis", against which it is checked.

    Parameters
    ----------
    exceedance
        The probability of each state or a worse one, 0 to 1. The states lie along the last axis, mildest first.

    Returns
    -------
    numpy.ndarray
        Probabilities that add up to 1 along the last axis, which is longer by one: no damage comes first.

    Examples
    --------
    >>> import higai
    >>> higai.risk.state_probabilities(exceedance=[0.75, 0.25]).tolist()
    [0.25, 0.5, 0.25]
    """
    exceedance = within("exceedance", exceedance, 0, 1)
    # Subtracted from 0, since negating would turn 0 into −0.
    probabilities = 0 - np.diff(exceedance, prepend=1, append=0)
    if (probabilities < -_PROBABILITY_ROUNDING).any():
        raise InputError(
            Message(
                "loss.states_out_of_order",
                "A worse state is more likely to be reached than a milder one. Put the mildest first.",
            )
        )
    return np.maximum(probabilities, 0)


def _loss_events(*, level: ArrayLike, annual_rate: ArrayLike, loss: LossFunction, sigma_ln: float) -> Events:
    """The events of a hazard curve, each with its loss as its level."""
    curve_events = events_of_curve(level, annual_rate)
    sigma_ln = float(within("sigma_ln", sigma_ln, 0, 3))
    events = curve_events.blurred(sigma_ln)
    if callable(loss):
        losses = within("loss", loss(events.level))
        if losses.shape not in ((), events.level.shape):
            raise InputError(
                Message("loss.function_shape", "`loss` must return one value for each level that it is given.")
            )
        return Events(np.broadcast_to(losses, events.level.shape), events.rate)
    if np.shape(loss) != np.shape(level):
        raise InputError(
            Message("loss.not_by_level", "`loss` must be a function of the level, or have one value for each level.")
        )
    curve_levels = np.asarray(level, dtype=float)
    curve_losses = within("loss", loss)
    losses = np.interp(events.level, curve_levels, curve_losses)
    return Events(losses, events.rate)


def expected_annual_loss(
    *, level: ArrayLike, annual_rate: ArrayLike, loss: LossFunction, sigma_ln: float = 0.0
) -> float:
    """The loss in an average year: the loss at each level, integrated over a hazard curve.

    The curve is straight on log-log axes between its points. Nothing below its first level counts, and all above its
    last counts at that level, so a short curve understates the loss.

    The error of the ground motion enters as in equation 28 of Tsunei, "Evaluation of sewage pipe by seismic risk
    analysis". That paper's curves are only figures, so the integral is tested against a closed form.

    Parameters
    ----------
    level
        The hazard curve's levels, such as PGA in gal: two or more, rising.
    annual_rate
        Times a year that each level is exceeded. The rates must not rise.
    loss
        The loss in any unit: a function of an array of levels, or one value for each of `level`. Values are linear
        between those levels, and constant beyond them.
    sigma_ln
        Standard deviation of the ground motion about each level, in natural logarithms, 0 to 3. Leave it at 0 for a
        curve that already includes scatter, as J-SHIS's do.

    Returns
    -------
    float
        The expected loss a year, in the unit of `loss`.

    Examples
    --------
    >>> import higai
    >>> annual_yen = higai.risk.expected_annual_loss(
    ...     level=[100, 200, 400], annual_rate=[0.04, 0.01, 0.0025], loss=[0, 1e6, 3e6]
    ... )
    >>> round(annual_yen, -2)
    30000.0
    """
    losses = _loss_events(level=level, annual_rate=annual_rate, loss=loss, sigma_ln=sigma_ln)
    return float(losses.rate @ losses.level)


def loss_exceedance(
    *, threshold: ArrayLike, level: ArrayLike, annual_rate: ArrayLike, loss: LossFunction, sigma_ln: float = 0.0
) -> Floats:
    """The risk curve: the annual rate of a loss of at least each threshold.

    This is equations 28 and 29 of Tsunei, "Evaluation of sewage pipe by seismic risk analysis", for a loss that is
    certain at each level. That paper's curves are only figures, so the result is tested against a closed form. The
    hazard curve is read as by `expected_annual_loss`.

    Parameters
    ----------
    threshold
        The losses to give the rate of, in the unit of `loss`.
    level
        The hazard curve's levels, such as PGA in gal: two or more, rising.
    annual_rate
        Times a year that each level is exceeded. The rates must not rise.
    loss
        The loss in any unit: a function of an array of levels, or one value for each of `level`. Values are linear
        between those levels, and constant beyond them.
    sigma_ln
        Standard deviation of the ground motion about each level, in natural logarithms, 0 to 3. Leave it at 0 for a
        curve that already includes scatter, as J-SHIS's do.

    Returns
    -------
    numpy.ndarray
        Times a year that the loss reaches each threshold.

    Examples
    --------
    >>> import higai
    >>> rates = higai.risk.loss_exceedance(
    ...     threshold=[1e6, 3e6, 5e6], level=[100, 200, 400], annual_rate=[0.04, 0.01, 0.0025], loss=[0, 1e6, 3e6]
    ... )
    >>> rates.round(4).tolist()
    [0.01, 0.0025, 0.0]
    """
    losses = _loss_events(level=level, annual_rate=annual_rate, loss=loss, sigma_ln=sigma_ln)
    threshold = within("threshold", threshold)
    return losses.exceedance(threshold)[()]


def loss_at_return_period(*, return_period_years: ArrayLike, loss: ArrayLike, annual_rate: ArrayLike) -> Floats:
    """The loss that is reached once in so many years, read from a risk curve.

    Between the curve's points the loss is linear in the logarithm of the return period, and it is never extrapolated.
    That reading is our choice and follows no publication.

    Parameters
    ----------
    return_period_years
        The return periods wanted, in years.
    loss
        The risk curve's losses, rising, in any unit.
    annual_rate
        Times a year that each loss is reached, as `loss_exceedance` gives it. Points with a rate of 0 are left out.

    Returns
    -------
    numpy.ndarray
        The loss at each return period, in the unit of `loss`. NaN beyond the curve's ends.

    Examples
    --------
    >>> import higai
    >>> losses_yen = higai.risk.loss_at_return_period(
    ...     return_period_years=[100, 5000], loss=[1e6, 3e6], annual_rate=[0.1, 0.001]
    ... )
    >>> losses_yen.round().tolist()
    [2000000.0, nan]
    """
    losses = within("loss", loss)
    rates = within("annual_rate", annual_rate)
    _check_risk_curve(losses, rates)
    periods_years = within("return_period_years", return_period_years, above=True)
    wanted_ln = np.log(periods_years)

    occurs = rates > 0
    if not occurs.any() or np.isnan(rates).any():
        return np.full(wanted_ln.shape, np.nan)[()]
    periods_ln = -np.log(rates[occurs])
    # Rounding may leave the periods slightly out of order.
    periods_ln = np.maximum.accumulate(periods_ln)
    return np.interp(wanted_ln, periods_ln, losses[occurs], left=np.nan, right=np.nan)[()]


def _check_risk_curve(losses: Floats, rates: Floats) -> None:
    if losses.ndim != 1 or losses.shape != rates.shape:
        raise InputError(Message("loss.curve_unpaired", "A risk curve needs a list of losses, and a rate for each."))
    rate_rises = np.diff(rates) > _RATE_ROUNDING * rates[:-1]
    loss_falls = np.diff(losses) < -_LOSS_ROUNDING * losses[:-1]
    if rate_rises.any() or loss_falls.any():
        raise InputError(
            Message("loss.curve_out_of_order", "Along a risk curve, losses must rise and rates must fall.")
        )
