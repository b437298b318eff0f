"""The `mesh` layer of every scenario. Scenarios on one grid have the same cells, so geometry is written once."""

from collections.abc import Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pyarrow as pa

from higai.assessment.engine.feature_columns import nullable
from higai.assessment.engine.totals import Totals
from higai.inputs.scenario import Scenario
from higai.results.names import MESH
from higai_layers import mesh, wkb
from higai_layers.arrays import Floats, Ints
from higai_layers.crs import JGD2011
from higai_layers.grid import NO_CELL, Grid, distinct_cells, rows_and_columns
from higai_layers.read.layer import BATCH_SIZE
from higai_layers.write.geopackage import GEOMETRY, write_layer
from higai_layers.write.template import LayerTemplate

# SQLite works outside Python's lock, so two files can be filled at once.
_THREADS = 2


def write_meshes(files: Mapping[Path, Scenario], totals: Totals) -> None:
    """Add each scenario's mesh layer, if it has one."""
    alike: dict[object, dict[Path, Scenario]] = {}
    for path, scenario in files.items():
        if not scenario.grids:
            continue
        # Only a file that has no layer yet can start as a copy of another.
        shape = path if path.exists() else (scenario.grids, frozenset(scenario.hazards))
        alike.setdefault(shape, {})[path] = scenario
    for group in alike.values():
        _write_alike(group, totals)


class _MeshValues:
    """The cells that hold assets, for scenarios on the same grids. NO_CELL holds what has no place."""

    def __init__(self, any_scenario: Scenario, totals: Totals) -> None:
        amounts = {asset: each.by_cell(any_scenario.name) for asset, each in totals.items()}
        occupied = [each.keys[each.is_occupied] for each in amounts.values()]
        self.cells, _ = distinct_cells(np.concatenate(occupied))
        self._totals = totals
        # Cells that hold nothing add nothing, so it does not matter where they land: even one past the end.
        self._rows = {asset: np.searchsorted(self.cells, each.keys) for asset, each in amounts.items()}

    def columns(self, scenario: Scenario) -> dict[str, Floats]:
        cell_count = len(self.cells)
        sample = scenario.sample(scenario.keys_at_centres(self.cells), cell_count)
        is_nowhere = self.cells == NO_CELL
        columns = {measure: np.where(is_nowhere, np.nan, values) for measure, values in sample.values.items()}
        for asset, totals in self._totals.items():
            amounts = totals.by_cell(scenario.name).regroup(self._rows[asset], cell_count + 1)
            for name, values in amounts.reported().items():
                columns[f"{asset}_{name}"] = values[:cell_count]
        return columns


def _write_alike(files: Mapping[Path, Scenario], totals: Totals) -> None:
    first_path, *other_paths = files
    first = files[first_path]
    values = _MeshValues(first, totals)
    first_columns = values.columns(first)
    write_layer(first_path, MESH, _batches(first.grids[0], values.cells, first_columns), {wkb.POLYGON}, JGD2011)
    if not other_paths:
        return
    template = LayerTemplate(first_path, MESH, first_path.with_name(f".{first_path.name}.mesh"))

    def write_copy(path: Path) -> None:
        changed = {}
        for name, column in values.columns(files[path]).items():
            if not np.array_equal(column, first_columns[name], equal_nan=True):
                changed[name] = column
        template.write(path, changed)

    with ThreadPoolExecutor(_THREADS) as threads:
        list(threads.map(write_copy, other_paths))


def _batches(grid: Grid, cells: Ints, columns: Mapping[str, Floats]) -> Iterator[pa.RecordBatch]:
    """At least one, so that a layer with no cells still has its columns."""
    for start in range(0, max(len(cells), 1), BATCH_SIZE):
        rows = slice(start, start + BATCH_SIZE)
        keys = cells[rows]
        record = {}
        if grid.level:
            codes, has_code = mesh.codes_of_cells(*rows_and_columns(keys), grid.level)
            record["mesh_code"] = pa.array(codes, mask=~has_code).cast(pa.string())
        for name, values in columns.items():
            record[name] = nullable(values[rows])
        lon, lat = grid.corners(keys)
        is_nowhere = keys == NO_CELL
        record[GEOMETRY] = wkb.quadrilaterals(np.where(is_nowhere[:, None], np.nan, lon), lat)
        yield pa.record_batch(record)
