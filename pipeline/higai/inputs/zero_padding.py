"""Zeros in a mesh table of shaking that probably stand for "no value"."""

from dataclasses import dataclass
from functools import cached_property

from higai.hazard.measures import MEASURES
from higai_layers.arrays import Bools, Floats, Ints
from higai_layers.grid import cell_keys, rows_and_columns
from higai_layers.messages import Message
from higai_layers.notices import Notices
from higai_layers.surface import CellValues

# Real shaking does not fall from this much to nothing within one cell. A PL of 0 is ordinary anywhere.
STRONG = {"si": 10.0, "pgv": 10.0, "pga": 50.0, "intensity": 3.0}
# A rise from 0 is a jump if it is this many times the rise that follows it.
_JUMP_RATIO = 1.5
_DIRECTIONS = ((0, 1), (0, -1), (1, 0), (-1, 0))


def is_jump(first: Floats, second: Floats, strong: float) -> Bools:
    """Whether values that follow a 0 start strong, and do not go on rising as steeply."""
    goes_on_rising = _JUMP_RATIO * (second - first) >= first
    return (first >= strong) & ~goes_on_rising


@dataclass
class WatchedCells(CellValues):
    """Warns once a cell in use is 0, if the zeros look like padding."""

    measure: str
    notices: Notices

    def at(self, keys: Ints) -> Floats:
        values = super().at(keys)
        if (values == 0).any() and self._looks_padded:
            message = Message(
                "mesh_table.padded",
                "Some cells in use have {label} 0, and the table has 0 beside strong shaking, as if it had been "
                "padded. They were read as no shaking. If 0 marks a missing value, set nodata = 0; if not, fill = 0.",
                label=MEASURES[self.measure].label,
            )
            self.notices.add(self.label, "unlikely", message, warning=True)
        return values

    @cached_property
    def _looks_padded(self) -> bool:
        strong = STRONG[self.measure]
        row, column = rows_and_columns(self.keys[self.values == 0])
        has_neighbours = False
        for north, east in _DIRECTIONS:
            first = super().at(cell_keys(row + north, column + east))
            second = super().at(cell_keys(row + 2 * north, column + 2 * east))
            if is_jump(first, second, strong).any():
                return True
            has_neighbours |= bool((first > 0).any())
        # Where the zeros touch no other value, the want of any weak shaking tells.
        positive = self.values[self.values > 0]
        return not has_neighbours and len(positive) > 0 and bool(positive.min() >= strong)
