"""Closures and annual loss per kilometre of road."""

import numpy as np
import pandas as pd

from higai.studies.road.sites import ASSESSED, INCOMPLETE
from higai.studies.road.spec import RoadSpec
from higai_layers.arrays import Floats, sum_by
from higai_layers.messages import Message
from higai_layers.notices import Notices


def kilometre_table(spec: RoadSpec, sites: pd.DataFrame, notices: Notices) -> pd.DataFrame:
    """Sums over each kilometre, divided by its length. A site counts where its chainage is."""
    chainage_km = sites["chainage_km"].to_numpy()
    edges_km = _section_edges_km(spec, chainage_km)
    is_inside = (chainage_km >= edges_km[0]) & (chainage_km <= edges_km[-1])
    _note_outside(sites["label"][~is_inside], notices)

    inside = sites[is_inside]
    section = np.searchsorted(edges_km[1:-1], chainage_km[is_inside], side="right")
    section_km = np.diff(edges_km)
    section_count = len(section_km)
    incomplete = np.bincount(section[inside["status"] == INCOMPLETE], minlength=section_count)
    assessed = np.bincount(section[inside["status"] == ASSESSED], minlength=section_count)
    site_counts = np.bincount(section, minlength=section_count)
    is_unknown = (site_counts > 0) & (assessed == 0)
    columns = {
        "from_km": edges_km[:-1],
        "to_km": edges_km[1:],
        "sites": site_counts,
        "incomplete": incomplete,
    }
    for name in ("closures_per_year", "annual_loss"):
        sums = sum_by(section, inside[name].fillna(0).to_numpy(), section_count)
        columns[f"{name}_per_km"] = np.where(is_unknown, np.nan, sums / section_km)
    return pd.DataFrame(columns)


def _section_edges_km(spec: RoadSpec, chainage_km: Floats) -> Floats:
    """Both ends of the road, and the whole kilometres between them."""
    if spec.extent_km:
        start_km, end_km = spec.extent_km
    else:
        start_km = np.floor(np.nanmin(chainage_km))
        end_km = np.floor(np.nanmax(chainage_km)) + 1
    whole_km = np.arange(np.floor(start_km), np.ceil(end_km) + 1)
    return np.unique(np.clip(whole_km, start_km, end_km))


def _note_outside(labels: pd.Series, notices: Notices) -> None:
    message = Message(
        "road.sites_outside_extent",
        "Sites with no chainage, or one outside `extent_km`, are in the totals but not in the per-kilometre indices.",
    )
    notices.add("sites", "outside", message, warning=True, count=len(labels), examples=labels)
