"""Scores refitted to a road's own record of closures."""

import numpy as np
import pandas as pd

from higai.risk.quantification import Fit, fit_scores
from higai.studies.road.inventory import Survey
from higai.studies.road.sheets import BASE, Sheet
from higai_layers.errors import InputError
from higai_layers.notices import Notices

_SITES_PER_SCORE = 5
_FEWEST_SITES = 3


def score_table(sheets: dict[str, Sheet]) -> pd.DataFrame:
    rows = []
    for kind, sheet in sheets.items():
        rows.append((kind, BASE, "", sheet.base))
        rows += [
            (kind, name, *each)
            for name, item in sheet.items.items()
            for each in zip(item.categories, item.scores, strict=True)
        ]
    return pd.DataFrame(rows, columns=["type", "item", "category", "score"])


def refit_tables(inventory: Survey, sheets: dict[str, Sheet], notices: Notices) -> dict[str, pd.DataFrame]:
    scores, ranges, errors = [], [], []
    for kind, sheet in sheets.items():
        rows = inventory.of_type(kind)
        closures, categories = inventory.numbers["closures"][rows], inventory.categories[kind]
        observed = closures / inventory.numbers["record_years"][rows]
        usable = np.isfinite(observed + categories.sum(axis=1))
        if usable.sum() < _FEWEST_SITES:
            notices.add(
                kind,
                "few_records",
                "Fewer than 3 sites have records, so this sheet was not refitted.",
                warning=True,
                count=int(rows.sum()),
            )
            continue
        fit = fit_scores(
            categories[usable].astype(np.int64),
            [len(item.categories) for item in sheet.items.values()],
            observed[usable],
        )
        before = float(np.sqrt(np.mean((np.maximum(sheet.total(categories[usable]), 0) - observed[usable]) ** 2)))
        scores.append((kind, BASE, "", fit.base, usable.sum()))
        for (name, item), fitted, counts in zip(sheet.items.items(), fit.scores, fit.counts, strict=True):
            # A category that no recorded site has keeps its old distance from the item's mean.
            kept = np.where(counts > 0, fitted, item.scores - np.average(item.scores, weights=counts))
            scores += [(kind, name, *each) for each in zip(item.categories, kept, counts, strict=True)]
            ranges.append((kind, name, np.nanmax(fitted) - np.nanmin(fitted), np.ptp(item.scores)))
        errors.append(
            (
                kind,
                usable.sum(),
                closures[usable].sum(),
                fit.unknowns,
                fit.error,
                fit.cross_validated_error,
                before,
                fit.error_of_the_mean,
            )
        )
        _warn(kind, fit, int(usable.sum()), closures[usable].sum(), before, notices)
    if not errors:
        raise InputError(
            "refit: too few sites have `closures` and `record_years`. Fill those columns in, or remove `refit`."
        )
    return {
        "fitted_scores": pd.DataFrame(scores, columns=["type", "item", "category", "score", "sites"]),
        "item_ranges": pd.DataFrame(ranges, columns=["type", "item", "range", "range_before"]).sort_values(
            ["type", "range"], ascending=[True, False]
        ),
        "fit": pd.DataFrame(
            errors,
            columns=[
                "type",
                "sites",
                "closures",
                "scores",
                "error",
                "cross_validated_error",
                "error_before",
                "error_of_the_mean",
            ],
        ),
    }


def _warn(kind: str, fit: Fit, sites: int, closures: float, before: float, notices: Notices) -> None:
    faults = []
    if sites < _SITES_PER_SCORE * fit.unknowns or closures < fit.unknowns:
        faults.append(
            f"{sites} sites and {closures:g} closures are too few for {fit.unknowns} scores (aim for "
            f"{_SITES_PER_SCORE} sites to a score)"
        )
    if fit.rank < fit.unknowns:
        faults.append("some categories always occur together, so their scores cannot be told apart")
    if fit.cross_validated_error >= min(before, fit.error_of_the_mean):
        faults.append("on sites left out, the fit does no better than the scores in use or a plain average")
    if faults:
        notices.add(kind, "few_records", f"Do not rely on the fitted scores: {'; '.join(faults)}.", warning=True)
    unseen = sum(int((counts == 0).sum()) for counts in fit.counts)
    notices.add(kind, "assumed", "Categories that no recorded site has were not refitted.", count=unseen)
