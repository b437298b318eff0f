"""Pieces for totals by zone, shared out over the zone's cells in proportion to a weight."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from higai_layers.arrays import Bools, Ints, distinct, divide, expand, starts_of, sum_by
from higai_layers.crs import Projection
from higai_layers.grid import NO_CELL, Grid
from higai_layers.overlay.pieces import Pieces, overlay_within
from higai_layers.overlay.runs import require_room
from higai_layers.overlay.shapes import Shapes
from higai_layers.overlay.zones import ZoneIndex
from higai_layers.surface import Surface, densities_per_m2


@dataclass
class Spread:
    """`outlines` is the WKB of each code's zone; the last is null, and serves rows with no code."""

    codes: list[str]
    outlines: pa.Array
    weights: Surface

    def cut(
        self, codes: pa.Array, grids: Sequence[Grid], zones: Sequence[ZoneIndex], most_pieces: int
    ) -> tuple[Pieces, Bools]:
        """The rows' pieces, and which rows lie in a zone with no weight. Those get no cell."""
        # Each outline is cut once, however many rows name it.
        named, outline_of_row = distinct(self._outline_numbers(codes))
        shapes = Shapes.from_wkb(self.outlines.take(named), Projection())
        pieces = overlay_within(shapes, [*grids, self.weights.grid], zones, most_pieces)
        pieces, is_weightless = self._weighted(pieces)
        lacks_weight = is_weightless & (pieces.size > 0)
        return _copied_to_rows(pieces, outline_of_row, most_pieces), lacks_weight[outline_of_row]

    def _outline_numbers(self, codes: pa.Array) -> Ints:
        numbers = pc.index_in(codes.cast(pa.string()), pa.array(self.codes))
        null_outline = len(self.codes) - 1
        return numbers.fill_null(null_outline).to_numpy().astype(np.int64)

    def _weighted(self, pieces: Pieces) -> tuple[Pieces, Bools]:
        """Pieces with shares by weight and not by area, and which outlines have no weight.

        The weights' grid is the last of those given, and is not among those returned.
        """
        *cell_keys, weight_keys = pieces.cell_keys
        density = np.nan_to_num(densities_per_m2(self.weights, weight_keys))
        weight = pieces.share * density[pieces.cell]
        outline_weight = sum_by(pieces.feature, weight, len(pieces.size))
        is_weightless = outline_weight == 0
        share_of_weight = divide(weight, outline_weight[pieces.feature])

        # With no weight, an outline keeps its shares by area, all in one added cell that is nowhere.
        keeps_share = is_weightless[pieces.feature]
        added_cell = pieces.cell_count
        weighted = replace(
            pieces,
            share=np.where(keeps_share, pieces.share, share_of_weight),
            cell=np.where(keeps_share, added_cell, pieces.cell),
            cell_keys=[np.append(keys, NO_CELL) for keys in cell_keys],
            cell_count=pieces.cell_count + 1,
        )
        return weighted, is_weightless


def _copied_to_rows(pieces: Pieces, outline_of_row: Ints, most_pieces: int) -> Pieces:
    """For each row, the pieces of its outline that have a share."""
    kept = np.flatnonzero(pieces.share > 0)
    by_outline = kept[np.argsort(pieces.feature[kept], kind="stable")]
    piece_counts = np.bincount(pieces.feature[kept], minlength=len(pieces.size))
    require_room(piece_counts[outline_of_row].sum(), most_pieces)
    row, offset = expand(piece_counts[outline_of_row])
    first_of_row = starts_of(piece_counts)[outline_of_row]
    piece = by_outline[first_of_row[row] + offset]
    return replace(
        pieces,
        feature=row,
        cell=pieces.cell[piece],
        zones=[zone[piece] for zone in pieces.zones],
        share=pieces.share[piece],
        size=pieces.size[outline_of_row],
        dimension=pieces.dimension[outline_of_row],
    )
