"""USGS ShakeMap grid.xml."""

from dataclasses import dataclass
from pathlib import Path
from xml.etree.ElementTree import Element

import numpy as np

from higai.hazard.measures import GRAVITY_GAL
from higai_layers.arrays import Floats
from higai_layers.errors import InputError
from higai_layers.messages import Message, at, listing
from higai_layers.read.cells.raster import Raster
from higai_layers.read.xml import read_xml

# For each measure, what a value in each of ShakeMap's units is multiplied by.
_FACTORS = {
    "pga": {"pctg": GRAVITY_GAL / 100, "%g": GRAVITY_GAL / 100},
    "pgv": {"cms": 1.0, "cm/s": 1.0},
}


@dataclass(frozen=True)
class _Layout:
    """Where the nodes lie. Row 0 is the northernmost."""

    west_deg: float
    north_deg: float
    lon_step_deg: float
    lat_step_deg: float
    rows: int
    columns: int

    def arranged(self, values: Floats, *, lon: Floats, lat: Floats) -> Floats:
        """The nodes' values by row and column, in whatever order the file lists them."""
        row = np.round((self.north_deg - lat) / self.lat_step_deg).astype(int)
        column = np.round((lon - self.west_deg) / self.lon_step_deg).astype(int)
        arranged = np.full((self.rows, self.columns), np.nan)
        # Unlike plain indexing, this refuses a negative row or column.
        position = np.ravel_multi_index((row, column), arranged.shape)
        arranged.flat[position] = values
        return arranged

    def transform(self) -> tuple[float, ...]:
        """Each node stands for the cell around it."""
        west_edge_deg = self.west_deg - self.lon_step_deg / 2
        north_edge_deg = self.north_deg + self.lat_step_deg / 2
        return self.lon_step_deg, 0, west_edge_deg, 0, -self.lat_step_deg, north_edge_deg


def read_shakemap(path: Path, measure: str, column: str | None = None) -> Raster:
    """PGA in gal or PGV in cm/s. Each node stands for the cell around it."""
    _require_given_measure(measure, column, path)
    root = read_xml(path)
    specification = root.find("{*}grid_specification")
    data = root.find("{*}grid_data")
    fields = {field.get("name", "").lower(): field for field in root.findall("{*}grid_field")}
    has_fields = {"lon", "lat", measure} <= set(fields)
    if specification is None or data is None or not has_fields:
        fault = Message(
            "shakemap.not_a_grid",
            "not a ShakeMap grid with {measure} (fields: {fields}). Give grid.xml.",
            measure=measure,
            fields=listing(fields),
        )
        raise InputError(at(path.name, fault))
    factor = _unit_factor(measure, fields[measure].get("units", ""), path)

    try:
        layout = _read_layout(specification)
        numbers = np.fromstring(data.text or "", sep=" ")
        nodes = numbers.reshape(layout.rows * layout.columns, len(fields))
        lon = _field_values(nodes, fields["lon"])
        lat = _field_values(nodes, fields["lat"])
        values = _field_values(nodes, fields[measure]) * factor
        arranged = layout.arranged(values, lon=lon, lat=lat)
    except (KeyError, ValueError, IndexError, ZeroDivisionError) as error:
        fault = Message(
            "shakemap.data_unlike_grid",
            "the data do not fit the grid's description ({error}). Copy it again.",
            error=error,
        )
        raise InputError(at(path.name, fault)) from None
    return Raster(arranged, layout.transform(), "EPSG:4326")


def _require_given_measure(measure: str, column: str | None, path: Path) -> None:
    wanted = column or measure
    if measure in _FACTORS and wanted.lower() == measure:
        return
    fault = Message(
        "shakemap.measure_not_given",
        "{wanted} cannot be taken from a ShakeMap, which gives pga and pgv. "
        'Its MMI is not JMA intensity: give the file as pgv, and set intensity = {{ from = "pgv" }}.',
        wanted=wanted,
    )
    raise InputError(at(path.name, fault))


def _unit_factor(measure: str, unit: str, path: Path) -> float:
    factors = _FACTORS[measure]
    if unit not in factors:
        fault = Message(
            "shakemap.unknown_unit",
            "{measure} is in {unit!r}, not {known}. Give grid.xml.",
            measure=measure,
            unit=unit,
            known=listing(factors),
        )
        raise InputError(at(path.name, fault))
    return factors[unit]


def _read_layout(specification: Element) -> _Layout:
    west_deg = float(specification.attrib["lon_min"])
    south_deg = float(specification.attrib["lat_min"])
    east_deg = float(specification.attrib["lon_max"])
    north_deg = float(specification.attrib["lat_max"])
    columns = int(specification.attrib["nlon"])
    rows = int(specification.attrib["nlat"])
    return _Layout(
        west_deg=west_deg,
        north_deg=north_deg,
        lon_step_deg=(east_deg - west_deg) / (columns - 1),
        lat_step_deg=(north_deg - south_deg) / (rows - 1),
        rows=rows,
        columns=columns,
    )


def _field_values(nodes: Floats, field: Element) -> Floats:
    # The file counts its fields from 1.
    return nodes[:, int(field.attrib["index"]) - 1]
