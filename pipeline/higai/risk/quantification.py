"""Scores for categories by least squares on their indicators (Hayashi's quantification I).

JICA's study of the Narayangharh–Mugling highway fits the scores of its slopes so (figure 3.3.8).
"""

from dataclasses import dataclass

import numpy as np

from higai_layers.arrays import Floats, Ints

_FOLDS = 10
# An item's indicators always add up to 1, so some singular values are 0. Below this share of the largest, all are.
_LEAST_SINGULAR_SHARE = 1e-10


@dataclass
class Fit:
    """An item's scores average to zero over the sites, so `base` is the mean. NaN marks a category with no site."""

    base: float
    # For each item: its categories' scores, and how many sites each has.
    scores: list[Floats]
    counts: list[Ints]
    # Scores that the sites' categories call for, and how many of those the data can tell apart. `base` is one.
    unknowns: int
    rank: int
    # RMS errors: of the fit, of fits that leave each site out, and of plain means that leave it out.
    error: float
    cross_validated_error: float
    error_of_the_mean: float


@dataclass(frozen=True)
class _Solution:
    mean: float
    # For the categories of all items in a row: the share of the sites in each, and its score.
    shares: Floats
    scores: Floats
    rank: int

    def estimates(self, indicators: Floats) -> Floats:
        return self.mean + (indicators - self.shares) @ self.scores


def fit_scores(categories: Ints, sizes: list[int], observed: Floats) -> Fit:
    """`categories[site, item]` indexes the item's categories, and `sizes[item]` says how many it has."""
    indicators = _indicators(categories, sizes)
    solution = _solve(indicators, observed)
    left_out_estimates, left_out_means = _cross_validate(indicators, observed)

    item_ends = np.cumsum(sizes)[:-1]
    site_counts = indicators.sum(axis=0).astype(np.int64)
    counts_by_item = np.split(site_counts, item_ends)
    scores_by_item = np.split(solution.scores, item_ends)
    centred_scores = [_centred(scores, counts) for scores, counts in zip(scores_by_item, counts_by_item, strict=True)]
    # Centring settles one score of each item.
    free_scores = int(np.count_nonzero(site_counts)) - len(sizes)
    return Fit(
        base=solution.mean,
        scores=centred_scores,
        counts=counts_by_item,
        unknowns=1 + free_scores,
        rank=1 + solution.rank,
        error=_rms_error(solution.estimates(indicators), observed),
        cross_validated_error=_rms_error(left_out_estimates, observed),
        error_of_the_mean=_rms_error(left_out_means, observed),
    )


def _indicators(categories: Ints, sizes: list[int]) -> Floats:
    """One row for each site and one column for each category of each item: 1 where the site is in it."""
    by_item = [np.eye(size)[category] for size, category in zip(sizes, categories.T, strict=True)]
    return np.hstack(by_item)


def _solve(indicators: Floats, observed: Floats) -> _Solution:
    mean = float(observed.mean())
    shares = indicators.mean(axis=0)
    scores, _, rank, _ = np.linalg.lstsq(indicators - shares, observed - mean, rcond=_LEAST_SINGULAR_SHARE)
    return _Solution(mean, shares, scores, int(rank))


def _cross_validate(indicators: Floats, observed: Floats) -> tuple[Floats, Floats]:
    """For each site, the estimate and the plain mean from the sites outside its fold."""
    site_count = len(observed)
    fold_of_site = np.arange(site_count) % _FOLDS
    estimates = np.empty(site_count)
    means = np.empty(site_count)
    for fold in np.unique(fold_of_site):
        left_out = fold_of_site == fold
        solution = _solve(indicators[~left_out], observed[~left_out])
        estimates[left_out] = solution.estimates(indicators[left_out])
        means[left_out] = solution.mean
    return estimates, means


def _centred(scores: Floats, counts: Ints) -> Floats:
    mean_over_sites = np.average(scores, weights=counts)
    return np.where(counts > 0, scores - mean_over_sites, np.nan)


def _rms_error(estimates: Floats, observed: Floats) -> float:
    """Of estimates held at 0 or more."""
    errors = np.maximum(estimates, 0) - observed
    return float(np.sqrt(np.mean(errors**2)))
