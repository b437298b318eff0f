"""Raw hazard values made trustworthy: units, no-data marks, classes and impossible numbers."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from higai.hazard.intensity import CLASS_VALUES, parse_class
from higai.hazard.measures import MEASURES
from higai.inputs import jshis
from higai.inputs.hazard_names import name_doubt, rank_doubt
from higai.inputs.hazard_spec import HazardEntry
from higai.inputs.hazard_units import file_factors, settle_unit, unit_factor
from higai.inputs.raster_doubts import RasterDoubts
from higai.inputs.surfaces import ColumnValues, ValueRules
from higai.inputs.zero_padding import STRONG, WatchedCells
from higai_layers.arrays import Bools, Floats, Ints
from higai_layers.crs import Extent
from higai_layers.errors import InputError
from higai_layers.grid import Grid
from higai_layers.messages import Message, Text, at
from higai_layers.notices import Notices
from higai_layers.read.cells.mesh_table import MeshTable
from higai_layers.read.cells.raster import RasterValues
from higai_layers.read.names import fold, matching_columns
from higai_layers.read.numbers import categories, to_bools, to_numbers
from higai_layers.read.table import Table
from higai_layers.read.units import stated_unit
from higai_layers.surface import CellValues

# Column names that mean a measure and nothing else.
COLUMN_NAMES = {
    "si": ("si", "SI値", "si_cm_s", "SI(cm/s)", "SI(kine)", "SI値(kine)", "SI値(cm/s)"),
    "pga": ("pga", "最大加速度", "地表最大加速度", "pga_gal", "PGA(gal)", "最大加速度(gal)"),
    "pgv": ("pgv", "最大速度", "地表最大速度", "pgv_cm_s", "PGV(cm/s)", "最大速度(cm/s)"),
    "intensity": ("intensity", "計測震度", "jma_intensity", "震度", "震度階級", "震度階", "jma_class"),
    "pl": ("pl", "PL値", "液状化指数"),
}
# Where a heading such as PGA(g) or pga_m_s2 turns from the name to the unit.
_BEFORE_UNIT = re.compile(r"[(\[〔【<_]")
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

    # The entry's keys.
    unit: str | None = None
    factor: float = 1.0
    fill: float | str | None = None
    # Of the files read so far, the factors of those that state a unit.
    stated_factors: list[float] = field(default_factory=list)
    # Of the rasters read so far.
    tiles: list[RasterDoubts] = field(default_factory=list)

    @staticmethod
    def of(measure: str, entry: HazardEntry, place: str, notices: Notices) -> "Scale":
        factor = 1.0 if entry.unit is None else unit_factor(measure, entry.unit, place)
        return Scale(measure, COLUMN_NAMES[measure], entry.nodata, notices, entry.unit, factor, entry.fill)

    @property
    def unit_stated(self) -> bool:
        return self.unit is not None or any(factor != 1 for factor in self.stated_factors)

    @property
    def likely_band(self) -> str:
        return self.name

    @property
    def may_be_classes(self) -> bool:
        return self.name == "intensity" and not self.unit_stated

    def likely_columns(self, table: Table) -> list[str]:
        published = jshis.measure_columns(table)
        named = super().likely_columns(table) or self._columns_with_units(table)
        # Offering an intensity for another measure leads to the refusal that explains it.
        misleading = published.get("intensity", [])[:1] if self.name != "pl" else []
        return named or published.get(self.name, misleading)

    def _columns_with_units(self, table: Table) -> list[str]:
        units = file_factors(MEASURES[self.name])
        with_unit = [name for name in table.names if stated_unit(name, {}) in units]
        return [name for name in with_unit if matching_columns([_without_unit(name)], self.column_names)]

    def apply(self, raw: Floats) -> tuple[Floats, Bools]:
        """Values, and which are impossible."""
        values = self.without_marks(raw) * self.factor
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
        jshis.check_column(table, column, self.name, self.notices)
        classes = self._class_values(table, column) if self.may_be_classes else None
        if classes is not None:
            self._warn(name_doubt(column, self.name), table.label)
            return ColumnValues(classes, classed=True)
        raw = table.numbers(column, affixes=_INTENSITY_AFFIXES if is_intensity else ())
        peak = float(np.nanmax(self.without_marks(raw), initial=0))
        in_file = stated_unit(column, table.units)
        values, impossible = self._in_unit(in_file, table.label, table.column_place(column), peak).apply(raw)
        table.refuse(impossible, column, self.impossible())
        self._warn(name_doubt(column, self.name) or rank_doubt(values, self.name), table.label)
        return ColumnValues(values)

    def _warn(self, doubt: Message | None, subject: str) -> None:
        if doubt:
            self.notices.add(subject, "unlikely", doubt, warning=True)

    def merged(self, tables: Sequence[MeshTable], values: Sequence[Floats]) -> tuple[CellValues, list[Bools]]:
        surface, taken_rows = super().merged(tables, values)
        self.note_intensity_doubt(surface.values.max(), surface.label, self.notices)
        if self.name in STRONG and self.fill != 0:
            surface = WatchedCells(surface.label, surface.grid, surface.keys, surface.values, self.name, self.notices)
        return surface, taken_rows

    def note_intensity_doubt(self, peak: float, subject: str, notices: Notices) -> None:
        doubt = MEASURES[self.name].intensity_doubt(peak)
        if doubt and self.unit is None and not self.stated_factors:
            notices.add(subject, "unlikely", doubt, warning=True)

    def _has_unit(self, in_file: str | None) -> bool:
        return self.unit is not None or in_file in file_factors(MEASURES[self.name])

    def _in_unit(self, in_file: str | None, label: str, place: Text, peak: float = np.nan) -> "Scale":
        """The scale for a file that gives this as its unit."""
        measure = MEASURES[self.name]
        unit = settle_unit(measure, key=self.unit, key_factor=self.factor, in_file=in_file, place=place, peak=peak)
        if unit.is_from_file and self.fill:
            fault = Message(
                "hazard.unit_of_fill",
                "the file gives its values in {in_file}, so the unit of `fill` is in doubt. "
                "Set `unit` to the file's, and give `fill` in that.",
                in_file=in_file,
            )
            raise InputError(at(place, fault))
        if in_file in file_factors(measure):
            self.stated_factors.append(unit.factor)
        if unit.remark:
            kind = "unlikely" if unit.is_doubtful else "assumed"
            self.notices.add(label, kind, unit.remark, warning=unit.is_doubtful)
        return replace(self, factor=unit.factor)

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
        scale = self._in_unit(raster.unit, raster.label, raster.label)
        doubts = RasterDoubts(
            raster,
            self.name,
            scale.factor,
            self.notices,
            has_unit=self._has_unit(raster.unit),
            fills_with_zero=self.fill == 0,
            tiles=self.tiles,
        )
        self.tiles.append(doubts)
        self._warn(name_doubt(raster.name, self.name), raster.label)
        doubts.note_codes()
        return CheckedRaster(raster, scale, doubts)

    def is_classed(self, raster: RasterValues) -> bool:
        return self.may_be_classes and raster.storage.whole_numbers


def _without_unit(heading: str) -> str:
    return _BEFORE_UNIT.split(fold(heading))[0]


def _class_value(text: str) -> float:
    class_number = parse_class(text)
    return np.nan if class_number is None else CLASS_VALUES[class_number]


@dataclass
class CheckedRaster:
    """A raster whose values are checked as they are read, since most of it may never be."""

    raster: RasterValues
    scale: Scale
    doubts: RasterDoubts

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
        self.doubts.note_values(keys, values)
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
