"""The last stage: one GeoPackage per scenario, and the summary of all."""

from collections.abc import Iterator
from pathlib import Path

import pyarrow as pa

from higai.assessment.engine.stage import Progress
from higai.assessment.prepare import Plan
from higai.assessment.write.finished import FinishedRun
from higai.assessment.write.manifest import manifests, method_rows, scenario_file
from higai.assessment.write.mesh_layer import write_meshes
from higai.assessment.write.tables import breakdown_table, summary_table, zone_table
from higai.present.geopackage import MapTable, write_styled_geopackage
from higai.present.styles import FeatureLayer, assessment_project
from higai.results.manifest import Manifest
from higai.results.notices import notice_table
from higai.results.provenance import RunStamp, provenance_table
from higai.results.publishing import SUMMARY_FILE
from higai.results.reconciliation import reconciliation_table
from higai_layers import wkb
from higai_layers.crs import JGD2011
from higai_layers.messages import phrase
from higai_layers.write.geopackage import index_cache, write_layer
from higai_layers.write.text import csv_bytes


def file_names(plan: Plan) -> list[str]:
    return [*map(scenario_file, plan.inputs.scenarios), SUMMARY_FILE]


def write_results(folder: Path, run: FinishedRun, progress: Progress) -> None:
    files = {folder / scenario_file(name): scenario for name, scenario in run.inputs.scenarios.items()}
    if run.spools:
        for path, scenario in files.items():
            _write_features(path, run, scenario.name, progress)
    progress(phrase("Writing the totals"), 0, None)
    write_meshes(files, run.totals)
    stamp = RunStamp.new()
    for manifest in manifests(run).values():
        _write_totals(folder / manifest.file, run, manifest, stamp)
    summary = pa.concat_tables(summary_table(run, name) for name in run.inputs.scenarios)
    (folder / SUMMARY_FILE).write_bytes(csv_bytes(summary.to_pandas()))


def _write_features(path: Path, run: FinishedRun, scenario: str, progress: Progress) -> None:
    counts = {asset: totals.feature_count for asset, totals in run.totals.items()}
    stage = phrase("Writing {file}", file=path.name)
    total = sum(counts.values())
    done = 0

    def with_progress(batches: Iterator[pa.RecordBatch]) -> Iterator[pa.RecordBatch]:
        nonlocal done
        for batch in batches:
            progress(stage, done, total)
            yield batch
            done += len(batch)

    # GDAL builds a spatial index in the background only for a file's first layer, so the largest goes first.
    for asset in sorted(counts, key=lambda asset: counts[asset], reverse=True):
        spool = run.spools[asset]
        batches = with_progress(spool.read(scenario))
        with index_cache(counts[asset]):
            write_layer(path, asset, batches, spool.geometry_types, run.inputs.layers[asset].crs)
    progress(stage, total, total)


def _write_totals(path: Path, run: FinishedRun, manifest: Manifest, stamp: RunStamp) -> None:
    name = manifest.scenario
    zone_layers = {layer: MapTable(zone_table(run, name, layer), JGD2011) for layer in manifest.zones}
    provenance = [*run.input_rows, *method_rows(run, run.inputs.scenarios[name])]
    tables = {
        "summary": summary_table(run, name),
        "breakdown": breakdown_table(run, name),
        "notices": notice_table([*run.notices.common, *run.notices.by_scenario[name]]),
        "provenance": provenance_table(stamp, provenance, manifest),
    }
    if manifest.reconciliation:
        tables[manifest.reconciliation] = reconciliation_table(run.accounts[name], run.plan.definition.label)
    feature_layers = {}
    for asset, spool in run.spools.items():
        feature_layers[asset] = FeatureLayer(run.totals[asset].feature_count, wkb.dimensions(spool.geometry_types))
    write_styled_geopackage(path, zone_layers, tables, assessment_project(manifest, feature_layers))
