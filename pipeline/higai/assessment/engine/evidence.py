"""What one batch gives to the cross-checks."""

import numpy as np

from higai.assessment.engine.asset import LENGTH, MEASURED, Features
from higai.assessment.engine.cross_checks import Evidence, LengthColumn
from higai.assessment.engine.geometry import DIMENSIONS, Drawn
from higai_layers.overlay import Pieces
from higai_layers.overlay.inspection import hash_columns
from higai_layers.read.numbers import to_numbers


def gather_evidence(features: Features, drawn: Drawn, pieces: Pieces, length_column: LengthColumn | None) -> Evidence:
    located = features.located
    rows = features.table.rows
    # The zeros serve a model that reads no attribute.
    attribute_hashes = hash_columns(np.zeros(len(rows)), *features.attributes.values())
    sizes_m = np.where(pieces.dimension == DIMENSIONS["polygon"], np.sqrt(pieces.size), pieces.size)
    has_long_step = located & (drawn.longest_steps_m > 0)
    evidence = Evidence(
        rows=[rows[located]],
        shapes=[drawn.hashes[located]],
        attributes=[attribute_hashes[located]],
        sizes_m=[sizes_m[located]],
        long_step_rows=[rows[has_long_step]],
        long_steps_m=[drawn.longest_steps_m[has_long_step]],
    )
    if length_column:
        if length_column.is_used:
            ledger_length = features.attributes[LENGTH]
        else:
            ledger_length, _ = to_numbers(features.table.data[length_column.name], affixes=("m", "km"))
        has_both = located & (pieces.dimension == DIMENSIONS["line"]) & (ledger_length > 0)
        evidence.ledger_length = float(ledger_length[has_both].sum())
        evidence.drawn_km = float(pieces.size[has_both].sum() / MEASURED[LENGTH])
    return evidence
