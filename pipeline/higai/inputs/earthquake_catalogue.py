"""Shaking at a site from a catalogue of past earthquakes.

This is Kawasumi's method: each earthquake stands for a rate of one in the catalogue's years.
"""

from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from higai.hazard.attenuation import attenuation_pga, attenuation_pgv, pgv_amplification
from higai.hazard.distance import hypocentral_distance_km
from higai.inputs.fixed_units import column_with_unit, require_unit
from higai.inputs.hazard_curve_spec import CatalogueField, CatalogueSpec, CurveMeasure
from higai.inputs.repeated_rows import cell_numbers
from higai.inputs.study_keys import note_idle_keys
from higai.risk.curve import Events
from higai_layers.accounts import Fate
from higai_layers.arrays import Bools, Floats
from higai_layers.bounds import Bounds
from higai_layers.errors import InputError
from higai_layers.messages import Message, at, phrase
from higai_layers.notices import Notices
from higai_layers.overlay.inspection import hash_columns, repeats
from higai_layers.read.features import open_table
from higai_layers.read.names import matching_columns
from higai_layers.read.source import ReadContext
from higai_layers.read.table import Table
from higai_layers.read.years import to_years

# `years` may be this many times the span of the earthquakes before it looks like a mistake.
_MOST_YEARS_PER_SPAN = 1.2
# These tell apart two earthquakes of one year, place and magnitude.
_TIME_COLUMNS = (
    *("month", "mo", "day", "dy", "hour", "hr", "minute", "mn", "date", "time", "datetime", "origin_time"),
    *("月", "日", "時", "分", "月日", "年月日", "日付", "日時", "時刻", "発生日", "発生日時", "発生時刻"),
)


class _Column(NamedTuple):
    spellings: tuple[str, ...]
    bounds: Bounds
    is_optional: bool = False
    unit: str | None = None


_COLUMNS: dict[CatalogueField, _Column] = {
    "year": _Column(("year", "年", "西暦"), Bounds(-10_000, 3000)),
    "lat": _Column(("latitude", "lat", "緯度"), Bounds(-90, 90)),
    "lon": _Column(("longitude", "lon", "経度"), Bounds(-180, 180)),
    "magnitude": _Column(("magnitude", "mw", "mag", "m", "eq_primary", "マグニチュード"), Bounds(-3, 10)),
    "depth_km": _Column(("depth_km", "depth", "focal_depth", "深さ"), Bounds(0, 700), is_optional=True, unit="km"),
}


class _Earthquakes(NamedTuple):
    """NaN is unknown."""

    year: Floats
    lat: Floats
    lon: Floats
    magnitude: Floats
    depth_km: Floats


def read_catalogue(
    spec: CatalogueSpec, measure: CurveMeasure, folder: Path, place: str, reading: ReadContext
) -> tuple[Events, Message]:
    """An event for each earthquake that counts, and a sentence on where they come from."""
    hints = [spelling for column in _COLUMNS.values() for spelling in column.spellings]
    table = open_table(spec.source(folder, place), reading, hints)
    earthquakes = _Earthquakes(**{field: _read_column(spec, table, field) for field in _COLUMNS})
    reason = Message("study.idle.catalogue_crs", "A catalogue's latitudes and longitudes are taken as they are.")
    note_idle_keys(spec, ["crs"], reason, place, reading.notices)
    needs_avs30 = measure == "pgv"
    has_avs30 = spec.avs30_m_s is not None
    if needs_avs30 != has_avs30:
        fault = Message(
            "earthquakes.avs30", "`avs30_m_s` is needed for a study of PGV, and has no effect on one of PGA."
        )
        raise InputError(at(place, fault))

    used = _choose(spec, earthquakes, table, reading.notices)
    earthquakes = _with_depths(spec, earthquakes, used, table, reading.notices)
    _note_repeats(earthquakes, used, table, reading.notices)
    _note_short_span(spec, earthquakes.year, table.label, reading.notices)
    level = _shaking_at_site(spec, measure, earthquakes, used)
    assumption = Message(
        "earthquakes.point_sources",
        "Earthquakes were taken as crustal point sources, with magnitude as Mw, under Si and Midorikawa 1999 "
        "(seen in secondary sources).",
    )
    reading.notices.add(table.label, "assumed", assumption)

    description = phrase(
        "Kawasumi's method on {count} earthquakes of {file} within {radius_km:g} km in {years:,g} years.",
        count=len(level),
        file=table.label,
        radius_km=spec.radius_km,
        years=spec.years,
    )
    rate = np.full(len(level), 1 / spec.years)
    return Events(level, rate), description


def _read_column(spec: CatalogueSpec, table: Table, field: CatalogueField) -> Floats:
    column = _COLUMNS[field]
    found = spec.columns.get(field) or column_with_unit(table, *column.spellings)
    if column.is_optional and not found:
        return np.full(len(table), np.nan)
    name = table.name(found or column.spellings[0])
    if column.unit:
        require_unit(table, name, column.unit)
    if field == "year":
        table = _with_western_years(table, name)
    return table.numbers(name, bounds=column.bounds)


def _with_western_years(table: Table, name: str) -> Table:
    """What is no year stays as it is written, to be refused with its row."""
    years, is_unreadable = to_years(table.column(name))
    as_numbers = pa.array(years, from_pandas=True).cast(pa.string())
    cells = pc.if_else(is_unreadable, table.column(name).cast(pa.string()), as_numbers)
    return replace(table, data=table.data.set_column(table.names.index(name), name, cells))


