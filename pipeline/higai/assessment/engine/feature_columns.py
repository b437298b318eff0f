"""The columns that a result adds to the user's features."""

import numpy as np
import pyarrow as pa

from higai.assessment.engine.damage import Damage, PlacedBatch
from higai.models.model import Model
from higai.results.names import Status
from higai_layers.arrays import Bools, Floats, divide, sum_by
from higai_layers.overlay import Pieces


def added_names(model: Model) -> list[str]:
    factors = [factor.name for factor in model.shown_factors]
    return ["quantity", "unassessed", "damage", "rate", "status", *model.spec.states, *model.measures, *factors]


def nullable(values: Floats) -> pa.Array:
    """NaN is stored as null."""
    return pa.array(values, pa.float64(), from_pandas=True)


class _FeatureMeans:
    """Means over each feature's pieces, weighted by quantity."""

    def __init__(self, pieces: Pieces) -> None:
        self._pieces = pieces
        # One but for rounding. Dividing by it gives the same bits whichever way `of` goes for a batch.
        self._all_shares = self._sum(pieces.share)

    def _sum(self, values: Floats) -> Floats:
        return sum_by(self._pieces.feature, values, len(self._pieces.size))

    def of(self, values: Floats, unknown: Bools) -> Floats:
        """Over the pieces that are not `unknown`; NaN for a feature that has none."""
        share = self._pieces.share
        if not unknown.any():
            return self._sum(values * share) / self._all_shares
        known_share = share * ~unknown
        known_values = np.where(unknown, 0.0, values)
        return divide(self._sum(known_values * known_share), self._sum(known_share))


def feature_columns(batch: PlacedBatch, damage: Damage) -> pa.RecordBatch:
    """In the order of `added_names`."""
    pieces = batch.pieces
    quantity = batch.features.quantity
    missed = damage.missed
    means = _FeatureMeans(pieces)

    rate = means.of(damage.rates.rate, missed)
    missed_share = sum_by(pieces.feature[missed], pieces.share[missed], len(quantity))
    missed_share = np.where(np.isnan(rate), 1.0, missed_share)
    assessed_share = 1 - missed_share
    columns = [
        nullable(quantity),
        nullable(quantity * missed_share),
        nullable(rate * quantity * assessed_share),
        nullable(rate),
        _statuses(batch, rate, missed_share),
    ]
    for state_share in damage.rates.states.values():
        columns.append(nullable(means.of(state_share, missed) * quantity * assessed_share))

    # Hazard is shown even for a feature that could not be assessed, but not for one that lies nowhere.
    is_nowhere = ~batch.features.located[pieces.feature]
    for measure in batch.model.measures:
        values = damage.sample.values[measure][pieces.cell]
        columns.append(nullable(means.of(values, np.isnan(values) | is_nowhere)))
    for factor in batch.model.shown_factors:
        columns.append(nullable(means.of(damage.rates.factors[factor.name], missed)))
    return pa.record_batch(columns, names=added_names(batch.model))


def _statuses(batch: PlacedBatch, rate: Floats, missed_share: Floats) -> pa.Array:
    """Each feature has the first status that applies to it."""
    faults = {
        Status.NO_GEOMETRY: ~batch.features.located,
        Status.UNKNOWN_ATTRIBUTE: ~batch.features.usable,
        Status.NO_HAZARD: np.isnan(rate),
        Status.PARTIAL: missed_share > 0,
    }
    names = pa.array([str(status) for status in (*faults, Status.ASSESSED)])
    first_fault = np.select(list(faults.values()), list(range(len(faults))), default=len(faults))
    return names.take(first_fault)
