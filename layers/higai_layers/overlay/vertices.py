"""Many lines as one run of vertices. Every kind of cutting is the insertion of vertices."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from higai_layers.arrays import Array, Bools, Floats, Ints, expand
from higai_layers.overlay.runs import require_room

GAP = -1


@dataclass
class Vertices:
    """`feature[i]` owns segment i, from vertex i to i + 1; it is GAP at the end of each part.

    `axes` holds the coordinates: two to begin with, then any that are linear in those over a segment.

    >>> line = Vertices([np.array([0.5, 2.5]), np.array([0.0, 4.0])], feature=np.array([7, GAP]))
    >>> line.cut_at_integers(axis=0, snap=0)
    Vertices(axes=[array([0.5, 1. , 2. , 2.5]), array([0., 1., 3., 4.])], feature=array([ 7,  7,  7, -1]))
    """

    axes: list[Floats]
    feature: Ints

    @property
    def is_drawn(self) -> Bools:
        """For each segment, whether it belongs to a line, and is not the jump from one part to the next."""
        return self.feature[:-1] != GAP

    def with_axes(self, *axes: Floats) -> "Vertices":
        return Vertices([*self.axes, *axes], self.feature)

    def select(self, vertices: Array | slice) -> "Vertices":
        axes = [values[vertices] for values in self.axes]
        return Vertices(axes, self.feature[vertices])

    def insert(self, segment: Ints, fraction: Floats) -> "Vertices":
        """Add vertices at fractions of segments, which must come in order along the lines."""
        if not len(segment):
            return self
        # A new vertex follows its segment's start, and all the new ones before it.
        added = segment + np.arange(1, len(segment) + 1)
        # Every vertex begins as a copy of an old one: itself, or the start of its segment.
        original = np.ones(len(self.feature) + len(segment), dtype=np.int64)
        original[0] = 0
        original[added] = 0
        np.cumsum(original, out=original)

        segment_end = segment + 1
        axes = []
        for values in self.axes:
            grown = values[original]
            start = values[segment]
            grown[added] = start + fraction * (values[segment_end] - start)
            axes.append(grown)
        return Vertices(axes, self.feature[original])

    def densify(self, step: float, most_pieces: float = np.inf) -> "Vertices":
        """Split segments evenly until none spans more than `step` on either of the first two axes."""
        east, north = self.axes[:2]
        span = np.maximum(np.abs(np.diff(east)), np.abs(np.diff(north)))
        long_segments = np.flatnonzero((span > step) & self.is_drawn)
        part_counts = np.ceil(span[long_segments] / step)
        require_room(part_counts.sum(), most_pieces)
        run, offset = expand(part_counts.astype(np.int64) - 1)
        fraction = (offset + 1) / part_counts[run]
        return self.insert(long_segments[run], fraction)

    def cut_at_integers(self, axis: int, snap: float, most_pieces: float = np.inf) -> "Vertices":
        """Add a vertex wherever an axis passes a whole number by more than `snap`."""
        segment, fraction = self._integer_crossings(self.axes[axis], snap, most_pieces)
        return self.insert(segment, fraction)

    def _integer_crossings(self, values: Floats, snap: float, most_pieces: float) -> tuple[Ints, Floats]:
        floor = np.floor(values + snap)
        ceiling = np.ceil(values - snap)
        # A segment crosses the whole numbers between its lower floor and its higher ceiling.
        lower_floor = np.minimum(floor[:-1], floor[1:])
        cut_counts = np.maximum(ceiling[:-1], ceiling[1:]) - lower_floor - 1
        crossing = np.flatnonzero((cut_counts > 0) & self.is_drawn)
        cut_counts = cut_counts[crossing]
        require_room(cut_counts.sum(), most_pieces)

        run, offset = expand(cut_counts.astype(np.int64))
        segment = crossing[run]
        start = values[segment]
        end = values[segment + 1]
        # A falling segment meets the highest number first.
        above_floor = np.where(end > start, offset + 1, cut_counts[run] - offset)
        crossed = lower_floor[segment] + above_floor
        return segment, (crossed - start) / (end - start)

    def chunks(self, vertex_count: int) -> Iterator["Vertices"]:
        """Runs of whole features of about this many vertices, so that their arrays stay in cache."""
        total = len(self.feature)
        if total <= vertex_count:
            yield self
            return
        for start, stop in pairwise([0, *self._chunk_starts(vertex_count), total]):
            yield self.select(slice(start, stop))

    def _chunk_starts(self, vertex_count: int) -> Ints:
        part_starts = np.flatnonzero(~self.is_drawn) + 1
        # Two vertices back, over the gap, is the last segment of the part before.
        is_new_feature = self.feature[part_starts] != self.feature[part_starts - 2]
        feature_starts = part_starts[is_new_feature]
        even_starts = np.arange(vertex_count, len(self.feature), vertex_count)
        next_feature = np.searchsorted(feature_starts, even_starts)
        next_feature = next_feature[next_feature < len(feature_starts)]
        return np.unique(feature_starts[next_feature])
