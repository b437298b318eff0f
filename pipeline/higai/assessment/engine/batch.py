"""The batch function: overlay, damage and sums for some features of one asset, under every scenario."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pyarrow as pa

from higai.assessment.consequences.ranges.exposure import exposure_of
from higai.assessment.engine.asset import Asset, Features
from higai.assessment.engine.feature_columns import feature_columns
from higai.inputs.attributes import Unusable
from higai.inputs.scenario import Sample, Scenario
from higai.models.model import Rates
from higai_layers.arrays import Bools, Floats, Ints, distinct, sum_by
from higai_layers.grid import Grid
from higai_layers.notices import Notices
from higai_layers.overlay import Pieces, ZoneIndex
from higai_layers.read.layer import Batch

# Sums by scenario and column (`unassessed`, `damage`); `quantity` is under the scenario None.
Columns = dict[tuple[str | None, str], Floats]


@dataclass
class Job:
    """All that a worker needs besides the features."""

    assets: dict[str, Asset]
    scenarios: list[Scenario]
    zones: dict[str, ZoneIndex]
    per_feature: bool
    ranges: bool = False

    @cached_property
    def groups(self) -> dict[tuple[Grid, ...], list[Scenario]]:
        """Scenarios on the same grids share one overlay."""
        groups: dict[tuple[Grid, ...], list[Scenario]] = {}
        for scenario in self.scenarios:
            groups.setdefault(scenario.grids, []).append(scenario)
        return groups or {(): []}


@dataclass
class Sums:
    keys: Ints
    columns: Columns = field(default_factory=dict)


@dataclass
class BatchResult:
    """`sums` is keyed by group number and by what is summed over: "mesh", a zone layer, or None for classes alone."""

    sums: dict[tuple[int, str | None], Sums] = field(default_factory=dict)
    features: dict[str, pa.RecordBatch] = field(default_factory=dict)
    notices: dict[str | None, Notices] = field(default_factory=dict)
    unusable: Unusable = field(default_factory=Unusable)
    # By group number, if ranges are wanted.
    exposures: dict[int, pa.Table] = field(default_factory=dict)


def assess_batch(job: Job, asset_name: str, batch: Batch) -> BatchResult:
    asset, notices = job.assets[asset_name], Notices()
    result = BatchResult(notices={None: notices})
    all_pieces = asset.cut(batch, list(job.groups), list(job.zones.values()), notices)
    features = asset.features(batch.table, all_pieces[0], result.unusable, notices)
    for (name, index), zone in zip(job.zones.items(), all_pieces[0].zones, strict=True):
        beyond = _features_with(all_pieces[0], zone == index.outside) & features.located
        features.note(notices, asset.name, "outside", f"Features lie wholly or partly outside all of {name}.", beyond)
    for group, (pieces, scenarios) in enumerate(zip(all_pieces, job.groups.values(), strict=True)):
        bins = _bins(job, asset, features, pieces)
        quantity = np.nan_to_num(features.quantity)[pieces.feature] * pieces.share
        excluded = ~(features.usable & features.located)
        result.sums.update({(group, over): Sums(keys) for over, (keys, _) in bins.items()})
        _add_up(result, group, bins, None, {"quantity": quantity})
        fixed = asset.model.fixed_rates(features.attributes, pieces.feature)
        if job.ranges:
            result.exposures[group] = exposure_of(asset.model, features, pieces, quantity, fixed)
        for scenario in scenarios:
            sample = scenario.sample(pieces.cell_keys, pieces.cell_count, asset.model.measures)
            rates = asset.model.rates(sample.values, features.attributes, pieces.cell, pieces.feature, fixed)
            missed = np.isnan(rates.rate) | excluded[pieces.feature] if excluded.any() else np.isnan(rates.rate)
            amounts = {name: rate * quantity for name, rate in {"damage": rates.rate, **rates.states}.items()}
            if missed.any():
                amounts = {name: np.where(missed, 0.0, values) for name, values in amounts.items()}
                amounts["unassessed"] = quantity * missed
            _add_up(result, group, bins, scenario.name, amounts)
            result.notices[scenario.name] = _scenario_notices(asset, scenario, features, pieces, sample, rates, missed)
            if job.per_feature:
                result.features[scenario.name] = feature_columns(asset.model, features, pieces, sample, rates, missed)
    return result


def _bins(job: Job, asset: Asset, features: Features, pieces: Pieces) -> dict[str | None, tuple[Ints, Ints]]:
    """For each thing summed over: its keys, and each piece's index into them."""
    classes, class_count = features.classes[pieces.feature], int(np.prod(asset.model.class_shape))
    bins: dict[str | None, tuple[Ints, Ints]] = {
        name: distinct(zone * class_count + classes) for name, zone in zip(job.zones, pieces.zones, strict=True)
    }
    if not bins:
        bins[None] = distinct(classes)
    if pieces.cell_keys:
        bins["mesh"] = (pieces.cell_keys[0], pieces.cell)
    return bins


def _add_up(
    result: BatchResult,
    group: int,
    bins: dict[str | None, tuple[Ints, Ints]],
    scenario: str | None,
    amounts: dict[str, Floats],
) -> None:
    for over, (keys, index) in bins.items():
        for name, values in amounts.items():
            result.sums[group, over].columns[scenario, name] = sum_by(index, values, len(keys))


def _features_with(pieces: Pieces, which: Bools) -> Bools:
    found = np.zeros(len(pieces.size), dtype=bool)
    found[pieces.feature[which]] = True
    return found


def _scenario_notices(
    asset: Asset,
    scenario: Scenario,
    features: Features,
    pieces: Pieces,
    sample: Sample,
    rates: Rates,
    missed: Bools,
) -> Notices:
    notices, sound = Notices(), features.usable & features.located
    message = "Features lie wholly or partly where the hazard has no value; that part was not assessed."
    features.note(notices, asset.name, "no_hazard", message, _features_with(pieces, missed) & sound, warning=True)
    for measure, filled in sample.filled.items():
        message = (
            f"Features lie wholly or partly in cells with no {measure}, filled with {scenario.hazards[measure].fill:g}."
        )
        features.note(notices, asset.name, "filled", message, _features_with(pieces, filled[pieces.cell]) & sound)
    if asset.model.spec.scatter == "binomial" or (rates.states and asset.model.spec.scatter == "none"):
        message = "The model damages more than all of some features. Check its `scale`, or give a factor a `max`."
        excess = np.broadcast_to((sum(rates.states.values()) if rates.states else rates.rate) > 1 + 1e-9, missed.shape)
        features.note(notices, asset.name, "unlikely", message, _features_with(pieces, excess) & sound, True)
    if rates.crossed is not None:
        message = "A worse state is likelier than a milder one, and was held to it. List the states mildest first."
        features.note(notices, asset.name, "unlikely", message, _features_with(pieces, rates.crossed) & sound, True)
    for factor in asset.model.factors:
        if factor.name in rates.capped:
            message = f"{factor.spec.label or factor.name} was held at its cap of {factor.spec.max:g}."
            features.note(
                notices,
                asset.name,
                "capped",
                message,
                _features_with(pieces, rates.capped[factor.name]) & sound,
            )
    return notices
