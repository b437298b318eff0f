"""Which log stands for each cell: the one assigned to it, or the nearest within a distance."""

from pathlib import Path

import numpy as np

from higai.ground.boreholes.log import Log
from higai_layers import limits
from higai_layers.arrays import Floats, Ints
from higai_layers.ellipsoid import cartesian_km
from higai_layers.errors import InputError, suggest
from higai_layers.grid import Grid, cell_keys, distinct_cells, rows_and_columns
from higai_layers.read.mesh_table import merge_cell_values, read_mesh_table
from higai_layers.read.source import ReadContext, Source
from higai_layers.surface import CellValues

_LOG_COLUMNS = ("log", "ground_model", "地盤モデル", "ボーリング名")


def read_ground_models(path: Path, logs: list[Log], level: str, reading: ReadContext) -> CellValues:
    """The index of the log assigned to each cell. A blank assigns none."""
    cells = read_mesh_table(
        Source(path.name, path), reading, level=None, code=None, hints=_LOG_COLUMNS, likely_level=level
    )
    column, numbers = cells.table.required(*_LOG_COLUMNS), {log.name: number for number, log in enumerate(logs)}
    names = np.array(cells.table.texts(column))
    distinct, index = np.unique(names, return_inverse=True)
    assigned = np.array([numbers.get(name, np.nan) for name in distinct], dtype=float)[index]
    unknown = np.isnan(assigned) & (names != "")
    cells.table.refuse(unknown, column, "is not one of the logs", suggest(str(names[np.argmax(unknown)]), numbers))
    return merge_cell_values([cells], [assigned])


def assign_logs(
    grid: Grid, logs: list[Log], usable: list[int], within_km: float | None, models: CellValues | None
) -> tuple[Ints, Ints, Floats]:
    """Cells, each one's log, and the distance to it (NaN where it was assigned)."""
    placed = np.array([number for number in usable if np.isfinite(logs[number].lon + logs[number].lat)], dtype=np.int64)
    found = []
    if models:
        if models.grid != grid:
            raise InputError(
                f"{models.label}: the ground models are on the {models.grid.level} mesh, not {grid.level}. "
                f"Give --mesh {models.grid.level}."
            )
        found.append((models.keys, models.values.astype(np.int64), np.full(len(models.keys), np.nan)))
    if within_km and len(placed):
        keys, nearest, distance_km = _nearest(
            grid, np.array([(logs[number].lon, logs[number].lat) for number in placed]), within_km
        )
        free = np.isnan(models.at(keys)) if models else np.ones(len(keys), dtype=bool)
        found.append((keys[free], placed[nearest[free]], distance_km[free]))
    if not found:
        raise InputError(
            "No usable log has a position, so no mesh can be made. Add latitude and longitude, or assign ground models."
        )
    keys, log, distance_km = (np.concatenate(parts) for parts in zip(*found, strict=True))
    return keys, log, distance_km


def _nearest(grid: Grid, places: Floats, within_km: float) -> tuple[Ints, Ints, Floats]:
    from scipy.spatial import KDTree

    # Generous, as cells are not square.
    reach = int(1.6 * within_km * 1000 / grid.cell_size_m) + 1
    row, column = rows_and_columns(distinct_cells(grid.keys_at(*places.T))[0])
    steps = np.arange(-reach, reach + 1)
    limits.refuse_over(len(steps) ** 2, limits.MADE_CELLS, "The distance", "cells", "Lower --within-km.")
    keys = cell_keys(row, column)
    # Widening one axis at a time, and merging in between, keeps clustered logs from multiplying the cells.
    for step_row, step_column in ((steps, 0 * steps), (0 * steps, steps)):
        row, column = rows_and_columns(keys)
        limits.refuse_over(
            len(keys) * len(steps), 10 * limits.MADE_CELLS, "The distance", "cells", "Lower --within-km."
        )
        keys = distinct_cells(cell_keys(row[:, None] + step_row, column[:, None] + step_column).ravel())[0]
    distance_km, nearest = KDTree(cartesian_km(*places.T)).query(
        cartesian_km(*grid.centres(keys)), distance_upper_bound=within_km
    )
    reached = np.isfinite(distance_km)
    return keys[reached], nearest[reached], distance_km[reached]
