"""Cutting a log into slices that each have one soil and one test, and lie all above or all below the water."""

from dataclasses import dataclass

import numpy as np

from higai.ground.boreholes.log import Log
from higai.hazard.soil import DEEPEST_M
from higai_layers.arrays import Bools, Floats, Ints

# The last test often runs on past the drilled depth. The last layer follows it this far.
_MOST_OVERRUN_M = 0.5
# Cuts that agree to this many decimals of a metre are one.
_EDGE_DECIMALS = 6
# Added to the distance to a test in another layer, so that any test in a slice's own layer is nearer.
_OTHER_LAYER_PENALTY_M = 1e6


@dataclass(frozen=True)
class Slices:
    """From the surface down. `layer` and `test` are indexes into the log's layers and tests."""

    top_m: Floats
    bottom_m: Floats
    layer: Ints
    test: Ints
    # Which take a test from another layer, as their own has none.
    borrows_test: Bools
    is_saturated: Bools
    # Where a slice is judged: at its test, if that lies within it, or else at its middle.
    depth_m: Floats


def cut_into_slices(log: Log, water_table_m: float) -> Slices:
    bottoms_m = _layer_bottoms_m(log)
    layer_of_test = np.searchsorted(bottoms_m, log.test_depth_m)
    edges_m = _edges_m(bottoms_m, log.test_depth_m, layer_of_test, water_table_m)
    top_m = edges_m[:-1]
    bottom_m = edges_m[1:]
    middle_m = (top_m + bottom_m) / 2
    layer = np.searchsorted(bottoms_m, middle_m)

    # A row for each slice, and a column for each test.
    in_other_layer = layer[:, None] != layer_of_test
    distance_m = np.abs(middle_m[:, None] - log.test_depth_m)
    test = (distance_m + _OTHER_LAYER_PENALTY_M * in_other_layer).argmin(axis=1)

    test_depth_m = log.test_depth_m[test]
    holds_its_test = (test_depth_m > top_m) & (test_depth_m <= bottom_m)
    return Slices(
        top_m=top_m,
        bottom_m=bottom_m,
        layer=layer,
        test=test,
        borrows_test=in_other_layer.all(axis=1),
        is_saturated=top_m >= water_table_m,
        depth_m=np.where(holds_its_test, test_depth_m, middle_m),
    )


def _layer_bottoms_m(log: Log) -> Floats:
    drilled_m = log.bottoms_m[-1]
    tested_to_m = min(log.test_depth_m.max(), drilled_m + _MOST_OVERRUN_M)
    bottoms_m = log.bottoms_m.copy()
    bottoms_m[-1] = max(drilled_m, tested_to_m)
    return bottoms_m


def _edges_m(bottoms_m: Floats, test_depth_m: Floats, layer_of_test: Ints, water_table_m: float) -> Floats:
    """Cuts at the water, at each layer's bottom, and halfway between the tests of one layer."""
    halfway_m = (test_depth_m[1:] + test_depth_m[:-1]) / 2
    share_a_layer = layer_of_test[1:] == layer_of_test[:-1]
    cuts_m = np.concatenate([[0, water_table_m], bottoms_m, halfway_m[share_a_layer]])
    examined_to_m = min(bottoms_m[-1], DEEPEST_M)
    return np.unique(cuts_m.clip(0, examined_to_m).round(_EDGE_DECIMALS))
