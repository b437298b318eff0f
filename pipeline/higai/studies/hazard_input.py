"""A study's `[hazard]` table: a curve from a file, from the liquefaction paper, or from a catalogue."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd
from pydantic import Field, model_validator

from higai.hazard.attenuation import attenuation_pga, attenuation_pgv, hypocentral_distance_km, pgv_amplification
from higai.inputs.sources import FileSpec
from higai.language import Language
from higai.present.document import Picture
from higai.risk.curve import Events, annual_rate, events_of_curve, paper_curve
from higai.schema import Schema
from higai.studies.pictures import Line, chart
from higai.studies.study import Context
from higai_layers.arrays import Floats
from higai_layers.bounds import Bounds
from higai_layers.errors import InputError
from higai_layers.messages import listing
from higai_layers.read.features import open_table

Measure = Literal["bedrock_pga", "pga", "pgv"]
_LEVEL_COLUMNS = {"pga": ("pga_gal", "pga", "最大加速度"), "pgv": ("pgv_cm_s", "pgv", "最大速度")}
_LABELS = {
    "bedrock_pga": ("Bedrock PGA (gal)", "基盤最大加速度 (gal)"),
    "pga": ("Surface PGA (gal)", "地表最大加速度 (gal)"),
    "pgv": ("Surface PGV (cm/s)", "地表最大速度 (cm/s)"),
}
_CATALOGUE_COLUMNS = {
    "year": ("year", "年", "西暦"),
    "lat": ("latitude", "lat", "緯度"),
    "lon": ("longitude", "lon", "経度"),
    "magnitude": ("magnitude", "mw", "mag", "m", "eq_primary", "マグニチュード"),
    "depth_km": ("depth_km", "depth", "focal_depth", "深さ"),
}


class _Table(FileSpec):
    level: str | None = None
    rate: str | None = None
    probability: str | None = None
    years: float | None = Field(None, gt=0)


class _Catalogue(FileSpec):
    lat: float = Field(ge=-90, le=90)
    lon: float = Field(ge=-180, le=180)
    years: float = Field(gt=0)
    radius_km: float = Field(300, gt=0)
    magnitudes: tuple[float, float] = (5.0, 7.5)
    depth_km: float | None = Field(None, ge=0, le=700)
    avs30_m_s: float | None = Field(None, ge=30, le=4000)
    columns: dict[Literal["year", "lat", "lon", "magnitude", "depth_km"], str] = Field(default_factory=dict)


class HazardCurveSpec(Schema):
    table: _Table | None = None
    curve: Literal["A", "B"] | None = None
    catalogue: _Catalogue | None = None
    sigma_ln: float = Field(0, ge=0, le=2)
    ignore_below: float = Field(0, ge=0)

    @model_validator(mode="after")
    def _one_origin(self) -> "HazardCurveSpec":
        if sum(map(bool, (self.table, self.curve, self.catalogue))) != 1:
            raise ValueError("give exactly one of `table`, `curve` and `catalogue`.")
        return self


@dataclass
class SiteHazard:
    """`level` and `rate` are the curve as given; `events` have the error and the lower limit applied."""

    measure: Measure
    level: Floats
    rate: Floats
    events: Events
    description: tuple[str, str]
    sigma_ln: float

    @property
    def label(self) -> tuple[str, str]:
        return _LABELS[self.measure]

    def table(self) -> pd.DataFrame:
        columns = {
            _LEVEL_COLUMNS[self.measure[-3:]][0]: self.level,
            "annual_rate": self.rate,
            "annual_probability": -np.expm1(-self.rate),
        }
        return pd.DataFrame({**columns, "annual_rate_used": self.events.exceedance(self.level)})

    def covers(self, return_period_years: Floats, context: Context) -> Floats:
        """1 for the return periods within the curve, NaN (with a notice) for the others."""
        shortest, longest = 1 / min(self.rate[0], self.events.rate.sum()), 1 / self.rate[self.rate > 0][-1]
        covered = (return_period_years >= shortest * (1 - 1e-9)) & (return_period_years <= longest * (1 + 1e-9))
        if not covered.all():
            beyond = listing(f"{years:g}" for years in return_period_years[~covered])
            message = (
                f"The curve covers return periods of {shortest:,.1f} to {longest:,.0f} years, so {beyond} "
                "years have no loss."
            )
            context.reading.notices.add("hazard", "beyond_curve", message, warning=True)
        return np.where(covered, 1.0, np.nan)

    def picture(self, t: Language) -> Picture:
        lines = [Line("", self.level, self.rate)]
        if self.sigma_ln:
            lines = [
                Line(t("As given"), self.level, self.rate),
                Line(
                    t(f"With an error of σ = {self.sigma_ln:g}", f"誤差 σ = {self.sigma_ln:g} を考慮"),
                    self.level,
                    self.events.exceedance(self.level),
                    style="--",
                ),
            ]
        return chart(
            t("Hazard curve"),
            lines,
            t(*self.label),
            t("Annual rate of exceedance"),
            "y",
        )


def read_hazard(spec: HazardCurveSpec, measure: Measure, context: Context) -> SiteHazard:
    where = f"{context.label}, hazard"
    if spec.catalogue:
        events, description = _from_catalogue(spec.catalogue, measure, context)
        level = np.unique(events.level)
        rate = events.exceedance(level)
    else:
        if spec.table:
            level, rate, description = _from_table(spec.table, measure, context)
        elif measure == "pgv":
            raise InputError(
                f"{where}.curve: curves A and B are of PGA, and this study needs PGV. Give a table or a catalogue."
            )
        else:
            level = np.arange(5.0, 301, 5)
            rate = paper_curve(spec.curve or "", level)
            description = (
                f"Curve {spec.curve} of Chen and others (2005), 5 to 300 gal",
                f"陳ほか (2005) のモデル {spec.curve} (5～300 gal)",
            )
            message = "Curves A and B are of surface PGA in two unnamed regions, and are used here as they are."
            context.reading.notices.add("hazard", "assumed", message, warning=measure != "pga")
        events = events_of_curve(level, rate)
        if rate[-1]:
            message = (
                f"Shaking beyond the curve's last level, {level[-1]:g} (once in {1 / rate[-1]:,.0f} years), is "
                "counted at that level."
            )
            context.reading.notices.add("hazard", "assumed", message, warning=bool(rate[-1] > 1e-3))
    events = events.blurred(spec.sigma_ln).above(spec.ignore_below)
    if not events.rate.sum() > 0:
        raise InputError(f"{where}: no shaking is left on the curve. Check its values and `ignore_below`.")
    return SiteHazard(measure, level, rate, events, description, spec.sigma_ln)


def _from_table(spec: _Table, measure: Measure, context: Context) -> tuple[Floats, Floats, tuple[str, str]]:
    names = (spec.level,) if spec.level else _LEVEL_COLUMNS[measure[-3:]]
    table = open_table(
        spec.source(context.folder, "hazard.table"), context.reading, [*names, "annual_rate", "probability"]
    )
    level_name = table.required(*names)
    if spec.probability or (spec.years and not spec.rate):
        if spec.rate or spec.years is None:
            raise InputError(
                f"{context.label}, hazard.table: give `rate`, or `probability` with the `years` that it is for."
            )
        name = table.name(spec.probability or "probability")
        values = table.numbers(name, blanks=False, bounds=Bounds(0, 1))
    else:
        if spec.years or not (spec.rate or table.optional("annual_rate")):
            raise InputError(
                f"{table.label}: give `rate` (a column of annual rates), or `probability` and `years`. The "
                f"columns are: {listing(table.names)}."
            )
        name = table.name(spec.rate or "annual_rate")
        values = table.numbers(name, blanks=False, bounds=Bounds(0, np.inf))
    level = table.numbers(level_name, blanks=False, bounds=Bounds(0, np.inf))
    order = np.argsort(level, kind="stable")
    table, level, values = table.take(order), level[order], values[order]
    table.refuse(np.diff(level, prepend=-1) == 0, level_name, "is given twice", "Keep one row for each level.")
    table.refuse(
        np.diff(values, prepend=np.inf) > 0,
        name,
        "is above the value at a weaker level",
        "A hazard curve cannot rise: correct it.",
    )
    if spec.years:
        certain = values == 1
        message = "Levels with a probability of 1 have no finite rate, and were left out."
        context.reading.notices.add(
            table.label, "rows_left_out", message, warning=True, count=int(certain.sum()), examples=table.rows[certain]
        )
        level, values = level[~certain], annual_rate(probability=values[~certain], years=spec.years)
    if len(level) < 2 or not values[0]:
        raise InputError(f"{table.label}: fewer than two usable points, or none above 0. Give a longer curve.")
    return level, values, (f"The table {table.label}", f"{table.label} の表")


def _from_catalogue(spec: _Catalogue, measure: Measure, context: Context) -> tuple[Events, tuple[str, str]]:
    """Kawasumi's method: each past earthquake at the site stands for a rate of one in the catalogue's years."""
    notices = context.reading.notices
    table = open_table(
        spec.source(context.folder, "hazard.catalogue"),
        context.reading,
        [name for names in _CATALOGUE_COLUMNS.values() for name in names],
    )
    ranges = {
        "year": (-10_000, 3000),
        "lat": (-90, 90),
        "lon": (-180, 180),
        "magnitude": (-3, 10),
        "depth_km": (0, 700),
    }
    found, stated = {}, {str(key): name for key, name in spec.columns.items()}
    for key, names in _CATALOGUE_COLUMNS.items():
        absent = key == "depth_km" and key not in stated and not table.optional(*names)
        found[key] = (
            np.full(len(table), np.nan)
            if absent
            else table.numbers(stated.get(key) or table.required(*names), bounds=Bounds(*ranges[key]))
        )
    year, lat, lon, magnitude, depth_km = found.values()
    if (measure == "pgv") != (spec.avs30_m_s is not None):
        raise InputError(
            f"{context.label}, hazard.catalogue: `avs30_m_s` is needed for a study of PGV, and has no "
            "effect on one of PGA."
        )
    span = np.nanmax(year) - np.nanmin(year) + 1
    with np.errstate(invalid="ignore"):
        near = ~(hypocentral_distance_km(spec.lat, spec.lon, lat, lon, 0) > spec.radius_km) & ~(
            year <= np.nanmax(year) - spec.years
        )
    gaps, large = near & np.isnan(year + lat + lon + magnitude), near & (magnitude > spec.magnitudes[1])
    used = near & ~gaps & ~large & (magnitude >= spec.magnitudes[0])
    undepthed = used & np.isnan(depth_km)
    if not used.any():
        raise InputError(
            f"{table.label}: no earthquake lies within {spec.radius_km:g} km of the site. Check `lat`, "
            "`lon` and `magnitudes`."
        )
    if undepthed.any() and spec.depth_km is None:
        raise InputError(
            f"{table.place(int(np.argmax(undepthed)))}: no depth ({undepthed.sum()} such earthquakes). Set "
            "`depth_km` for them."
        )
    for which, kind, message in (
        (gaps, "skipped", "Earthquakes with no year, position or magnitude were left out, which lowers the hazard."),
        (
            large,
            "skipped",
            f"Earthquakes above magnitude {spec.magnitudes[1]:g} were left out, which lowers the hazard.",
        ),
        (undepthed, "assumed", f"Earthquakes with no depth were put at {spec.depth_km} km."),
    ):
        notices.add(
            table.label, kind, message, warning=kind == "skipped", count=int(which.sum()), examples=table.rows[which]
        )
    if spec.years > 1.2 * span:
        notices.add(
            table.label, "unlikely", f"`years` is {spec.years:g}, but the earthquakes span only {span:g}.", warning=True
        )
    depth_km = np.where(undepthed, spec.depth_km or 0, depth_km)[used]
    distance_km = hypocentral_distance_km(spec.lat, spec.lon, lat[used], lon[used], depth_km)
    if measure == "pgv":
        level = attenuation_pgv(mw=magnitude[used], depth_km=depth_km, distance_km=distance_km) * pgv_amplification(
            avs30_m_s=spec.avs30_m_s
        )
    else:
        level = attenuation_pga(
            mw=magnitude[used], depth_km=depth_km, distance_km=distance_km, bedrock=measure == "bedrock_pga"
        )
    message = (
        "Earthquakes were taken as crustal point sources, with magnitude as Mw, under Si and Midorikawa 1999 "
        "(seen in secondary sources)."
    )
    notices.add(table.label, "assumed", message)
    description = (
        f"Kawasumi's method on {used.sum()} earthquakes of {table.label} within {spec.radius_km:g} km in "
        f"{spec.years:,g} years",
        f"河角の方法 ({table.label} の {spec.years:,g} 年間、半径 {spec.radius_km:g} km の {used.sum()} 地震)",
    )
    return Events(level, np.full(len(level), 1 / spec.years)), description
