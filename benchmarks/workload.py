"""Synthetic work: features over a 400 × 480 grid of 250 m cells (a prefecture), or over a nation."""

import sys
from pathlib import Path
from typing import Any

import geopandas
import numpy as np
import pyogrio
import rasterio
import shapely

WEST, SOUTH, COLUMNS, ROWS = 130.0, 33.0, 400, 480
WIDTH, HEIGHT = 1 / 320, 1 / 480
# Standard deviation of each step between a line's five vertices, in degrees.
STEPS_DEG = {"short lines": 0.0005, "long lines": 0.008}


def features(kind: str, count: int, seed: int = 0) -> Any:
    random = np.random.default_rng(seed)
    starts = random.uniform([WEST + 0.1, SOUTH + 0.1], [WEST + 1.15, SOUTH + 0.9], (count, 2))
    if kind == "long lines" or kind == "short lines":
        return shapely.linestrings(starts[:, None] + random.normal(0, STEPS_DEG[kind], (count, 5, 2)).cumsum(axis=1))
    if kind == "points":
        return shapely.points(starts)
    return shapely.buffer(shapely.points(starts), random.uniform(0.0001, 0.001, count), quad_segs=2)


def hazard(seed: int = 0, rows: int = ROWS, columns: int = COLUMNS) -> Any:
    """South row first."""
    return np.random.default_rng(seed).uniform(10, 100, (rows, columns)).round(1)


def zones(coast_vertices: int = 300_000) -> geopandas.GeoDataFrame:
    """Sixty municipalities on an island with a ragged coast, a vertex every few metres."""
    random, centre = np.random.default_rng(1), np.array([WEST + 0.625, SOUTH + 0.5])
    angle = np.linspace(0, 2 * np.pi, coast_vertices, endpoint=False)
    waves = np.unique(np.geomspace(3, coast_vertices / 8, 60).astype(int))
    radius = 0.45 + np.sin(angle[:, None] * waves + random.uniform(0, 7, len(waves))) @ (0.06 / waves)
    island = shapely.Polygon(centre + radius[:, None] * np.column_stack([1.25 * np.cos(angle), np.sin(angle)]))
    towns = shapely.multipoints(centre + random.uniform(-0.3, 0.3, (60, 2)) * np.array([1.25, 1]))
    cells = shapely.get_parts(shapely.voronoi_polygons(towns, extend_to=island))
    codes = [f"{number:05}" for number in range(60)]
    return geopandas.GeoDataFrame({"code": codes}, geometry=shapely.intersection(cells, island), crs=6668)


def write_pipes(path: Path, count: int) -> None:
    for seed, start in enumerate(range(0, count, 1_000_000)):
        size, random = min(1_000_000, count - start), np.random.default_rng(seed)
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
    transform = rasterio.Affine(WIDTH, 0, 122, 0, -HEIGHT, 46)
    profile = {"tiled": True, "sparse_ok": True, "nodata": -9999}
    with rasterio.open(path, "w", "GTiff", 32 * 320, 22 * 480, 1, "EPSG:6668", transform, "float32", **profile) as file:
        file.write(hazard(seed)[::-1].astype("float32"), 1, window=((12 * 480, 13 * 480), (8 * 320, 8 * 320 + COLUMNS)))


def write_all(folder: Path, count: int, scenarios: int) -> None:
    write_pipes(folder / "pipes.gpkg", count)
    zones().to_file(folder / "zones.gpkg")
    for seed in range(scenarios):
        write_hazard(folder / f"si{seed}.tif", seed)


if __name__ == "__main__":
    write_all(Path(sys.argv[1]), int(sys.argv[2]), int(sys.argv[3]))
