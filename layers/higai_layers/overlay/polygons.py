"""Polygons cut at zone borders and cell edges.

The cuts leave rings that each lie in one cell and one zone, and count for or against it. Their signed areas are summed.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

import numpy as np
import shapely

from higai_layers import ellipsoid
from higai_layers.arrays import Array, Bools, Floats, Ints, group_rows, sum_by
from higai_layers.grid import Grid
from higai_layers.overlay.parts import Parts
from higai_layers.overlay.rings import EAST, NORTH, Rings
from higai_layers.overlay.runs import require_room
from higai_layers.overlay.zones import ZoneIndex

# Where a hole covers a whole cell, shell and hole cancel but for rounding, or a projection's bend.
# These are the shares of the two that may be left over.
_ROUNDING_RESIDUE = 1e-8
_BEND_RESIDUE = 1e-4
_LEAST_SHARE_OF_FEATURE = 1e-11
# A ring that fills less of its bounding box is only a bridge, left by halving.
_LEAST_SHARE_OF_BOX = 1e-9
_CUTS_AT_ONCE = 250_000
_RINGS_PER_ZONED_PIECE = 3
# A polygon that GEOS makes takes as much memory as this many pieces.
_PIECES_PER_GEOMETRY = 5


def cut_polygons(
    polygons: Array, feature: Ints, grids: Sequence[Grid], zones: Sequence[ZoneIndex], most_pieces: int
) -> Parts:
    """Areas in m². Polygons are valid, single and in longitude and latitude."""
    # A row for each polygon, and later for each ring. Until the end, `size` holds the sign with which it counts.
    parts = Parts(feature, keys=[], zones=[], size=np.ones(len(feature)))
    if zones:
        # Zones are slow to cut by, so first see whether the cells alone are too many.
        require_room(_fewest_cells(polygons, grids), most_pieces)
    for index in zones:
        polygons, parts = _cut_by_zones(polygons, parts, index, most_pieces)
    rings = Rings.of(polygons)
    # What crosses a zone border has a ring for the whole, one for the part, and one to take that from the whole.
    most_rings = most_pieces * (_RINGS_PER_ZONED_PIECE if zones else 1)
    parts, moment = _measure(_in_cells(rings, parts.take(rings.source), grids, most_rings), most_rings)
    is_reprojected = any(grid.projection.wkt for grid in grids)
    residue = _BEND_RESIDUE if is_reprojected else _ROUNDING_RESIDUE
    parts = _sum_rings(parts, moment, residue)
    require_room(len(parts.feature), most_pieces)
    return parts


def _fewest_cells(polygons: Array, grids: Sequence[Grid]) -> float:
    """Roughly, how many cells of the finest grid the polygons cover."""
    bounds = shapely.bounds(polygons)
    area_m2 = shapely.area(polygons) @ ellipsoid.m2_per_square_degree(bounds[:, 1])
    return max((area_m2 / grid.cell_size_m**2 for grid in grids), default=0)


def _cut_by_zones(polygons: Array, parts: Parts, index: ZoneIndex, most_pieces: int) -> tuple[Array, Parts]:
    split = index.split(polygons, most_pieces / _PIECES_PER_GEOMETRY)
    parts = parts.take(split.source, size=parts.size[split.source] * split.sign)
    parts.zones.append(split.zone)
    return split.polygons, parts


def _in_cells(rings: Rings, parts: Parts, grids: Sequence[Grid], most_rings: int) -> Iterator[tuple[Rings, Parts]]:
    """Rings that each lie in one cell of every grid, with their rows, some at a time."""
    if not grids:
        yield rings, parts
        return
    grid, *other_grids = grids
    for group in _small_groups(_on_grid(rings, grid), EAST, most_rings):
        for strips in _small_groups(group.cut_at_integers(EAST), NORTH, most_rings):
            cut, keys = _placed(strips.cut_at_integers(NORTH), grid)
            cut_parts = parts.take(cut.source)
            cut_parts.keys.append(keys)
            yield from _in_cells(cut, cut_parts, other_grids, most_rings)


def _small_groups(rings: Rings, axis: int, most_rings: int) -> Iterator[Rings]:
    """The rings in groups that take little memory to cut on this axis."""
    cut_counts = np.nan_to_num(rings.cut_counts(axis))
    require_room(cut_counts.sum(), most_rings)
    return rings.in_groups(cut_counts, _CUTS_AT_ONCE)


def _placed(rings: Rings, grid: Grid) -> tuple[Rings, Ints]:
    """Of rings that each lie in one cell, those with an area, in longitude and latitude; and their cells' keys."""
    west, east = rings.ranges(EAST)
    south, north = rings.ranges(NORTH)
    least_area = _LEAST_SHARE_OF_BOX * (east - west) * (north - south)
    is_solid = np.abs(rings.areas()) > least_area
    rings = rings.select(is_solid)
    in_lonlat = Rings(grid.lonlat(*rings.axes), rings.counts, rings.source)
    return in_lonlat, grid.keys(west[is_solid], south[is_solid])


def _on_grid(rings: Rings, grid: Grid) -> Rings:
    """The rings in fractional columns and rows, each its own source."""
    column, row = grid.position(*rings.axes)
    snap_columns, snap_rows = grid.snap
    column = _snapped(column, snap_columns)
    row = _snapped(row, snap_rows)
    return Rings((column, row), rings.counts, source=np.arange(len(rings.counts)))


def _snapped(values: Floats, snap: float) -> Floats:
    nearest = np.round(values)
    return np.where(np.abs(values - nearest) <= snap, nearest, values)


def _measure(groups: Iterable[tuple[Rings, Parts]], most_rings: int) -> tuple[Parts, Floats]:
    """A row for each ring, with its signed area in square degrees, and its moment. The vertices are let go."""
    measured = []
    moments = []
    ring_count = 0
    for rings, parts in groups:
        ring_count += len(rings.counts)
        require_room(ring_count, most_rings)
        area, moment = rings.areas_and_moments()
        measured.append(replace(parts, size=area * parts.size))
        moments.append(moment * parts.size)
    return Parts.join(measured), np.concatenate(moments)


def _sum_rings(parts: Parts, ring_moment: Floats, residue: float) -> Parts:
    """From a row for each ring to a row and an area for each feature, cell and zone."""
    ring_area = parts.size
    representative, group = group_rows(*parts.labels)
    group_count = len(representative)
    area_deg2 = sum_by(group, ring_area, group_count)
    moment = sum_by(group, ring_moment, group_count)
    unsigned_area_deg2 = sum_by(group, np.abs(ring_area), group_count)

    is_real = area_deg2 > residue * unsigned_area_deg2
    is_real &= _matters_to_feature(area_deg2, parts.feature[representative])
    area_deg2 = area_deg2[is_real]
    centroid_lat = moment[is_real] / area_deg2
    area_m2 = area_deg2 * ellipsoid.m2_per_square_degree(centroid_lat)
    return parts.take(representative[is_real], size=area_m2)


def _matters_to_feature(area: Floats, feature: Ints) -> Bools:
    feature_area = sum_by(feature, area, size=0)
    return area > _LEAST_SHARE_OF_FEATURE * feature_area[feature]
