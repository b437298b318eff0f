"""Where lines meet zone borders. Distances are in cells of the borders' lattice."""

from typing import NamedTuple

import numpy as np

from higai_layers.arrays import Floats, Ints
from higai_layers.mesh import SNAP_DEG
from higai_layers.overlay.borders import Borders
from higai_layers.overlay.lattice import Segments
from higai_layers.overlay.vertices import Vertices


class _Meetings(NamedTuple):
    """Points on segments: the segment, the distance from its start, and its whole length."""

    segment: Ints
    distance: Floats
    length: Floats

    def take(self, index: Ints) -> "_Meetings":
        return _Meetings(self.segment[index], self.distance[index], self.length[index])


def border_crossings(lines: Vertices, borders: Borders) -> tuple[Ints, Floats]:
    """Segments and fractions at which lines in longitude and latitude meet a border, in order along them."""
    snap = SNAP_DEG / borders.lattice.cell_deg
    lon, lat = lines.axes[:2]
    east, north = borders.lattice.position(lon, lat)
    segments = Segments(east[:-1], north[:-1], east[1:], north[1:])
    near = np.flatnonzero(borders.are_near(segments) & lines.is_drawn)
    meetings = _meetings(segments.take(near), borders, snap)
    meetings = _away_from_ends(meetings, snap)
    meetings = _once_and_in_order(meetings, snap)
    return near[meetings.segment], meetings.distance / meetings.length


def _meetings(segments: Segments, borders: Borders, snap: float) -> _Meetings:
    """Where edges near each segment meet the endless line through it."""
    segment, edge = borders.edges_along(segments)
    # From here on, there is a row for each pair of a segment and an edge.
    segments = segments.take(segment)
    edges = borders.edges.take(edge)
    length = np.hypot(segments.run, segments.rise)
    start_left = _to_the_left(segments, edges.start_east, edges.start_north)
    end_left = _to_the_left(segments, edges.end_east, edges.end_north)
    # An edge that only touches the line also cuts it: that is where a shared stretch ends.
    tolerance = snap * length
    hit = np.flatnonzero(_side(start_left, tolerance) != _side(end_left, tolerance))

    segments = segments.take(hit)
    edges = edges.take(hit)
    length = length[hit]
    edge_fraction = (start_left[hit] / (start_left[hit] - end_left[hit])).clip(0, 1)
    east = edges.start_east * (1 - edge_fraction) + edges.end_east * edge_fraction
    north = edges.start_north * (1 - edge_fraction) + edges.end_north * edge_fraction
    distance = _ahead(segments, east, north) / length
    return _Meetings(segment[hit], distance, length)


def _to_the_left(segments: Segments, east: Floats, north: Floats) -> Floats:
    """How far each point is to the left of its segment, times the segment's length."""
    return segments.run * (north - segments.start_north) - segments.rise * (east - segments.start_east)


def _ahead(segments: Segments, east: Floats, north: Floats) -> Floats:
    """How far each point is ahead of its segment's start, times the segment's length."""
    return (east - segments.start_east) * segments.run + (north - segments.start_north) * segments.rise


def _side(to_the_left: Floats, tolerance: Floats) -> Floats:
    """1 for the left, -1 for the right, and 0 for on the line."""
    return np.where(np.abs(to_the_left) > tolerance, np.sign(to_the_left), 0)


def _away_from_ends(meetings: _Meetings, snap: float) -> _Meetings:
    """Those within the segment. At its ends there are vertices already."""
    is_within = (meetings.distance > snap) & (meetings.distance < meetings.length - snap)
    return meetings.take(np.flatnonzero(is_within))


def _once_and_in_order(meetings: _Meetings, snap: float) -> _Meetings:
    """A shared border is met once for each of its zones, and an edge once for each cell that it shares."""
    meetings = meetings.take(np.lexsort((meetings.distance, meetings.segment)))
    is_new_segment = np.diff(meetings.segment, prepend=-1) != 0
    is_further_on = np.diff(meetings.distance, prepend=0) > snap
    return meetings.take(np.flatnonzero(is_new_segment | is_further_on))