def _choose(spec: CatalogueSpec, earthquakes: _Earthquakes, table: Table, notices: Notices) -> Bools:
    """The earthquakes within the radius, the years and the magnitudes."""
    year, lat, lon, magnitude, _ = earthquakes
    least_magnitude, most_magnitude = spec.magnitudes
    # Spreadsheets write 0, 0 for "not known".
    lat = np.where((lat == 0) & (lon == 0), np.nan, lat)
    with np.errstate(invalid="ignore"):
        epicentral_km = hypocentral_distance_km(spec.lat, spec.lon, lat, lon, 0)
        too_far = epicentral_km > spec.radius_km
        too_old = year <= np.fmax.reduce(year) - spec.years
    # One with no year or position may be in reach, so it is counted among those left out.
    in_reach = ~too_far & ~too_old
    incomplete = in_reach & np.isnan(year + lat + lon + magnitude)
    too_large = in_reach & (magnitude > most_magnitude)
    used = in_reach & ~incomplete & ~too_large & (magnitude >= least_magnitude)
    if not used.any():
        fault = Message(
            "earthquakes.none_near",
            "no earthquake lies within {radius_km:g} km of the site. Check `lat`, `lon` and `magnitudes`.",
            radius_km=spec.radius_km,
        )
        raise InputError(at(table.label, fault))

    has_position = np.isfinite(lat + lon)
    table.claim(Fate.USED, used)
    table.claim(Fate.NO_POSITION, incomplete & ~has_position)
    table.claim(Fate.NO_VALUE, incomplete & has_position)
    table.claim(Fate.OUTSIDE, too_far)
    is_unwanted = too_old | too_large | (magnitude < least_magnitude)
    table.claim(Fate.FILTERED_OUT, is_unwanted & ~too_far & ~incomplete)

    message = Message(
        "earthquakes.incomplete",
        "Earthquakes with no year, position or magnitude were left out, which lowers the hazard.",
    )
    _note_left_out(table.take(incomplete), message, notices)
    message = Message(
        "earthquakes.too_large",
        "Earthquakes above magnitude {magnitude:g} were left out, which lowers the hazard.",
        magnitude=most_magnitude,
    )
    _note_left_out(table.take(too_large), message, notices)
    return used


def _note_left_out(left_out: Table, message: Message, notices: Notices) -> None:
    notices.add(left_out.label, "skipped", message, warning=True, count=len(left_out), examples=left_out.rows)


def _with_depths(
    spec: CatalogueSpec, earthquakes: _Earthquakes, used: Bools, table: Table, notices: Notices
) -> _Earthquakes:
    """With the study's `depth_km` for those that are used and have none."""
    lacks_depth = used & np.isnan(earthquakes.depth_km)
    lacking = table.take(lacks_depth)
    if not len(lacking):
        return earthquakes
    if spec.depth_km is None:
        fault = Message(
            "earthquakes.no_depth", "no depth ({count} such earthquakes). Set `depth_km` for them.", count=len(lacking)
        )
        raise InputError(at(lacking.place(0), fault))
    message = Message(
        "earthquakes.depth_assumed", "Earthquakes with no depth were put at {depth_km} km.", depth_km=spec.depth_km
    )
    notices.add(table.label, "assumed", message, count=len(lacking), examples=lacking.rows)
    return earthquakes._replace(depth_km=np.where(lacks_depth, spec.depth_km, earthquakes.depth_km))


def _note_repeats(earthquakes: _Earthquakes, used: Bools, table: Table, notices: Notices) -> None:
    times = cell_numbers(table, matching_columns(table.names, _TIME_COLUMNS))
    hashes = hash_columns(earthquakes.year, earthquakes.lat, earthquakes.lon, earthquakes.magnitude, *times)
    rows = table.rows[used][repeats(hashes[used])]
    message = Message(
        "earthquakes.repeated",
        "Earthquakes have the date, epicentre and magnitude of an earlier row. All were counted, which raises the "
        "hazard: remove them if they are duplicates.",
    )
    notices.add(table.label, "repeated", message, warning=True, count=len(rows), examples=rows)


def _note_short_span(spec: CatalogueSpec, year: Floats, subject: str, notices: Notices) -> None:
    span_years = np.nanmax(year) - np.nanmin(year) + 1
    if spec.years > _MOST_YEARS_PER_SPAN * span_years:
        message = Message(
            "earthquakes.short_span",
            "`years` is {years:g}, but the earthquakes span only {span:g}.",
            years=spec.years,
            span=span_years,
        )
        notices.add(subject, "unlikely", message, warning=True)


def _shaking_at_site(spec: CatalogueSpec, measure: CurveMeasure, earthquakes: _Earthquakes, used: Bools) -> Floats:
    mw = earthquakes.magnitude[used]
    depth_km = earthquakes.depth_km[used]
    distance_km = hypocentral_distance_km(spec.lat, spec.lon, earthquakes.lat[used], earthquakes.lon[used], depth_km)
    if measure == "pgv":
        firm_ground_cm_s = attenuation_pgv(mw=mw, depth_km=depth_km, distance_km=distance_km)
        return firm_ground_cm_s * pgv_amplification(avs30_m_s=spec.avs30_m_s)
    return attenuation_pga(mw=mw, depth_km=depth_km, distance_km=distance_km, bedrock=measure == "bedrock_pga")
