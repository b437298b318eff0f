"""Pieces for totals by zone, shared out over the zone's cells in proportion to a weight."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from higai_layers.arrays import Bools, distinct, divide, expand, sum_by
from higai_layers.crs import Projection
from higai_layers.grid import NO_CELL, Grid
from higai_layers.overlay.pieces import Pieces, overlay
from higai_layers.overlay.shapes import Shapes
from higai_layers.overlay.zones import ZoneIndex
from higai_layers.surface import Surface, densities_per_m2


@dataclass
class Spread:
    """`outlines` is the WKB of each code's zone; the last is null, and serves rows with no code."""

    codes: list[str]
    outlines: pa.Array
    weights: Surface

    def cut(self, codes: pa.Array, grids: Sequence[Grid], zones: Sequence[ZoneIndex]) -> tuple[Pieces, Bools]:
        """The rows' pieces, and which rows lie in a zone with no weight. Those get no cell."""
        numbers = pc.index_in(codes.cast(pa.string()), pa.array(self.codes)).fill_null(len(self.codes) - 1)
        present, outline = distinct(numbers.to_numpy().astype(np.int64))
        pieces = overlay(Shapes.from_wkb(self.outlines.take(present), Projection()), [*grids, self.weights.grid], zones)
        *cell_keys, keys = pieces.cell_keys
        density = np.nan_to_num(densities_per_m2(self.weights, keys))
        weighted = pieces.share * density[pieces.cell]
        total = sum_by(pieces.feature, weighted, len(present))
        weightless = (total == 0)[pieces.feature]
        share = np.where(weightless, pieces.share, divide(weighted, total[pieces.feature]))
        cell = np.where(weightless, pieces.cell_count, pieces.cell)

        kept = np.flatnonzero(share > 0)
        kept = kept[np.argsort(pieces.feature[kept], kind="stable")]
        counts = np.bincount(pieces.feature[kept], minlength=len(present))
        row, place = expand(counts[outline])
        piece = kept[(np.cumsum(counts) - counts)[outline[row]] + place]
        spread = Pieces(
            row,
            cell[piece],
            [zone[piece] for zone in pieces.zones],
            share[piece],
            [np.append(keys, NO_CELL) for keys in cell_keys],
            pieces.cell_count + 1,
            pieces.size[outline],
            pieces.dimension[outline],
        )
        return spread, ((total == 0) & (pieces.size > 0))[outline]
