"""Polygon rings as arrays, cut by repeated halving. A hole is a ring of negative area."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import shapely

from higai_layers.arrays import Array, Bools, Floats, Ints, expand, run_starts, starts_of

# The two axes.
EAST = 0
NORTH = 1


@dataclass
class Rings:
    """Open rings, one after another.

    `axes` is by vertex. `counts` and `source` are by ring: its vertices, and the ring or polygon it came from.

    >>> rings = Rings.of(np.array([shapely.box(0.5, 0, 2, 1)]))
    >>> rings.cut_at_integers(EAST).areas().tolist()
    [0.5, 1.0]
    """

    axes: tuple[Floats, Floats]
    counts: Ints
    source: Ints

    @staticmethod
    def of(polygons: Array) -> "Rings":
        """Shells anticlockwise and holes clockwise, of single non-empty polygons."""
        if not len(polygons):
            no_rings = np.empty(0, dtype=np.int64)
            return Rings((np.empty(0), np.empty(0)), counts=no_rings, source=no_rings)
        rings = _as_drawn(polygons)
        # A polygon's first ring is its shell.
        is_shell = np.diff(rings.source, prepend=-1) != 0
        is_anticlockwise = rings.areas() > 0
        return rings._reversed(is_anticlockwise != is_shell)

    @staticmethod
    def join(many: list["Rings"]) -> "Rings":
        east = np.concatenate([rings.axes[EAST] for rings in many])
        north = np.concatenate([rings.axes[NORTH] for rings in many])
        counts = np.concatenate([rings.counts for rings in many])
        source = np.concatenate([rings.source for rings in many])
        return Rings((east, north), counts, source)

    @property
    def starts(self) -> Ints:
        return starts_of(self.counts)

    def following(self) -> Ints:
        """The vertex after each vertex, around its ring."""
        starts = self.starts
        following = np.arange(1, len(self.axes[EAST]) + 1)
        following[starts + self.counts - 1] = starts
        return following

    def ranges(self, axis: int) -> tuple[Floats, Floats]:
        """Each ring's least and greatest coordinate on the axis."""
        starts = self.starts
        least = np.minimum.reduceat(self.axes[axis], starts)
        most = np.maximum.reduceat(self.axes[axis], starts)
        return least, most

    def select(self, chosen: Bools) -> "Rings":
        east, north = self.axes
        vertices = np.repeat(chosen, self.counts)
        return Rings((east[vertices], north[vertices]), self.counts[chosen], self.source[chosen])

    def cut_counts(self, axis: int) -> Floats:
        """For each ring, about how many pieces `cut_at_integers` adds. The outline passes each cut twice."""
        floor = np.floor(self.axes[axis])
        passes = np.abs(floor[self.following()] - floor)
        return np.add.reduceat(passes, self.starts) / 2

    def in_groups(self, weights: Floats, most_weight: float) -> Iterator["Rings"]:
        """Runs of rings whose weights add up to about this much."""
        if weights.sum() <= most_weight:
            yield self
            return
        group_starts = run_starts(np.cumsum(weights) // most_weight)
        vertex_edges = np.append(self.starts, self.counts.sum())
        east, north = self.axes
        for first, last in pairwise([*group_starts, len(weights)]):
            vertices = slice(vertex_edges[first], vertex_edges[last])
            yield Rings((east[vertices], north[vertices]), self.counts[first:last], self.source[first:last])

    def areas(self) -> Floats:
        """Positive for anticlockwise rings."""
        areas, _ = self.areas_and_moments()
        return areas

    def areas_and_moments(self) -> tuple[Floats, Floats]:
        """Signed areas, and those times the centroid's second coordinate, by the shoelace formula."""
        starts = self.starts
        following = self.following()
        # Measured from each ring's first vertex, or rounding would swamp a small ring far from the origin.
        east, north = self.axes
        east = east - np.repeat(east[starts], self.counts)
        north = north - np.repeat(north[starts], self.counts)
        cross = east * north[following] - east[following] * north
        areas = np.add.reduceat(cross, starts) / 2
        moments = np.add.reduceat(cross * (north + north[following]), starts) / 6
        first_north = self.axes[NORTH][starts]
        return areas, moments + areas * first_north

    def cut_at_integers(self, axis: int) -> "Rings":
        """Rings that each lie between two neighbouring whole numbers on the axis."""
        finished = []
        rings = self
        while True:
            least, most = rings.ranges(axis)
            floor = np.floor(least)
            ceiling = np.ceil(most)
            is_wide = ceiling - floor > 1
            finished.append(rings.select(~is_wide))
            if not is_wide.any():
                return Rings.join(finished)
            floor = floor[is_wide]
            ceiling = ceiling[is_wide]
            middle = np.floor((floor + ceiling) / 2)
            rings = rings.select(is_wide)._halve(axis, middle)

    def _reversed(self, chosen: Bools) -> "Rings":
        """The same rings, with the chosen ones running the other way."""
        ring, offset = expand(self.counts)
        offset = np.where(chosen[ring], self.counts[ring] - 1 - offset, offset)
        order = self.starts[ring] + offset
        east, north = self.axes
        return Rings((east[order], north[order]), self.counts, self.source)

    def _halve(self, axis: int, line: Floats) -> "Rings":
        """Each ring's two sides of its line, on which the axis has the given value.

        Each side keeps its own vertices and those on the line. The bridges that this leaves along the line enclose no
        area, so do no harm.
        """
        # `along` is the coordinate on the axis, and `across` the other.
        along = self.axes[axis]
        across = self.axes[1 - axis]
        ring = np.repeat(np.arange(len(line)), self.counts)
        side = np.sign(along - line[ring])
        start, end = self._edges_that_change(side)

        meeting_along = line[ring[start]]
        rise = across[end] - across[start]
        run = along[end] - along[start]
        meeting_across = across[start] + rise * (meeting_along - along[start]) / run
        along = np.insert(along, start + 1, meeting_along)
        across = np.insert(across, start + 1, meeting_across)
        side = np.insert(side, start + 1, 0)
        ring = np.insert(ring, start + 1, ring[start])

        east, north = (along, across) if axis == EAST else (across, along)
        halves = []
        for kept in (side <= 0, side >= 0):
            counts = np.bincount(ring[kept], minlength=len(line))
            halves.append(Rings((east[kept], north[kept]), counts, self.source))
        return Rings.join(halves)

    def _edges_that_change(self, side: Floats) -> tuple[Ints, Ints]:
        """The first and second vertices of the edges that run from one side to the other."""
        following = self.following()
        start = np.flatnonzero(side * side[following] < 0)
        return start, following[start]


def _as_drawn(polygons: Array) -> Rings:
    if shapely.get_num_interior_rings(polygons).any():
        outlines, source = shapely.get_rings(polygons, return_index=True)
    else:
        # With no holes, a polygon's coordinates are its shell's, and no ring need be made.
        outlines = polygons
        source = np.arange(len(polygons))
    closed_counts = shapely.get_num_coordinates(outlines).astype(np.int64)
    closing_vertices = np.cumsum(closed_counts) - 1
    east, north = np.delete(shapely.get_coordinates(outlines), closing_vertices, axis=0).T
    return Rings((east, north), closed_counts - 1, source)
