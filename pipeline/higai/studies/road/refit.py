"""Scores refitted to a road's own record of closures."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from higai.risk.quantification import Fit, fit_scores
from higai.studies.protocol import Tables
from higai.studies.road.scores_file import ScoreKey, base_key
from higai.studies.road.sheets import Sheet
from higai.studies.road.survey import Survey
from higai_layers.errors import InputError
from higai_layers.messages import Message, at, joined
from higai_layers.notices import Notices

_SITES_PER_SCORE = 5
_FEWEST_SITES = 3


@dataclass(frozen=True)
class _Refit:
    """One sheet's fit. The counts, and the error of the scores in use, are over the sites with a record."""

    site_type: str
    sheet: Sheet
    fit: Fit
    site_count: int
    closure_count: float
    error_before: float


def refit_tables(survey: Survey, sheets: dict[str, Sheet], notices: Notices) -> Tables:
    scores = []
    ranges = []
    qualities = []
    for site_type, sheet in sheets.items():
        refit = _refit(survey, site_type, sheet)
        if refit is None:
            _note_not_refitted(survey, site_type, notices)
            continue
        _note_doubts(refit, notices)
        _note_unseen_categories(refit, notices)
        scores += _score_rows(refit)
        ranges += _range_rows(refit)
        qualities.append(_quality_row(refit))
    if not qualities:
        fault = Message(
            "road.no_records",
            "too few sites have `closures` and `record_years`. Fill those columns in, or remove `refit`.",
        )
        raise InputError(at("refit", fault))
    return {
        "fitted_scores": pd.DataFrame(scores, columns=[*ScoreKey._fields, "score", "sites"]),
        "item_ranges": pd.DataFrame(ranges).sort_values(["type", "range"], ascending=[True, False]),
        "fit": pd.DataFrame(qualities),
    }


def _refit(survey: Survey, site_type: str, sheet: Sheet) -> _Refit | None:
    """None if too few sites have a record and a complete sheet."""
    of_type = survey.of_type(site_type)
    closures = survey.numbers["closures"][of_type]
    observed_rate = closures / survey.numbers["record_years"][of_type]
    categories = survey.categories[site_type]
    is_usable = np.isfinite(observed_rate) & np.isfinite(categories).all(axis=1)
    site_count = int(is_usable.sum())
    if site_count < _FEWEST_SITES:
        return None

    observed_rate = observed_rate[is_usable]
    categories = categories[is_usable]
    category_counts = [len(item.categories) for item in sheet.items.values()]
    fit = fit_scores(categories.astype(np.int64), category_counts, observed_rate)
    rate_before = np.maximum(sheet.total(categories), 0)
    error_before = float(np.sqrt(np.mean((rate_before - observed_rate) ** 2)))
    return _Refit(site_type, sheet, fit, site_count, closures[is_usable].sum(), error_before)


def _score_rows(refit: _Refit) -> list[tuple[Any, ...]]:
    """Each score's key, its value and its number of sites."""
    fit = refit.fit
    rows = [(*base_key(refit.site_type), fit.base, refit.site_count)]
    for (name, item), fitted, site_counts in zip(refit.sheet.items.items(), fit.scores, fit.counts, strict=True):
        # A category that no recorded site has keeps its old distance from the item's mean.
        centred_before = item.scores - np.average(item.scores, weights=site_counts)
        scores = np.where(site_counts > 0, fitted, centred_before)
        for category, score, site_count in zip(item.categories, scores, site_counts, strict=True):
            rows.append((refit.site_type, name, category, score, site_count))
    return rows


def _range_rows(refit: _Refit) -> list[dict[str, Any]]:
    rows = []
    for (name, item), fitted in zip(refit.sheet.items.items(), refit.fit.scores, strict=True):
        fitted_range = np.nanmax(fitted) - np.nanmin(fitted)
        rows.append({"type": refit.site_type, "item": name, "range": fitted_range, "range_before": np.ptp(item.scores)})
    return rows


def _quality_row(refit: _Refit) -> dict[str, Any]:
    return {
        "type": refit.site_type,
        "sites": refit.site_count,
        "closures": refit.closure_count,
        "scores": refit.fit.unknowns,
        "error": refit.fit.error,
        "cross_validated_error": refit.fit.cross_validated_error,
        "error_before": refit.error_before,
        "error_of_the_mean": refit.fit.error_of_the_mean,
    }


def _note_not_refitted(survey: Survey, site_type: str, notices: Notices) -> None:
    message = Message(
        "road.not_refitted",
        "Fewer than {fewest} sites have records, so this sheet was not refitted.",
        fewest=_FEWEST_SITES,
    )
    notices.add(site_type, "few_records", message, warning=True, count=int(survey.of_type(site_type).sum()))


def _note_doubts(refit: _Refit, notices: Notices) -> None:
    fit = refit.fit
    doubts = []
    if refit.site_count < _SITES_PER_SCORE * fit.unknowns or refit.closure_count < fit.unknowns:
        doubt = Message(
            "road.doubt.few_records",
            "{sites} sites and {closures:g} closures are too few for {scores} scores (aim for {aim} sites to a score)",
            sites=refit.site_count,
            closures=refit.closure_count,
            scores=fit.unknowns,
            aim=_SITES_PER_SCORE,
        )
        doubts.append(doubt)
    if fit.rank < fit.unknowns:
        doubt = Message(
            "road.doubt.confounded", "some categories always occur together, so their scores cannot be told apart"
        )
        doubts.append(doubt)
    if fit.cross_validated_error >= min(refit.error_before, fit.error_of_the_mean):
        doubt = Message(
            "road.doubt.no_better",
            "on sites left out, the fit does no better than the scores in use or a plain average",
        )
        doubts.append(doubt)
    if doubts:
        message = Message(
            "road.doubtful_fit", "Do not rely on the fitted scores: {doubts}.", doubts=joined(doubts, "; ")
        )
        notices.add(refit.site_type, "few_records", message, warning=True)


def _note_unseen_categories(refit: _Refit, notices: Notices) -> None:
    site_counts = np.concatenate(refit.fit.counts)
    message = Message("road.unseen_categories", "Categories that no recorded site has were not refitted.")
    notices.add(refit.site_type, "assumed", message, count=int((site_counts == 0).sum()))
