"""The layers of totals in a result: zones, summary, breakdown and notices."""

from collections.abc import Iterable, Mapping

import numpy as np
import pyarrow as pa

from higai.assessment.consequences.ranges.counts import LEVELS
from higai.assessment.engine.feature_columns import nullable
from higai.assessment.engine.totals import AssetTotals
from higai.assessment.prepare import Plan
from higai_layers.arrays import Floats
from higai_layers.notices import Notice
from higai_layers.write.geopackage import GEOMETRY

Totals = Mapping[str, AssetTotals]
SUMMARY_COLUMNS = ("scenario", "asset", "unit", "quantity", "unassessed", "damage")


def _texts(values: Iterable[object]) -> pa.Array:
    return pa.array(values, pa.string())


def _class_count(plan: Plan, asset: str) -> int:
    return int(np.prod(plan.assets[asset].model.class_shape))


def zone_amounts(plan: Plan, layer: str, scenario: str | None, asset: str, totals: AssetTotals) -> dict[str, Floats]:
    amounts = totals.amounts(scenario, layer)
    sums = amounts.regroup(amounts.keys // _class_count(plan, asset), len(plan.zones[layer].codes)).reported()
    ranges = totals.ranges.get((scenario, layer), {})
    return sums | {name: np.where(np.isnan(sums["damage"]), np.nan, values) for name, values in ranges.items()}


def zone_table(plan: Plan, layer: str, scenario: str, totals: Totals, more: Mapping[str, Floats]) -> pa.Table:
    zones = plan.zones[layer]
    columns = {"code": _texts(zones.codes), "name": _texts(zones.names)}
    for asset, each in totals.items():
        by_zone = zone_amounts(plan, layer, scenario, asset, each)
        columns.update({f"{asset}_{name}": nullable(values) for name, values in by_zone.items()})
    columns.update({name: nullable(values) for name, values in more.items()})
    return pa.table({**columns, GEOMETRY: zones.geometry})


def summary_table(plan: Plan, scenario: str, totals: Totals) -> pa.Table:
    rows = [
        {
            "scenario": scenario,
            "asset": asset,
            "unit": plan.assets[asset].model.spec.unit,
            **each.overall(scenario),
        }
        for asset, each in totals.items()
    ]
    names = [*SUMMARY_COLUMNS, *(LEVELS if plan.definition.spec.ranges else ())]
    return pa.table({name: pa.array([row[name] for row in rows], from_pandas=True) for name in names})


def breakdown_table(plan: Plan, scenario: str, totals: Totals) -> pa.Table:
    fields = list(dict.fromkeys(field for asset in totals for field in plan.assets[asset].model.class_fields))
    parts = []
    layers: list[str | None] = [*plan.zones]
    for layer in layers or [None]:
        codes, names = (plan.zones[layer].codes, plan.zones[layer].names) if layer else ([None], [None])
        for asset, each in totals.items():
            model, amounts = plan.assets[asset].model, each.amounts(scenario, layer)
            zone, flat = np.divmod(amounts.keys, _class_count(plan, asset))
            labels, count = model.class_labels(flat), len(zone)
            columns = {
                "zones": _texts([layer] * count),
                "code": _texts(codes).take(zone),
                "name": _texts(names).take(zone),
                "asset": _texts([asset] * count),
                **{field: _texts(labels.get(field, [None] * count)) for field in fields},
                "unit": _texts([model.spec.unit] * count),
                **{name: nullable(values) for name, values in amounts.reported().items()},
            }
            parts.append(pa.table(columns))
    return pa.concat_tables(parts, promote_options="default")


def notice_table(notices: Iterable[Notice]) -> pa.Table:
    """Warnings first; within each level by subject, so that the order does not depend on batches."""
    rows = sorted(notices, key=lambda notice: (not notice.warning, notice.subject, notice.kind, str(notice.message)))
    return pa.table(
        {
            "level": _texts(["warning" if notice.warning else "note" for notice in rows]),
            "subject": _texts([notice.subject for notice in rows]),
            "kind": _texts([notice.kind for notice in rows]),
            "message": _texts([str(notice.message) for notice in rows]),
            "count": pa.array([notice.count for notice in rows], pa.int64()),
            "examples": _texts([", ".join(notice.examples) or None for notice in rows]),
        }
    )
