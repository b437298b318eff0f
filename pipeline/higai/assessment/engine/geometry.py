"""A batch's geometry, made fit for the overlay, with what the cross-checks need to know of it."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from higai.assessment.engine.stage import FeatureNotes
from higai.inputs.cross_checks import IMPOSSIBLE_STEP, IMPOSSIBLE_STEP_M, LEAST_ODD_STEP_M
from higai_layers.arrays import Floats
from higai_layers.crs import Projection
from higai_layers.messages import Message, any_of
from higai_layers.overlay import Shapes
from higai_layers.overlay.inspection import Hashes, longest_steps_m, shape_hashes

DIMENSIONS = {"point": 0, "line": 1, "polygon": 2}


class Drawn(NamedTuple):
    """`shapes` lacks what cannot be used. The rest is by feature."""

    shapes: Shapes
    hashes: Hashes
    longest_steps_m: Floats


def read_geometry(geometry: pa.Array, projection: Projection, kinds: Sequence[str], notes: FeatureNotes) -> Drawn:
    """`kinds` are the geometries that the asset takes."""
    shapes = Shapes.from_wkb(geometry, projection)
    message = Message(
        "asset.repaired", "Invalid polygons were repaired before measuring; the output keeps them as drawn."
    )
    notes.note("repaired", message, shapes.repaired)
    message = Message("asset.mixed", "Of mixed geometry collections, only the parts of highest dimension were used.")
    notes.note("repaired", message, shapes.mixed)

    has_geometry = shapes.dimension >= 0
    is_wrong_kind = has_geometry & ~np.isin(shapes.dimension, [DIMENSIONS[kind] for kind in kinds])
    message = Message(
        "asset.wrong_geometry", "Features are not of the geometry that the model takes ({kinds}).", kinds=any_of(kinds)
    )
    notes.warn("no_geometry", message, is_wrong_kind)

    steps_m = longest_steps_m(shapes, LEAST_ODD_STEP_M)
    is_impossible = steps_m > IMPOSSIBLE_STEP_M
    notes.warn("no_geometry", IMPOSSIBLE_STEP, is_impossible)
    return Drawn(shapes.without(is_wrong_kind | is_impossible), shape_hashes(shapes), steps_m)
