"""The layers of totals in a result: zones, summary and breakdown."""

from collections.abc import Sequence

import pyarrow as pa

from higai.assessment.engine.feature_columns import nullable
from higai.assessment.write.finished import FinishedRun
from higai.results.names import SUMMARY_COLUMNS, UNCOUNTED
from higai_layers.write.geopackage import GEOMETRY


def _texts(values: Sequence[object]) -> pa.Array:
    return pa.array(values, pa.string())


def zone_table(run: FinishedRun, scenario: str, layer: str) -> pa.Table:
    zones = run.inputs.zones[layer]
    columns = {"code": _texts(zones.codes), "name": _texts(zones.names)}
    for asset, totals in run.totals.items():
        amounts = totals.by_zone(scenario, layer) | run.asset_columns(scenario, layer, asset)
        for name, values in amounts.items():
            columns[f"{asset}_{name}"] = nullable(values)
    for name, values in run.zone_columns(scenario, layer).items():
        columns[name] = nullable(values)
    columns[GEOMETRY] = zones.geometry
    return pa.table(columns)


def summary_table(run: FinishedRun, scenario: str) -> pa.Table:
    names = dict.fromkeys(SUMMARY_COLUMNS)
    rows = []
    for asset, totals in run.totals.items():
        unit = run.inputs.assets[asset].model.spec.unit
        added = {name: float(values[0]) for name, values in run.asset_columns(scenario, None, asset).items()}
        names |= dict.fromkeys(added)
        about = {"scenario": scenario, "asset": asset, "unit": unit}
        rows.append({**about, **totals.overall(scenario), **added, UNCOUNTED: totals.uncounted})
    if any(totals.uncounted for totals in run.totals.values()):
        names[UNCOUNTED] = None
    columns = {}
    for name in names:
        columns[name] = pa.array([row.get(name) for row in rows], from_pandas=True)
    return pa.table(columns)


def breakdown_table(run: FinishedRun, scenario: str) -> pa.Table:
    """Zone × asset × class, for each zone layer in turn."""
    class_fields: dict[str, None] = {}
    for asset in run.inputs.assets.values():
        class_fields |= dict.fromkeys(asset.model.class_fields)
    layers: Sequence[str | None] = list(run.inputs.zones) or [None]
    parts = []
    for layer in layers:
        parts += [_breakdown_rows(run, scenario, layer, asset, list(class_fields)) for asset in run.totals]
    # Only some models have damage states.
    return pa.concat_tables(parts, promote_options="default")


def _breakdown_rows(run: FinishedRun, scenario: str, layer: str | None, asset: str, fields: list[str]) -> pa.Table:
    model = run.inputs.assets[asset].model
    zone, classes, amounts = run.totals[asset].by_zone_and_class(scenario, layer)
    labels = model.class_labels(classes)
    zones = run.inputs.zones[layer] if layer else None

    def repeated(text: str | None) -> pa.Array:
        return pa.repeat(pa.scalar(text, pa.string()), len(zone))

    columns = {
        "zones": repeated(layer),
        "code": _texts(zones.codes).take(zone) if zones else repeated(None),
        "name": _texts(zones.names).take(zone) if zones else repeated(None),
        "asset": repeated(asset),
    }
    for field in fields:
        columns[field] = pa.array(labels[field], pa.string()) if field in labels else repeated(None)
    columns["unit"] = repeated(model.spec.unit)
    for name, values in amounts.reported().items():
        # A field of a user's model keeps its name.
        columns.setdefault(name, nullable(values))
    return pa.table(columns)
