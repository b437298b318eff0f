"""The zone index's own fine lattice of square cells. Positions on it are counted in cells, east and north."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from higai_layers.arrays import Floats, Ints, expand
from higai_layers.mesh import SNAP_DEG

_CELLS_PER_VERTEX = 8
_FEWEST_CELLS = 2**20
_MOST_CELLS = 2**22
_MOST_CELLS_ACROSS = 2**14
_LEAST_CELL_DEG = 1e4 * SNAP_DEG
# Odd offsets keep cell centres off round coordinates; the outermost cells stay empty.
_WEST_PADDING_CELLS = 2.3183098
_SOUTH_PADDING_CELLS = 2.2718281
_PADDING_CELLS_ACROSS = 6
# A segment that comes this near to a cell grazes it.
_GRAZE_CELLS = 1e-3


class Segments(NamedTuple):
    """Straight segments between positions on the lattice."""

    start_east: Floats
    start_north: Floats
    end_east: Floats
    end_north: Floats

    @property
    def run(self) -> Floats:
        return self.end_east - self.start_east

    @property
    def rise(self) -> Floats:
        return self.end_north - self.start_north

    def take(self, index: Ints) -> "Segments":
        return Segments(*[values[index] for values in self])


@dataclass(frozen=True)
class Lattice:
    """Cells are numbered row by row from the south-west. What lies beyond the lattice counts as in its nearest cell."""

    west_deg: float
    south_deg: float
    cell_deg: float
    columns: int
    rows: int

    @staticmethod
    def around(lon: Floats, lat: Floats) -> "Lattice":
        """A lattice that holds these vertices, with more cells the more there are."""
        width_deg = np.ptp(lon)
        height_deg = np.ptp(lat)
        cell_count = np.clip(_CELLS_PER_VERTEX * len(lon), _FEWEST_CELLS, _MOST_CELLS)
        cell_deg = max(
            (width_deg * height_deg / cell_count) ** 0.5,
            max(width_deg, height_deg) / _MOST_CELLS_ACROSS,
            _LEAST_CELL_DEG,
        )
        return Lattice(
            west_deg=lon.min() - _WEST_PADDING_CELLS * cell_deg,
            south_deg=lat.min() - _SOUTH_PADDING_CELLS * cell_deg,
            cell_deg=cell_deg,
            columns=int(width_deg / cell_deg) + _PADDING_CELLS_ACROSS,
            rows=int(height_deg / cell_deg) + _PADDING_CELLS_ACROSS,
        )

    @property
    def cell_count(self) -> int:
        return self.rows * self.columns

    def position(self, lon: Floats, lat: Floats) -> tuple[Floats, Floats]:
        east = (lon - self.west_deg) / self.cell_deg
        north = (lat - self.south_deg) / self.cell_deg
        return east, north

    def column(self, east: Floats) -> Ints:
        return east.clip(0, self.columns - 1).astype(np.int64)

    def row(self, north: Floats) -> Ints:
        return north.clip(0, self.rows - 1).astype(np.int64)

    def cell(self, east: Floats, north: Floats) -> Ints:
        return self.row(north) * self.columns + self.column(east)

    def cells_along(self, segments: Segments) -> tuple[Ints, Ints]:
        """Pairs of a segment and a cell that it passes through or grazes."""
        segment, column = self._columns_along(segments)
        # A strip is the stretch of one segment in one column.
        south, north = _north_range_in_column(segments, segment, column)
        strip, row = _whole_numbers(first=self.row(south - _GRAZE_CELLS), last=self.row(north + _GRAZE_CELLS))
        return segment[strip], row * self.columns + column[strip]

    def _columns_along(self, segments: Segments) -> tuple[Ints, Ints]:
        west = np.minimum(segments.start_east, segments.end_east)
        east = np.maximum(segments.start_east, segments.end_east)
        return _whole_numbers(first=self.column(west - _GRAZE_CELLS), last=self.column(east + _GRAZE_CELLS))


def _whole_numbers(*, first: Ints, last: Ints) -> tuple[Ints, Ints]:
    """Pairs of a range and a number in it, both ends included."""
    run, offset = expand(last - first + 1)
    return run, first[run] + offset


def _north_range_in_column(segments: Segments, segment: Ints, column: Ints) -> tuple[Floats, Floats]:
    """How far south and north a segment reaches while it is in a column."""
    start_east = segments.start_east[segment]
    run = segments.run[segment]
    # An upright segment is in its column from end to end.
    is_upright = run == 0
    run[is_upright] = 1
    # Fractions of the segment at the column's two sides.
    west_fraction = (column - _GRAZE_CELLS - start_east) / run
    west_fraction = np.where(is_upright, 0, west_fraction).clip(0, 1)
    east_fraction = (column + 1 + _GRAZE_CELLS - start_east) / run
    east_fraction = np.where(is_upright, 1, east_fraction).clip(0, 1)

    start_north = segments.start_north[segment]
    rise = segments.rise[segment]
    north_at_west = start_north + west_fraction * rise
    north_at_east = start_north + east_fraction * rise
    return np.minimum(north_at_west, north_at_east), np.maximum(north_at_west, north_at_east)
