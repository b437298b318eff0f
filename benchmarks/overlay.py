"""One overlay by one tool: prints its seconds, and the sum of hazard × true size over all features.

Each tool starts from its own in-memory form of the input, built before the clock starts.
"""

import json
import sys
import time
from collections.abc import Callable
from typing import Any

import geopandas
import numpy as np
import pyarrow as pa
import shapely
from pyproj import CRS

import workload
from workload import COLUMNS, HEIGHT, ROWS, SOUTH, WEST, WIDTH

# Centred on the grid, so that sizes in it are true to 3 parts in 100,000.
LOCAL = "+proj=tmerc +lat_0=33.5 +lon_0=130.625 +ellps=GRS80"
Timed = Callable[[], float]


def with_higai(geometries: Any, zones: Any) -> Timed:
    from higai_layers.crs import Projection
    from higai_layers.grid import Grid, rows_and_columns
    from higai_layers.overlay import Shapes, ZoneIndex, overlay
    from higai_layers.overlay.shapes import polygon_parts
    from higai_layers.read.layer import BATCH_SIZE

    wkb, values = pa.array(shapely.to_wkb(geometries)), workload.hazard()

    def timed() -> float:
        indexes = [] if zones is None else [ZoneIndex(*polygon_parts(zones.geometry.to_numpy(), np.arange(60)), 60)]
        total = 0.0
        for start in range(0, len(wkb), BATCH_SIZE):
            pieces = overlay(Shapes.from_wkb(wkb.slice(start, BATCH_SIZE), Projection()), [Grid.jis("250m")], indexes)
            row, column = rows_and_columns(pieces.cell_keys[0])
            hazard = values[row - round(SOUTH / HEIGHT), column - round(WEST / WIDTH)][pieces.cell]
            weight = np.where(pieces.zones[0] < 60, pieces.zones[0] + 1, 0) if indexes else 1
            total += float((hazard * pieces.share * pieces.size[pieces.feature] * weight).sum())
        return total

    return timed


def _true_size(frame: Any) -> Any:
    local = frame.geometry.to_crs(LOCAL)
    return (np.ones(len(frame)), local.length, local.area)[int(shapely.get_dimensions(local.iloc[0]))]


def with_geopandas(geometries: Any, zones: Any) -> Timed:
    row, column = np.indices((ROWS, COLUMNS)).reshape(2, -1)
    boxes = shapely.box(
        WEST + column * WIDTH, SOUTH + row * HEIGHT, WEST + (column + 1) * WIDTH, SOUTH + (row + 1) * HEIGHT
    )
    cells = geopandas.GeoDataFrame({"hazard": workload.hazard().ravel()}, geometry=boxes, crs=6668)
    frame = geopandas.GeoDataFrame(geometry=geometries, crs=6668)

    def timed() -> float:
        if shapely.get_dimensions(geometries[0]) == 0:
            return float(frame.sjoin(cells)["hazard"].sum())
        parts = frame if zones is None else frame.overlay(zones, keep_geom_type=True, make_valid=False)
        parts = parts.overlay(cells, keep_geom_type=True, make_valid=False)
        weight = 1 if zones is None else parts["code"].astype(int) + 1
        return float((parts["hazard"] * _true_size(parts) * weight).sum())

    return timed


def with_exactextract(geometries: Any, zones: Any) -> Timed:
    from exactextract import exact_extract
    from exactextract.raster import NumPyRasterSource

    raster = NumPyRasterSource(
        workload.hazard()[::-1].copy(),
        WEST,
        SOUTH,
        WEST + COLUMNS * WIDTH,
        SOUTH + ROWS * HEIGHT,
        srs_wkt=CRS(6668).to_wkt(),
    )
    frame = geopandas.GeoDataFrame(geometry=geometries, crs=6668)

    def timed() -> float:
        # It weighs by size in degrees, so its total is near the true one and not equal to it.
        means = exact_extract(raster, frame, ["mean"], output="pandas")["mean"]
        return float((means * _true_size(frame)).sum())

    return timed


def main(tool: str, kind: str, count: str, zoned: str) -> None:
    prepare = {"higai": with_higai, "geopandas": with_geopandas, "exactextract": with_exactextract}[tool]
    timed = prepare(workload.features(kind, int(count)), workload.zones() if zoned == "zones" else None)
    start = time.perf_counter()
    total = timed()
    print(json.dumps({"seconds": time.perf_counter() - start, "total": total}))


if __name__ == "__main__":
    main(*sys.argv[1:])
