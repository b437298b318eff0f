"""Lines cut at cell edges and zone borders."""

from collections.abc import Sequence

import numpy as np

from higai_layers import ellipsoid
from higai_layers.arrays import Floats, run_starts
from higai_layers.crs import Projection
from higai_layers.grid import Grid
from higai_layers.overlay.parts import Parts
from higai_layers.overlay.vertices import GAP, Vertices
from higai_layers.overlay.zones import ZoneIndex

_CHUNK_VERTICES = 12_000


def cut_lines(
    lines: Vertices, projection: Projection, step: float, grids: Sequence[Grid], zones: Sequence[ZoneIndex]
) -> list[Parts]:
    return [_cut(chunk.densify(step), projection, grids, zones) for chunk in lines.chunks(_CHUNK_VERTICES)]


def _cut(path: Vertices, projection: Projection, grids: Sequence[Grid], zones: Sequence[ZoneIndex]) -> Parts:
    lon, lat = projection.to_lonlat(*path.axes)
    feature = path.feature
    if projection.wkt is not None and (lost := ~np.isfinite(lon + lat)).any():
        # A feature that leaves its projection's domain has no length that could be trusted.
        feature = np.where(np.isin(feature, feature[lost | np.roll(lost, -1)]), GAP, feature)
        lon, lat = np.where(lost, 0.0, lon), np.where(lost, 0.0, lat)
    path = Vertices([lon, lat, *(axis for grid in grids for axis in grid.position(lon, lat))], feature)
    for axis, snap in enumerate((snap for grid in grids for snap in grid.snap), start=2):
        path = path.cut_at_integers(axis, snap)
    for index in zones:
        path = path.insert(*index.crossings(path))

    # No segment now crosses anything, so its middle tells where all of it lies.
    delta_lon, delta_lat = np.diff(path.axes[0]), np.diff(path.axes[1])
    drawn = np.flatnonzero((path.feature[:-1] != GAP) & ((delta_lon != 0) | (delta_lat != 0)))
    lon, lat, *positions = (_middles(axis)[drawn] for axis in path.axes)
    parts = Parts(
        path.feature[drawn],
        [grid.keys(*positions[2 * number : 2 * number + 2]) for number, grid in enumerate(grids)],
        [index.zone_at(lon, lat) for index in zones],
        ellipsoid.length_m(delta_lon[drawn], delta_lat[drawn], lat),
    )
    starts = run_starts(*parts.labels)
    return parts.take(starts, np.add.reduceat(parts.size, starts))


def _middles(axis: Floats) -> Floats:
    return (axis[:-1] + axis[1:]) * 0.5
