"""Polygon rings as arrays, cut by repeated halving. A hole is a ring of negative area."""

from dataclasses import dataclass

import numpy as np
import shapely

from higai_layers.arrays import Array, Bools, Floats, Ints, expand
from higai_layers.overlay.vertices import refuse_too_many


@dataclass
class Rings:
    """Open rings, one after another. `source` ties each to the ring or polygon it came from."""

    axes: tuple[Floats, Floats]
    counts: Ints
    source: Ints

    @staticmethod
    def of(polygons: Array) -> "Rings":
        """Shells anticlockwise and holes clockwise, of single non-empty polygons."""
        if not len(polygons):
            return Rings((np.empty(0), np.empty(0)), np.empty(0, np.int64), np.empty(0, np.int64))
        if shapely.get_num_interior_rings(polygons).any():
            outlines, source = shapely.get_rings(polygons, return_index=True)
        else:
            outlines, source = polygons, np.arange(len(polygons))
        closed = shapely.get_num_coordinates(outlines).astype(np.int64)
        coordinates = np.delete(shapely.get_coordinates(outlines), np.cumsum(closed) - 1, axis=0)
        rings = Rings((coordinates[:, 0], coordinates[:, 1]), closed - 1, source)
        is_shell = np.diff(source, prepend=-1) != 0
        backward = (rings.areas_and_moments()[0] > 0) != is_shell
        ring, place = expand(rings.counts)
        order = rings.starts[ring] + np.where(backward[ring], rings.counts[ring] - 1 - place, place)
        return Rings((coordinates[order, 0], coordinates[order, 1]), rings.counts, source)

    @property
    def starts(self) -> Ints:
        return np.cumsum(self.counts) - self.counts

    def following(self) -> Ints:
        """The vertex after each vertex, around its ring."""
        after, starts = np.arange(1, len(self.axes[0]) + 1), self.starts
        after[starts + self.counts - 1] = starts
        return after

    def ranges(self, axis: int) -> tuple[Floats, Floats]:
        starts = self.starts
        return np.minimum.reduceat(self.axes[axis], starts), np.maximum.reduceat(self.axes[axis], starts)

    def select(self, chosen: Bools) -> "Rings":
        vertices = np.repeat(chosen, self.counts)
        return Rings((self.axes[0][vertices], self.axes[1][vertices]), self.counts[chosen], self.source[chosen])

    def areas_and_moments(self) -> tuple[Floats, Floats]:
        """Signed areas, and those times the centroid's second coordinate."""
        starts, after = self.starts, self.following()
        # Measured from each ring's first vertex, or rounding would swamp a small ring far from the origin.
        east, north = (axis - np.repeat(axis[starts], self.counts) for axis in self.axes)
        cross = east * north[after] - east[after] * north
        areas = np.add.reduceat(cross, starts) / 2
        moments = np.add.reduceat(cross * (north + north[after]), starts) / 6
        return areas, moments + areas * self.axes[1][starts]

    def cut_at_integers(self, axis: int) -> "Rings":
        """Rings that each lie between two neighbouring whole numbers on the axis."""
        finished, rings = [], self
        while True:
            least, most = rings.ranges(axis)
            first, last = np.floor(least), np.ceil(most)
            wide = last - first > 1
            finished.append(rings.select(~wide))
            if not wide.any():
                return Rings.join(finished)
            refuse_too_many((last - first)[wide].sum())
            rings = rings.select(wide)._halve(axis, np.floor((first + last) / 2)[wide])

    def _halve(self, axis: int, line: Floats) -> "Rings":
        """Each ring's two sides of its line. Bridges along the line enclose no area, so do no harm."""
        along, across = self.axes[axis], self.axes[1 - axis]
        at, after = np.repeat(line, self.counts), self.following()
        side = np.sign(along - at)
        crosses = side * side[after] < 0
        start = np.flatnonzero(crosses)
        end = after[start]
        meeting = across[start] + (across[end] - across[start]) * (at[start] - along[start]) / (
            along[end] - along[start]
        )
        ring = np.repeat(np.arange(len(line)), self.counts)
        along, across = np.insert(along, start + 1, at[start]), np.insert(across, start + 1, meeting)
        side, ring = np.insert(side, start + 1, 0), np.insert(ring, start + 1, ring[start])
        halves = []
        for kept in (side <= 0, side >= 0):
            axes = (along[kept], across[kept]) if axis == 0 else (across[kept], along[kept])
            halves.append(Rings(axes, np.bincount(ring[kept], minlength=len(line)), self.source))
        return Rings.join(halves)

    @staticmethod
    def join(many: list["Rings"]) -> "Rings":
        first, second = (np.concatenate([rings.axes[axis] for rings in many]) for axis in (0, 1))
        counts = np.concatenate([rings.counts for rings in many])
        return Rings((first, second), counts, np.concatenate([rings.source for rings in many]))
