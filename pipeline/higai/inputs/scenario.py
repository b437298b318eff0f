"""A scenario: for any cells, the value of each measure."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from higai.hazard.conversions import converted
from higai_layers.arrays import Bools, Floats, Ints
from higai_layers.crs import Extent
from higai_layers.grid import NO_CELL, Grid
from higai_layers.surface import Surface, joint_extent


@dataclass
class Hazard:
    """One measure: a constant, a surface, or a conversion of another measure."""

    description: str
    description_ja: str
    constant: float | None = None
    surface: Surface | None = None
    converted_from: str | None = None
    fill: float | None = None
    # Whether the values stand for intensity classes.
    classed: bool = False
    unit_stated: bool = False


@dataclass
class Sample:
    values: dict[str, Floats]
    filled: dict[str, Bools]


@dataclass
class Scenario:
    """`hazards` lists a measure before any that is converted from it."""

    name: str
    hazards: dict[str, Hazard] = field(default_factory=dict)

    @cached_property
    def grids(self) -> tuple[Grid, ...]:
        """Finest first: that is the grid of the `mesh` layer."""
        found = {hazard.surface.grid for hazard in self.hazards.values() if hazard.surface}
        return tuple(sorted(found, key=lambda grid: (grid.cell_size_m, repr(grid))))

    @property
    def extent(self) -> Extent | None:
        extents = [hazard.surface.extent for hazard in self.hazards.values() if hazard.surface]
        return joint_extent(extents) if extents else None

    def is_constant(self, measure: str) -> bool:
        hazard = self.hazards[measure]
        return self.is_constant(hazard.converted_from) if hazard.converted_from else hazard.surface is None

    def keys_at_centres(self, cells: Ints) -> list[Ints]:
        """For cells of the finest grid, the cell of each grid that holds their centre."""
        finest, *others = self.grids
        return [
            cells,
            *(np.where(cells == NO_CELL, NO_CELL, grid.keys_at(*finest.centres(cells))) for grid in others),
        ]

    def sample(self, cell_keys: list[Ints], count: int, measures: list[str] | None = None) -> Sample:
        """Values in `count` cells, named by their keys on each of `grids`."""
        wanted = set(self.hazards if measures is None else measures)
        for measure, hazard in reversed(self.hazards.items()):
            if measure in wanted and hazard.converted_from:
                wanted.add(hazard.converted_from)
        sample = Sample({}, {})
        for measure, hazard in self.hazards.items():
            if measure not in wanted:
                continue
            if hazard.surface:
                values = hazard.surface.at(cell_keys[self.grids.index(hazard.surface.grid)])
            elif hazard.converted_from:
                values = converted(sample.values[hazard.converted_from], hazard.converted_from, measure)
            else:
                values = np.full(count, hazard.constant)
            if hazard.fill is not None:
                sample.filled[measure] = np.isnan(values) & (cell_keys[0] != NO_CELL if cell_keys else True)
                values = np.where(sample.filled[measure], hazard.fill, values)
            sample.values[measure] = values
        return sample
