"""What shows that a geometry is a slip of the hand: that it repeats another, or that one vertex lies far off."""

import numpy as np
import shapely
from numpy.typing import NDArray

from higai_layers.arrays import Bools, Floats, Ints, run_starts
from higai_layers.overlay.shapes import Shapes
from higai_layers.overlay.vertices import GAP

Hashes = NDArray[np.uint64]

# Any odd number with well-mixed bits will do. This one is 2⁶⁴ over the golden ratio.
_MULTIPLIER = np.uint64(0x9E3779B97F4A7C15)
_HALF_THE_BITS = np.uint64(32)


def hash_columns(*columns: Floats) -> Hashes:
    """One number for each row. Rows that differ get the same one about once in 2⁶⁴."""
    hashes = np.zeros(len(columns[0]), dtype=np.uint64)
    for column in columns:
        hashes ^= np.ascontiguousarray(column, dtype=np.float64).view(np.uint64)
        hashes *= _MULTIPLIER
        hashes ^= hashes >> _HALF_THE_BITS
    hashes *= _MULTIPLIER
    hashes ^= hashes >> _HALF_THE_BITS
    return hashes


def shape_hashes(shapes: Shapes) -> Hashes:
    """Equal for features with the same vertices, whichever way round they are drawn."""
    hashes = np.zeros(len(shapes.dimension), dtype=np.uint64)
    if len(shapes.points.feature):
        _add_by_feature(hashes, shapes.points.feature, hash_columns(*shapes.points.axes))
    if len(shapes.lines.feature):
        # The last vertex of a line starts no segment, and belongs to the feature before it.
        feature = np.maximum.accumulate(shapes.lines.feature)
        _add_by_feature(hashes, feature, hash_columns(*shapes.lines.axes))
    if len(shapes.polygons):
        coordinates, polygon = shapely.get_coordinates(shapes.polygons, return_index=True)
        vertex_hashes = hash_columns(*coordinates.T)
        # A ring repeats the vertex at which it happens to start.
        vertex_hashes[run_starts(polygon)] = 0
        _add_by_feature(hashes, shapes.polygon_feature[polygon], vertex_hashes)
    return hashes


def _add_by_feature(totals: Hashes, feature: Ints, hashes: Hashes) -> None:
    starts = run_starts(feature)
    np.add.at(totals, feature[starts], np.add.reduceat(hashes, starts))


def longest_steps_m(shapes: Shapes, at_least_m: float) -> Floats:
    """Roughly, each feature's longest step from one vertex to the next; 0 where that is under `at_least_m`."""
    longest_m = np.zeros(len(shapes.dimension))
    metres_per_unit = shapes.projection.metres_per_unit
    line_easting, line_northing = shapes.lines.axes
    runs = [(line_easting, line_northing, shapes.lines.feature)]
    if len(shapes.polygons):
        runs.append(_outlines_of_large(shapes, at_least_m / metres_per_unit))
    for easting, northing, feature in runs:
        step = np.maximum(np.abs(np.diff(easting)), np.abs(np.diff(northing)))
        long = np.flatnonzero((step >= at_least_m / metres_per_unit) & (feature[:-1] != GAP))
        np.maximum.at(longest_m, feature[long], step[long] * metres_per_unit)
    return longest_m


def _outlines_of_large(shapes: Shapes, least_span: float) -> tuple[Floats, Floats, Ints]:
    """As a run of vertices, the shells of those polygons that are wide enough to hold a long step."""
    west, south, east, north = shapely.bounds(shapes.polygons).T
    is_large = np.maximum(east - west, north - south) >= least_span
    shells = shapely.get_exterior_ring(shapes.polygons[is_large])
    coordinates, shell = shapely.get_coordinates(shells, return_index=True)
    feature = shapes.polygon_feature[is_large][shell]
    is_last = np.diff(shell, append=-1) != 0
    return coordinates[:, 0], coordinates[:, 1], np.where(is_last, GAP, feature)


def repeats(hashes: Hashes) -> Bools:
    """Which have the hash of an earlier one."""
    is_repeat = np.zeros(len(hashes), dtype=bool)
    in_order = np.sort(hashes)
    repeated_values = in_order[1:][in_order[1:] == in_order[:-1]]
    if len(repeated_values):
        members = np.flatnonzero(np.isin(hashes, repeated_values))
        _, first_members = np.unique(hashes[members], return_index=True)
        is_repeat[np.delete(members, first_members)] = True
    return is_repeat
