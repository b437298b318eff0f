"""Lines cut at cell edges and zone borders.

A vertex is inserted wherever a line crosses one. After that no segment crosses anything, so its middle tells where all
of it lies.
"""

from collections.abc import Sequence

import numpy as np

from higai_layers import ellipsoid
from higai_layers.arrays import Floats, Ints, run_starts
from higai_layers.crs import Projection
from higai_layers.grid import Grid
from higai_layers.overlay.parts import Parts
from higai_layers.overlay.runs import require_room
from higai_layers.overlay.vertices import GAP, Vertices
from higai_layers.overlay.zones import ZoneIndex

_CHUNK_VERTICES = 12_000
# The first axes of the vertices. A column and a row on each grid follow: see `_grid_axes`.
_LON = 0
_LAT = 1


def cut_lines(
    lines: Vertices,
    projection: Projection,
    step: float,
    grids: Sequence[Grid],
    zones: Sequence[ZoneIndex],
    most_pieces: int,
) -> list[Parts]:
    """Lengths in metres. `step` is the longest segment to leave unsplit, in the projection's units."""
    found = []
    room = most_pieces
    for chunk in lines.chunks(_CHUNK_VERTICES):
        chunk = _in_lonlat(chunk.densify(step, most_pieces), projection)
        chunk = _cut_at_cell_edges(chunk, grids, room)
        for index in zones:
            segment, fraction = index.crossings(chunk)
            chunk = chunk.insert(segment, fraction)
        parts = _merge_neighbours(_measure_segments(chunk, grids, zones))
        require_room(len(parts.feature), room)
        room -= len(parts.feature)
        found.append(parts)
    return found


def _in_lonlat(lines: Vertices, projection: Projection) -> Vertices:
    if projection.wkt is None:
        return lines
    lon, lat = projection.to_lonlat(*lines.axes)
    is_lost = ~np.isfinite(lon + lat)
    if not is_lost.any():
        return Vertices([lon, lat], lines.feature)
    # A feature that leaves its projection's domain has no length that could be trusted.
    has_lost_end = is_lost | np.roll(is_lost, -1)
    is_untrusted = np.isin(lines.feature, lines.feature[has_lost_end])
    feature = np.where(is_untrusted, GAP, lines.feature)
    lon = np.where(is_lost, 0.0, lon)
    lat = np.where(is_lost, 0.0, lat)
    return Vertices([lon, lat], feature)


def _grid_axes(grid_number: int) -> tuple[int, int]:
    """Which axes hold the fractional column and row on a grid."""
    column_axis = 2 + 2 * grid_number
    return column_axis, column_axis + 1


def _cut_at_cell_edges(lines: Vertices, grids: Sequence[Grid], room: int) -> Vertices:
    """The lines with axes for each grid, and a vertex wherever one of those passes a whole number."""
    lon, lat = lines.axes
    for grid in grids:
        lines = lines.with_axes(*grid.position(lon, lat))
    uncut_count = len(lon)
    for number, grid in enumerate(grids):
        column_axis, row_axis = _grid_axes(number)
        snap_columns, snap_rows = grid.snap
        for axis, snap in ((column_axis, snap_columns), (row_axis, snap_rows)):
            cut_count = len(lines.feature) - uncut_count
            lines = lines.cut_at_integers(axis, snap, room - cut_count)
    return lines


def _measure_segments(lines: Vertices, grids: Sequence[Grid], zones: Sequence[ZoneIndex]) -> Parts:
    """A part for each segment that has a length."""
    delta_lon = np.diff(lines.axes[_LON])
    delta_lat = np.diff(lines.axes[_LAT])
    has_length = (delta_lon != 0) | (delta_lat != 0)
    segments = np.flatnonzero(lines.is_drawn & has_length)

    keys = []
    for number, grid in enumerate(grids):
        column_axis, row_axis = _grid_axes(number)
        column = _middles(lines.axes[column_axis], segments)
        row = _middles(lines.axes[row_axis], segments)
        keys.append(grid.keys(column, row))
    lon = _middles(lines.axes[_LON], segments)
    lat = _middles(lines.axes[_LAT], segments)
    return Parts(
        feature=lines.feature[segments],
        keys=keys,
        zones=[index.zone_at(lon, lat) for index in zones],
        size=ellipsoid.length_m(delta_lon[segments], delta_lat[segments], lat),
    )


def _middles(values: Floats, segments: Ints) -> Floats:
    middles = (values[:-1] + values[1:]) * 0.5
    return middles[segments]


def _merge_neighbours(parts: Parts) -> Parts:
    """One part for each run of a feature's segments in the same cells and zones."""
    starts = run_starts(*parts.labels)
    length_m = np.add.reduceat(parts.size, starts)
    return parts.take(starts, size=length_m)
