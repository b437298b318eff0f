"""One GeoPackage per scenario."""

from collections.abc import Iterator
from itertools import chain
from pathlib import Path

import pyarrow as pa
from pyproj import CRS

from higai.assessment import tables
from higai.assessment.compute import Outcome, Progress
from higai.assessment.contents import describe_contents, method_records
from higai.assessment.plan import Plan
from higai.assessment.scenario import Scenario
from higai.provenance import Record, provenance_table
from higai_layers import wkb
from higai_layers.crs import JGD2011
from higai_layers.write.geopackage import write_layer, write_table


def write_scenario(
    path: Path, plan: Plan, scenario: Scenario, outcome: Outcome, records: list[Record], progress: Progress
) -> None:
    name, totals = scenario.name, outcome.totals
    stage, done, work = (
        f"Writing {path.name}",
        0,
        sum(totals[asset].feature_count for asset in outcome.spools),
    )

    def counting(batches: Iterator[pa.RecordBatch]) -> Iterator[pa.RecordBatch]:
        nonlocal done
        for batch in batches:
            progress(stage, done, work)
            yield batch
            done += len(batch)

    progress(stage, 0, work or None)
    if scenario.grids:
        cells, columns = tables.mesh_values(scenario, totals)
        _write_stream(path, "mesh", tables.mesh_batches(scenario.grids[0], cells, columns), {wkb.POLYGON}, JGD2011)
    for asset, spool in outcome.spools.items():
        _write_stream(path, asset, counting(spool.read(name)), spool.geometry_types, plan.layers[asset].crs)
    for layer in plan.zones:
        write_table(path, layer, tables.zone_table(plan, layer, name, totals), JGD2011)
    contents = describe_contents(plan, scenario, bool(outcome.spools))
    write_table(path, "summary", tables.summary_table(plan, name, totals))
    write_table(path, "breakdown", tables.breakdown_table(plan, name, totals))
    write_table(path, "notices", tables.notice_table([*plan.reading.notices, *plan.notices[name]]))
    write_table(path, "provenance", provenance_table([*records, *method_records(plan, scenario)], contents))
    progress(stage, work or 1, work or 1)


def _write_stream(path: Path, name: str, batches: Iterator[pa.RecordBatch], types: set[int], crs: CRS | None) -> None:
    first = next(batches)
    write_layer(path, name, chain([first], batches), first.schema, types, crs)
