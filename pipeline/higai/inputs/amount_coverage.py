"""How much of each zone a surface of amounts, such as people, says nothing about."""

from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from higai_layers import mesh
from higai_layers.arrays import Bools, Floats, Ints, divide, group_rows, sum_by
from higai_layers.crs import Projection
from higai_layers.grid import NO_CELL, rows_and_columns
from higai_layers.messages import Message, listing, sentences
from higai_layers.overlay import Pieces, Shapes, overlay_in_runs
from higai_layers.surface import CellValues, Surface, densities_per_m2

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
    # By zone: its part of the amounts, by area; NaN where no cell has a value.
    amounts: Floats
    has_amount: Bools
    # By zone. Unknown cells are set against those that have a value, as a table's empty ones would dilute them.
    missing_share: Floats
    # By zone, one of its cells that has no value, or NO_CELL.
    unknown_cell: Ints
    # Rows of a zone and the code of an 80 km square in it that a table lacks.
    missing_squares: Ints
    # All that lies in the cells which any zone touches.
    touched_amount: float

    @staticmethod
    def of(surface: Surface, outlines: pa.Array) -> "Coverage":
        """`outlines` are WKB, in longitude and latitude. Only sums are kept, as the pieces may not fit in memory."""

        def place(position: int) -> Message:
            return Message(
                "amounts.zone_on_cells", "Zone {number} on the cells of {file}", number=position + 1, file=surface.label
            )

        runs = []
        missing_squares = []
        filled_cells = []
        zone_count = 0
        for pieces in overlay_in_runs(Shapes.from_wkb(outlines, Projection()), [surface.grid], [], place):
            (keys,) = pieces.cell_keys
            amounts = surface.at(keys)
            run = _of_run(surface, pieces, amounts)
            runs.append(run)
            missing_squares.append(run.missing_squares + np.array([zone_count, 0]))
            filled_cells.append(keys[np.nan_to_num(amounts) != 0])
            zone_count += len(pieces.size)
        return Coverage(
            surface,
            amounts=np.concatenate([run.amounts for run in runs]),
            has_amount=np.concatenate([run.has_amount for run in runs]),
            missing_share=np.concatenate([run.missing_share for run in runs]),
            unknown_cell=np.concatenate([run.unknown_cell for run in runs]),
            missing_squares=np.concatenate(missing_squares),
            touched_amount=sum(run.touched_amount for run in runs) - _counted_again(surface, filled_cells),
        )

    def cause(self, zones: Bools) -> Message:
        """What is missing from these zones, in whole sentences."""
        zone, square = self.missing_squares.T
        squares = np.unique(square[zones[zone]])
        unknown_cells = self.unknown_cell[zones & (self.unknown_cell != NO_CELL)]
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
                mesh_cell=self.surface.grid.name_cell(unknown_cells[0]),
            )
            causes.append(cause)
        return sentences(*causes)


def _of_run(surface: Surface, pieces: Pieces, amounts: Floats) -> Coverage:
    """`amounts` are by cell of the pieces."""
    (keys,) = pieces.cell_keys
    zone_count = len(pieces.size)
    is_unknown, missing_square = _gaps(surface, keys, amounts)

    def share_in(cells: Bools) -> Floats:
        return sum_by(pieces.feature, pieces.share * cells[pieces.cell], zone_count)

    unknown = share_in(is_unknown)
    listed = unknown + share_in(~np.isnan(amounts))
    missing = share_in(missing_square != 0) + np.nan_to_num(divide(unknown, listed))
    piece_amounts = densities_per_m2(surface, keys)[pieces.cell] * pieces.share * pieces.size[pieces.feature]
    has_value = sum_by(pieces.feature, ~np.isnan(piece_amounts), zone_count) > 0
    zone_amounts = sum_by(pieces.feature, np.nan_to_num(piece_amounts), zone_count)
    return Coverage(
        surface,
        amounts=np.where(has_value, zone_amounts, np.nan),
        has_amount=share_in(amounts > 0) > 0,
        missing_share=np.where(missing < _LEAST_SHARE, 0, missing),
        unknown_cell=_first_cells(pieces, is_unknown),
        missing_squares=_squares_by_zone(pieces, missing_square),
        touched_amount=float(np.nansum(amounts)),
    )


def _gaps(surface: Surface, keys: Ints, amounts: Floats) -> tuple[Bools, Ints]:
    """Which cells are unknown; and the code of each one's 80 km square if a table lacks that, or else 0."""
    is_somewhere = keys != NO_CELL
    is_unknown = np.isnan(amounts) & is_somewhere
    if not isinstance(surface, CellValues):
        return is_unknown, np.zeros_like(keys)
    is_unknown &= np.isin(keys, surface.keys[np.isnan(surface.values)])
    squares = _squares(surface, keys)
    is_missing = ~np.isin(squares, np.unique(_squares(surface, surface.keys))) & is_somewhere
    return is_unknown, np.where(is_missing, squares, 0)


def _first_cells(pieces: Pieces, cells: Bools) -> Ints:
    """By zone, the key of the first of these cells in it, or NO_CELL."""
    chosen = np.flatnonzero(cells[pieces.cell])
    zones, first = np.unique(pieces.feature[chosen], return_index=True)
    keys = np.full(len(pieces.size), NO_CELL)
    keys[zones] = pieces.cell_keys[0][pieces.cell[chosen[first]]]
    return keys


def _squares_by_zone(pieces: Pieces, missing_square: Ints) -> Ints:
    square = missing_square[pieces.cell]
    pairs = np.column_stack([pieces.feature[square != 0], square[square != 0]])
    representative, _ = group_rows(*pairs.T)
    return pairs[representative]


def _counted_again(surface: Surface, cells_by_run: list[Ints]) -> float:
    """The amount in cells that an earlier run of zones has touched too."""
    keys = np.concatenate(cells_by_run)
    keys.sort()
    repeated = keys[1:][keys[1:] == keys[:-1]]
    return float(surface.at(repeated).sum()) if len(repeated) else 0.0


def _squares(table: CellValues, keys: Ints) -> Ints:
    """The codes of the 80 km squares that hold these cells of the table's mesh."""
    assert table.grid.level is not None
    # A square is one degree wide.
    cells_across = int(mesh.cells_per_degree(table.grid.level)[0])
    row, column = rows_and_columns(keys)
    codes, _ = mesh.codes_of_cells(row // cells_across, column // cells_across, "80km")
    return codes
