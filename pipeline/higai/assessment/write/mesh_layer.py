"""The `mesh` layer of every scenario. Scenarios on one grid have the same cells, so geometry is written once."""

from collections.abc import Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pyarrow as pa

from higai.assessment.engine.feature_columns import nullable
from higai.assessment.write.tables import Totals
from higai.inputs.scenario import Scenario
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
    """Add each scenario's mesh layer, if it has one. Only a file that has no layer yet can start as a copy."""
    alike: dict[object, list[Path]] = {}
    for path, scenario in files.items():
        if scenario.grids:
            alike.setdefault(path if path.exists() else (scenario.grids, frozenset(scenario.hazards)), []).append(path)
    for first, *others in alike.values():
        _write_alike(first, others, files, totals)


def _write_alike(first: Path, others: list[Path], files: Mapping[Path, Scenario], totals: Totals) -> None:
    amounts = [each.amounts(files[first].name, "mesh") for each in totals.values()]
    cells, _ = distinct_cells(np.concatenate([each.keys[each.values["quantity"] > 0] for each in amounts]))
    # Cells with no quantity add nothing, so it does not matter where they land.
    places = {asset: np.searchsorted(cells, each.keys) for asset, each in zip(totals, amounts, strict=True)}
    columns = _columns(files[first], cells, places, totals)
    write_layer(first, "mesh", _batches(files[first].grids[0], cells, columns), {wkb.POLYGON}, JGD2011)
    if not others:
        return
    template = LayerTemplate(first, "mesh", first.with_name(f".{first.name}.mesh"))

    def write_copy(path: Path) -> None:
        own = _columns(files[path], cells, places, totals)
        template.write(
            path,
            {name: values for name, values in own.items() if not np.array_equal(values, columns[name], equal_nan=True)},
        )

    with ThreadPoolExecutor(_THREADS) as threads:
        list(threads.map(write_copy, others))


def _columns(scenario: Scenario, cells: Ints, places: Mapping[str, Ints], totals: Totals) -> dict[str, Floats]:
    """Hazard and totals by cell. NO_CELL holds what has no place."""
    sample = scenario.sample(scenario.keys_at_centres(cells), len(cells))
    columns = {measure: np.where(cells == NO_CELL, np.nan, values) for measure, values in sample.values.items()}
    for asset, each in totals.items():
        grouped = each.amounts(scenario.name, "mesh").regroup(places[asset], len(cells) + 1)
        columns.update({f"{asset}_{name}": values[:-1] for name, values in grouped.reported().items()})
    return columns


def _batches(grid: Grid, cells: Ints, columns: Mapping[str, Floats]) -> Iterator[pa.RecordBatch]:
    for start in range(0, max(len(cells), 1), BATCH_SIZE):
        part = slice(start, start + BATCH_SIZE)
        keys, record = cells[part], {}
        if grid.level:
            codes, coded = mesh.codes_of_cells(*rows_and_columns(keys), grid.level)
            record["mesh_code"] = pa.array(codes, mask=~coded).cast(pa.string())
        record.update({name: nullable(values[part]) for name, values in columns.items()})
        lon, lat = grid.corners(keys)
        record[GEOMETRY] = wkb.quadrilaterals(np.where((keys == NO_CELL)[:, None], np.nan, lon), lat)
        yield pa.record_batch(record)
