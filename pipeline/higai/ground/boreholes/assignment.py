"""Which log stands for each cell: the one assigned to it, or the nearest within a distance."""

from pathlib import Path
from typing import NamedTuple

import numpy as np

from higai.ground.boreholes.survey import Survey
from higai.ground.cells import cells_around, refuse_too_many_cells
from higai_layers import limits
from higai_layers.accounts import Fate, Share
from higai_layers.arrays import Bools, Floats, Ints
from higai_layers.ellipsoid import cartesian_km
from higai_layers.errors import InputError, suggest
from higai_layers.grid import Grid, distinct_cells
from higai_layers.messages import Message, at
from higai_layers.read.cells.mesh_table import MeshTable, merge_cell_values, read_mesh_table
from higai_layers.read.source import ReadContext, Source
from higai_layers.surface import CellValues

_LOG_COLUMNS = ("log", "ground_model", "地盤モデル", "ボーリング名")
# Generous, as cells are not square.
_REACH_MARGIN = 1.6
# Counted with their repeats, before they are merged.
_MOST_CANDIDATE_CELLS = 10 * limits.MADE_CELLS
_THE_DISTANCE = Message("liquefy.the_distance", "The distance")
_LOWER_THE_DISTANCE = Message("liquefy.lower_the_distance", "Lower --within-km.")


class Assignment(NamedTuple):
    """Cells, the index of each one's log, and the distance to it (NaN where a ground model assigned it)."""

    keys: Ints
    log: Ints
    distance_km: Floats

    def take(self, is_kept: Bools) -> "Assignment":
        return Assignment(self.keys[is_kept], self.log[is_kept], self.distance_km[is_kept])


def read_ground_models(path: Path, survey: Survey, level: str, reading: ReadContext) -> CellValues:
    """The index of the log assigned to each cell. A blank assigns none."""
    source = Source(path.name, path, use="--ground-models")
    cells = read_mesh_table(source, reading, level=None, code=None, hints=_LOG_COLUMNS, likely_level=level)
    column = cells.table.required(*_LOG_COLUMNS)
    names = np.array(cells.table.texts(column))

    index_by_name = {log.name: index for index, log in enumerate(survey.logs)}
    distinct_names, name_of_row = np.unique(names, return_inverse=True)
    log_of_name = np.array([index_by_name.get(name, np.nan) for name in distinct_names], dtype=float)
    log_of_row = log_of_name[name_of_row]

    is_unknown = np.isnan(log_of_row) & (names != "")
    if is_unknown.any():
        first_unknown = str(names[is_unknown][0])
        remedy = suggest(first_unknown, index_by_name)
        fault = Message("liquefy.unknown_log", "{cell} is not one of the logs. {remedy}", remedy=remedy)
        cells.table.refuse(is_unknown, column, fault)
    models = merge_cell_values([cells], [log_of_row])
    _claim_models(cells, log_of_row, survey)
    return models


def _claim_models(cells: MeshTable, log_of_row: Floats, survey: Survey) -> None:
    has_log = np.isfinite(log_of_row)
    assigned = np.flatnonzero(has_log)
    _, first_of_cell = np.unique(cells.keys[assigned], return_index=True)
    is_first = np.zeros(len(has_log), dtype=bool)
    is_first[assigned[first_of_cell]] = True
    is_usable = np.isin(log_of_row, list(survey.profiles))
    fates = {
        Fate.USED: is_first & is_usable,
        Fate.UNASSESSED: is_first & ~is_usable,
        Fate.NO_VALUE: ~has_log,
        Fate.REPEATED: has_log & ~is_first,
    }
    for fate, which in fates.items():
        cells.table.account.set(fate, Share.of(cells.table.rows[which]))


def assign_logs(grid: Grid, survey: Survey, within_km: float | None, models: CellValues | None) -> Assignment:
    """A cell's ground model comes before its nearest log."""
    parts = []
    if models:
        parts.append(_by_ground_model(grid, models))
    has_position = np.isfinite(survey.lon + survey.lat)
    candidates = np.array([index for index in survey.profiles if has_position[index]], dtype=np.int64)
    if within_km and len(candidates):
        nearest = _by_distance(grid, survey, candidates, within_km)
        if models:
            has_no_model = np.isnan(models.at(nearest.keys))
            nearest = nearest.take(has_no_model)
        parts.append(nearest)
    if not parts:
        raise InputError(
            Message(
                "liquefy.no_positions",
                "No usable log has a position, so no mesh can be made. "
                "Add latitude and longitude, or assign ground models.",
            )
        )
    return Assignment(
        keys=np.concatenate([part.keys for part in parts]),
        log=np.concatenate([part.log for part in parts]),
        distance_km=np.concatenate([part.distance_km for part in parts]),
    )


def _by_ground_model(grid: Grid, models: CellValues) -> Assignment:
    if models.grid != grid:
        fault = Message(
            "liquefy.models_on_other_mesh",
            "the ground models are on the {theirs} mesh, not {wanted}. Give --mesh {theirs}.",
            theirs=models.grid.level,
            wanted=grid.level,
        )
        raise InputError(at(models.label, fault))
    no_distance = np.full(len(models.keys), np.nan)
    return Assignment(models.keys, models.values.astype(np.int64), no_distance)


def _by_distance(grid: Grid, survey: Survey, candidates: Ints, within_km: float) -> Assignment:
    from scipy.spatial import KDTree

    lon = survey.lon[candidates]
    lat = survey.lat[candidates]
    keys = _cells_in_reach(grid, lon, lat, within_km)
    cell_lon, cell_lat = grid.centres(keys)
    tree = KDTree(cartesian_km(lon, lat))
    distance_km, nearest = tree.query(cartesian_km(cell_lon, cell_lat), distance_upper_bound=within_km)
    is_reached = np.isfinite(distance_km)
    return Assignment(keys[is_reached], candidates[nearest[is_reached]], distance_km[is_reached])


def _cells_in_reach(grid: Grid, lon: Floats, lat: Floats, within_km: float) -> Ints:
    """A square of cells round each place, wide enough to hold all within the distance."""
    reach_cells = int(_REACH_MARGIN * within_km * 1000 / grid.cell_size_m) + 1
    steps = np.arange(-reach_cells, reach_cells + 1)
    refuse_too_many_cells(len(steps) ** 2, cause=_THE_DISTANCE, remedy=_LOWER_THE_DISTANCE)

    # Widening one axis at a time, and merging in between, keeps clustered logs from multiplying the cells.
    no_steps = np.zeros_like(steps)
    keys, _ = distinct_cells(grid.keys_at(lon, lat))
    keys = _widened(keys, row_steps=steps, column_steps=no_steps)
    return _widened(keys, row_steps=no_steps, column_steps=steps)


def _widened(keys: Ints, *, row_steps: Ints, column_steps: Ints) -> Ints:
    count = len(keys) * len(row_steps)
    refuse_too_many_cells(count, cause=_THE_DISTANCE, remedy=_LOWER_THE_DISTANCE, limit=_MOST_CANDIDATE_CELLS)
    return cells_around(keys, row_steps=row_steps, column_steps=column_steps)
