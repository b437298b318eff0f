"""Raw hazard values made trustworthy: units, no-data marks, classes and impossible numbers."""

from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from higai.hazard.intensity import CLASS_VALUES, parse_class
from higai.hazard.measures import MEASURES
from higai.inputs.surfaces import ColumnValues, ValueRules
from higai_layers.arrays import Bools, Floats, Ints
from higai_layers.crs import Extent
from higai_layers.errors import InputError, suggest
from higai_layers.grid import Grid
from higai_layers.messages import Message, at, sentences
from higai_layers.read.names import fold
from higai_layers.read.numbers import categories, to_bools, to_numbers
from higai_layers.read.raster import RasterValues
from higai_layers.read.table import Table

# Column names that mean a measure and nothing else.
COLUMN_NAMES = {
    "si": ("si", "SI値", "si_cm_s", "SI(cm/s)", "SI(kine)", "SI値(kine)", "SI値(cm/s)"),
    "pga": ("pga", "最大加速度", "地表最大加速度", "pga_gal", "PGA(gal)", "最大加速度(gal)"),
    "pgv": ("pgv", "最大速度", "地表最大速度", "pgv_cm_s", "PGV(cm/s)", "最大速度(cm/s)"),
    "intensity": ("intensity", "計測震度", "jma_intensity", "震度", "震度階級", "震度階", "jma_class"),
    "pl": ("pl", "PL値", "液状化指数"),
}
_NO_DATA = (-999.0, -999.9, -999.99, -9999.0, -9999.9, -99999.0)
_INTENSITY_AFFIXES = ("震度",)
# The classes that have a lower and an upper half.
_HALVED_CLASSES = (5, 6)
_TOP_CLASS = 7
_AMBIGUOUS = Message(
    "hazard.ambiguous_class",
    "{cell} could be either half of its class (弱 or 強), or an instrumental value. "
    'Write classes as 5弱, 5強, 6弱 and 6強; for instrumental values set unit = "instrumental".',
)
_IMPOSSIBLE_REMEDY = Message(
    "hazard.impossible_remedy",
    "Correct it; or set `nodata` if it marks a missing value, or `unit` if that is the cause.",
)


