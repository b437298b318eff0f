"""The pass over all features, and the faults that only show once it is done."""

from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from higai.assessment.consequences.outage import estimate_outage
from higai.assessment.engine.asset import COMBINATION
from higai.assessment.engine.batch import Job
from higai.assessment.engine.execution import Execution, Mapper, mapper_for
from higai.assessment.engine.feature_columns import added_names
from higai.assessment.engine.spool import Spool
from higai.assessment.engine.totals import AssetTotals
from higai.assessment.prepare import Plan
from higai.hazard.measures import MEASURES
from higai.inputs.scenario import Scenario
from higai.models.fields import allowed_values
from higai_layers.arrays import Floats
from higai_layers.crs import crs_advice, describe
from higai_layers.messages import listing
from higai_layers.read.features import sample_coordinates

# Called with the stage's name, the work done, and the work in all if that is known.
Progress = Callable[[str, int, int | None], None]


@dataclass
class Outcome:
    totals: dict[str, AssetTotals] = field(default_factory=dict)
    spools: dict[str, Spool] = field(default_factory=dict)
    # By scenario, the columns that the outage adds to its zone layer.
    outages: dict[str, dict[str, Floats]] = field(default_factory=dict)


def compute(plan: Plan, spool_folder: Path | None, execution: Execution, progress: Progress) -> Outcome:
    """Assess every asset. Faults go to `plan.problems`. Without a spool folder, only totals are kept."""
    zones = {name: zones.index for name, zones in plan.zones.items()}
    job = Job(
        plan.assets,
        list(plan.scenarios.values()),
        zones,
        spool_folder is not None,
        plan.definition.spec.ranges is not None,
    )
    group_of = {scenario.name: number for number, group in enumerate(job.groups.values()) for scenario in group}
    outcome = Outcome()
    with mapper_for(job, execution) as mapper:
        for number, name in enumerate(plan.assets):
            with plan.problems.collect():
                if spool_folder:
                    outcome.spools[name] = _new_spool(plan, name, spool_folder / f".asset{number}")
                totals = AssetTotals(group_of)
                _assess(plan, name, totals, outcome.spools.get(name), mapper, execution.batch_size, progress)
                outcome.totals[name] = totals
                _report_unusable(plan, name, totals)
                for scenario in plan.scenarios.values():
                    _judge_coverage(plan, name, scenario, totals)
    if plan.population is not None and not plan.problems.messages:
        outcome.outages = {name: estimate_outage(plan, name, outcome.totals) for name in plan.scenarios}
    return outcome


def _new_spool(plan: Plan, name: str, folder: Path) -> Spool:
    columns = plan.layers[name].columns
    spool = Spool(folder, columns, added_names(plan.assets[name].model))
    renamed = [f"{old} → {new}" for old, new in zip(columns, spool.names, strict=True) if old != new]
    if renamed:
        plan.reading.notices.add(name, "renamed", f"Columns were renamed to make room: {listing(renamed)}.")
    return spool


def _assess(
    plan: Plan,
    name: str,
    totals: AssetTotals,
    spool: Spool | None,
    mapper: Mapper,
    batch_size: int,
    progress: Progress,
) -> None:
    layer = plan.layers[name]
    progress(f"Assessing {name}", 0, layer.count)
    try:
        for batch, result in mapper(name, layer.read(batch_size, None if spool else plan.assets[name].columns)):
            totals.add(result, len(batch))
            for scenario, notices in result.notices.items():
                (plan.reading.notices if scenario is None else plan.notices[scenario]).extend(notices)
            if spool:
                spool.add(batch, result.features)
            progress(f"Assessing {name}", totals.feature_count, layer.count)
    finally:
        if spool:
            spool.close()


def _report_unusable(plan: Plan, name: str, totals: AssetTotals) -> None:
    asset, label = plan.assets[name], plan.layers[name].label
    for key, tallies in totals.unusable.fields.items():
        lines = totals.unusable.describe(key, asset.model.spec.unit)
        if key == COMBINATION:
            fault, remedy = f"{asset.model.name} has no coefficient for", "Correct them"
        else:
            binding = asset.bindings[key]
            fault = f"column {binding.column!r} has values that cannot be used as {key}"
            remedy = f"{key} must be {allowed_values(binding.spec)}. Correct them, map them under values.{key}"
        if asset.skip_unknown:
            message = f"Not assessed, as {fault}: {'; '.join(lines)}."
            count, firsts = (
                sum(tally.count for tally in tallies.values()),
                [tally.first.split()[-1] for tally in tallies.values()],
            )
            plan.reading.notices.add(name, "unknown_attribute", message, warning=True, count=count, examples=firsts)
        else:
            table = "".join(f"\n  {line}" for line in lines)
            plan.problems.add(
                f'{label} (assets.{name}): {fault}:{table}\n{remedy}, or set unknown = "skip" to leave them unassessed.'
            )


def _judge_coverage(plan: Plan, name: str, scenario: Scenario, totals: AssetTotals) -> None:
    overall, notices = totals.overall(scenario.name), plan.notices[scenario.name]
    counts = {notice.kind: notice.count for notice in (*plan.reading.notices, *notices) if notice.subject == name}
    if np.isnan(overall["damage"]) or counts.get("no_geometry") == totals.feature_count:
        if not totals.unusable.fields or plan.assets[name].skip_unknown or "no_hazard" in counts:
            plan.problems.add(_why_unassessed(plan, name, scenario, "no_hazard" in counts))
        return
    if not scenario.grids:
        keys, count = [], 1
    else:
        cells = totals.amounts(scenario.name, "mesh").keys
        keys, count = scenario.keys_at_centres(cells), len(cells)
    sample = scenario.sample(keys, count, plan.assets[name].model.measures)
    for measure, values in sample.values.items():
        hazard, spec = scenario.hazards[measure], MEASURES[measure]
        own = values[~np.isnan(values) & ~sample.filled.get(measure, np.zeros(count, dtype=bool))]
        if not len(own) and measure in sample.filled:
            message = f"No feature lies on a cell that has {measure}: all were filled. Check the layer's CRS."
            notices.add(name, "unlikely", message, warning=True)
        elif len(own) and not hazard.converted_from and (doubt := spec.doubt(own.min(), own.max(), hazard.unit_stated)):
            notices.add(name, "unlikely", doubt, warning=True)


def _why_unassessed(plan: Plan, name: str, scenario: Scenario, off_hazard: bool) -> str:
    layer, model = plan.layers[name], plan.assets[name].model
    fault = f"{layer.label} (assets.{name}): no feature could be assessed"
    if not off_hazard:
        kinds = " or ".join(model.spec.geometry)
        return (
            f"{fault}. Each lacks a usable attribute, or the {kinds} geometry that {model.name} takes. Check "
            "`model`, `columns` and `values`."
        )
    assert layer.crs is not None
    easting, northing = sample_coordinates(layer)
    lon, lat = plan.assets[name].projection.to_lonlat(easting, northing)
    west, south, east, north = scenario.extent or (np.nan,) * 4
    advice = (
        crs_advice(easting, northing, scenario.extent)
        if layer.crs.is_projected
        else "Check `crs`, `mesh` and the hazard's files."
    )
    return (
        f"{fault} in scenario {scenario.name}: none lies on a cell with {' and '.join(model.measures)}. "
        "Its CRS is probably wrong. "
        f"As {describe(layer.crs)} it lies near latitude {np.median(lat):.2f}, longitude "
        f"{np.median(lon):.2f}; the hazard "
        f"spans latitude {south:.2f} to {north:.2f}, longitude {west:.2f} to {east:.2f}. {advice}"
    )
