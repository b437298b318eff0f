"""Synthetic work: features over a 400 × 480 grid of 250 m cells (a prefecture), or over a nation."""

import sys
from pathlib import Path
from typing import Any

import geopandas
import numpy as np
import pyogrio
import rasterio
import shapely
from rasterio.coords import BoundingBox

WEST = 130.0
SOUTH = 33.0
COLUMNS = 400
ROWS = 480
COLUMNS_PER_DEG = 320
ROWS_PER_DEG = 480
# Of a cell, in degrees.
WIDTH = 1 / COLUMNS_PER_DEG
HEIGHT = 1 / ROWS_PER_DEG
EAST = WEST + COLUMNS * WIDTH
NORTH = SOUTH + ROWS * HEIGHT

ZONE_COUNT = 60
_LINE_VERTICES = 5
# Standard deviation of each step between a line's vertices, in degrees.
_STEPS_DEG = {"short lines": 0.0005, "long lines": 0.008}
_PIPES_PER_WRITE = 1_000_000
# The island is wider than it is tall, as the grid is.
_ISLAND_STRETCH = np.array([1.25, 1])
_COAST_WAVES = 60
_NATION = BoundingBox(left=122, bottom=24, right=154, top=46)


def features(kind: str, count: int, seed: int = 0) -> Any:
    """`kind` is "points", "short lines", "long lines" or "polygons"."""
    random = np.random.default_rng(seed)
    starts = random.uniform([WEST + 0.1, SOUTH + 0.1], [WEST + 1.15, SOUTH + 0.9], (count, 2))
    if kind == "points":
        return shapely.points(starts)
    if kind in _STEPS_DEG:
        steps = random.normal(0, _STEPS_DEG[kind], (count, _LINE_VERTICES, 2))
        return shapely.linestrings(starts[:, None] + steps.cumsum(axis=1))
    radius_deg = random.uniform(0.0001, 0.001, count)
    return shapely.buffer(shapely.points(starts), radius_deg, quad_segs=2)


def hazard(seed: int = 0) -> Any:
    """South row first."""
    return np.random.default_rng(seed).uniform(10, 100, (ROWS, COLUMNS)).round(1)


def zones(coast_vertices: int = 300_000) -> geopandas.GeoDataFrame:
    """Sixty municipalities on an island with a ragged coast, a vertex every few metres."""
    random = np.random.default_rng(1)
    centre = np.array([WEST + EAST, SOUTH + NORTH]) / 2
    island = shapely.Polygon(centre + _coast(coast_vertices, random))
    town_offsets = random.uniform(-0.3, 0.3, (ZONE_COUNT, 2)) * _ISLAND_STRETCH
    towns = shapely.multipoints(centre + town_offsets)
    nearest_land = shapely.get_parts(shapely.voronoi_polygons(towns, extend_to=island))
    codes = [f"{number:05}" for number in range(ZONE_COUNT)]
    return geopandas.GeoDataFrame({"code": codes}, geometry=shapely.intersection(nearest_land, island), crs=6668)


def _coast(vertex_count: int, random: np.random.Generator) -> Any:
    """Offsets from the centre in degrees: an ellipse with waves of all lengths, the shorter the lower."""
    angle = np.linspace(0, 2 * np.pi, vertex_count, endpoint=False)
    frequencies = np.unique(np.geomspace(3, vertex_count / 8, _COAST_WAVES).astype(int))
    phases = random.uniform(0, 7, len(frequencies))
    amplitudes_deg = 0.06 / frequencies
    radius_deg = 0.45 + np.sin(angle[:, None] * frequencies + phases) @ amplitudes_deg
    ellipse = np.column_stack([np.cos(angle), np.sin(angle)]) * _ISLAND_STRETCH
    return radius_deg[:, None] * ellipse


def write_pipes(path: Path, count: int) -> None:
    for seed, start in enumerate(range(0, count, _PIPES_PER_WRITE)):
        size = min(_PIPES_PER_WRITE, count - start)
        random = np.random.default_rng(seed)
        columns = {
            "id": np.arange(start, start + size),
            "material": random.choice(["DIP", "VP", "CIP", "ACP", "SP"], size),
            "diameter_mm": random.choice([50, 75, 100, 150, 300, 500], size),
            "year": random.integers(1950, 2025, size),
        }
        frame = geopandas.GeoDataFrame(columns, geometry=features("short lines", size, seed), crs=6668)
        pyogrio.write_dataframe(frame, path, append=start > 0, use_arrow=True, SPATIAL_INDEX="NO")


def write_hazard(path: Path, seed: int) -> None:
    """A national raster of 250 m cells, with values only in the prefecture."""
    profile = {
        "driver": "GTiff",
        "width": (_NATION.right - _NATION.left) * COLUMNS_PER_DEG,
        "height": (_NATION.top - _NATION.bottom) * ROWS_PER_DEG,
        "count": 1,
        "crs": "EPSG:6668",
        "transform": rasterio.Affine(WIDTH, 0, _NATION.left, 0, -HEIGHT, _NATION.top),
        "dtype": "float32",
        "tiled": True,
        "sparse_ok": True,
        "nodata": -9999,
    }
    top = round((_NATION.top - NORTH) * ROWS_PER_DEG)
    left = round((WEST - _NATION.left) * COLUMNS_PER_DEG)
    north_up = hazard(seed)[::-1].astype("float32")
    with rasterio.open(path, "w", **profile) as file:
        file.write(north_up, 1, window=((top, top + ROWS), (left, left + COLUMNS)))


def write_all(folder: Path, count: int, scenarios: int) -> None:
    write_pipes(folder / "pipes.gpkg", count)
    zones().to_file(folder / "zones.gpkg")
    for seed in range(scenarios):
        write_hazard(folder / f"si{seed}.tif", seed)


if __name__ == "__main__":
    write_all(Path(sys.argv[1]), count=int(sys.argv[2]), scenarios=int(sys.argv[3]))
