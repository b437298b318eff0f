"""USGS ShakeMap grid.xml."""

from pathlib import Path

import numpy as np

from higai.hazard.measures import GRAVITY_GAL
from higai_layers.errors import InputError
from higai_layers.messages import listing
from higai_layers.read.raster import Raster
from higai_layers.read.xml import read_xml

_FACTORS = {"pga": {"pctg": GRAVITY_GAL / 100, "%g": GRAVITY_GAL / 100}, "pgv": {"cms": 1.0, "cm/s": 1.0}}


def read_shakemap(path: Path, measure: str, column: str | None = None) -> Raster:
    """PGA in gal or PGV in cm/s. Each node stands for the cell around it."""
    if measure not in _FACTORS or (column or measure).lower() != measure:
        raise InputError(
            f"{path.name}: {column or measure} cannot be taken from a ShakeMap, which gives pga and pgv. Its MMI is "
            'not JMA intensity: give the file as pgv, and set intensity = { from = "pgv" }.'
        )
    root = read_xml(path)
    layout, data = root.find("{*}grid_specification"), root.find("{*}grid_data")
    fields = {field.get("name", "").lower(): field for field in root.findall("{*}grid_field")}
    if layout is None or data is None or not {"lon", "lat", measure} <= set(fields):
        raise InputError(f"{path.name}: not a ShakeMap grid with {measure} (fields: {listing(fields)}). Give grid.xml.")
    unit = fields[measure].get("units", "")
    if unit not in _FACTORS[measure]:
        raise InputError(f"{path.name}: {measure} is in {unit!r}, not {listing(_FACTORS[measure])}. Give grid.xml.")
    try:
        west, south, east, north = (float(layout.attrib[key]) for key in ("lon_min", "lat_min", "lon_max", "lat_max"))
        columns, rows = int(layout.attrib["nlon"]), int(layout.attrib["nlat"])
        width, height = (east - west) / (columns - 1), (north - south) / (rows - 1)
        nodes = np.fromstring(data.text or "", sep=" ").reshape(rows * columns, len(fields))
        lon, lat, values = (nodes[:, int(fields[name].attrib["index"]) - 1] for name in ("lon", "lat", measure))
        raster = np.full((rows, columns), np.nan)
        place = np.round((north - lat) / height).astype(int), np.round((lon - west) / width).astype(int)
        raster.flat[np.ravel_multi_index(place, raster.shape)] = values * _FACTORS[measure][unit]
    except (KeyError, ValueError, IndexError, ZeroDivisionError) as error:
        raise InputError(f"{path.name}: the data do not fit the grid's description ({error}). Copy it again.") from None
    return Raster(raster, (width, 0, west - width / 2, 0, -height, north + height / 2), "EPSG:4326")
