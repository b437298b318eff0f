"""Raw hazard values made trustworthy: units, no-data marks, classes and impossible numbers."""

from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from higai.hazard.intensity import CLASS_VALUES, parse_class
from higai.hazard.measures import MEASURES
from higai_layers.arrays import Bools, Floats, Ints
from higai_layers.crs import Extent
from higai_layers.errors import InputError, suggest
from higai_layers.grid import Grid
from higai_layers.read.numbers import categories, to_bools, to_numbers
from higai_layers.read.raster import RasterValues
from higai_layers.read.table import Table
from higai_layers.read.text import fold

_NO_DATA = (-999.0, -999.9, -999.99, -9999.0, -9999.9, -99999.0)
_AMBIGUOUS = "could be either half of its class (弱 or 強), or an instrumental value"
_AMBIGUOUS_REMEDY = 'Write classes as 5弱, 5強, 6弱 and 6強; for instrumental values set unit = "instrumental".'


@dataclass(frozen=True)
class Scale:
    """How one entry's raw numbers become values of a measure."""

    measure: str
    factor: float = 1.0
    nodata: float | None = None
    stated: bool = False

    @staticmethod
    def of(measure: str, unit: str | None, nodata: float | None, where: str) -> "Scale":
        factors = MEASURES[measure].factors
        key = fold(unit).replace("^", "").replace("sec", "s").replace("/s/s", "/s2")
        if unit is not None and key not in factors:
            remedy = suggest(key, factors) if factors else "It has no unit: remove the key."
            raise InputError(f"{where}: {unit!r} is not a unit of {measure}. {remedy}")
        return Scale(measure, 1.0 if unit is None else factors[key], nodata, unit is not None)

    def apply(self, raw: Floats) -> tuple[Floats, Bools]:
        """Values, and which are impossible."""
        missing = np.isin(raw, _NO_DATA if self.nodata is None else (*_NO_DATA, self.nodata))
        values = np.where(missing, np.nan, raw * self.factor)
        return values, MEASURES[self.measure].possible.excludes(values)

    @property
    def fault(self) -> tuple[str, str]:
        measure = MEASURES[self.measure]
        least, most = measure.possible.least, measure.possible.most
        problem = f"is not a possible {measure.label} ({least:g} to {most:g} {measure.unit})".replace(" )", ")")
        return (
            problem,
            "Correct it; or set `nodata` if it marks a missing value, or `unit` if that is the cause.",
        )

    def constant(self, value: float | str, where: str) -> tuple[float, bool]:
        """One value, and whether it was an intensity class."""
        if self.measure == "intensity" and not self.stated and not isinstance(value, float):
            number = parse_class(str(value))
            if number is not None:
                return CLASS_VALUES[number], True
        values, impossible = self.apply(to_numbers(pa.array([str(value)]))[0])
        if impossible[0] or np.isnan(values[0]):
            raise InputError(f"{where}: {value!r} {self.fault[0]}. Correct it.")
        return float(values[0]), False

    def column(self, table: Table, name: str) -> tuple[Floats, bool]:
        """A column's values, and whether they are intensity classes."""
        if self.measure == "intensity" and not self.stated and (classes := self._classes(table, name)) is not None:
            return classes, True
        values, impossible = self.apply(table.numbers(name, affixes=("震度",) if self.measure == "intensity" else ()))
        table.refuse(impossible, name, *self.fault)
        return values, False

    def _classes(self, table: Table, name: str) -> Floats | None:
        column = table.column(name)
        if pa.types.is_floating(column.type):
            return None
        spellings, index = categories(column.cast(pa.string()))
        raw, worded = to_numbers(spellings, ("震度",))
        values, _ = self.apply(raw)
        decimal = to_bools(pc.match_substring_regex(spellings, "[.．]")) & ~np.isnan(values)
        if decimal.any() and not worded.any():
            return None
        numbers = [parse_class(text or "") for text in spellings.to_pylist()]
        classes = np.array([np.nan if number is None else CLASS_VALUES[number] for number in numbers])
        if worded.any() and np.isnan(classes).all():
            return None
        table.refuse((np.isin(values, (5, 6)) & ~decimal)[index], name, _AMBIGUOUS, _AMBIGUOUS_REMEDY)
        neither = np.isnan(classes) & (worded | ~np.isnan(values))
        faulty = neither & worded if (neither & worded).any() else neither
        remedy = "Use either classes (4, 5弱, 5強 … 7) or instrumental values throughout."
        table.refuse(faulty[index], name, "is not an intensity class", remedy)
        return np.where(np.isnan(values) & ~worded, np.nan, classes)[index]


@dataclass
class CheckedRaster:
    """A raster whose values are checked as they are read, since most of it may never be."""

    raster: RasterValues
    scale: Scale

    @property
    def label(self) -> str:
        return self.raster.label

    @property
    def classed(self) -> bool:
        return self.scale.measure == "intensity" and self.raster.whole_numbers and not self.scale.stated

    @property
    def grid(self) -> Grid:
        return self.raster.grid

    @property
    def extent(self) -> Extent:
        return self.raster.extent

    def at(self, keys: Ints) -> Floats:
        raw = self.raster.at(keys)
        values, impossible = self.scale.apply(raw)
        ambiguous = np.isin(values, (5, 6)) & self.classed
        for faulty, (problem, remedy) in (
            (impossible, self.scale.fault),
            (ambiguous, (_AMBIGUOUS, _AMBIGUOUS_REMEDY)),
        ):
            if faulty.any():
                first = int(np.argmax(faulty))
                raise InputError(
                    f"{self.label}, {self.grid.name_cell(keys[first])}: {raw[first]:g} {problem}. {remedy}"
                )
        return np.where(values == 7, CLASS_VALUES[-1], values) if self.classed else values
