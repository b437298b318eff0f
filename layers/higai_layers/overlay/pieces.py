"""The table of pieces that every total is summed from."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import shapely

from higai_layers.arrays import Floats, Ints, group_rows
from higai_layers.grid import NO_CELL, Grid, distinct_cells
from higai_layers.overlay.lines import cut_lines
from higai_layers.overlay.parts import Parts
from higai_layers.overlay.polygons import cut_polygons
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

    feature: Ints
    cell: Ints
    zones: list[Ints]
    share: Floats
    cell_keys: list[Ints]
    cell_count: int
    size: Floats
    dimension: Ints


def overlay(shapes: Shapes, grids: Sequence[Grid], zones: Sequence[ZoneIndex]) -> Pieces:
    found = _cut(shapes, grids, zones)
    size = np.zeros(len(shapes.dimension))
    for part in found:
        np.add.at(size, part.feature, part.size)
    for part in found:
        part.size = part.size / size[part.feature]
    lost = np.flatnonzero(size == 0)
    nowhere = [np.full(len(lost), NO_CELL) for _ in grids]
    outside = [np.full(len(lost), index.outside) for index in zones]
    parts = Parts.join([*found, Parts(lost, nowhere, outside, np.ones(len(lost)))])
    cell, cell_keys = _number_cells(parts)
    cell_count = len(cell_keys[0]) if grids else 1
    return Pieces(parts.feature, cell, parts.zones, parts.size, cell_keys, cell_count, size, shapes.dimension)


def _cut(shapes: Shapes, grids: Sequence[Grid], zones: Sequence[ZoneIndex]) -> list[Parts]:
    projection = shapes.projection
    bends = projection.wkt is not None or any(grid.projection.wkt for grid in grids)
    step = (STEP_ACROSS_PROJECTIONS_M if bends else _STEP_M) / projection.metres_per_unit
    found = []
    if len(shapes.points.feature):
        lon, lat = projection.to_lonlat(*shapes.points.axes)
        placed = np.isfinite(lon + lat)
        lon, lat = lon[placed], lat[placed]
        keys, within = (
            [grid.keys_at(lon, lat) for grid in grids],
            [index.zone_at(lon, lat) for index in zones],
        )
        found.append(Parts(shapes.points.feature[placed], keys, within, np.ones(len(lon))))
    if len(shapes.lines.feature):
        found += cut_lines(shapes.lines, projection, step, grids, zones)
    if len(shapes.polygons):
        polygons = polygons_in_lonlat(shapes.polygons, projection, step)
        placed = np.isfinite(shapely.bounds(polygons)).all(axis=1)
        found.append(cut_polygons(*polygon_parts(polygons[placed], shapes.polygon_feature[placed]), grids, zones))
    return found


def _number_cells(parts: Parts) -> tuple[Ints, list[Ints]]:
    if not parts.keys:
        return np.zeros(len(parts.feature), dtype=np.int64), []
    numbered = [distinct_cells(keys) for keys in parts.keys]
    if len(numbered) == 1:
        return numbered[0][1], [numbered[0][0]]
    representative, cell = group_rows(*(index for _, index in numbered))
    return cell, [keys[representative] for keys in parts.keys]
