"""Houses below each slope, counted from a layer of buildings."""

from dataclasses import replace

import numpy as np
import pyarrow as pa
import shapely

from higai_layers.arrays import Array, Ints
from higai_layers.errors import InputError
from higai_layers.messages import Message, at
from higai_layers.notices import Notices
from higai_layers.overlay.shapes import in_lonlat, repair
from higai_layers.read.layer import BATCH_SIZE, Batch, Layer
from higai_layers.read.names import unique_names


def with_building_counts(areas: Layer, buildings: Layer, subject: str, notices: Notices) -> tuple[Layer, str]:
    """The areas with a new column, and its name. A building counts for the first area that it touches."""
    assert areas.crs
    batch = areas.whole()
    polygons, _ = repair(in_lonlat(batch.geometry, areas.crs))
    is_polygon = shapely.get_dimensions(polygons) == 2
    if not is_polygon.any():
        fault = Message(
            "buildings.no_polygons", "buildings can be counted only in polygons. Buffer the features first."
        )
        raise InputError(at(areas.label, fault))
    polygons[~is_polygon] = None
    shapely.prepare(polygons)

    counts = np.zeros(len(batch), dtype=np.int64)
    for part in buildings.read(BATCH_SIZE, []):
        counts += _count(part, buildings, polygons, subject, notices)
    if not counts.any():
        fault = Message(
            "buildings.none_inside",
            "no building lies in any area of {areas}. Check the CRS of both.",
            areas=areas.label,
        )
        raise InputError(at(buildings.label, fault))

    name = unique_names([*batch.table.names, "buildings"])[-1]
    columns = [*batch.table.data.columns, pa.array(counts, mask=~is_polygon)]
    table = replace(batch.table, data=pa.table(columns, names=[*batch.table.names, name]))
    return Layer.in_memory(Batch(table, batch.geometry), areas.crs), name


def _count(part: Batch, buildings: Layer, polygons: Array, subject: str, notices: Notices) -> Ints:
    """How many of one batch of buildings count for each polygon."""
    assert buildings.crs
    footprints = in_lonlat(part.geometry, buildings.crs)
    polygon, building = shapely.STRtree(footprints).query(polygons, predicate="intersects")
    nowhere = len(polygons)
    first_polygon = np.full(len(part), nowhere)
    np.minimum.at(first_polygon, building, polygon)

    shared_rows = part.table.rows[np.bincount(building, minlength=len(part)) > 1]
    message = Message(
        "buildings.shared",
        "Buildings of {file} touch several areas; each was counted once, for the first.",
        file=buildings.label,
    )
    notices.add(subject, "assumed", message, count=len(shared_rows), examples=shared_rows)
    unplaced_rows = part.table.rows[~shapely.is_geometry(footprints)]
    message = Message(
        "buildings.no_geometry", "Buildings of {file} have no geometry, and were not counted.", file=buildings.label
    )
    notices.add(subject, "buildings", message, warning=True, count=len(unplaced_rows), examples=unplaced_rows)
    return np.bincount(first_polygon, minlength=nowhere + 1)[:nowhere]
