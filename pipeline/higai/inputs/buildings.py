"""Houses below each slope, counted from a layer of buildings."""

from dataclasses import replace

import numpy as np
import pyarrow as pa
import shapely

from higai_layers.errors import InputError
from higai_layers.notices import Notices
from higai_layers.overlay.shapes import in_lonlat, repair
from higai_layers.read.layer import BATCH_SIZE, Batch, Layer
from higai_layers.read.text import unique_names


def with_building_counts(areas: Layer, buildings: Layer, subject: str, notices: Notices) -> tuple[Layer, str]:
    """The areas with a new column, and its name. A building counts for the first area that it touches."""
    assert areas.crs and buildings.crs
    batch = areas.whole()
    polygons = repair(in_lonlat(batch.geometry, areas.crs))[0]
    areal = shapely.get_dimensions(polygons) == 2
    if not areal.any():
        raise InputError(f"{areas.label}: buildings can be counted only in polygons. Buffer the features first.")
    polygons[~areal] = None
    shapely.prepare(polygons)
    counts = np.zeros(len(batch), dtype=np.int64)
    for part in buildings.read(BATCH_SIZE, []):
        footprints, rows = in_lonlat(part.geometry, buildings.crs), part.table.rows
        area, building = shapely.STRtree(footprints).query(polygons, predicate="intersects")
        first = np.full(len(part), len(batch))
        np.minimum.at(first, building, area)
        counts += np.bincount(first, minlength=len(batch) + 1)[:-1]
        shared, lost = rows[np.bincount(building, minlength=len(part)) > 1], rows[~shapely.is_geometry(footprints)]
        message = f"Buildings of {buildings.label} touch several areas; each was counted once, for the first."
        notices.add(subject, "assumed", message, count=len(shared), examples=shared)
        message = f"Buildings of {buildings.label} have no geometry, and were not counted."
        notices.add(subject, "buildings", message, warning=True, count=len(lost), examples=lost)
    if not counts.any():
        raise InputError(f"{buildings.label}: no building lies in any area of {areas.label}. Check the CRS of both.")
    name = unique_names([*batch.table.names, "buildings"])[-1]
    data = pa.table([*batch.table.data.columns, pa.array(counts, mask=~areal)], names=[*batch.table.names, name])
    return Layer.in_memory(Batch(replace(batch.table, data=data), batch.geometry), areas.crs), name
