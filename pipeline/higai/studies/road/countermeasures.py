"""Works at single sites, weighed against the loss that they avoid."""

import numpy as np
import pandas as pd

from higai.inputs.sources import FileSpec
from higai.risk.economics import cost_benefit
from higai.studies.protocol import Economics, StudyContext
from higai.studies.ranking import ranks
from higai_layers.arrays import Array, Floats
from higai_layers.bounds import Bounds
from higai_layers.errors import suggest
from higai_layers.messages import Message
from higai_layers.read.features import open_table
from higai_layers.read.table import Table

_SHARE = Bounds(0, 1)
_NOT_NEGATIVE = Bounds(0)


def countermeasure_table(
    file: FileSpec, economics: Economics, sites: pd.DataFrame, context: StudyContext
) -> pd.DataFrame:
    """The greatest net present value first."""
    source = file.source(context.folder, context.place("countermeasures"))
    works = open_table(source, context.reading, hints=["site", "cost", "risk_reduction"])
    treated = _sites_of(works, sites)
    reduction = works.numbers("risk_reduction", blanks=False, bounds=_SHARE)
    cost = works.numbers("cost", blanks=False, bounds=_NOT_NEGATIVE)
    upkeep = np.zeros(len(works))
    if works.optional("annual_cost"):
        upkeep = works.numbers("annual_cost", blanks=False, bounds=_NOT_NEGATIVE)

    avoided = treated["annual_loss"].to_numpy() * reduction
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
