"""Hazard curves, and their integration. A curve is turned into events: levels, each with its annual rate."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from higai._arguments import within
from higai_layers.arrays import Bools, Floats, Ints, expand, sum_by
from higai_layers.errors import InputError
from higai_layers.messages import Message

# In ln(level). The integration's relative error is about (step × the curve's slope)² / 12.
_STEP_LN = 0.01
# For a stretch that begins at a level of 0 or ends at a rate of 0.
_STEPS_ON_PLAIN_AXES = 100
_TAIL_SIGMAS = 6
# An event that falls short of a level only by rounding reaches it.
_ROUNDING = 1e-12

# Chen, Zen, Isayama and Kasama (2005), equations 12a and 12b: the coefficients of x, x^(1/2), x^(1/3) and x^(1/4).
_PAPER_CURVES = {
    "A": (0.24918, -6.9211, 19.328, -11.728),
    "B": (0.80323, -4.0838, 3.4632, 0.78309),
}


@dataclass(frozen=True)
class Events:
    """Levels of shaking or of loss, and the annual rate at which each one occurs."""

    level: Floats
    rate: Floats

    def blurred(self, sigma_ln: float) -> "Events":
        """With a lognormal error on each level, of which the given level is the median (Tsunei, equation 28)."""
        from scipy.special import ndtr

        if not sigma_ln:
            return self
        if np.isnan(sigma_ln):
            return Events(self.level, np.full(self.rate.shape, np.nan))
        medians_ln = np.log(self.level)
        tail_ln = _TAIL_SIGMAS * sigma_ln
        lowest_ln = medians_ln.min() - tail_ln
        highest_ln = medians_ln.max() + tail_ln
        edges_ln = np.arange(lowest_ln, highest_ln + 2 * _STEP_LN, _STEP_LN)
        middles_ln = edges_ln[:-1] + _STEP_LN / 2

        # One row for each event, and one column for each edge.
        share_below = ndtr((edges_ln - medians_ln[:, None]) / sigma_ln)
        rate_below = share_below.T @ self.rate
        return Events(np.exp(middles_ln), np.diff(rate_below))

    def above(self, least: float) -> "Events":
        kept = self.level >= least
        return Events(self.level[kept], self.rate[kept])

    def exceedance(self, level: ArrayLike) -> Floats:
        """Annual rate of reaching each level. NaN for a level that is unknown, and for all if an event is."""
        order = np.argsort(self.level)
        rates_from_top = self.rate[order][::-1]
        rate_of_reaching = np.cumsum(rates_from_top)[::-1]
        # Nothing reaches a level above the highest event.
        rate_of_reaching = np.append(rate_of_reaching, 0)
        wanted = np.asarray(level) * (1 - _ROUNDING)
        first_to_reach = np.searchsorted(self.level[order], wanted)
        has_unknown_event = np.isnan(self.level + self.rate).any()
        return np.where(np.isnan(wanted) | has_unknown_event, np.nan, rate_of_reaching[first_to_reach])

    def weights(self, levels: Floats) -> Floats:
        """Annual rates for a function known only at these levels: linear between them and level beyond."""
        count = len(levels)
        position = np.interp(self.level, levels, np.arange(count))
        below = np.minimum(position.astype(np.int64), count - 2)
        rate_to_above = self.rate * (position - below)
        rate_to_below = self.rate - rate_to_above
        return sum_by(below, rate_to_below, count) + sum_by(below + 1, rate_to_above, count)


@dataclass(frozen=True)
class _Steps:
    """The stretches between a curve's points, cut into short steps. Each array has one item for each step."""

    stretch: Ints
    rank_in_stretch: Ints
    steps_in_stretch: Ints
    on_plain_axes: Bools

    def interpolated(self, at_points: Floats, *, share_of_step: float) -> Floats:
        """The curve's levels or rates, this far through each step."""
        start = at_points[self.stretch]
        end = at_points[self.stretch + 1]
        share = (self.rank_in_stretch + share_of_step) / self.steps_in_stretch
        linear = start + (end - start) * share
        with np.errstate(divide="ignore", invalid="ignore"):
            geometric = start * (end / start) ** share
        return np.where(self.on_plain_axes, linear, geometric)


def events_of_curve(level: ArrayLike, annual_rate: ArrayLike) -> Events:
    """The curve is straight on log-log axes between its points.

    Nothing below its first level counts, and all that exceeds its last is taken to be at that level.
    """
    levels = within("level", level)
    rates = within("annual_rate", annual_rate)
    _check_points(levels, rates)
    _check_order(levels, rates)

    steps = _cut_into_steps(levels, rates)
    middle_levels = steps.interpolated(levels, share_of_step=0.5)
    rates_at_start = steps.interpolated(rates, share_of_step=0)
    rates_at_end = steps.interpolated(rates, share_of_step=1)
    return Events(
        level=np.append(middle_levels, levels[-1]),
        rate=np.append(rates_at_start - rates_at_end, rates[-1]),
    )


