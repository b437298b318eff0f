"""One GeoPackage per scenario."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pyarrow as pa

from higai.assessment.assess import Outcome, Progress
from higai.assessment.consequences.outage import PEOPLE
from higai.assessment.prepare import Plan
from higai.assessment.write import tables
from higai.assessment.write.manifest import describe_contents, method_records
from higai.assessment.write.mesh_layer import write_meshes
from higai.present.styles import asset_extent, damage_breaks, write_look
from higai.results.provenance import Record, provenance_table
from higai.results.publishing import SUMMARY
from higai_layers.crs import JGD2011
from higai_layers.legend import round_breaks
from higai_layers.write.geopackage import index_cache, write_attributes, write_layer, write_table
from higai_layers.write.text import csv_bytes


def write_results(folder: Path, plan: Plan, outcome: Outcome, records: list[Record], progress: Progress) -> None:
    files = {folder / f"{name}.gpkg": scenario for name, scenario in plan.scenarios.items()}
    for path, scenario in files.items() if outcome.spools else ():
        _write_features(path, plan, scenario.name, outcome, progress)
    progress("Writing the totals", 0, None)
    write_meshes(files, outcome.totals)
    breaks = damage_breaks(plan, outcome)
    peak = max((float(np.nanmax(each[PEOPLE], initial=0)) for each in outcome.outages.values()), default=0)
    extents = {asset: asset_extent(plan, asset, outcome) for asset in plan.assets}
    for path, scenario in files.items():
        contents = describe_contents(plan, scenario, bool(outcome.spools), breaks, extents, round_breaks(peak))
        provenance = provenance_table([*records, *method_records(plan, scenario)], contents)
        _write_totals(path, plan, scenario.name, outcome, provenance)
        write_look(path, contents, outcome)
    summary = pa.concat_tables(tables.summary_table(plan, name, outcome.totals) for name in plan.scenarios)
    (folder / SUMMARY).write_bytes(csv_bytes(summary.to_pandas()))


def _write_features(path: Path, plan: Plan, scenario: str, outcome: Outcome, progress: Progress) -> None:
    counts = {asset: outcome.totals[asset].feature_count for asset in outcome.spools}
    stage, done, work = f"Writing {path.name}", 0, sum(counts.values())

    def counting(batches: Iterator[pa.RecordBatch]) -> Iterator[pa.RecordBatch]:
        nonlocal done
        for batch in batches:
            progress(stage, done, work)
            yield batch
            done += len(batch)

    # GDAL builds a spatial index in the background only for a file's first layer, so the largest goes first.
    for asset in sorted(counts, key=counts.__getitem__, reverse=True):
        spool = outcome.spools[asset]
        with index_cache(counts[asset]):
            write_layer(path, asset, counting(spool.read(scenario)), spool.geometry_types, plan.layers[asset].crs)
    progress(stage, work, work)


def _write_totals(path: Path, plan: Plan, name: str, outcome: Outcome, provenance: pa.Table) -> None:
    totals = outcome.totals
    for layer in plan.zones:
        outage = plan.definition.spec.outage
        more = outcome.outages[name] if outage and outage.zones == layer else {}
        write_table(path, layer, tables.zone_table(plan, layer, name, totals, more), JGD2011)
    small = {
        "summary": tables.summary_table(plan, name, totals),
        "breakdown": tables.breakdown_table(plan, name, totals),
        "notices": tables.notice_table([*plan.reading.notices, *plan.notices[name]]),
        "provenance": provenance,
    }
    write_attributes(path, small)
