"""Values on a grid, looked up by cell."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from higai_layers.arrays import Floats, Ints
from higai_layers.crs import Extent
from higai_layers.errors import InputError
from higai_layers.grid import Grid
from higai_layers.messages import Message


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
        lowest = np.nanargmin(values)
        fault = Message(
            "surface.negative_amount",
            "{label}, {mesh_cell}: {value:g} is negative. Correct it.",
            label=surface.label,
            mesh_cell=surface.grid.name_cell(keys[lowest]),
            value=values[lowest],
        )
        raise InputError(fault)
    density = values.astype(float)
    is_positive = values > 0
    density[is_positive] /= surface.grid.areas_m2(keys[is_positive])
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
        last = len(self.keys) - 1
        nearest = np.searchsorted(self.keys, keys).clip(max=last)
        is_listed = self.keys[nearest] == keys
        return np.where(is_listed, self.values[nearest], np.nan)


@dataclass
class Mosaic:
    """Several surfaces on one grid. They may overlap where they agree."""

    parts: Sequence[Surface]

    def __post_init__(self) -> None:
        for part in self.parts:
            if part.grid != self.grid:
                fault = Message(
                    "surface.different_grids",
                    "{label} and {first_label} are on different grids. "
                    "The files of one entry must share their CRS, cell size and cell edges.",
                    label=part.label,
                    first_label=self.label,
                )
                raise InputError(fault)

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
            self._refuse_clash(part, keys, found=found, earlier=values)
            values = np.where(np.isnan(found), values, found)
        return values

    def _refuse_clash(self, part: Surface, keys: Ints, *, found: Floats, earlier: Floats) -> None:
        # Unlike `!=`, this is false where either has no value.
        clashes = np.flatnonzero(np.abs(found - earlier) > 0)
        if not len(clashes):
            return
        first = clashes[0]
        fault = Message(
            "surface.overlap_differs",
            "{label}: {mesh_cell} is {value:g} here and {earlier:g} in an earlier file of the same entry. "
            "Remove the overlap, or set `nodata` if one of the two is padding.",
            label=part.label,
            mesh_cell=self.grid.name_cell(keys[first]),
            value=found[first],
            earlier=earlier[first],
        )
        raise InputError(fault)


def joint_extent(extents: Sequence[Extent]) -> Extent:
    wests, souths, easts, norths = zip(*extents, strict=True)
    return min(wests), min(souths), max(easts), max(norths)
