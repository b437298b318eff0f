"""One GeoPackage per scenario."""

from collections.abc import Iterator
from pathlib import Path

import pyarrow as pa

from higai.assessment import tables
from higai.assessment.compute import Outcome, Progress
from higai.assessment.contents import describe_contents, method_records
from higai.assessment.plan import Plan
from higai.assessment.scenario import Scenario
from higai.provenance import Record, provenance_table
from higai_layers.crs import JGD2011
from higai_layers.write.geopackage import write_attributes, write_layer, write_table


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
    for asset, spool in outcome.spools.items():
        write_layer(path, asset, counting(spool.read(name)), spool.geometry_types, plan.layers[asset].crs)
    for layer in plan.zones:
        write_table(path, layer, tables.zone_table(plan, layer, name, totals), JGD2011)
    contents = describe_contents(plan, scenario, bool(outcome.spools))
    small = {
        "summary": tables.summary_table(plan, name, totals),
        "breakdown": tables.breakdown_table(plan, name, totals),
        "notices": tables.notice_table([*plan.reading.notices, *plan.notices[name]]),
        "provenance": provenance_table([*records, *method_records(plan, scenario)], contents),
    }
    write_attributes(path, small)
    progress(stage, work or 1, work or 1)
