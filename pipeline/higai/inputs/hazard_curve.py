"""A site's hazard curve: from a table, from the liquefaction paper, or from a catalogue of earthquakes."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from higai.inputs.earthquake_catalogue import read_catalogue
from higai.inputs.hazard_curve_spec import CurveMeasure, HazardCurveSpec
from higai.inputs.hazard_curve_table import LEVEL_COLUMNS, CurvePoints, read_curve_table
from higai.risk.curve import Events, events_of_curve, paper_curve
from higai_layers.arrays import Floats
from higai_layers.errors import InputError
from higai_layers.messages import Message, at, listing, phrase
from higai_layers.notices import Notices
from higai_layers.read.source import ReadContext

_PAPER_STEP_GAL = 5.0
_PAPER_LAST_GAL = 300.0
# A curve whose last annual rate is above this leaves out enough to be warned of.
_SHORT_CURVE_RATE = 1e-3
# A return period at an end of the curve is within it, whichever way its reciprocal was rounded.
_ROUNDING_SHARE = 1e-9


@dataclass(frozen=True)
class HazardCurve:
    """`level` and `rate` are the curve as given; `events` have the error and the lower limit applied."""

    measure: CurveMeasure
    level: Floats
    rate: Floats
    events: Events
    description: Message
    sigma_ln: float

    @property
    def rarest_rate(self) -> float:
        """The last annual rate that is above 0."""
        return self.rate[self.rate > 0][-1]

    def table(self) -> pd.DataFrame:
        level_column = LEVEL_COLUMNS[self.measure][0]
        columns = {
            level_column: self.level,
            "annual_rate": self.rate,
            "annual_probability": -np.expm1(-self.rate),
            "annual_rate_used": self.events.exceedance(self.level),
        }
        return pd.DataFrame(columns)

    def covered_periods(self, periods_years: Floats, notices: Notices) -> Floats:
        """The return periods, with NaN and a notice for those beyond the curve."""
        shortest_years = 1 / min(self.rate[0], self.events.rate.sum())
        longest_years = 1 / self.rarest_rate
        too_short = periods_years < shortest_years * (1 - _ROUNDING_SHARE)
        too_long = periods_years > longest_years * (1 + _ROUNDING_SHARE)
        is_beyond = too_short | too_long
        if is_beyond.any():
            message = Message(
                "curve.periods_beyond",
                "The curve covers return periods of {shortest:,.1f} to {longest:,.0f} years, "
                "so {periods} years have no loss.",
                shortest=shortest_years,
                longest=longest_years,
                periods=listing(f"{years:g}" for years in periods_years[is_beyond]),
            )
            notices.add("hazard", "beyond_curve", message, warning=True)
        return np.where(is_beyond, np.nan, periods_years)


def read_hazard_curve(
    spec: HazardCurveSpec, measure: CurveMeasure, folder: Path, place: str, reading: ReadContext
) -> HazardCurve:
    if spec.catalogue:
        events, description = read_catalogue(spec.catalogue, measure, folder, f"{place}.catalogue", reading)
        level = np.unique(events.level)
        points = CurvePoints(level, events.exceedance(level), description)
    else:
        points = _given_points(spec, measure, folder, place, reading)
        events = events_of_curve(points.level, points.rate)
        _note_last_level(points, reading.notices)

    events = events.blurred(spec.sigma_ln).above(spec.ignore_below)
    if not events.rate.sum() > 0:
        fault = Message("curve.nothing_left", "no shaking is left on the curve. Check its values and `ignore_below`.")
        raise InputError(at(place, fault))
    return HazardCurve(measure, points.level, points.rate, events, points.description, spec.sigma_ln)


def _given_points(
    spec: HazardCurveSpec, measure: CurveMeasure, folder: Path, place: str, reading: ReadContext
) -> CurvePoints:
    if spec.table:
        return read_curve_table(spec.table, measure, folder, f"{place}.table", reading)
    assert spec.curve
    return _paper_points(spec.curve, measure, f"{place}.curve", reading.notices)


def _paper_points(name: str, measure: CurveMeasure, place: str, notices: Notices) -> CurvePoints:
    if measure == "pgv":
        fault = Message(
            "curve.paper_is_pga", "curves A and B are of PGA, and this study needs PGV. Give a table or a catalogue."
        )
        raise InputError(at(place, fault))
    message = Message(
        "curve.paper_regions",
        "Curves A and B are of surface PGA in two unnamed regions, and are used here as they are.",
    )
    notices.add("hazard", "assumed", message, warning=measure != "pga")
    pga_gal = np.arange(_PAPER_STEP_GAL, _PAPER_LAST_GAL + _PAPER_STEP_GAL, _PAPER_STEP_GAL)
    description = phrase("Curve {name} of Chen and others (2005), 5 to 300 gal.", name=name)
    return CurvePoints(pga_gal, paper_curve(name, pga_gal), description)


def _note_last_level(points: CurvePoints, notices: Notices) -> None:
    last_rate = points.rate[-1]
    if not last_rate:
        return
    message = Message(
        "curve.beyond_last_level",
        "Shaking beyond the curve's last level, {level:g} (once in {years:,.0f} years), is counted at that level.",
        level=points.level[-1],
        years=1 / last_rate,
    )
    notices.add("hazard", "assumed", message, warning=bool(last_rate > _SHORT_CURVE_RATE))
