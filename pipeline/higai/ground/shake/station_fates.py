"""What became of each station."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from higai.ground.shake.station_file import Stations
from higai_layers.accounts import Fate
from higai_layers.arrays import Bools
from higai_layers.messages import Message, listing, plural
from higai_layers.notices import MOST_EXAMPLES


class Usable(NamedTuple):
    """By station, for one measure. A reading is not used if it needs a site value and has none."""

    has_reading: Bools
    is_used: Bools


def claim_stations(stations: Stations, is_near: Bools, measures: Sequence[Usable]) -> list[Message]:
    """Returns what the mesh's history says of stations that have no position."""
    table = stations.table
    has_position = np.isfinite(stations.lon + stations.lat)
    has_any_reading = np.any([measure.has_reading for measure in measures], axis=0)
    used_count = np.sum([measure.is_used for measure in measures], axis=0)
    table.claim(Fate.NO_POSITION, ~has_position)
    table.claim(Fate.OUTSIDE, has_position & ~is_near)
    table.claim(Fate.NO_VALUE, is_near & ~has_any_reading)
    table.claim(Fate.UNASSESSED, is_near & has_any_reading & (used_count == 0))
    table.claim(Fate.PARTLY_ASSESSED, is_near & (used_count > 0) & (used_count < len(measures)))
    table.claim(Fate.USED, is_near & (used_count == len(measures)))

    unplaced_rows = table.rows[~has_position].tolist()
    if not unplaced_rows:
        return []
    warning = plural(
        "shake.unplaced_stations",
        "Warning: {count:,} station has no position and was left out ({rows})",
        "Warning: {count:,} stations have no position and were left out ({rows})",
        count=len(unplaced_rows),
        rows=table.row_name(listing(unplaced_rows, MOST_EXAMPLES)),
    )
    return [warning]
