"""What became of each row of an asset under one scenario."""

import numpy as np

from higai.assessment.engine.damage import Damage, PlacedBatch, features_with
from higai_layers.accounts import Fate, Share
from higai_layers.arrays import Bools, Floats, Ints, run_starts


def row_fates(batch: PlacedBatch, damage: Damage) -> dict[Fate, Share]:
    """A row with a quantity for each of several classes is several features, which follow one another."""
    features = batch.features
    starts = run_starts(features.table.rows)
    rows = features.table.rows[starts]
    quantity = _sum_by_row(features.quantity, starts)
    if not damage.missed.any():
        return {Fate.USED: Share.of(rows, quantity)}

    def in_any_feature(which: Bools) -> Bools:
        return np.logical_or.reduceat(which, starts)

    is_located = in_any_feature(features.located)
    has_assessed_part = in_any_feature(features_with(batch.pieces, ~damage.missed))
    has_missed_part = in_any_feature(features_with(batch.pieces, damage.missed))
    members = {
        Fate.USED: has_assessed_part & ~has_missed_part,
        Fate.PARTLY_ASSESSED: has_assessed_part & has_missed_part,
        Fate.UNASSESSED: ~has_assessed_part & is_located,
        Fate.NO_POSITION: ~is_located,
    }
    return {fate: Share.of(rows[which], quantity[which]) for fate, which in members.items()}


def _sum_by_row(quantity: Floats, starts: Ints) -> Floats:
    """NaN where all of a row's quantities are unknown."""
    if len(starts) == len(quantity):
        return quantity
    is_known = np.logical_or.reduceat(~np.isnan(quantity), starts)
    return np.where(is_known, np.add.reduceat(np.nan_to_num(quantity), starts), np.nan)
