"""Ground motion from station readings."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from higai.ground.shake.site import Site
from higai.hazard.conversions import converted, relation
from higai.hazard.interpolation import NEIGHBOURS, interpolate_stations, leave_one_out
from higai.hazard.measures import MEASURES
from higai.inputs.hazard_values import COLUMN_NAMES, Scale
from higai_layers.arrays import Floats
from higai_layers.crs import Projection
from higai_layers.errors import InputError
from higai_layers.messages import listing
from higai_layers.overlay.shapes import to_geometries
from higai_layers.read.coordinates import COORDINATE_NAMES, layer_from_table
from higai_layers.read.features import is_table, open_layer, open_table
from higai_layers.read.source import ReadContext, Source
from higai_layers.read.table import Table

# Each measure, with those it may be converted from if no station gives it, best first.
_ORIGINS = {
    "intensity": ("pgv", "si", "pga"),
    "pgv": ("si", "intensity"),
    "si": ("pgv", "intensity"),
    "pga": ("intensity",),
}


@dataclass
class _Stations:
    table: Table
    lon: Floats
    lat: Floats


def _read(path: Path, reading: ReadContext) -> _Stations:
    source, table = Source(path.name, path), None
    if is_table(source):
        # The columns are kept as text, which tells intensity 6 from 6.0.
        table = open_table(
            source, reading, [*COORDINATE_NAMES, *(name for names in COLUMN_NAMES.values() for name in names)]
        )
    layer = open_layer(source, reading) if table is None else layer_from_table(table, source, reading)
    if layer.crs is None:
        raise InputError(f"{path.name}: the stations have no CRS. Give their latitude and longitude.")
    batch = layer.whole()
    points = shapely.bounds(shapely.centroid(to_geometries(batch.geometry)))
    return _Stations(table or batch.table, *Projection.of(layer.crs).to_lonlat(points[:, 0], points[:, 1]))


def _to_field(measure: str, values: Floats, amplification: Floats | None) -> Floats:
    """The quantity that is interpolated: intensity or a logarithm, at bedrock if the site is known."""
    if measure == "intensity":
        return values if amplification is None else np.log10(converted(values, "intensity", "pgv") / amplification)
    return np.log10(np.where(values > 0, values, np.nan) / (1 if amplification is None else amplification))


def _from_field(measure: str, field: Floats, amplification: Floats | None) -> Floats:
    if measure == "intensity":
        return field if amplification is None else converted(10**field * amplification, "pgv", "intensity")
    return 10**field * (1 if amplification is None else amplification)


def shake_from_stations(
    path: Path, site: Site | None, lon: Floats, lat: Floats, radius_km: float, reading: ReadContext
) -> tuple[dict[str, Floats], list[str]]:
    """The four measures at these places, and how they were made."""
    stations = _read(path, reading)
    table = stations.table
    columns = {measure: column for measure in _ORIGINS if (column := table.optional(*COLUMN_NAMES[measure]))}
    if not columns:
        raise InputError(
            f"{table.label}: no column is named intensity (計測震度), pga, pgv or si. The columns are: "
            f"{listing(table.names)}."
        )
    lines = [f"Stations: {path.name}. The {NEIGHBOURS} nearest within {radius_km:g} km weighted by 1/distance^2"]
    lines += [site.description, "All but pga were interpolated at bedrock"] if site else []
    # Only stations that can reach the area say anything about the error there.
    near = np.isfinite(
        interpolate_stations(
            lat=stations.lat, lon=stations.lon, station_lat=lat, station_lon=lon, values=0, radius_km=radius_km
        )
    )
    if not near.any():
        raise InputError(
            f"{table.label}: no station is within {radius_km:g} km of the area. Check the area, or raise --radius-km."
        )
    values = {}
    for measure, column in columns.items():
        readings, classed = Scale(measure).read_column(table, column)
        there, here = (
            (site.amplification(*at) for at in ((stations.lon, stations.lat), (lon, lat)))
            if site and measure != "pga"
            else (None, None)
        )
        field = _to_field(measure, readings, there)
        if not np.isfinite(field[near]).any():
            raise InputError(
                f"{table.label}: no station near the area has both {column!r} and a site value. Fill in or "
                "remove the column."
            )
        placed: dict[str, Any] = {
            "station_lat": stations.lat,
            "station_lon": stations.lon,
            "values": field,
            "radius_km": radius_km,
        }
        values[measure] = _from_field(measure, interpolate_stations(lat=lat, lon=lon, **placed), here)
        guessed = _from_field(measure, leave_one_out(**placed), there)
        errors = (_to_field(measure, guessed, None) - _to_field(measure, readings, None))[near]
        lines.append(_error_line(measure, errors, int(np.isnan(field[near]).sum())) + " (given as classes)" * classed)
        if doubt := MEASURES[measure].doubt(np.nanmin(readings[near]), np.nanmax(readings[near]), False):
            lines.append(f"Warning: {str(doubt).split('. ')[0]}. Check the column's unit")
    for measure, origins in _ORIGINS.items():
        if measure not in values:
            origin = next(name for name in origins if name in columns or name == origins[-1])
            values[measure] = converted(values[origin], origin, measure)
            lines.append(f"{measure} from {origin}: {relation(origin, measure)}")
    return values, lines


def _error_line(measure: str, errors: Floats, unused: int) -> str:
    errors = errors[np.isfinite(errors)]
    left_out = f". {unused} stations lacked a reading or a site value" * bool(unused)
    if not len(errors):
        return f"{measure}: too few stations for a leave-one-out error{left_out}"
    rms, bias = np.sqrt(np.mean(errors**2)), errors.mean()
    unit = "" if measure == "intensity" else f" in log10 (a factor of {10**rms:.2f})"
    return (
        f"{measure}: leave-one-out error at {len(errors)} stations: RMS {rms:.2f}{unit} and bias {bias:+.2f}{left_out}"
    )