def _check_points(levels: Floats, rates: Floats) -> None:
    are_paired = levels.ndim == 1 and levels.shape == rates.shape
    if not are_paired or len(levels) < 2 or np.isnan(levels + rates).any():
        raise InputError(
            Message("hazard_curve.too_few_points", "A hazard curve needs two or more levels, and a rate for each.")
        )


def _check_order(levels: Floats, rates: Floats) -> None:
    level_stalls = np.diff(levels) <= 0
    rate_rises = np.diff(rates) > 0
    faulty = np.flatnonzero(level_stalls | rate_rises)
    if not len(faulty):
        return
    point = faulty[0]
    raise InputError(
        Message(
            "hazard_curve.points_out_of_order",
            "The hazard curve goes from {rate:g} at {level:g} to {next_rate:g} at {next_level:g}. "
            "Levels must rise, and rates must not.",
            rate=rates[point],
            level=levels[point],
            next_rate=rates[point + 1],
            next_level=levels[point + 1],
        )
    )


def _cut_into_steps(levels: Floats, rates: Floats) -> _Steps:
    # Where a logarithm has no value, that stretch is straight on plain axes.
    on_plain_axes = (levels[:-1] == 0) | (rates[1:] == 0)
    with np.errstate(divide="ignore"):
        lengths_ln = np.diff(np.log(levels))
    steps_on_log_axes = np.ceil(lengths_ln / _STEP_LN)
    counts = np.where(on_plain_axes, _STEPS_ON_PLAIN_AXES, steps_on_log_axes).astype(np.int64)
    stretch, rank_in_stretch = expand(counts)
    return _Steps(stretch, rank_in_stretch, counts[stretch], on_plain_axes[stretch])


def annual_rate(*, probability: ArrayLike, years: ArrayLike = 1) -> Floats:
    """The annual rate of something that has this probability of occurring in so many years.

    Occurrences are taken to be a Poisson process, so the rate is −ln(1 − probability) / years. No published
    coefficient enters.

    Parameters
    ----------
    probability
        Of one or more occurrences within `years`: from 0 up to, but not including, 1.
    years
        The span that the probability is for, in years.

    Returns
    -------
    numpy.ndarray
        Occurrences a year. Its reciprocal is the return period.

    Examples
    --------
    10% in 50 years is once in 475 years:

    >>> import higai
    >>> rate = higai.risk.annual_rate(probability=0.1, years=50)
    >>> round(1 / float(rate))
    475
    """
    probability = within("probability", probability, 0, 1)
    if (probability == 1).any():
        raise InputError(Message("annual_rate.certain", "A probability of 1 has no finite rate. Leave that point out."))
    years = within("years", years, above=True)
    return -np.log1p(-probability) / years


def kawasumi_rate(*, level: ArrayLike, site_levels: ArrayLike, years: float) -> Floats:
    """Annual rate of reaching each level at a site: the past earthquakes that did so there, over the years on record.

    This is Kawasumi's method as Tsunei describes it in "Evaluation of sewage pipe by seismic risk analysis". That
    paper's curve is only a figure, so no value could be checked against it.

    Parameters
    ----------
    level
        The levels to give the rate of, such as PGA in gal.
    site_levels
        The level that each earthquake of a catalogue reached at the site, in the unit of `level`. None may be NaN.
    years
        How many years the catalogue covers.

    Returns
    -------
    numpy.ndarray
        Earthquakes a year that reach or exceed each level. It is a rate, not a probability.

    Examples
    --------
    >>> import higai
    >>> higai.risk.kawasumi_rate(level=[100, 250, 400], site_levels=[60, 200, 300], years=1000).tolist()
    [0.002, 0.001, 0.0]
    """
    site_levels = np.atleast_1d(within("site_levels", site_levels))
    if np.isnan(site_levels).any():
        raise InputError(
            Message("kawasumi.unknown_level", "`site_levels` holds NaN. Leave those events out, or estimate them.")
        )
    rate_of_each = 1 / within("years", years, above=True)
    events = Events(site_levels, np.full(len(site_levels), rate_of_each))
    level = within("level", level)
    return events.exceedance(level)[()]


def paper_curve(name: str, pga_gal: Floats) -> Floats:
    """Annual exceedance in region "A" or "B" of Chen and others (2005, equation 12). A is not monotone below 5 gal."""
    linear, square_root, cube_root, fourth_root = _PAPER_CURVES[name]
    return_period_years = (
        np.exp(-pga_gal)
        + linear * pga_gal
        + square_root * pga_gal ** (1 / 2)
        + cube_root * pga_gal ** (1 / 3)
        + fourth_root * pga_gal ** (1 / 4)
    )
    return 1 / return_period_years
