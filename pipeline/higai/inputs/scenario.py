"""A scenario: for any cells, the value of each measure."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from higai.hazard.conversions import converted
from higai_layers.arrays import Bools, Floats, Ints
from higai_layers.crs import Extent
from higai_layers.grid import NO_CELL, Grid
from higai_layers.messages import Message
from higai_layers.surface import Surface, joint_extent


@dataclass(frozen=True)
class Hazard:
    """One measure: a constant, a surface, or a conversion of another measure."""

    description: Message
    constant: float | None = None
    surface: Surface | None = None
    converted_from: str | None = None
    fill: float | None = None
    # Whether the values stand for intensity classes.
    classed: bool = False
    unit_stated: bool = False


@dataclass
class Sample:
    """By measure: its value in each cell and, if it has a `fill`, the cells that took that."""

    values: dict[str, Floats] = field(default_factory=dict)
    filled: dict[str, Bools] = field(default_factory=dict)


@dataclass(frozen=True)
class Scenario:
    """`hazards` lists a measure before any that is converted from it."""

    name: str
    hazards: dict[str, Hazard]

    @property
    def _surfaces(self) -> list[Surface]:
        return [hazard.surface for hazard in self.hazards.values() if hazard.surface]

    @cached_property
    def grids(self) -> tuple[Grid, ...]:
        """Finest first: that is the grid of the `mesh` layer."""
        found = {surface.grid for surface in self._surfaces}
        return tuple(sorted(found, key=lambda grid: (grid.cell_size_m, repr(grid))))

    @property
    def extent(self) -> Extent | None:
        extents = [surface.extent for surface in self._surfaces]
        return joint_extent(extents) if extents else None

    def is_constant(self, measure: str) -> bool:
        hazard = self.hazards[measure]
        if hazard.converted_from:
            return self.is_constant(hazard.converted_from)
        return hazard.surface is None

    def keys_at_centres(self, cells: Ints) -> list[Ints]:
        """For cells of the finest grid, the cell of each grid that holds their centre."""
        finest, *coarser = self.grids
        keys = [cells]
        for grid in coarser:
            under_centres = grid.keys_at(*finest.centres(cells))
            keys.append(np.where(cells == NO_CELL, NO_CELL, under_centres))
        return keys

    def sample(self, cell_keys: list[Ints], count: int, measures: list[str] | None = None) -> Sample:
        """Values in `count` cells, named by their keys on each of `grids`. By default, of all measures."""
        sample = Sample()
        for measure in self._needed_for(measures):
            hazard = self.hazards[measure]
            if hazard.surface:
                keys = cell_keys[self.grids.index(hazard.surface.grid)]
                values = hazard.surface.at(keys)
            elif hazard.converted_from:
                values = converted(sample.values[hazard.converted_from], hazard.converted_from, measure)
            else:
                values = np.full(count, hazard.constant)
            if hazard.fill is not None:
                is_somewhere = cell_keys[0] != NO_CELL if cell_keys else True
                sample.filled[measure] = np.isnan(values) & is_somewhere
                values = np.where(sample.filled[measure], hazard.fill, values)
            sample.values[measure] = values
        return sample

    def _needed_for(self, measures: list[str] | None) -> list[str]:
        """These measures and those that they are converted from, in the order of `hazards`."""
        needed = set(self.hazards if measures is None else measures)
        for measure, hazard in reversed(self.hazards.items()):
            if measure in needed and hazard.converted_from:
                needed.add(hazard.converted_from)
        return [measure for measure in self.hazards if measure in needed]
