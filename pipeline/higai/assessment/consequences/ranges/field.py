"""Standard normal fields over a grid's cells, with the correlation exp(−distance / length)."""

import math
from collections.abc import Iterator

import numpy as np

from higai_layers.arrays import Floats, Ints
from higai_layers.grid import NO_CELL, Grid, rows_and_columns

# Cells within a twentieth of the correlation length share a value: their correlation is 0.93 or more anyway.
_NODES_PER_LENGTH = 20
# The lattice wraps round. Across a margin of this many lengths, its two ends correlate by 0.0003.
_MARGIN_LENGTHS = 8
_MOST_NODES_A_SIDE = 2500
_KM_PER_DEGREE = 111.2


class CorrelatedField:
    """Drawn by circulant embedding on a lattice of blocks of cells, so no matrix of distances is needed.

    Arrays of two values hold that of the rows, then that of the columns.
    """

    def __init__(self, grid: Grid, cells: Ints, length_km: float) -> None:
        row, column = rows_and_columns(cells[cells != NO_CELL])
        self._origin = np.array([row.min(), column.min()])
        span_cells = np.array([row.max(), column.max()]) - self._origin + 1
        middle_row, middle_column = self._origin + span_cells / 2
        cell_km = _cell_size_km(grid, middle_row, middle_column)

        wanted_block_cells = np.maximum(length_km / _NODES_PER_LENGTH // cell_km, 1)
        least_block_cells = np.ceil(span_cells / _MOST_NODES_A_SIDE)
        self._block_cells = np.maximum(wanted_block_cells, least_block_cells).astype(np.int64)
        block_km = self._block_cells * cell_km
        is_coarsened = (self._block_cells > wanted_block_cells).any()
        # The size of a block, if the area's extent made it larger than the correlation length calls for.
        self.coarsened_km = float(block_km.max()) if is_coarsened else None
        node_counts = span_cells // self._block_cells + 1
        self._amplitude = _amplitudes(node_counts, block_km / length_km)

    def nodes(self, cells: Ints) -> Ints:
        """Each cell's place in a draw."""
        offsets = np.stack(rows_and_columns(cells)) - self._origin[:, None]
        row, column = offsets // self._block_cells[:, None]
        return np.where(cells == NO_CELL, 0, row * self._amplitude.shape[1] + column)

    def draws(self, random: np.random.Generator) -> Iterator[Floats]:
        from scipy.fft import fft2

        while True:
            pairs = random.standard_normal((*self._amplitude.shape, 2), dtype=np.float32)
            noise = pairs.view(np.complex64)[..., 0]
            # The real and imaginary parts are two independent fields.
            fields = fft2(noise * self._amplitude).ravel()
            yield fields.real
            yield fields.imag


def _cell_size_km(grid: Grid, row: float, column: float) -> Floats:
    """The distance to the next row and to the next column."""
    lon, lat = grid.lonlat(column + np.array([0, 0, 1]), row + np.array([0, 1, 0]))
    east_deg = (lon[1:] - lon[0]) * math.cos(math.radians(lat[0]))
    north_deg = lat[1:] - lat[0]
    return _KM_PER_DEGREE * np.hypot(east_deg, north_deg)


def _amplitudes(node_counts: Ints, spacing_lengths: Floats) -> Floats:
    """The square root of the correlation's spectrum, scaled to unit variance."""
    from scipy.fft import fft2

    north = _wrapped_distances(node_counts[0], spacing_lengths[0])
    east = _wrapped_distances(node_counts[1], spacing_lengths[1])
    correlation = np.exp(-np.hypot(north[:, None], east))
    spectrum = np.maximum(fft2(correlation).real, 0)
    return np.sqrt(spectrum / spectrum.sum()).astype(np.float32)


def _wrapped_distances(node_count: int, spacing_lengths: float) -> Floats:
    """From the first node of an axis to each, the shorter way round, in correlation lengths."""
    from scipy.fft import next_fast_len

    margin_nodes = np.ceil(_MARGIN_LENGTHS / spacing_lengths)
    size = next_fast_len(int(node_count + margin_nodes))
    steps = np.arange(size)
    return np.minimum(steps, size - steps) * spacing_lengths
