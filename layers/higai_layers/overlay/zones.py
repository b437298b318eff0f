"""An index of zone borders: which zone holds a point, and where a line or polygon leaves it.

A fine private lattice lists the border edges in each of its cells and knows the zone at each cell's
centre. Most queries fall in cells with no edge and cost one look-up; the rest meet only a few edges.
"""

import threading

import numpy as np
import shapely

from higai_layers.arrays import Array, Bools, Floats, Ints, expand, sum_by
from higai_layers.mesh import SNAP_DEG
from higai_layers.overlay.rings import Rings
from higai_layers.overlay.shapes import polygon_parts
from higai_layers.overlay.vertices import GAP, Vertices

# A point on a border is tested a hair to its north-east, at a slope that no drawn border has.
_NUDGE_DEG = (SNAP_DEG, SNAP_DEG * 1.618033988749895)
_MARGIN_CELLS = 1e-3
# Prepared geometries build their indexes on first use, which two threads of one worker must not do at once.
_PREPARED = threading.Lock()
_Segments = tuple[Floats, Floats, Floats, Floats]


class ZoneIndex:
    """Zones 0 to `outside` - 1, from single polygons in longitude and latitude that do not overlap."""

    def __init__(self, polygons: Array, zone: Ints, outside: int) -> None:
        self.polygons, self.zone, self.outside = polygons, zone, outside
        rings = Rings.of(polygons)
        lon, lat = rings.axes
        width, height = np.ptp(lon), np.ptp(lat)
        cells = np.clip(8 * len(lon), 2**20, 2**22)
        self._cell_deg = max((width * height / cells) ** 0.5, max(width, height) / 2**14, 1e4 * SNAP_DEG)
        # Odd offsets keep cell centres off round coordinates; the outermost cells stay empty.
        self._origin = (lon.min() - 2.3183098 * self._cell_deg, lat.min() - 2.2718281 * self._cell_deg)
        self._columns, self._rows = int(width / self._cell_deg) + 6, int(height / self._cell_deg) + 6

        east, north = self._position(lon, lat)
        after = rings.following()
        self._edges: _Segments = (east, north, east[after], north[after])
        # Crossing an edge to its left adds this, so the sum from outside is the zone's number plus one.
        self._step = np.repeat(zone[rings.source] + 1, rings.counts)
        self._at_centre = self._label_centres()
        edge, cell = self._cells_along(self._edges)
        self._edge_of = edge[np.argsort(cell, kind="stable")]
        self._edge_count = np.bincount(cell, minlength=self._columns * self._rows).astype(np.int32)
        self._first_edge = np.cumsum(self._edge_count, dtype=np.int32) - self._edge_count
        self._borders_before = np.zeros((self._rows + 1, self._columns + 1), dtype=np.int32)
        on_border = (self._edge_count > 0).reshape(self._rows, self._columns)
        self._borders_before[1:, 1:] = on_border.cumsum(axis=1, dtype=np.int32).cumsum(axis=0, dtype=np.int32)

    def zone_at(self, lon: Floats, lat: Floats) -> Ints:
        """A shared border belongs to the zone north or east of it; an outer border to its zone."""
        nudge_lon, nudge_lat = _NUDGE_DEG
        label, near = self._label(lon + nudge_lon, lat + nudge_lat)
        retry = near[label[near] == 0]
        for east, north in ((-1, -1), (1, -1), (-1, 1)):
            label[retry] = self._label(lon[retry] + east * nudge_lon, lat[retry] + north * nudge_lat)[0]
            retry = retry[label[retry] == 0]
        return np.where((label > 0) & (label <= self.outside), label - 1, self.outside)

    def crossings(self, path: Vertices) -> tuple[Ints, Floats]:
        """Segments and fractions at which the path meets a border, in order along it."""
        east, north = self._position(*path.axes[:2])
        near = self._near_border(east[:-1], north[:-1], east[1:], north[1:])
        near_segments = np.flatnonzero(near & (path.feature[:-1] != GAP))
        segments = (
            east[near_segments],
            north[near_segments],
            east[near_segments + 1],
            north[near_segments + 1],
        )
        owner, cell = self._cells_along(segments)
        pair, edge = self._edges_in(cell)
        owner = owner[pair]
        from_east, from_north, to_east, to_north = (axis[owner] for axis in segments)
        run_east, run_north = to_east - from_east, to_north - from_north
        length = np.hypot(run_east, run_north)
        ends = [axis[edge] for axis in self._edges]
        left_start = run_east * (ends[1] - from_north) - run_north * (ends[0] - from_east)
        left_end = run_east * (ends[3] - from_north) - run_north * (ends[2] - from_east)
        # An edge that only touches the line also cuts it: that is where a shared stretch ends.
        snap = SNAP_DEG / self._cell_deg
        side_start, side_end = (np.sign(left) * (np.abs(left) > snap * length) for left in (left_start, left_end))
        hit = np.flatnonzero(side_start != side_end)
        on_edge = (left_start[hit] / (left_start[hit] - left_end[hit])).clip(0, 1)
        meet_east, meet_north = (ends[axis][hit] * (1 - on_edge) + ends[axis + 2][hit] * on_edge for axis in (0, 1))
        length = length[hit]
        along = (
            (meet_east - from_east[hit]) * run_east[hit] + (meet_north - from_north[hit]) * run_north[hit]
        ) / length
        within = np.flatnonzero((along > snap) & (along < length - snap))
        within = within[np.lexsort((along[within], owner[hit][within]))]
        segment, along = near_segments[owner[hit][within]], along[within]
        fresh = (np.diff(segment, prepend=-1) != 0) | (np.diff(along, prepend=0) > snap)
        return segment[fresh], (along / length[within])[fresh]

    def split(self, polygons: Array) -> tuple[Array, Ints, Ints, Floats]:
        """Parts of polygons by zone: each part, its polygon, its zone and the sign of its area.

        What lies outside is given as the whole polygon minus its parts, which needs no union of zones.
        """
        west, south, east, north = shapely.bounds(polygons).T
        zone = self.zone_at(west, south)
        near = np.flatnonzero(self._near_border(*self._position(west, south), *self._position(east, north)))
        zone[near] = self.outside
        with _PREPARED:
            shapely.prepare(self.polygons)
            region, member = shapely.STRtree(polygons[near]).query(self.polygons, predicate="intersects")
            member = near[member]
            whole = shapely.contains_properly(self.polygons[region], polygons[member])
        zone[member[whole]] = self.zone[region[whole]]
        region, member = region[~whole], member[~whole]
        parts, pair = polygon_parts(
            shapely.intersection(polygons[member], self.polygons[region]), np.arange(len(member))
        )
        return (
            np.concatenate([polygons, parts, parts]),
            np.concatenate([np.arange(len(polygons)), member[pair], member[pair]]),
            np.concatenate([zone, self.zone[region[pair]], np.full(len(parts), self.outside)]),
            np.repeat([1.0, 1.0, -1.0], [len(polygons), len(parts), len(parts)]),
        )

    def _position(self, lon: Floats, lat: Floats) -> tuple[Floats, Floats]:
        return (lon - self._origin[0]) / self._cell_deg, (lat - self._origin[1]) / self._cell_deg

    def _column(self, east: Floats) -> Ints:
        return east.clip(0, self._columns - 1).astype(np.int64)

    def _row(self, north: Floats) -> Ints:
        return north.clip(0, self._rows - 1).astype(np.int64)

    def _label_centres(self) -> Array:
        """Sum the steps of the edges met along each row of cell centres, from the west."""
        east0, north0, east1, north1 = self._edges
        row0, row1 = np.ceil(north0 - 0.5).astype(np.int64), np.ceil(north1 - 0.5).astype(np.int64)
        edge, place = expand(np.abs(row1 - row0))
        row = np.minimum(row0, row1)[edge] + place
        east = east0[edge] + (east1 - east0)[edge] * (row + 0.5 - north0[edge]) / (north1 - north0)[edge]
        steps = np.zeros(self._rows * self._columns, dtype=np.int32)
        cell = row * self._columns + np.ceil(east - 0.5).astype(np.int64)
        np.add.at(steps, cell, (self._step * np.sign(row0 - row1))[edge].astype(np.int32))
        return steps.cumsum(dtype=np.int32)

    def _label(self, lon: Floats, lat: Floats) -> tuple[Ints, Ints]:
        """Zone plus one (0 outside) by a walk from the cell's centre, and which points needed the walk."""
        east, north = self._position(lon, lat)
        cell = self._row(north) * self._columns + self._column(east)
        label = self._at_centre[cell].astype(np.int64)
        near = np.flatnonzero(self._edge_count[cell])
        pair, edge = self._edges_in(cell[near])
        east, north = east[near][pair], north[near][pair]
        centre_east, centre_north = np.floor(east) + 0.5, np.floor(north) + 0.5
        east, north = east - centre_east, north - centre_north
        east0, east1 = self._edges[0][edge] - centre_east, self._edges[2][edge] - centre_east
        north0, north1 = self._edges[1][edge] - centre_north, self._edges[3][edge] - centre_north
        straddles = (east * north0 > north * east0) != (east * north1 > north * east1)
        centre_left = east0 * north1 > north0 * east1
        point_left = (east0 - east) * (north1 - north) > (north0 - north) * (east1 - east)
        change = self._step[edge] * straddles * (point_left.astype(np.int64) - centre_left)
        label[near] += sum_by(pair, change, len(near)).astype(np.int64)
        return label, near

    def _near_border(self, east0: Floats, north0: Floats, east1: Floats, north1: Floats) -> Bools:
        """Whether any cell in the box between two corners holds an edge."""
        column0, column1, row0, row1 = (
            self._column(east0),
            self._column(east1),
            self._row(north0),
            self._row(north1),
        )
        west, east = np.minimum(column0, column1), np.maximum(column0, column1) + 1
        stride = self._columns + 1
        south, north = np.minimum(row0, row1) * stride, (np.maximum(row0, row1) + 1) * stride
        before = self._borders_before.ravel()
        return before[north + east] + before[south + west] > before[north + west] + before[south + east]

    def _cells_along(self, segments: _Segments) -> tuple[Ints, Ints]:
        """Pairs of a segment and a cell that it passes through or grazes."""
        east0, north0, east1, north1 = segments
        west, east = np.minimum(east0, east1), np.maximum(east0, east1)
        first = self._column(west - _MARGIN_CELLS)
        segment, place = expand(self._column(east + _MARGIN_CELLS) - first + 1)
        column = first[segment] + place
        start, run, rise = east0[segment], (east1 - east0)[segment], (north1 - north0)[segment]
        upright = run == 0
        run[upright] = 1
        enter = np.where(upright, 0, (column - _MARGIN_CELLS - start) / run).clip(0, 1)
        leave = np.where(upright, 1, (column + 1 + _MARGIN_CELLS - start) / run).clip(0, 1)
        enter, leave = north0[segment] + enter * rise, north0[segment] + leave * rise
        first = self._row(np.minimum(enter, leave) - _MARGIN_CELLS)
        strip, place = expand(self._row(np.maximum(enter, leave) + _MARGIN_CELLS) - first + 1)
        return segment[strip], (first[strip] + place) * self._columns + column[strip]

    def _edges_in(self, cell: Ints) -> tuple[Ints, Ints]:
        pair, place = expand(self._edge_count[cell])
        return pair, self._edge_of[self._first_edge[cell][pair] + place]
