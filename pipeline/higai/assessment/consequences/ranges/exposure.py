"""Pieces summed over all that a change in shaking cannot tell apart."""

import numpy as np
import pyarrow as pa

from higai.assessment.engine.asset import Features
from higai.models.model import Model, Rates
from higai_layers.arrays import Array, Floats
from higai_layers.overlay import Pieces

# Σ quantity · f and Σ quantity · f², where f is the part of the rate that the hazard does not touch.
WEIGHT, SQUARES = "weight", "squares"


def exposure_of(model: Model, features: Features, pieces: Pieces, quantity: Floats, fixed: Rates) -> pa.Table:
    """Keyed by `cell N` for each grid, `zone N` for each zone layer, and `field NAME` for what the curves read."""
    factor = np.broadcast_to(fixed.rate, quantity.shape)
    if model.spec.weights_per:
        factor = factor * features.attributes[model.spec.weights_per][pieces.feature]
    columns: dict[str, Array] = {f"cell {number}": keys[pieces.cell] for number, keys in enumerate(pieces.cell_keys)}
    # Never without a key, even for constant hazard and no zones.
    columns.update({f"zone {number}": zone for number, zone in enumerate(pieces.zones or [0 * pieces.feature])})
    for name in model.curve_fields:
        values = features.attributes[name]
        if not any(name in (each.spec.on, each.spec.per) for each in model.factors):
            values = model.classifiers[name].member(model.classifiers[name].index(values))
        columns[f"field {name}"] = values[pieces.feature]
    table = pa.table({**columns, WEIGHT: quantity * factor, SQUARES: quantity * factor**2})
    return table.filter((features.usable & features.located)[pieces.feature] & (quantity * factor > 0))


class Exposure:
    """Gathers batches, and sums them whenever the new rows outnumber the old."""

    def __init__(self) -> None:
        self._parts: list[pa.Table] = []

    def add(self, part: pa.Table) -> None:
        self._parts.append(part)
        if sum(map(len, self._parts)) > max(2 * len(self._parts[0]), 1_000_000):
            self._parts = [self._summed()]

    def _summed(self) -> pa.Table:
        table = pa.concat_tables(self._parts)
        keys = table.column_names[:-2]
        sums = table.group_by(keys, use_threads=False).aggregate([(WEIGHT, "sum"), (SQUARES, "sum")])
        return sums.select([*keys, f"{WEIGHT}_sum", f"{SQUARES}_sum"]).rename_columns(table.column_names)

    def total(self) -> pa.Table:
        summed = self._summed()
        return summed.sort_by([(name, "ascending") for name in summed.column_names[:-2]])
