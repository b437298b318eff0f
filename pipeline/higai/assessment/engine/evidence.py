"""What one batch gives to the cross-checks."""

from higai.assessment.engine.asset import LENGTH, MEASURED, Features
from higai.assessment.engine.geometry import DIMENSIONS, Drawn
from higai.inputs.cross_checks import Evidence, LengthColumn
from higai_layers.overlay import Pieces
from higai_layers.read.numbers import to_numbers


def gather_evidence(features: Features, drawn: Drawn, pieces: Pieces, length_column: LengthColumn | None) -> Evidence:
    located = features.located
    rows = features.table.rows
    evidence = Evidence.of(rows, pieces, drawn.hashes, drawn.longest_steps_m, features.attributes.values())
    if length_column:
        if length_column.is_used:
            ledger_length = features.attributes[LENGTH]
        else:
            ledger_length, _ = to_numbers(features.table.data[length_column.name], affixes=("m", "km"))
        has_both = located & (pieces.dimension == DIMENSIONS["line"]) & (ledger_length > 0)
        evidence.ledger_length = float(ledger_length[has_both].sum())
        evidence.drawn_km = float(pieces.size[has_both].sum() / MEASURED[LENGTH])
    return evidence
