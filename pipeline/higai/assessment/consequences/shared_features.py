"""Assets that are pooled, though they take some of the same features from one file."""

from collections.abc import Sequence
from contextlib import suppress
from itertools import combinations

import numpy as np
import pyarrow.compute as pc

from higai.assessment.engine.opened import OpenedInputs
from higai_layers.arrays import Ints
from higai_layers.errors import InputError
from higai_layers.messages import Message
from higai_layers.notices import Notices
from higai_layers.read.layer import Layer
from higai_layers.read.numbers import to_bools


def note_shared_features(names: Sequence[str], inputs: OpenedInputs, subject: str, notices: Notices) -> None:
    # One row of an inventory may rightly serve several assets, each with its own columns.
    drawn = [name for name in names if name in inputs.assets and not inputs.assets[name].is_inventory]
    for first, second in combinations(drawn, 2):
        if inputs.layers[first].label != inputs.layers[second].label:
            continue
        # A layer that cannot be read has its own error when it is assessed.
        with suppress(InputError):
            rows = _shared_rows(inputs.layers[first], inputs.layers[second])
            message = Message(
                "outage.shared_pipes",
                "{first} and {second} share features of {file}, which count twice in the breaks per km. "
                "Give each a `where` that leaves out the other's.",
                first=first,
                second=second,
                file=inputs.layers[first].label,
            )
            notices.add(subject, "repeated", message, warning=True, count=len(rows), examples=rows)


def _shared_rows(first: Layer, second: Layer) -> Ints:
    """Two files may have one name, so the geometry must agree as well as the row."""
    ours = first.whole([])
    theirs = second.whole([])
    rows, in_ours, in_theirs = np.intersect1d(ours.table.rows, theirs.table.rows, return_indices=True)
    is_same = pc.equal(ours.geometry.take(in_ours), theirs.geometry.take(in_theirs))
    return rows[to_bools(is_same.fill_null(False))]
