"""Values on a grid, looked up by cell."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from higai_layers.arrays import Floats, Ints
from higai_layers.crs import Extent
from higai_layers.errors import InputError
from higai_layers.grid import Grid


class Surface(Protocol):
    @property
    def label(self) -> str: ...

    @property
    def grid(self) -> Grid: ...

    @property
    def extent(self) -> Extent: ...

    def at(self, keys: Ints) -> Floats:
        """Values of these cells, NaN where there is none."""


def densities_per_m2(surface: Surface, keys: Ints) -> Floats:
    """For amounts by cell, such as people: each over its cell's area, NaN where there is none."""
    values = surface.at(keys)
    if (values < 0).any():
        where = surface.grid.name_cell(keys[np.nanargmin(values)])
        raise InputError(f"{surface.label}, {where}: {np.nanmin(values):g} is negative. Correct it.")
    density, held = values.astype(float), values > 0
    density[held] /= surface.grid.areas_m2(keys[held])
    return density


@dataclass
class CellValues:
    """Only the cells that are listed take memory, however far apart they lie. `keys` are sorted."""

    label: str
    grid: Grid
    keys: Ints
    values: Floats

    @property
    def extent(self) -> Extent:
        return self.grid.extent(self.keys)

    def at(self, keys: Ints) -> Floats:
        found = np.searchsorted(self.keys, keys).clip(max=len(self.keys) - 1)
        return np.where(self.keys[found] == keys, self.values[found], np.nan)


@dataclass
class Mosaic:
    """Several surfaces on one grid. They may overlap where they agree."""

    parts: Sequence[Surface]

    def __post_init__(self) -> None:
        for part in self.parts:
            if part.grid != self.grid:
                raise InputError(
                    f"{part.label} and {self.label} are on different grids. "
                    "The files of one entry must share their CRS, cell size and cell edges."
                )

    @property
    def label(self) -> str:
        return self.parts[0].label

    @property
    def grid(self) -> Grid:
        return self.parts[0].grid

    @property
    def extent(self) -> Extent:
        return joint_extent([part.extent for part in self.parts])

    def at(self, keys: Ints) -> Floats:
        values = self.parts[0].at(keys)
        for part in self.parts[1:]:
            found = part.at(keys)
            clashes = np.flatnonzero(np.abs(found - values) > 0)
            if len(clashes):
                first = clashes[0]
                raise InputError(
                    f"{part.label}: {self.grid.name_cell(keys[first])} is {found[first]:g} here and "
                    f"{values[first]:g} in an earlier file of the same entry. Remove the overlap."
                )
            values = np.where(np.isnan(found), values, found)
        return values


def joint_extent(extents: Sequence[Extent]) -> Extent:
    west, south, east, north = zip(*extents, strict=True)
    return min(west), min(south), max(east), max(north)
