"""Pieces summed over all that a change in shaking cannot tell apart."""

import numpy as np
import pyarrow as pa

from higai.assessment.engine.batch import Gatherer
from higai.assessment.engine.damage import PlacedBatch
from higai.models.model import Model
from higai_layers.arrays import Array, Floats

# Σ quantity · f and Σ quantity · f², where f is the part of the rate that the hazard does not touch.
WEIGHT = "weight"
SQUARES = "squares"


def cell_column(grid_number: int) -> str:
    return f"cell {grid_number}"


def zone_column(layer_number: int) -> str:
    return f"zone {layer_number}"


def field_column(name: str) -> str:
    return f"field {name}"


def _exposure_rows(batch: PlacedBatch) -> pa.Table:
    """Keyed by the cell on each grid, the zone in each layer, and the fields that the model's curves read."""
    model = batch.model
    pieces = batch.pieces
    attributes = batch.features.attributes
    factor = np.broadcast_to(batch.fixed.rate, batch.quantity.shape)
    if model.spec.weights_per:
        factor = factor * attributes[model.spec.weights_per][pieces.feature]

    columns: dict[str, Array] = {}
    for number, keys in enumerate(pieces.cell_keys):
        columns[cell_column(number)] = keys[pieces.cell]
    # Never without a key, even for constant hazard and no zones.
    zones = pieces.zones or [np.zeros_like(pieces.feature)]
    for number, zone in enumerate(zones):
        columns[zone_column(number)] = zone
    for name in model.curve_fields:
        columns[field_column(name)] = _as_curves_see(model, name, attributes[name])[pieces.feature]
    columns[WEIGHT] = batch.quantity * factor
    columns[SQUARES] = batch.quantity * factor**2

    is_exposed = batch.features.assessable[pieces.feature] & (columns[WEIGHT] > 0)
    return pa.table(columns).filter(is_exposed)


def _as_curves_see(model: Model, name: str, values: Floats) -> Floats:
    """Where only a field's class matters, one member stands for the class, so that more rows merge."""
    is_curve_argument = any(name in (factor.spec.on, factor.spec.per) for factor in model.factors)
    if is_curve_argument:
        return values
    classifier = model.classifiers[name]
    return classifier.member(classifier.index(values))


EXPOSURE = Gatherer(_exposure_rows, summed=(WEIGHT, SQUARES))
