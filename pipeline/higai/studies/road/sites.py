"""Each site's closures a year, loss per closure and annual loss; and their sums by type."""

from typing import Any

import numpy as np
import pandas as pd

from higai.risk.road_closure import RoadCosts, closure_days, closure_parts
from higai.studies.ranking import ranks
from higai.studies.road.columns import EVENT, TYPES
from higai.studies.road.sheets import Sheet
from higai.studies.road.spec import RoadSpec
from higai.studies.road.survey import Survey
from higai_layers.accounts import Fate
from higai_layers.arrays import Array, Floats
from higai_layers.legend import Legend
from higai_layers.messages import Message
from higai_layers.notices import Notices
from higai_layers.read.table import Table

# A site's `status`.
ASSESSED = "assessed"
INCOMPLETE = "incomplete"
SCREENED_OUT = "screened_out"
# The `type` of the summary's last row.
ALL_TYPES = "all"
# The summary's `type` for sites whose own is blank.
UNKNOWN_TYPE = "unknown"
BANDS = ("low", "medium", "high")
_BAND_COLOURS = ("#fcd461", "#ec6a45", "#3b0f70")
# Scores that cancel must come to 0, not to a rounding error beside it.
_SCORE_DECIMALS = 12


def band_legend(costs: RoadCosts) -> Legend:
    return Legend.graded(costs.bands, _BAND_COLOURS)


def site_columns(spec: RoadSpec, survey: Survey, sheets: dict[str, Sheet], costs: RoadCosts) -> dict[str, Any]:
    numbers = survey.numbers
    # The effect of existing works: 1 if there are none, and 0 if they stop everything.
    cem = numbers["cem"]
    is_event = survey.of_type(EVENT)
    score = _scores(survey, sheets)
    parts = closure_parts(numbers["full_width_m"], numbers["partial_width_m"], costs, corrected=spec.corrected)
    sum_of_parts = np.sum(list(parts.values()), axis=0)
    loss_per_closure = np.where(is_event, numbers["event_loss"], sum_of_parts)
    rate_without_works = np.where(is_event, 1 / numbers["return_period_years"], np.maximum(score, 0))

    is_complete = np.isfinite(rate_without_works * loss_per_closure * cem)
    is_wanted = survey.passes_screening | (spec.screening == "flag")
    is_assessed = is_complete & is_wanted
    rate_without_works[~is_assessed] = np.nan
    rate = rate_without_works * cem
    annual_loss = rate * loss_per_closure
    return {
        "label": survey.names,
        "site_type": survey.site_type,
        "chainage_km": survey.chainage_km,
        "passes_screening": survey.passes_screening,
        "status": np.select([is_assessed, survey.passes_screening], [ASSESSED, INCOMPLETE], default=SCREENED_OUT),
        "score": score,
        "closures_per_year_without_works": rate_without_works,
        "closures_per_year": rate,
        "closure_days": closure_days(numbers["full_width_m"], costs, corrected=spec.corrected),
        **{f"loss_{name}": loss for name, loss in parts.items()},
        "loss_per_closure": loss_per_closure,
        "annual_loss_without_works": rate_without_works * loss_per_closure,
        "annual_loss": annual_loss,
        "band": _bands(annual_loss, costs),
        "rank": ranks(annual_loss, rate_without_works),
    }


def _scores(survey: Survey, sheets: dict[str, Sheet]) -> Floats:
    score = np.full(len(survey.names), np.nan)
    for site_type, sheet in sheets.items():
        score[survey.of_type(site_type)] = sheet.total(survey.categories[site_type])
    return score.round(_SCORE_DECIMALS)


def _bands(annual_loss: Floats, costs: RoadCosts) -> Array:
    bands_then_unknown = np.array([*BANDS, None], dtype=object)
    return bands_then_unknown[band_legend(costs).index(annual_loss)]


def note_sites(sites: pd.DataFrame, notices: Notices) -> None:
    def note(which: pd.Series, kind: str, message: Message, *, warning: bool = False) -> None:
        labels = sites["label"][which]
        notices.add("sites", kind, message, warning=warning, count=len(labels), examples=labels)

    status = sites["status"]
    message = Message("road.incomplete_sites", "Sites with blanks were not assessed, and are in no total.")
    note(status == INCOMPLETE, "unknown_attribute", message, warning=True)
    message = Message("road.screened_out", "Sites fail the screening rules, and were not assessed.")
    note(status == SCREENED_OUT, "skipped", message)
    message = Message("road.flagged", "Sites fail the screening rules, but were surveyed in full and are assessed.")
    note((status == ASSESSED) & ~sites["passes_screening"], "assumed", message)
    message = Message("road.negative_score", "Scores add up to less than 0, which counts as no closures.")
    note(sites["score"] < 0, "capped", message)


def claim_sites(table: Table, sites: pd.DataFrame) -> None:
    status = sites["status"].to_numpy()
    table.claim(Fate.USED, status == ASSESSED)
    table.claim(Fate.UNASSESSED, status == INCOMPLETE)
    table.claim(Fate.FILTERED_OUT, status == SCREENED_OUT)


def summary_table(sites: pd.DataFrame, costs: RoadCosts) -> pd.DataFrame:
    """A row for each type that occurs, and one for all."""
    rows = []
    site_types = sites["site_type"].fillna(UNKNOWN_TYPE)
    for site_type in (*TYPES, UNKNOWN_TYPE):
        of_type = sites[site_types == site_type]
        if len(of_type):
            rows.append(_summary_row(site_type, of_type, costs))
    rows.append(_summary_row(ALL_TYPES, sites, costs))
    return pd.DataFrame(rows)


def _summary_row(site_type: str, sites: pd.DataFrame, costs: RoadCosts) -> dict[str, Any]:
    totals = sites[["closures_per_year", "annual_loss", "annual_loss_without_works"]].sum(min_count=1)
    band_counts = {band: (sites["band"] == band).sum() for band in BANDS}
    return {
        "type": site_type,
        "sites": len(sites),
        "assessed": sites["annual_loss"].count(),
        **totals,
        "currency": costs.currency,
        **band_counts,
    }
