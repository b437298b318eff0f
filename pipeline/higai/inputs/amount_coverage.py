"""How much of each zone a surface of amounts, such as people, says nothing about."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pyarrow as pa

from higai_layers import mesh
from higai_layers.arrays import Bools, Floats, Ints, divide, sum_by
from higai_layers.crs import Projection
from higai_layers.grid import NO_CELL, rows_and_columns
from higai_layers.messages import Message, listing, sentences
from higai_layers.overlay import Pieces, Shapes, overlay
from higai_layers.surface import CellValues, Surface

# Up to this share of a zone may be missing, as coasts and borders are never drawn alike.
NEGLIGIBLE_SHARE = 0.01
# Less than this is only rounding.
_LEAST_SHARE = 1e-5


@dataclass(frozen=True)
class Coverage:
    """Zones cut by the cells of a surface.

    A table covers the 80 km squares in which it lists a cell, and the cells that it leaves out there are empty.
    A raster covers the cells that have a value.
    """

    surface: Surface
    pieces: Pieces
    # By cell of the pieces.
    amounts: Floats
    is_unknown: Bools
    # The code of the cell's 80 km square if a table lacks that, and otherwise 0.
    missing_square: Ints

    @staticmethod
    def of(surface: Surface, outlines: pa.Array) -> "Coverage":
        """`outlines` are WKB, in longitude and latitude."""
        pieces = overlay(Shapes.from_wkb(outlines, Projection()), [surface.grid], [])
        (keys,) = pieces.cell_keys
        amounts = surface.at(keys)
        is_somewhere = keys != NO_CELL
        is_unknown = np.isnan(amounts) & is_somewhere
        missing_square = np.zeros_like(keys)
        if isinstance(surface, CellValues):
            is_unknown &= np.isin(keys, surface.keys[np.isnan(surface.values)])
            squares = _squares(surface, keys)
            is_missing = ~np.isin(squares, np.unique(_squares(surface, surface.keys))) & is_somewhere
            missing_square = np.where(is_missing, squares, 0)
        return Coverage(surface, pieces, amounts, is_unknown, missing_square)

    @cached_property
    def missing_share(self) -> Floats:
        """By zone. Unknown cells are set against those that have a value, as a table's empty ones would dilute them."""
        unknown = self.share_in(self.is_unknown)
        listed = unknown + self.share_in(~np.isnan(self.amounts))
        missing = self.share_in(self.missing_square != 0) + np.nan_to_num(divide(unknown, listed))
        return np.where(missing < _LEAST_SHARE, 0, missing)

    def share_in(self, cells: Bools) -> Floats:
        """By zone, the share of its area that lies in these cells."""
        pieces = self.pieces
        return sum_by(pieces.feature, pieces.share * cells[pieces.cell], len(pieces.size))

    def cause(self, zones: Bools) -> Message:
        """What is missing from these zones, in whole sentences."""
        pieces = self.pieces
        cells = pieces.cell[zones[pieces.feature]]
        squares = np.setdiff1d(self.missing_square[cells], [0])
        unknown_cells = cells[self.is_unknown[cells]]
        causes = []
        if len(squares):
            cause = Message(
                "amounts.missing_squares",
                "No cell is listed in these 80 km squares: {squares}. Add their files to `path`; "
                "for a square that is empty, list one of its cells with 0.",
                squares=listing(squares.tolist()),
            )
            causes.append(cause)
        if len(unknown_cells):
            cause = Message(
                "amounts.unknown_cells",
                "Some cells, such as {mesh_cell}, have no value or lie beyond the file's edge. "
                "Give them values, with 0 where they are empty.",
                mesh_cell=self.surface.grid.name_cell(pieces.cell_keys[0][unknown_cells[0]]),
            )
            causes.append(cause)
        return sentences(*causes)


def _squares(table: CellValues, keys: Ints) -> Ints:
    """The codes of the 80 km squares that hold these cells of the table's mesh."""
    assert table.grid.level is not None
    # A square is one degree wide.
    cells_across = int(mesh.cells_per_degree(table.grid.level)[0])
    row, column = rows_and_columns(keys)
    codes, _ = mesh.codes_of_cells(row // cells_across, column // cells_across, "80km")
    return codes
