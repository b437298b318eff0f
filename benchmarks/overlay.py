"""One overlay by one tool: prints its seconds, and the sum of hazard × true size over all features.

Within zones, each term is also multiplied by the zone's number plus one, so that a wrong zone changes the sum.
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
from workload import COLUMNS, EAST, HEIGHT, NORTH, ROWS, SOUTH, WEST, WIDTH, ZONE_COUNT

# Centred on the grid, so that sizes in it are true to 3 parts in 100,000.
LOCAL = "+proj=tmerc +lat_0=33.5 +lon_0=130.625 +ellps=GRS80"
# The work to be timed, which returns the sum.
Timed = Callable[[], float]


def with_higai(geometries: Any, zones: Any) -> Timed:
    from higai_layers.crs import Projection
    from higai_layers.grid import Grid, rows_and_columns
    from higai_layers.overlay import Pieces, Shapes, ZoneIndex, overlay
    from higai_layers.overlay.shapes import polygon_parts
    from higai_layers.read.layer import BATCH_SIZE

    wkb = pa.array(shapely.to_wkb(geometries))
    hazard = workload.hazard()
    first_row = round(SOUTH / HEIGHT)
    first_column = round(WEST / WIDTH)

    def sum_of(pieces: Pieces) -> float:
        row, column = rows_and_columns(pieces.cell_keys[0])
        cell_hazard = hazard[row - first_row, column - first_column]
        terms = cell_hazard[pieces.cell] * pieces.share * pieces.size[pieces.feature]
        for zone in pieces.zones:
            terms *= np.where(zone < ZONE_COUNT, zone + 1, 0)
        return float(terms.sum())

    def timed() -> float:
        indexes = []
        if zones is not None:
            polygons, zone = polygon_parts(zones.geometry.to_numpy(), np.arange(ZONE_COUNT))
            indexes.append(ZoneIndex(polygons, zone, outside=ZONE_COUNT))
        total = 0.0
        for start in range(0, len(wkb), BATCH_SIZE):
            shapes = Shapes.from_wkb(wkb.slice(start, BATCH_SIZE), Projection())
            total += sum_of(overlay(shapes, [Grid.jis("250m")], indexes))
        return total

    return timed


def _true_size(frame: Any) -> Any:
    """One for a point, metres of a line, or square metres of a polygon."""
    local = frame.geometry.to_crs(LOCAL)
    sizes_by_dimension = (np.ones(len(frame)), local.length, local.area)
    dimension = int(shapely.get_dimensions(local.iloc[0]))
    return sizes_by_dimension[dimension]


def _hazard_cells() -> geopandas.GeoDataFrame:
    row, column = np.indices((ROWS, COLUMNS)).reshape(2, -1)
    west = WEST + column * WIDTH
    south = SOUTH + row * HEIGHT
    east = WEST + (column + 1) * WIDTH
    north = SOUTH + (row + 1) * HEIGHT
    boxes = shapely.box(west, south, east, north)
    return geopandas.GeoDataFrame({"hazard": workload.hazard().ravel()}, geometry=boxes, crs=6668)


def with_geopandas(geometries: Any, zones: Any) -> Timed:
    cells = _hazard_cells()
    frame = geopandas.GeoDataFrame(geometry=geometries, crs=6668)

    def timed() -> float:
        if isinstance(geometries[0], shapely.Point):
            return float(frame.sjoin(cells)["hazard"].sum())
        parts = frame
        if zones is not None:
            parts = parts.overlay(zones, keep_geom_type=True, make_valid=False)
        parts = parts.overlay(cells, keep_geom_type=True, make_valid=False)
        terms = parts["hazard"] * _true_size(parts)
        if zones is not None:
            terms *= parts["code"].astype(int) + 1
        return float(terms.sum())

    return timed


def with_exactextract(geometries: Any, zones: Any) -> Timed:
    from exactextract import exact_extract
    from exactextract.raster import NumPyRasterSource

    north_up = workload.hazard()[::-1].copy()
    raster = NumPyRasterSource(north_up, WEST, SOUTH, EAST, NORTH, srs_wkt=CRS(6668).to_wkt())
    frame = geopandas.GeoDataFrame(geometry=geometries, crs=6668)

    def timed() -> float:
        # It weighs by size in degrees, so its total is near the true one and not equal to it.
        means = exact_extract(raster, frame, ["mean"], output="pandas")["mean"]
        return float((means * _true_size(frame)).sum())

    return timed


TOOLS = {"higai": with_higai, "geopandas": with_geopandas, "exactextract": with_exactextract}


def main(tool: str, kind: str, count: str, zoned: str) -> None:
    geometries = workload.features(kind, int(count))
    zones = workload.zones() if zoned == "zones" else None
    timed = TOOLS[tool](geometries, zones)
    # A tool that has made its own form of the input should not pay for the memory of this one.
    del geometries
    start = time.perf_counter()
    total = timed()
    seconds = time.perf_counter() - start
    print(json.dumps({"seconds": seconds, "total": total}))


if __name__ == "__main__":
    main(*sys.argv[1:])
