"""Scores for categories by least squares on their indicators (Hayashi's quantification I)."""

from dataclasses import dataclass

import numpy as np

from higai_layers.arrays import Floats, Ints

_FOLDS = 10


@dataclass
class Fit:
    """An item's scores average to zero over the sites, so `base` is the mean. NaN marks a category with no site."""

    base: float
    scores: list[Floats]
    counts: list[Ints]
    # Scores that the sites' categories call for, and how many of those the data can tell apart.
    unknowns: int
    rank: int
    error: float
    cross_validated_error: float
    error_of_the_mean: float


def _solve(indicators: Floats, observed: Floats) -> tuple[Floats, Floats, int]:
    shares = indicators.mean(axis=0)
    scores, _, rank, _ = np.linalg.lstsq(indicators - shares, observed - observed.mean(), rcond=1e-10)
    return scores, shares, int(rank)


def _rms(errors: Floats) -> float:
    return float(np.sqrt(np.mean(errors**2)))


def fit_scores(categories: Ints, sizes: list[int], observed: Floats) -> Fit:
    """`categories[site, item]` indexes the item's categories. Errors are RMS, of estimates held at 0 or more."""
    indicators = np.hstack([np.eye(size)[column] for size, column in zip(sizes, categories.T, strict=True)])
    scores, shares, rank = _solve(indicators, observed)
    fold, guessed, averaged = np.arange(len(observed)) % _FOLDS, np.empty(len(observed)), np.empty(len(observed))
    for held in (fold == number for number in np.unique(fold)):
        others, other_shares, _ = _solve(indicators[~held], observed[~held])
        averaged[held] = observed[~held].mean()
        guessed[held] = averaged[held] + (indicators[held] - other_shares) @ others
    ends = np.cumsum(sizes)[:-1]
    counts = np.split(indicators.sum(axis=0).astype(np.int64), ends)
    centred = [
        np.where(count > 0, part - np.average(part, weights=count), np.nan)
        for part, count in zip(np.split(scores, ends), counts, strict=True)
    ]
    fitted = observed.mean() + (indicators - shares) @ scores
    errors = (_rms(np.maximum(estimate, 0) - observed) for estimate in (fitted, guessed, averaged))
    return Fit(
        float(observed.mean()),
        centred,
        counts,
        1 + sum(int((count > 0).sum()) - 1 for count in counts),
        1 + rank,
        *errors,
    )
