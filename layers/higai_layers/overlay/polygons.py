"""Polygons cut at zone borders and cell edges."""

from collections.abc import Sequence

import numpy as np

from higai_layers import ellipsoid
from higai_layers.arrays import Array, Floats, Ints, group_rows, sum_by
from higai_layers.grid import Grid
from higai_layers.overlay.parts import Parts
from higai_layers.overlay.rings import Rings
from higai_layers.overlay.zones import ZoneIndex


def cut_polygons(polygons: Array, feature: Ints, grids: Sequence[Grid], zones: Sequence[ZoneIndex]) -> Parts:
    """Areas in m². Polygons are valid, single and in longitude and latitude."""
    # Until the end, `size` holds the sign with which a ring counts.
    parts = Parts(feature, [], [], np.ones(len(feature)))
    for index in zones:
        polygons, source, zone, sign = index.split(polygons)
        parts = parts.take(source, parts.size[source] * sign)
        parts.zones.append(zone)
    rings = Rings.of(polygons)
    for grid in grids:
        rings, keys = _cut_by_grid(rings, grid)
        parts = parts.take(rings.source, parts.size[rings.source])
        parts.keys.append(keys)
        rings.source = np.arange(len(keys))
    parts = parts.take(rings.source, parts.size[rings.source])

    areas, moments = (parts.size * values for values in rings.areas_and_moments())
    representative, group = group_rows(*parts.labels)
    area, moment, gross = (sum_by(group, values, len(representative)) for values in (areas, moments, np.abs(areas)))
    # Where a hole covers a whole cell, shell and hole cancel but for rounding, or a projection's bend.
    residue = 1e-4 if any(grid.projection.wkt for grid in grids) else 1e-8
    owner = parts.feature[representative]
    real = (area > residue * gross) & (area > 1e-11 * sum_by(owner, area, 0)[owner])
    area_m2 = area[real] * ellipsoid.m2_per_square_degree(moment[real] / area[real])
    return parts.take(representative[real], area_m2)


def _cut_by_grid(rings: Rings, grid: Grid) -> tuple[Rings, Ints]:
    column, row = (_snapped(axis, snap) for axis, snap in zip(grid.position(*rings.axes), grid.snap, strict=True))
    rings = Rings((column, row), rings.counts, rings.source).cut_at_integers(0).cut_at_integers(1)
    (west, east), (south, north) = rings.ranges(0), rings.ranges(1)
    solid = np.abs(rings.areas_and_moments()[0]) > 1e-9 * (east - west) * (north - south)
    rings = rings.select(solid)
    return Rings(grid.lonlat(*rings.axes), rings.counts, rings.source), grid.keys(west[solid], south[solid])


def _snapped(values: Floats, snap: float) -> Floats:
    nearest = np.round(values)
    return np.where(np.abs(values - nearest) <= snap, nearest, values)
