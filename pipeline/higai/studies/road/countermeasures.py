"""Works at single sites, weighed against the loss that they avoid."""

import numpy as np
import pandas as pd

from higai.inputs.fixed_units import RATIO, column_with_unit, note_multiple_of_money, require_unit
from higai.inputs.sources import FileSpec
from higai.inputs.study_keys import note_idle_position_keys
from higai.risk.economics import cost_benefit
from higai.studies.protocol import Economics, StudyContext
from higai.studies.ranking import ranks
from higai_layers.accounts import Fate
from higai_layers.arrays import Array, Bools, Floats
from higai_layers.bounds import Bounds
from higai_layers.errors import suggest
from higai_layers.messages import Message
from higai_layers.notices import Notices
from higai_layers.read.features import open_table
from higai_layers.read.table import Table

_SHARE = Bounds(0, 1)
_NOT_NEGATIVE = Bounds(0)


def countermeasure_table(
    file: FileSpec, economics: Economics, sites: pd.DataFrame, currency: str, context: StudyContext
) -> pd.DataFrame:
    """The greatest net present value first."""
    source = file.source(context.folder, context.place("countermeasures"))
    works = open_table(source, context.reading, hints=["site", "cost", "risk_reduction"])
    note_idle_position_keys(file, source.use, context.notices)
    treated = _sites_of(works, sites)
    require_unit(works, works.name("risk_reduction"), RATIO)
    reduction = works.numbers("risk_reduction", blanks=False, bounds=_SHARE)
    cost = _amounts(works, "cost", currency, context.notices)
    upkeep = np.zeros(len(works))
    if column_with_unit(works, "annual_cost"):
        upkeep = _amounts(works, "annual_cost", currency, context.notices)

    avoided = treated["annual_loss"].to_numpy() * reduction
    _claim_works(works, np.isfinite(avoided), context.notices)
    weighed = cost_benefit(
        cost=cost,
        annual_benefit=avoided,
        annual_cost=upkeep,
        years=economics.years,
        discount_rate=economics.discount_rate,
    )
    columns = {
        "site": works.texts("site"),
        "countermeasure": works.texts("countermeasure") if works.optional("countermeasure") else "",
        "cost": cost,
        "risk_reduction": reduction,
        "closures_per_year_after": treated["closures_per_year"].to_numpy() * (1 - reduction),
        "annual_loss_avoided": avoided,
        "bcr": weighed.bcr,
        "enpv": weighed.enpv,
        "eirr": weighed.eirr,
        "no_eirr_because": _why_no_eirr(avoided=avoided, cost=cost, eirr=weighed.eirr),
        "rank": ranks(weighed.enpv),
    }
    return pd.DataFrame(columns).sort_values("rank").reset_index(drop=True)


def _amounts(works: Table, name: str, currency: str, notices: Notices) -> Floats:
    column = column_with_unit(works, name) or works.name(name)
    note_multiple_of_money(works, column, currency, notices)
    return works.numbers(column, blanks=False, bounds=_NOT_NEGATIVE)


def _claim_works(works: Table, is_weighed: Bools, notices: Notices) -> None:
    works.claim(Fate.USED, is_weighed)
    works.claim(Fate.UNASSESSED, ~is_weighed)
    rows = works.rows[~is_weighed]
    message = Message("road.unweighed_works", "Countermeasures at sites that were not assessed could not be weighed.")
    notices.add(works.label, "skipped", message, warning=True, count=len(rows), examples=rows)


def _sites_of(works: Table, sites: pd.DataFrame) -> pd.DataFrame:
    """The site of each row of the works."""
    names = works.texts("site")
    by_name = sites.drop_duplicates("label", keep=False).set_index("label")
    is_unmatched = ~np.isin(names, by_name.index)
    if is_unmatched.any():
        first_name = names[is_unmatched.argmax()]
        fault = Message(
            "road.unknown_site",
            "{cell} is not the name of exactly one site. {remedy}",
            remedy=suggest(first_name, by_name.index),
        )
        works.refuse(is_unmatched, "site", fault)
    return by_name.loc[names]


def _why_no_eirr(*, avoided: Floats, cost: Floats, eirr: Floats) -> Array:
    """The first reason that holds. These are values of a table, and so the same in every language."""
    reasons = {
        "the site was not assessed": np.isnan(avoided),
        "it costs nothing to build": cost == 0,
        "the saving never exceeds the upkeep": np.isnan(eirr),
    }
    return np.select(list(reasons.values()), list(reasons), default="")
