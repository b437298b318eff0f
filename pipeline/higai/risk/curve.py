"""Hazard curves, and their integration. A curve is turned into events: levels, each with its annual rate."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from higai._arguments import within
from higai_layers.arrays import Floats, expand, sum_by
from higai_layers.errors import InputError

# In ln(level). The integration's relative error is about (step × the curve's slope)² / 12.
_STEP = 0.01
_TAIL_SIGMAS = 6


@dataclass(frozen=True)
class Events:
    level: Floats
    rate: Floats

    def blurred(self, sigma_ln: float) -> "Events":
        """With a lognormal error on each level, of which the given level is the median."""
        from scipy.special import ndtr

        if not sigma_ln:
            return self
        centres = np.log(self.level)
        edges = np.arange(
            centres.min() - _TAIL_SIGMAS * sigma_ln, centres.max() + _TAIL_SIGMAS * sigma_ln + 2 * _STEP, _STEP
        )
        return Events(
            np.exp(edges[:-1] + _STEP / 2), np.diff(ndtr((edges - centres[:, None]) / sigma_ln).T @ self.rate)
        )

    def above(self, least: float) -> "Events":
        return Events(self.level[self.level >= least], self.rate[self.level >= least])

    def exceedance(self, level: ArrayLike) -> Floats:
        """Annual rate of reaching each level."""
        order = np.argsort(self.level)
        remaining = np.append(np.cumsum(self.rate[order][::-1])[::-1], 0)
        return remaining[np.searchsorted(self.level[order], np.asarray(level) * (1 - 1e-12))]

    def weights(self, levels: Floats) -> Floats:
        """Annual rates for a function known only at these levels: linear between them and level beyond."""
        position = np.interp(self.level, levels, np.arange(len(levels)))
        below = np.minimum(position.astype(np.int64), len(levels) - 2)
        upper = self.rate * (position - below)
        return sum_by(below, self.rate - upper, len(levels)) + sum_by(below + 1, upper, len(levels))


def events_of_curve(level: ArrayLike, annual_rate: ArrayLike) -> Events:
    """The curve is straight on log-log axes between its points.

    Nothing below its first level counts, and all that exceeds its last is taken to be at that level.
    """
    levels, rates = within("level", level), within("annual_rate", annual_rate)
    if levels.ndim != 1 or levels.shape != rates.shape or len(levels) < 2 or np.isnan(levels + rates).any():
        raise InputError("A hazard curve needs two or more levels, and a rate for each.")
    faulty = np.flatnonzero((np.diff(levels) <= 0) | (np.diff(rates) > 0))
    if len(faulty):
        pairs = [f"{rates[at]:g} at {levels[at]:g}" for at in (faulty[0], faulty[0] + 1)]
        raise InputError(f"The hazard curve goes from {pairs[0]} to {pairs[1]}. Levels must rise, and rates must not.")
    # Where a logarithm has no value, that stretch is straight on plain axes.
    plain = (levels[:-1] == 0) | (rates[1:] == 0)
    with np.errstate(divide="ignore", invalid="ignore"):
        parts = np.where(plain, 100, np.ceil(np.diff(np.log(levels)) / _STEP)).astype(np.int64)
        stretch, place = expand(parts)

        def along(values: Floats, offset: float) -> Floats:
            start, end, share = values[stretch], values[stretch + 1], (place + offset) / parts[stretch]
            return np.where(plain[stretch], start + (end - start) * share, start * (end / start) ** share)

        return Events(
            np.append(along(levels, 0.5), levels[-1]), np.append(along(rates, 0) - along(rates, 1), rates[-1])
        )


def annual_rate(*, probability: ArrayLike, years: ArrayLike = 1) -> Floats:
    """The Poisson rate at which something with this probability in so many years occurs.

    >>> round(1 / float(annual_rate(probability=0.1, years=50)))
    475
    """
    chance = within("probability", probability, 0, 1)
    if (chance == 1).any():
        raise InputError("A probability of 1 has no finite rate. Leave that point out.")
    return -np.log1p(-chance) / within("years", years, above=True)


def kawasumi_rate(*, level: ArrayLike, site_levels: ArrayLike, years: float) -> Floats:
    """Annual rate of reaching each level: the catalogue's events that did so at the site, over its years."""
    reached = np.atleast_1d(within("site_levels", site_levels))
    if np.isnan(reached).any():
        raise InputError("`site_levels` holds NaN. Leave those events out, or estimate them.")
    return Events(reached, np.full(len(reached), 1 / within("years", years, above=True))).exceedance(
        within("level", level)
    )[()]


def paper_curve(name: str, pga_gal: Floats) -> Floats:
    """Chen and others' annual exceedance curves for their regions "A" and "B". A is not monotone below 5 gal."""
    linear, second, third, fourth = {
        "A": (0.24918, -6.9211, 19.328, -11.728),
        "B": (0.80323, -4.0838, 3.4632, 0.78309),
    }[name]
    return 1 / (
        np.exp(-pga_gal)
        + linear * pga_gal
        + second * pga_gal ** (1 / 2)
        + third * pga_gal ** (1 / 3)
        + fourth * pga_gal ** (1 / 4)
    )
