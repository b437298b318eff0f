"""The table of pieces that every total is summed from."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import chain

import numpy as np
import shapely

from higai_layers import limits
from higai_layers.arrays import Array, Floats, Ints, group_rows
from higai_layers.grid import NO_CELL, Grid, distinct_cells
from higai_layers.messages import Message, Text
from higai_layers.overlay.lines import cut_lines
from higai_layers.overlay.parts import Parts
from higai_layers.overlay.points import place_points
from higai_layers.overlay.polygons import cut_polygons
from higai_layers.overlay.runs import in_runs
from higai_layers.overlay.shapes import Shapes, polygon_parts, polygons_in_lonlat
from higai_layers.overlay.zones import ZoneIndex

# Over these lengths a straight line bends by 0.15 mm between projections, and local radii equal a geodesic.
STEP_ACROSS_PROJECTIONS_M = 100.0
_STEP_M = 1_100.0


@dataclass
class Pieces:
    """One row per feature, cell and zone. Each feature's `share`s add up to one.

    A `cell` is one combination of cells, one from each grid: `cell_keys[grid][cell]` names them.
    `size` is per feature: metres, square metres or points. Where that is 0, the feature has no usable
    geometry, and one piece in NO_CELL and outside all zones.
    """

    # By piece.
    feature: Ints
    cell: Ints
    zones: list[Ints]
    share: Floats
    # By cell.
    cell_keys: list[Ints]
    cell_count: int
    # By feature.
    size: Floats
    dimension: Ints


def _numbered(position: int) -> Message:
    return Message("overlay.feature_number", "Feature {number} in the layer's order", number=position + 1)


def overlay(
    shapes: Shapes, grids: Sequence[Grid], zones: Sequence[ZoneIndex], place: Callable[[int], Text] = _numbered
) -> Pieces:
    """Cut features at the cell edges of every grid and the borders of every zone layer.

    All the pieces are held at once. `place` names a feature that is too large, by its position.
    """

    def cut_run(features: slice, most_pieces: int) -> list[Parts]:
        found = _cut(shapes.only(features), grids, zones, most_pieces)
        return [replace(parts, feature=parts.feature + features.start) for parts in found]

    runs = in_runs(cut_run, len(shapes.dimension), place, limits.PIECES_PER_FEATURE)
    return _as_pieces(list(chain.from_iterable(runs)), shapes, grids, zones)


def overlay_in_runs(
    shapes: Shapes, grids: Sequence[Grid], zones: Sequence[ZoneIndex], place: Callable[[int], Text] = _numbered
) -> Iterator[Pieces]:
    """As `overlay`, in bounded memory: the pieces of one run of features after another, each numbered from 0."""

    def cut_run(features: slice, most_pieces: int) -> Pieces:
        return overlay_within(shapes.only(features), grids, zones, most_pieces)

    return in_runs(cut_run, len(shapes.dimension), place, limits.PIECES_PER_OUTLINE)


def overlay_within(shapes: Shapes, grids: Sequence[Grid], zones: Sequence[ZoneIndex], most_pieces: int) -> Pieces:
    """As `overlay`, for work under `in_runs`: it gives up rather than make many more pieces than this."""
    return _as_pieces(_cut(shapes, grids, zones, most_pieces), shapes, grids, zones)


def _as_pieces(found: list[Parts], shapes: Shapes, grids: Sequence[Grid], zones: Sequence[ZoneIndex]) -> Pieces:
    feature_size = np.zeros(len(shapes.dimension))
    for parts in found:
        np.add.at(feature_size, parts.feature, parts.size)
    # From here on, a part's size is its share of its feature.
    for parts in found:
        parts.size = parts.size / feature_size[parts.feature]
    sizeless = np.flatnonzero(feature_size == 0)
    parts = Parts.join([*found, _nowhere(sizeless, grids, zones)])
    found.clear()
    cell, cell_keys = _number_cells(parts)
    return Pieces(
        feature=parts.feature,
        cell=cell,
        zones=parts.zones,
        share=parts.size,
        cell_keys=cell_keys,
        cell_count=len(cell_keys[0]) if grids else 1,
        size=feature_size,
        dimension=shapes.dimension,
    )


def _cut(shapes: Shapes, grids: Sequence[Grid], zones: Sequence[ZoneIndex], most_pieces: int) -> list[Parts]:
    projection = shapes.projection
    is_reprojected = projection.wkt is not None or any(grid.projection.wkt for grid in grids)
    step_m = STEP_ACROSS_PROJECTIONS_M if is_reprojected else _STEP_M
    step = step_m / projection.metres_per_unit
    found = []
    if len(shapes.points.feature):
        found.append(place_points(shapes.points, projection, grids, zones))
    if len(shapes.lines.feature):
        found += cut_lines(shapes.lines, projection, step, grids, zones, most_pieces)
    if len(shapes.polygons):
        polygons, feature = _placed_polygons(shapes, step, most_pieces)
        found.append(cut_polygons(polygons, feature, grids, zones, most_pieces))
    return found


def _placed_polygons(shapes: Shapes, step: float, most_steps: int) -> tuple[Array, Ints]:
    """The polygons that their projection reaches, in longitude and latitude, and the feature of each."""
    polygons = polygons_in_lonlat(shapes.polygons, shapes.projection, step, most_steps)
    is_placed = np.isfinite(shapely.bounds(polygons)).all(axis=1)
    return polygon_parts(polygons[is_placed], shapes.polygon_feature[is_placed])


def _nowhere(feature: Ints, grids: Sequence[Grid], zones: Sequence[ZoneIndex]) -> Parts:
    """One part for each of these features, in no cell and outside all zones."""
    count = len(feature)
    return Parts(
        feature=feature,
        keys=[np.full(count, NO_CELL) for _ in grids],
        zones=[np.full(count, index.outside) for index in zones],
        size=np.ones(count),
    )


def _number_cells(parts: Parts) -> tuple[Ints, list[Ints]]:
    """Each part's combination of cells, and the keys of the combinations on each grid."""
    if not parts.keys:
        return np.zeros(len(parts.feature), dtype=np.int64), []
    if len(parts.keys) == 1:
        distinct_keys, cell = distinct_cells(parts.keys[0])
        return cell, [distinct_keys]
    cell_on_each_grid = [distinct_cells(keys)[1] for keys in parts.keys]
    representative, cell = group_rows(*cell_on_each_grid)
    return cell, [keys[representative] for keys in parts.keys]
