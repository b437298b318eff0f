"""The edges of zone borders, filed under the cells of a lattice.

The lattice lists the edges in each of its cells and knows the zone at each cell's centre. Most queries fall in cells
with no edge and cost one look-up; the rest meet only a few edges.

A place's label is its zone's number plus one, and 0 outside all zones. Every edge has its zone on its left, so crossing
it to the left adds that zone's label, and crossing to the right takes it off again. The label anywhere is therefore a
sum over the edges crossed on any way there from outside.
"""

import numpy as np

from higai_layers.arrays import Array, Bools, Floats, Ints, expand, sum_by
from higai_layers.overlay.lattice import Lattice, Segments
from higai_layers.overlay.rings import Rings

NO_LABEL = 0


class Borders:
    """Of single polygons in longitude and latitude that do not overlap, each with the number of its zone."""

    def __init__(self, polygons: Array, zone: Ints) -> None:
        rings = Rings.of(polygons)
        self.lattice = Lattice.around(*rings.axes)
        self.edges = _edges_of(rings, self.lattice)
        self._label_on_left = np.repeat(zone[rings.source] + 1, rings.counts)
        self._label_at_centre = self._label_centres()

        # All cells' lists of edges, one after another, with each cell's count and the start of its list.
        edge, cell = self.lattice.cells_along(self.edges)
        self._listed_edges = edge[np.argsort(cell, kind="stable")]
        self._edge_count = np.bincount(cell, minlength=self.lattice.cell_count).astype(np.int32)
        self._list_start = np.cumsum(self._edge_count, dtype=np.int32) - self._edge_count
        self._border_cells_before = self._count_border_cells()

    def label_at(self, lon: Floats, lat: Floats) -> tuple[Ints, Ints]:
        """Each point's label, and which points share their cell with an edge."""
        east, north = self.lattice.position(lon, lat)
        cell = self.lattice.cell(east, north)
        label = self._label_at_centre[cell].astype(np.int64)
        near = np.flatnonzero(self._edge_count[cell])
        point, edge = self._edges_in(cell[near])
        change = self._change_from_centre(east[near][point], north[near][point], edge)
        label[near] += sum_by(point, change, len(near)).astype(np.int64)
        return label, near

    def are_near(self, diagonals: Segments) -> Bools:
        """Whether any cell in the box around each diagonal holds an edge."""
        lattice = self.lattice
        west, east = _spanned(lattice.column(diagonals.start_east), lattice.column(diagonals.end_east))
        south, north = _spanned(lattice.row(diagonals.start_north), lattice.row(diagonals.end_north))
        # The table is read as one flat array, which is faster than by row and column.
        before = self._border_cells_before.ravel()
        south *= lattice.columns + 1
        north *= lattice.columns + 1
        up_to_north = before[north + east] - before[north + west]
        up_to_south = before[south + east] - before[south + west]
        return up_to_north > up_to_south

    def edges_along(self, segments: Segments) -> tuple[Ints, Ints]:
        """Pairs of a segment and an edge that share a cell. A pair comes once for each cell that they share."""
        segment, cell = self.lattice.cells_along(segments)
        visit, edge = self._edges_in(cell)
        return segment[visit], edge

    def _edges_in(self, cells: Ints) -> tuple[Ints, Ints]:
        """Pairs of an index into `cells` and an edge in that cell."""
        index, offset = expand(self._edge_count[cells])
        list_start = self._list_start[cells]
        return index, self._listed_edges[list_start[index] + offset]

    def _label_centres(self) -> Array:
        """Sum the changes of label at the edges met along each row of cell centres, from the west."""
        edges = self.edges
        start_row = _next_centre(edges.start_north)
        end_row = _next_centre(edges.end_north)
        edge, offset = expand(np.abs(end_row - start_row))
        row = np.minimum(start_row, end_row)[edge] + offset
        to_row = row + 0.5 - edges.start_north[edge]
        east = edges.start_east[edge] + edges.run[edge] * to_row / edges.rise[edge]
        cell = row * self.lattice.columns + _next_centre(east)

        # Going east, one crosses to the left of an edge that runs south.
        edge_change = self._label_on_left * np.sign(start_row - end_row)
        changes = np.zeros(self.lattice.cell_count, dtype=np.int32)
        np.add.at(changes, cell, edge_change[edge].astype(np.int32))
        # Each row ends outside, so one sum can run through all of them.
        return changes.cumsum(dtype=np.int32)

    def _count_border_cells(self) -> Array:
        """A summed-area table: for each corner of the lattice, the cells with an edge to its south-west."""
        rows = self.lattice.rows
        columns = self.lattice.columns
        has_edge = (self._edge_count > 0).reshape(rows, columns)
        counts = np.zeros((rows + 1, columns + 1), dtype=np.int32)
        counts[1:, 1:] = has_edge.cumsum(axis=1, dtype=np.int32).cumsum(axis=0, dtype=np.int32)
        return counts

    def _change_from_centre(self, east: Floats, north: Floats, edge: Ints) -> Ints:
        """For pairs of a point and an edge: what the edge adds to the label on the walk from the cell's centre."""
        centre_east = np.floor(east) + 0.5
        centre_north = np.floor(north) + 0.5
        # All is measured from the centre.
        east = east - centre_east
        north = north - centre_north
        start_east = self.edges.start_east[edge] - centre_east
        start_north = self.edges.start_north[edge] - centre_north
        end_east = self.edges.end_east[edge] - centre_east
        end_north = self.edges.end_north[edge] - centre_north

        # The two cross if the edge's ends are on either side of the walk, and the walk's on either side of the edge.
        starts_left_of_walk = east * start_north > north * start_east
        ends_left_of_walk = east * end_north > north * end_east
        centre_is_left = start_east * end_north > start_north * end_east
        point_is_left = (start_east - east) * (end_north - north) > (start_north - north) * (end_east - east)
        leftward = point_is_left.astype(np.int8) - centre_is_left
        leftward[starts_left_of_walk == ends_left_of_walk] = 0
        return self._label_on_left[edge] * leftward


def _edges_of(rings: Rings, lattice: Lattice) -> Segments:
    east, north = lattice.position(*rings.axes)
    following = rings.following()
    return Segments(east, north, east[following], north[following])


def _next_centre(position: Floats) -> Ints:
    """The first row or column whose centre is at or beyond each position."""
    return np.ceil(position - 0.5).astype(np.int64)


def _spanned(one: Ints, other: Ints) -> tuple[Ints, Ints]:
    """The first of two rows or columns, and one past the last."""
    return np.minimum(one, other), np.maximum(one, other) + 1
