"""Polygons cut at zone borders and cell edges.

The cuts leave rings that each lie in one cell and one zone, and count for or against it. Their signed areas are summed.
"""

from collections.abc import Sequence

import numpy as np

from higai_layers import ellipsoid
from higai_layers.arrays import Array, Bools, Floats, Ints, group_rows, sum_by
from higai_layers.grid import Grid
from higai_layers.overlay.parts import Parts
from higai_layers.overlay.rings import EAST, NORTH, Rings
from higai_layers.overlay.zones import ZoneIndex

# Where a hole covers a whole cell, shell and hole cancel but for rounding, or a projection's bend.
# These are the shares of the two that may be left over.
_ROUNDING_RESIDUE = 1e-8
_BEND_RESIDUE = 1e-4
_LEAST_SHARE_OF_FEATURE = 1e-11
# A ring that fills less of its bounding box is only a bridge, left by halving.
_LEAST_SHARE_OF_BOX = 1e-9


def cut_polygons(polygons: Array, feature: Ints, grids: Sequence[Grid], zones: Sequence[ZoneIndex]) -> Parts:
    """Areas in m². Polygons are valid, single and in longitude and latitude."""
    # A row for each polygon, and later for each ring. Until the end, `size` holds the sign with which it counts.
    parts = Parts(feature, keys=[], zones=[], size=np.ones(len(feature)))
    for index in zones:
        polygons, parts = _cut_by_zones(polygons, parts, index)
    rings = Rings.of(polygons)
    parts = parts.take(rings.source)
    for grid in grids:
        rings, keys = _cut_by_grid(rings, grid)
        parts = parts.take(rings.source)
        parts.keys.append(keys)
    is_reprojected = any(grid.projection.wkt for grid in grids)
    residue = _BEND_RESIDUE if is_reprojected else _ROUNDING_RESIDUE
    return _sum_rings(rings, parts, residue)


def _cut_by_zones(polygons: Array, parts: Parts, index: ZoneIndex) -> tuple[Array, Parts]:
    split = index.split(polygons)
    parts = parts.take(split.source, size=parts.size[split.source] * split.sign)
    parts.zones.append(split.zone)
    return split.polygons, parts


def _cut_by_grid(rings: Rings, grid: Grid) -> tuple[Rings, Ints]:
    """Rings that each lie in one cell, with the given rings as their sources, and the keys of their cells."""
    rings = _on_grid(rings, grid)
    rings = rings.cut_at_integers(EAST)
    rings = rings.cut_at_integers(NORTH)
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


def _sum_rings(rings: Rings, parts: Parts, residue: float) -> Parts:
    """From a row and a sign for each ring to a row and an area for each feature, cell and zone."""
    ring_area, ring_moment = rings.areas_and_moments()
    ring_area *= parts.size
    ring_moment *= parts.size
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
