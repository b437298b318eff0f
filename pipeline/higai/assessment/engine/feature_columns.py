"""The columns that a result adds to the user's features."""

import numpy as np
import pyarrow as pa

from higai.assessment.engine.asset import Features
from higai.inputs.scenario import Sample
from higai.models.model import Model, Rates
from higai_layers.arrays import Bools, Floats, divide, sum_by
from higai_layers.overlay import Pieces

STATUSES = ("assessed", "partial", "no_hazard", "unknown_attribute", "no_geometry")
SOURCE_ID = "source_id"


def added_names(model: Model) -> list[str]:
    explaining = [*model.measures, *(factor.name for factor in model.shown_factors)]
    return ["quantity", "unassessed", "damage", "rate", "status", *model.spec.states, *explaining]


def nullable(values: Floats) -> pa.Array:
    return pa.array(values, pa.float64(), from_pandas=True)


def feature_columns(
    model: Model, features: Features, pieces: Pieces, sample: Sample, rates: Rates, missed: Bools
) -> pa.RecordBatch:
    count = len(features.quantity)

    # One but for rounding. Dividing by it gives the same bits whichever way `mean` goes for a batch.
    all_shares = sum_by(pieces.feature, pieces.share, count)

    def mean(values: Floats, unknown: Bools) -> Floats:
        """Weighted by quantity, over the part of each feature that has a value."""
        if not unknown.any():
            return sum_by(pieces.feature, values * pieces.share, count) / all_shares
        weight = pieces.share * ~unknown
        return divide(
            sum_by(pieces.feature, np.where(unknown, 0.0, values) * weight, count),
            sum_by(pieces.feature, weight, count),
        )

    rate = mean(np.broadcast_to(rates.rate, missed.shape), missed)
    missed_share = np.where(np.isnan(rate), 1.0, sum_by(pieces.feature[missed], pieces.share[missed], count))
    status = np.select([~features.located, ~features.usable, np.isnan(rate), missed_share > 0], [4, 3, 2, 1], 0)
    damage = rate * features.quantity * (1 - missed_share)
    columns = [nullable(values) for values in (features.quantity, features.quantity * missed_share, damage, rate)]
    columns.append(pa.array(STATUSES).take(status))
    columns += [
        nullable(mean(share, missed) * features.quantity * (1 - missed_share)) for share in rates.states.values()
    ]
    # Hazard is shown even for a feature that could not be assessed, but not for one that lies nowhere.
    nowhere = ~features.located[pieces.feature]
    for measure in model.measures:
        values = sample.values[measure][pieces.cell]
        columns.append(nullable(mean(values, np.isnan(values) | nowhere)))
    columns += [
        nullable(mean(np.broadcast_to(rates.factors[factor.name], missed.shape), missed))
        for factor in model.shown_factors
    ]
    return pa.record_batch(columns, names=added_names(model))
