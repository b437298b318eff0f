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
    """Drawn by circulant embedding on a lattice of blocks of cells, so no matrix of distances is needed."""

    def __init__(self, grid: Grid, cells: Ints, length_km: float) -> None:
        row, column = rows_and_columns(cells[cells != NO_CELL])
        self._origin = np.array([row.min(), column.min()])
        span = np.array([row.max(), column.max()]) - self._origin + 1
        step_km = _steps_km(grid, *(self._origin + span / 2))
        wanted = np.maximum(length_km / _NODES_PER_LENGTH // step_km, 1)
        self._block = np.maximum(wanted, np.ceil(span / _MOST_NODES_A_SIDE)).astype(np.int64)
        # The size of a block, if the area's extent made it larger than the correlation length calls for.
        self.coarsened_km = float((self._block * step_km).max()) if (self._block > wanted).any() else None
        self._amplitude = _amplitudes(span // self._block + 1, self._block * step_km / length_km)

    def nodes(self, cells: Ints) -> Ints:
        """Each cell's place in a draw."""
        row, column = (np.stack(rows_and_columns(cells)) - self._origin[:, None]) // self._block[:, None]
        return np.where(cells == NO_CELL, 0, row * self._amplitude.shape[1] + column)

    def draws(self, random: np.random.Generator) -> Iterator[Floats]:
        from scipy.fft import fft2

        while True:
            noise = random.standard_normal((*self._amplitude.shape, 2), dtype=np.float32).view(np.complex64)[..., 0]
            # The real and imaginary parts are two independent fields.
            both = fft2(noise * self._amplitude).ravel()
            yield both.real
            yield both.imag


def _steps_km(grid: Grid, row: float, column: float) -> Floats:
    """The distance to the next row and to the next column."""
    lon, lat = grid.lonlat(column + np.array([0, 0, 1]), row + np.array([0, 1, 0]))
    return _KM_PER_DEGREE * np.hypot((lon[1:] - lon[0]) * math.cos(math.radians(lat[0])), lat[1:] - lat[0])


def _amplitudes(nodes: Ints, spacing_lengths: Floats) -> Floats:
    from scipy.fft import fft2, next_fast_len

    shape = [next_fast_len(int(size)) for size in nodes + np.ceil(_MARGIN_LENGTHS / spacing_lengths)]
    north, east = (
        np.minimum(np.arange(size), size - np.arange(size)) * step
        for size, step in zip(shape, spacing_lengths, strict=True)
    )
    spectrum = np.maximum(fft2(np.exp(-np.hypot(north[:, None], east))).real, 0)
    return np.sqrt(spectrum / spectrum.sum()).astype(np.float32)
