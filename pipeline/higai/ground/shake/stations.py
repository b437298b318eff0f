"""Ground motion from station readings."""

from collections.abc import Container
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np

from higai.ground.shake.shaking import Shaking, conversion_step
from higai.ground.shake.site import Site
from higai.ground.shake.station_fates import Usable, claim_stations
from higai.ground.shake.station_file import Stations, read_stations
from higai.ground.shake.station_quality import error_step, unit_warning, zero_warning
from higai.hazard.conversions import converted
from higai.hazard.interpolation import NEIGHBOURS, interpolate_stations, leave_one_out
from higai.inputs.hazard_values import Scale
from higai.inputs.zero_padding import STRONG
from higai_layers.arrays import Bools, Floats
from higai_layers.errors import InputError
from higai_layers.messages import Message, at
from higai_layers.notices import Notices
from higai_layers.read.source import ReadContext

# Each measure, with those it may be converted from if no station gives it, best first.
# Intensity leads, as the others fall back on it.
_ORIGINS = {
    "intensity": ("pgv", "si", "pga"),
    "pgv": ("si", "intensity"),
    "si": ("pgv", "intensity"),
    "pga": ("intensity",),
}


def shake_from_stations(
    path: Path, site: Site | None, lon: Floats, lat: Floats, radius_km: float, reading: ReadContext
) -> Shaking:
    """The four measures at these places, and how they were made."""
    stations = read_stations(path, reading)
    is_near = _reach_the_area(stations, lon, lat, radius_km)
    interpolation = _Interpolation(stations, is_near, site, lon, lat, radius_km, reading.notices)

    values = {}
    steps = _method_steps(path, site, radius_km)
    usable = []
    for measure in stations.columns:
        interpolated = interpolation.of(measure)
        values[measure] = interpolated.values
        steps += interpolated.steps
        usable.append(interpolated.usable)
    steps += claim_stations(stations, is_near, usable)
    for measure in _ORIGINS:
        if measure not in stations.columns:
            origin = _best_origin(measure, given=stations.columns)
            values[measure] = converted(values[origin], origin, measure)
            steps.append(conversion_step(origin=origin, measure=measure))
    return Shaking(values, steps)


def _reach_the_area(stations: Stations, lon: Floats, lat: Floats, radius_km: float) -> Bools:
    """Which stations are within the radius of some place. Only they say anything about the error there."""
    # With the roles swapped, a station gets a value just if a place is in its reach.
    from_places = interpolate_stations(
        lat=stations.lat, lon=stations.lon, station_lat=lat, station_lon=lon, values=0, radius_km=radius_km
    )
    is_near = np.isfinite(from_places)
    if not is_near.any():
        fault = Message(
            "shake.no_station_near",
            "no station is within {radius_km:g} km of the area. Check the area, or raise --radius-km.",
            radius_km=radius_km,
        )
        raise InputError(at(stations.table.label, fault))
    return is_near


def _method_steps(path: Path, site: Site | None, radius_km: float) -> list[Message]:
    weighting = Message(
        "shake.stations",
        "Stations: {file}. The {count} nearest within {radius_km:g} km weighted by 1/distance^2",
        file=path.name,
        count=NEIGHBOURS,
        radius_km=radius_km,
    )
    if site is None:
        return [weighting]
    return [weighting, site.description, Message("shake.at_bedrock", "All but pga were interpolated at bedrock")]


def _best_origin(measure: str, given: Container[str]) -> str:
    *preferred, last_resort = _ORIGINS[measure]
    for origin in preferred:
        if origin in given:
            return origin
    return last_resort


class _Interpolated(NamedTuple):
    """A measure at each place, and what the history says of it."""

    values: Floats
    steps: list[Message]
    usable: Usable


