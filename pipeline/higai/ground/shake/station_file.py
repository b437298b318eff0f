"""A table or layer of station readings."""

from dataclasses import dataclass
from pathlib import Path

import shapely

from higai.hazard.measures import MEASURES
from higai.inputs.fixed_units import column_with_unit, require_unit, unit_of
from higai.inputs.hazard_values import COLUMN_NAMES
from higai_layers.arrays import Floats
from higai_layers.crs import Projection
from higai_layers.errors import InputError
from higai_layers.messages import Message, at, listing
from higai_layers.overlay.shapes import to_geometries
from higai_layers.read.coordinates import COORDINATE_NAMES, layer_from_table
from higai_layers.read.features import is_table, open_layer, open_table
from higai_layers.read.source import ReadContext, Source
from higai_layers.read.table import Table

_MEASURES = ("intensity", "pgv", "si", "pga")


@dataclass
class Stations:
    table: Table
    lon: Floats
    lat: Floats
    # The column of each measure that the stations give.
    columns: dict[str, str]

    def unit(self, measure: str) -> str | None:
        """The unit that the table states for a measure, if that is not higai's own."""
        if measure == "intensity":
            return None
        column = self.columns[measure]
        stated = unit_of(self.table, column)
        if stated not in MEASURES[measure].factors:
            require_unit(self.table, column, MEASURES[measure].unit)
        return None if stated == MEASURES[measure].unit else stated


def read_stations(path: Path, reading: ReadContext) -> Stations:
    source = Source(path.name, path, use="--stations")
    if is_table(source):
        # The columns are kept as text, which tells intensity 6 from 6.0.
        table = open_table(source, reading, _header_hints())
        layer = layer_from_table(table, source, reading)
    else:
        table = None
        layer = open_layer(source, reading)
    if layer.crs is None:
        fault = Message("shake.stations_without_crs", "the stations have no CRS. Give their latitude and longitude.")
        raise InputError(at(path.name, fault))

    features = layer.whole()
    if table is None:
        table = features.table
    centres = shapely.centroid(to_geometries(features.geometry))
    # Unlike coordinates, bounds keep a row for a station with no geometry.
    bounds = shapely.bounds(centres)
    lon, lat = Projection.of(layer.crs).to_lonlat(bounds[:, 0], bounds[:, 1])
    return Stations(table, lon, lat, _measure_columns(table))


def _header_hints() -> list[str]:
    hints = list(COORDINATE_NAMES)
    for spellings in COLUMN_NAMES.values():
        hints += spellings
    return hints


def _measure_columns(table: Table) -> dict[str, str]:
    columns = {}
    for measure in _MEASURES:
        column = column_with_unit(table, *COLUMN_NAMES[measure])
        if column:
            columns[measure] = column
    if not columns:
        fault = Message(
            "shake.no_measure_column",
            "no column is named intensity (計測震度), pga, pgv or si. The columns are: {columns}.",
            columns=listing(table.names),
        )
        raise InputError(at(table.label, fault))
    return columns
