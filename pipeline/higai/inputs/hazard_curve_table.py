"""A hazard curve from a table of annual rates, or of probabilities over some years."""

import re
from pathlib import Path
from typing import NamedTuple

import numpy as np

from higai.inputs.fixed_units import RATIO, column_with_unit, require_unit, unit_of
from higai.inputs.hazard_curve_spec import CurveMeasure, CurveTableSpec
from higai.inputs.study_keys import note_idle_position_keys
from higai.risk.curve import annual_rate
from higai_layers.accounts import Fate
from higai_layers.arrays import Floats
from higai_layers.bounds import Bounds
from higai_layers.errors import InputError
from higai_layers.messages import Message, at, listing, phrase
from higai_layers.notices import Notices
from higai_layers.read.features import open_table
from higai_layers.read.names import fold
from higai_layers.read.source import ReadContext
from higai_layers.read.table import Table

_PGA_COLUMNS = ("pga_gal", "pga", "最大加速度")
# The spellings of the column of levels. The first is the one that higai writes.
LEVEL_COLUMNS: dict[CurveMeasure, tuple[str, ...]] = {
    "bedrock_pga": _PGA_COLUMNS,
    "pga": _PGA_COLUMNS,
    "pgv": ("pgv_cm_s", "pgv", "最大速度"),
}
_LEVEL_UNITS: dict[CurveMeasure, str] = {"bedrock_pga": "gal", "pga": "gal", "pgv": "cm/s"}
# A curve that ends below this is more likely in g, m/s² or m/s.
_LEAST_LAST_LEVEL = {"gal": 30, "cm/s": 5}
# As in probability_50_years and 30年超過確率. Four digits would be the year of an edition.
_SPAN_IN_HEADING = re.compile(r"(?<![\d.])(\d{1,3})[_-]?(?:year|yr|年(?![度版]))")
_NOT_NEGATIVE = Bounds(0)
_PROBABILITY = Bounds(0, 1)


class CurvePoints(NamedTuple):
    """Rising levels, the annual rate of exceeding each, and a sentence on where they come from."""

    level: Floats
    rate: Floats
    description: Message


def read_curve_table(
    spec: CurveTableSpec, measure: CurveMeasure, folder: Path, place: str, reading: ReadContext
) -> CurvePoints:
    spellings = (spec.level,) if spec.level else LEVEL_COLUMNS[measure]
    table = open_table(spec.source(folder, place), reading, [*spellings, "annual_rate", "probability"])
    note_idle_position_keys(spec, place, reading.notices)
    level_column = column_with_unit(table, *spellings) or table.required(*spellings)
    exceedance_column = _exceedance_column(spec, table, place)
    require_unit(table, level_column, _LEVEL_UNITS[measure])
    if unit_of(table, exceedance_column) == "%":
        require_unit(table, exceedance_column, RATIO)
    _note_other_span(table, exceedance_column, spec.years or 1, reading.notices)
    exceedance = table.numbers(exceedance_column, blanks=False, bounds=_PROBABILITY if spec.years else _NOT_NEGATIVE)
    level = table.numbers(level_column, blanks=False, bounds=_NOT_NEGATIVE)

    order = np.argsort(level, kind="stable")
    table = table.take(order)
    level = level[order]
    exceedance = exceedance[order]
    _refuse_repeats(table, level_column, level)
    _refuse_rises(table, exceedance_column, exceedance)

    rate = exceedance
    if spec.years:
        is_certain = exceedance == 1
        _note_certain_levels(table.take(is_certain), reading.notices)
        table.claim(Fate.NO_VALUE, is_certain)
        table = table.take(~is_certain)
        level = level[~is_certain]
        rate = annual_rate(probability=exceedance[~is_certain], years=spec.years)
    if len(level) < 2 or not rate[0]:
        fault = Message("curve.too_short", "fewer than two usable points, or none above 0. Give a longer curve.")
        raise InputError(at(table.label, fault))
    table.claim(Fate.USED)
    _note_weak_curve(table, level[-1], _LEVEL_UNITS[measure], reading.notices)
    return CurvePoints(level, rate, phrase("The table {file}.", file=table.label))


def _exceedance_column(spec: CurveTableSpec, table: Table, place: str) -> str:
    """It holds probabilities if `years` is given, and otherwise annual rates."""
    if spec.years and not spec.rate:
        return table.name(spec.probability or "probability")
    if spec.probability:
        fault = Message("curve.rate_or_probability", "give `rate`, or `probability` with the `years` that it is for.")
        raise InputError(at(place, fault))
    if spec.years or not (spec.rate or table.optional("annual_rate")):
        fault = Message(
            "curve.no_rates",
            "give `rate` (a column of annual rates), or `probability` and `years`. The columns are: {columns}.",
            columns=listing(table.names),
        )
        raise InputError(at(table.label, fault))
    return table.name(spec.rate or "annual_rate")


def _refuse_repeats(table: Table, column: str, level: Floats) -> None:
    is_repeated = np.diff(level, prepend=-np.inf) == 0
    fault = Message("curve.repeated_level", "{cell} is given twice. Keep one row for each level.")
    table.refuse(is_repeated, column, fault)


def _refuse_rises(table: Table, column: str, exceedance: Floats) -> None:
    rises = np.diff(exceedance, prepend=np.inf) > 0
    fault = Message(
        "curve.rises", "{cell} is above the value at a weaker level. A hazard curve cannot rise: correct it."
    )
    table.refuse(rises, column, fault)


def _note_certain_levels(left_out: Table, notices: Notices) -> None:
    message = Message("curve.certain_levels", "Levels with a probability of 1 have no finite rate, and were left out.")
    notices.add(left_out.label, "rows_left_out", message, warning=True, count=len(left_out), examples=left_out.rows)


def _note_other_span(table: Table, column: str, years: float, notices: Notices) -> None:
    stated = _SPAN_IN_HEADING.search(fold(column))
    if stated is None or int(stated[1]) == years:
        return
    message = Message(
        "curve.other_span",
        "The heading {column!r} speaks of {stated} years, but the values were read as being for {years:g}. "
        "Check `probability` and `years`.",
        column=column,
        stated=stated[1],
        years=years,
    )
    notices.add(table.label, "unlikely", message, warning=True)


def _note_weak_curve(table: Table, last_level: float, unit: str, notices: Notices) -> None:
    if last_level >= _LEAST_LAST_LEVEL[unit]:
        return
    message = Message(
        "curve.too_weak",
        "The curve ends at only {level:g} {unit}. If its levels are in another unit, convert them.",
        level=last_level,
        unit=unit,
    )
    notices.add(table.label, "unlikely", message, warning=True)
