"""Many lines as one run of vertices. Every kind of cutting is the insertion of vertices."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from higai_layers import limits
from higai_layers.arrays import Array, Floats, Ints, expand

GAP = -1


def refuse_too_many(pieces: float) -> None:
    remedy = "Check the layer's CRS and the grid's cell size, or lower the batch size."
    limits.refuse_over(pieces, limits.PIECES_PER_BATCH, "One batch of features", "pieces", remedy)


@dataclass
class Vertices:
    """`feature[i]` owns the segment from vertex i to i + 1; it is GAP at the end of each part.

    `axes` holds the coordinates: two to begin with, then any that are linear in those over a segment.
    """

    axes: list[Floats]
    feature: Ints

    def insert(self, segment: Ints, fraction: Floats) -> "Vertices":
        """Add vertices at fractions of segments, which must come in order along the path."""
        if not len(segment):
            return self
        added = segment + np.arange(1, len(segment) + 1)
        source = np.ones(len(self.feature) + len(segment), dtype=np.int64)
        source[added] = source[0] = 0
        np.cumsum(source, out=source)
        axes, following = [], segment + 1
        for axis in self.axes:
            grown, start = axis[source], axis[segment]
            grown[added] = start + fraction * (axis[following] - start)
            axes.append(grown)
        return Vertices(axes, self.feature[source])

    def densify(self, step: float) -> "Vertices":
        """Split segments evenly until none spans more than `step` on either of the first two axes."""
        span = np.maximum(np.abs(np.diff(self.axes[0])), np.abs(np.diff(self.axes[1])))
        long = np.flatnonzero((span > step) & (self.feature[:-1] != GAP))
        parts = np.ceil(span[long] / step)
        refuse_too_many(parts.sum())
        run, place = expand(parts.astype(np.int64) - 1)
        return self.insert(long[run], (place + 1) / parts[run])

    def cut_at_integers(self, axis: int, snap: float) -> "Vertices":
        """Add a vertex wherever an axis passes a whole number by more than `snap`."""
        values = self.axes[axis]
        above, below = np.floor(values + snap), np.ceil(values - snap)
        first = np.minimum(above[:-1], above[1:])
        cuts = np.maximum(below[:-1], below[1:]) - first - 1
        crossing = np.flatnonzero((cuts > 0) & (self.feature[:-1] != GAP))
        cuts = cuts[crossing]
        refuse_too_many(cuts.sum())
        run, place = expand(cuts.astype(np.int64))
        segment = crossing[run]
        start, end = values[segment], values[segment + 1]
        line = first[segment] + np.where(end > start, place + 1, cuts[run] - place)
        return self.insert(segment, (line - start) / (end - start))

    def select(self, vertices: Array | slice) -> "Vertices":
        return Vertices([axis[vertices] for axis in self.axes], self.feature[vertices])

    def chunks(self, vertices: int) -> Iterator["Vertices"]:
        """Runs of whole features of about this many vertices, so that their arrays stay in cache."""
        if len(self.feature) <= vertices:
            yield self
            return
        starts = np.flatnonzero(self.feature[:-1] == GAP) + 1
        starts = starts[self.feature[starts] != self.feature[starts - 2]]
        nearest = np.searchsorted(starts, np.arange(vertices, len(self.feature), vertices))
        bounds = [0, *np.unique(starts[nearest[nearest < len(starts)]]), len(self.feature)]
        for start, stop in pairwise(bounds):
            yield self.select(slice(start, stop))
