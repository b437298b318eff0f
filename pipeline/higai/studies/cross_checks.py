"""An assessment's cross-checks, on the features of a study."""

from collections.abc import Sequence

import numpy as np

from higai.inputs.cross_checks import LEAST_ODD_STEP_M, Evidence, cross_check
from higai.inputs.repeated_rows import cell_numbers, telling_columns
from higai.studies.features import StudyFeatures
from higai_layers.arrays import Bools, Floats
from higai_layers.messages import Message
from higai_layers.overlay import Pieces, overlay
from higai_layers.overlay.inspection import hash_columns, longest_steps_m, repeats, shape_hashes

# In a bare list of one figure, such as Is, rows are alike by chance.
_LEAST_TELLING_COLUMNS = 2


def check_drawn(features: StudyFeatures, pieces: Pieces, values: Sequence[Floats]) -> None:
    """`values` are what the study takes from each feature. Those of no size in `pieces` are passed over."""
    shapes = features.shapes
    steps_m = longest_steps_m(shapes, LEAST_ODD_STEP_M)
    evidence = Evidence.of(features.table.rows, pieces, shape_hashes(shapes), steps_m, values)
    cross_check(evidence, None, features.table.label, features.notices)


def check_sites(features: StudyFeatures, values: Sequence[Floats]) -> None:
    """For features that count whether or not they have a position."""
    is_unplaced = np.ones(len(features.table), dtype=bool)
    if features.crs:
        pieces = overlay(features.shapes, grids=[], zones=[])
        check_drawn(features, pieces, values)
        is_unplaced = pieces.size == 0
    _note_repeated_rows(features, is_unplaced)


def _note_repeated_rows(features: StudyFeatures, which: Bools) -> None:
    table = features.table.take(which)
    columns = telling_columns(table)
    if len(table) < 2 or len(columns) < _LEAST_TELLING_COLUMNS:
        return
    rows = table.rows[repeats(hash_columns(*cell_numbers(table, columns)))]
    message = Message(
        "study.repeated_rows",
        "Rows say the same as an earlier one. All were counted: remove them if they are duplicates.",
    )
    features.notices.add(table.label, "repeated", message, warning=True, count=len(rows), examples=rows)
