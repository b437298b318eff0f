"""The synthetic prefecture's two earthquakes, as mesh tables and rasters."""

import io
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
import shapely

from higai.demo import land
from higai.hazard.conversions import converted
from higai_layers import mesh
from higai_layers.arrays import Floats
from higai_layers.gdal_setup import open_raster

# The edges of the maps, in degrees.
_WEST = 136.7375
_SOUTH = 32.85
_EAST = 137.1375
_NORTH = 33.1
_TABLE_LEVEL = "250m"
# The tables reach this far out to sea.
_COAST_MARGIN_KM = 0.3
# Firmer ground than this has no PL.
_LEAST_SOFTNESS_WITH_PL = 0.4
_MOST_PL = 45


class Earthquake(NamedTuple):
    trace_km: list[tuple[float, float]]
    # On firm ground above the trace.
    peak_intensity: float
    # The greater this is, the more slowly the shaking fades with distance.
    reach_km: float


INLAND = Earthquake(trace_km=[(8, 16), (24, 11)], peak_intensity=6.15, reach_km=5)
OFFSHORE = Earthquake(trace_km=[(0, -22), (60, -8)], peak_intensity=6.05, reach_km=22)


def write_mesh_table(earthquake: Earthquake, prefecture_km: shapely.Geometry, path: Path) -> None:
    """Intensity and PL for the cells ashore, in Shift_JIS."""
    lon, lat = _cell_centres(_TABLE_LEVEL)
    east_km, north_km = land.to_km(lon, lat)
    ashore = shapely.contains_xy(prefecture_km.buffer(_COAST_MARGIN_KM), east_km, north_km)
    codes = mesh.encode(lat=lat[ashore], lon=lon[ashore], level=_TABLE_LEVEL)
    east_km = east_km[ashore]
    north_km = north_km[ashore]
    intensity = _intensity(earthquake, east_km, north_km)
    pl = _pl(intensity, east_km, north_km)
    table = pd.DataFrame({"メッシュコード": codes, "計測震度": intensity.round(2), "PL値": pl.round(1)})
    table.to_csv(path, index=False, encoding="cp932")


def write_raster(earthquake: Earthquake, measure: str, level: str, path: Path) -> None:
    """A GeoTIFF whose pixels are the mesh cells of `level`."""
    import rasterio

    lon, lat = _cell_centres(level)
    east_km, north_km = land.to_km(lon, lat)
    intensity = _intensity(earthquake, east_km, north_km)
    values = converted(intensity, "intensity", measure)
    height, width = values.shape
    lon_step = (_EAST - _WEST) / width
    lat_step = (_SOUTH - _NORTH) / height
    transform = rasterio.Affine(lon_step, 0, _WEST, 0, lat_step, _NORTH)
    image = io.BytesIO()
    with open_raster(
        image, "w", width=width, height=height, count=1, crs=land.LONLAT, transform=transform, dtype="float32"
    ) as raster:
        raster.write(values.round(1).astype("float32"), 1)
    path.write_bytes(image.getvalue())


def _cell_centres(level: str) -> tuple[Floats, Floats]:
    """Longitudes and latitudes, in rows from north to south."""
    cells_per_lon, cells_per_lat = mesh.cells_per_degree(level)
    column_count = round((_EAST - _WEST) * cells_per_lon)
    row_count = round((_NORTH - _SOUTH) * cells_per_lat)
    column_lon = _WEST + (np.arange(column_count) + 0.5) / cells_per_lon
    row_lat = _NORTH - (np.arange(row_count) + 0.5) / cells_per_lat
    lon, lat = np.meshgrid(column_lon, row_lat)
    return lon, lat


def _intensity(earthquake: Earthquake, east_km: Floats, north_km: Floats) -> Floats:
    """Made up to look plausible; this is no ground-motion model."""
    sites = shapely.points(east_km, north_km)
    distance_km = shapely.distance(sites, shapely.LineString(earthquake.trace_km))
    decay = 1.9 * np.log10(1 + distance_km / earthquake.reach_km)
    soft_ground = 0.55 * land.softness(east_km, north_km)
    patchiness = 0.06 * land.relief(east_km, north_km, seed=6, wavelength_km=2)
    site_effect = soft_ground + patchiness
    return earthquake.peak_intensity - decay + site_effect


def _pl(intensity: Floats, east_km: Floats, north_km: Floats) -> Floats:
    """Made up too: it grows with the softness of the ground and with the shaking."""
    softness = land.softness(east_km, north_km)
    pl = 42 * (softness - 0.5) * (intensity - 5)
    pl = np.clip(pl, 0, _MOST_PL)
    return np.where(softness > _LEAST_SOFTNESS_WITH_PL, pl, np.nan)