@dataclass
class _Interpolation:
    """From the stations to the places at `lon` and `lat`."""

    stations: Stations
    is_near: Bools
    site: Site | None
    lon: Floats
    lat: Floats
    radius_km: float
    notices: Notices

    def of(self, measure: str) -> _Interpolated:
        """For a measure that the stations give."""
        stations = self.stations
        unit = stations.unit(measure)
        scale = Scale(measure, notices=self.notices)
        readings, classed = scale.read_column(stations.table, stations.columns[measure])
        station_amplification = self._amplification(measure, stations.lon, stations.lat)
        place_amplification = self._amplification(measure, self.lon, self.lat)

        station_field = _to_field(measure, readings, station_amplification)
        self._require_usable_station(measure, station_field)
        place_field = interpolate_stations(
            lat=self.lat,
            lon=self.lon,
            station_lat=stations.lat,
            station_lon=stations.lon,
            values=station_field,
            radius_km=self.radius_km,
        )
        values = _from_field(measure, place_field, place_amplification)

        field_from_others = leave_one_out(
            station_lat=stations.lat, station_lon=stations.lon, values=station_field, radius_km=self.radius_km
        )
        estimates = _from_field(measure, field_from_others, station_amplification)
        errors = _to_field(measure, estimates) - _to_field(measure, readings)
        unused_count = int(np.isnan(station_field[self.is_near]).sum())
        steps = [error_step(measure, errors[self.is_near], unused_count=unused_count, classed=classed)]
        if unit and scale.unit_stated:
            steps.append(
                Message("shake.unit", "{measure} was converted from its stated unit {unit}", measure=measure, unit=unit)
            )
        warning = unit_warning(measure, readings[self.is_near])
        if warning:
            steps.append(warning)
        is_odd_zero = self._zeros_among_strong(measure, readings) & np.isfinite(station_field)
        if is_odd_zero.any():
            steps.append(zero_warning(measure, stations.table.take(is_odd_zero)))
        usable = Usable(has_reading=np.isfinite(_to_field(measure, readings)), is_used=np.isfinite(station_field))
        return _Interpolated(values, steps, usable)

    def _zeros_among_strong(self, measure: str, readings: Floats) -> Bools:
        is_zero = self.is_near & (readings == 0)
        if not is_zero.any() or not (readings > 0).any():
            return np.zeros(len(readings), dtype=bool)
        stations = self.stations
        from_the_rest = interpolate_stations(
            lat=stations.lat,
            lon=stations.lon,
            station_lat=stations.lat,
            station_lon=stations.lon,
            values=np.where(readings > 0, readings, np.nan),
            radius_km=self.radius_km,
        )
        return is_zero & (from_the_rest >= STRONG[measure])

    def _amplification(self, measure: str, lon: Floats, lat: Floats) -> Floats | None:
        """None where the measure is interpolated at the surface."""
        if self.site is None or measure == "pga":
            return None
        return self.site.amplification(lon, lat)

    def _require_usable_station(self, measure: str, station_field: Floats) -> None:
        if np.isfinite(station_field[self.is_near]).any():
            return
        fault = Message(
            "shake.no_usable_station",
            "no station near the area has both {column!r} and a site value. Fill in or remove the column.",
            column=self.stations.columns[measure],
        )
        raise InputError(at(self.stations.table.label, fault))


def _to_field(measure: str, values: Floats, amplification: Floats | None = None) -> Floats:
    """The quantity that is interpolated: intensity or a logarithm, at bedrock if the site is known."""
    if measure == "intensity":
        if amplification is None:
            return values
        pgv = converted(values, "intensity", "pgv")
        return np.log10(pgv / amplification)
    positive = np.where(values > 0, values, np.nan)
    if amplification is None:
        return np.log10(positive)
    return np.log10(positive / amplification)


def _from_field(measure: str, field: Floats, amplification: Floats | None) -> Floats:
    """The inverse of `_to_field`."""
    if amplification is None:
        return field if measure == "intensity" else 10**field
    at_surface = 10**field * amplification
    if measure == "intensity":
        return converted(at_surface, "pgv", "intensity")
    return at_surface
