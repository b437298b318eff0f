"""Rasters whose numbers are possible but probably mean something else: codes, padding, or another measure."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from higai.hazard.measures import MEASURES
from higai.inputs.hazard_names import TOP_PL_RANK, small_whole_pl
from higai.inputs.zero_padding import STRONG, is_jump
from higai_layers.arrays import Floats, Ints
from higai_layers.messages import Message
from higai_layers.notices import Notices
from higai_layers.read.cells.raster import RasterValues

_TOP_INTENSITY_CLASS = 7


@dataclass
class RasterDoubts:
    """Warns of one raster. Its surroundings are surveyed only once the cells in use give cause."""

    raster: RasterValues
    measure: str
    factor: float
    notices: Notices
    # Whether the user or the file has said what the numbers are.
    has_unit: bool
    # Whether cells with no value would be given 0 anyway.
    fills_with_zero: bool
    # All the rasters of the entry, this one among them.
    tiles: list["RasterDoubts"]
    _surveyed_for: set[str] = field(default_factory=set)

    def note_codes(self) -> None:
        storage = self.raster.storage
        if self.has_unit:
            return
        if not storage.is_unscaled_8_bit:
            if self.measure == "pl" and storage.whole_numbers and self._holds_ranks():
                self._warn(small_whole_pl())
            return
        measure = MEASURES[self.measure]
        if measure.unit:
            message = Message(
                "raster.eight_bit",
                "The raster holds unscaled 8-bit numbers, which are usually codes or colours and not {label} in "
                "{unit}. Convert them by the publisher's formula. If they are the values themselves, set `unit`.",
                label=measure.label,
                unit=measure.unit,
            )
            self._warn(message)
        elif self._holds_ranks():
            message = Message(
                "raster.ranks",
                "The raster holds 8-bit numbers that look like the ranks of a legend, and not like {label}. "
                "Replace each rank by its value.",
                label=measure.label,
            )
            self._warn(message)

    def _holds_ranks(self) -> bool:
        peak = _peak(self.raster.survey())
        if self.measure == "intensity":
            return peak > _TOP_INTENSITY_CLASS
        return self.raster.storage.has_palette or 0 < peak <= TOP_PL_RANK

    def note_values(self, keys: Ints, values: Floats) -> None:
        """`values` are those of the cells that are being read, in the measure's unit."""
        if self.measure in STRONG and not self.fills_with_zero and (values == 0).any():
            self._note_padding(keys[np.argmax(values == 0)])
        if not self.has_unit and MEASURES[self.measure].intensity_doubt(_peak([values])):
            self._note_intensities(keys[np.nanargmax(values)])

    def _note_padding(self, zero_key: int) -> None:
        strong = STRONG[self.measure] / self.factor
        blocks = self._survey_once("padding", zero_key)
        if any(_jumps_from_zero(lines, strong) or _jumps_from_zero(lines[:, ::-1], strong) for lines in blocks):
            message = Message(
                "raster.padded",
                "Some cells in use have {label} 0, and the raster has 0 right beside strong shaking, as if it had been "
                "padded. They were read as no shaking. If 0 marks a missing value, set nodata = 0; if not, fill = 0.",
                label=MEASURES[self.measure].label,
            )
            self._warn(message)
        elif _peak(blocks) == 0 and any(tile.has_strong_shaking for tile in self.tiles if tile is not self):
            message = Message(
                "raster.blank_tile",
                "This tile has {label} 0 throughout, while another has strong shaking. It was read as no shaking. "
                "If 0 marks a missing value, set nodata = 0; if not, fill = 0.",
                label=MEASURES[self.measure].label,
            )
            self._warn(message)

    @cached_property
    def has_strong_shaking(self) -> bool:
        return _peak(self.raster.survey()) * self.factor >= STRONG[self.measure]

    def _note_intensities(self, key: int) -> None:
        doubt = MEASURES[self.measure].intensity_doubt(_peak(self._survey_once("intensities", key)))
        if doubt:
            self._warn(doubt)

    def _survey_once(self, purpose: str, key: int) -> list[Floats]:
        if purpose in self._surveyed_for:
            return []
        self._surveyed_for.add(purpose)
        return self.raster.survey(key)

    def _warn(self, message: Message) -> None:
        self.notices.add(self.raster.label, "unlikely", message, warning=True)


def _peak(blocks: list[Floats]) -> float:
    return max((float(np.nanmax(block, initial=-np.inf)) for block in blocks), default=-np.inf)


def _jumps_from_zero(lines: Floats, strong: float) -> bool:
    """Whether any line steps from 0 to a strong value, and does not go on rising as steeply."""
    line, position = np.nonzero((lines[:, :-1] == 0) & (lines[:, 1:] >= strong))
    first = lines[line, position + 1]
    last_position = lines.shape[1] - 1
    second = lines[line, np.minimum(position + 2, last_position)]
    return bool(is_jump(first, second, strong).any())