@dataclass(frozen=True)
class Scale(ValueRules):
    """How one entry's raw numbers become values of the measure `name`."""

    factor: float = 1.0
    nodata: float | None = None
    unit_stated: bool = False

    @staticmethod
    def of(measure: str, unit: str | None, nodata: float | None, place: str) -> "Scale":
        factor = 1.0 if unit is None else _unit_factor(measure, unit, place)
        return Scale(measure, COLUMN_NAMES[measure], factor, nodata, unit_stated=unit is not None)

    @property
    def likely_band(self) -> str:
        return self.name

    @property
    def may_be_classes(self) -> bool:
        return self.name == "intensity" and not self.unit_stated

    def apply(self, raw: Floats) -> tuple[Floats, Bools]:
        """Values, and which are impossible."""
        marks = _NO_DATA if self.nodata is None else (*_NO_DATA, self.nodata)
        values = np.where(np.isin(raw, marks), np.nan, raw * self.factor)
        return values, MEASURES[self.name].possible.excludes(values)

    def impossible(self, remedy: Message = _IMPOSSIBLE_REMEDY) -> Message:
        measure = MEASURES[self.name]
        return Message(
            "hazard.impossible",
            "{cell} is not a possible {label} ({least:g} to {most}). {remedy}",
            label=measure.label,
            least=measure.possible.least,
            most=f"{measure.possible.most:g} {measure.unit}".strip(),
            remedy=remedy,
        )

    def constant(self, value: float | str, place: str) -> tuple[float, bool]:
        """One value, and whether it was an intensity class."""
        if self.may_be_classes and not isinstance(value, float):
            class_number = parse_class(str(value))
            if class_number is not None:
                return CLASS_VALUES[class_number], True
        raw, _ = to_numbers(pa.array([str(value)]))
        values, impossible = self.apply(raw)
        if impossible[0] or np.isnan(values[0]):
            fault = self.impossible(Message("hazard.correct_it", "Correct it."))
            raise InputError(at(place, fault.with_parameters(cell=repr(value))))
        return float(values[0]), False

    def read_column(self, table: Table, column: str) -> ColumnValues:
        is_intensity = self.name == "intensity"
        if is_intensity and fold(column) == "mmi":
            fault = Message(
                "hazard.mercalli",
                "{column!r} is Modified Mercalli intensity, not JMA's. Convert from `pgv` instead.",
                column=column,
            )
            raise InputError(at(table.label, fault))
        classes = self._class_values(table, column) if self.may_be_classes else None
        if classes is not None:
            return ColumnValues(classes, classed=True)
        raw = table.numbers(column, affixes=_INTENSITY_AFFIXES if is_intensity else ())
        values, impossible = self.apply(raw)
        table.refuse(impossible, column, self.impossible())
        return ColumnValues(values)

    def _class_values(self, table: Table, column: str) -> Floats | None:
        """What stands for each row's intensity class; None if the column holds instrumental values."""
        cells = table.column(column)
        if pa.types.is_floating(cells.type):
            return None
        spellings, spelling_of_row = categories(cells.cast(pa.string()))
        raw, is_worded = to_numbers(spellings, _INTENSITY_AFFIXES)
        values, _ = self.apply(raw)
        is_number = ~np.isnan(values)
        has_decimals = to_bools(pc.match_substring_regex(spellings, "[.．]")) & is_number
        if has_decimals.any() and not is_worded.any():
            return None
        classes = np.array([_class_value(spelling or "") for spelling in spellings.to_pylist()])
        if is_worded.any() and np.isnan(classes).all():
            return None

        is_ambiguous = np.isin(values, _HALVED_CLASSES) & ~has_decimals
        table.refuse(is_ambiguous[spelling_of_row], column, _AMBIGUOUS)
        is_filled = is_worded | is_number
        is_no_class = np.isnan(classes) & is_filled
        # A misspelt word is the likelier fault, so it is named first.
        is_misspelt = is_no_class & is_worded
        faulty = is_misspelt if is_misspelt.any() else is_no_class
        fault = Message(
            "hazard.not_a_class",
            "{cell} is not an intensity class. Use either classes (4, 5弱, 5強 … 7) or instrumental values throughout.",
        )
        table.refuse(faulty[spelling_of_row], column, fault)
        return np.where(is_filled, classes, np.nan)[spelling_of_row]

    def checked_raster(self, raster: RasterValues) -> "CheckedRaster":
        return CheckedRaster(raster, self)

    def is_classed(self, raster: RasterValues) -> bool:
        return self.may_be_classes and raster.whole_numbers


def _unit_factor(measure: str, unit: str, place: str) -> float:
    factors = MEASURES[measure].factors
    spelling = fold(unit).replace("^", "").replace("sec", "s").replace("/s/s", "/s2")
    if spelling in factors:
        return factors[spelling]
    fault = Message("hazard.unknown_unit", "{unit!r} is not a unit of {measure}.", unit=unit, measure=measure)
    remedy = suggest(spelling, factors) if factors else Message("hazard.no_unit", "It has no unit: remove the key.")
    raise InputError(at(place, sentences(fault, remedy)))


def _class_value(text: str) -> float:
    class_number = parse_class(text)
    return np.nan if class_number is None else CLASS_VALUES[class_number]


@dataclass
class CheckedRaster:
    """A raster whose values are checked as they are read, since most of it may never be."""

    raster: RasterValues
    scale: Scale

    @property
    def label(self) -> str:
        return self.raster.label

    @property
    def grid(self) -> Grid:
        return self.raster.grid

    @property
    def extent(self) -> Extent:
        return self.raster.extent

    def at(self, keys: Ints) -> Floats:
        raw = self.raster.at(keys)
        values, impossible = self.scale.apply(raw)
        self._refuse(impossible, keys, raw, self.scale.impossible())
        if not self.scale.is_classed(self.raster):
            return values
        self._refuse(np.isin(values, _HALVED_CLASSES), keys, raw, _AMBIGUOUS)
        return np.where(values == _TOP_CLASS, CLASS_VALUES[-1], values)

    def _refuse(self, faulty: Bools, keys: Ints, raw: Floats, fault: Message) -> None:
        if not faulty.any():
            return
        first = int(np.argmax(faulty))
        place = Message("hazard.raster_cell", "{file}, {name}", file=self.label, name=self.grid.name_cell(keys[first]))
        raise InputError(at(place, fault.with_parameters(cell=f"{raw[first]:g}")))
