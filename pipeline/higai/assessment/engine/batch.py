"""The batch function: overlay, damage and sums for some features of one asset, under every scenario."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from itertools import chain
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from higai.assessment.engine.asset import Asset, Features
from higai.assessment.engine.damage import (
    PlacedBatch,
    damage_under,
    features_with,
    note_damage,
    piece_amounts,
    piece_quantities,
)
from higai.assessment.engine.evidence import gather_evidence
from higai.assessment.engine.fates import row_fates
from higai.assessment.engine.feature_columns import feature_columns
from higai.assessment.engine.stage import FeatureNotes, RunNotices
from higai.assessment.engine.sums import Sums, SumsByKey, SumsByRow
from higai.inputs.cross_checks import Evidence
from higai.inputs.scenario import Scenario
from higai.inputs.unusable import Unusable
from higai.results.names import MESH
from higai_layers import limits
from higai_layers.accounts import Fate, Share
from higai_layers.arrays import Floats, Ints, distinct, run_starts, sum_by
from higai_layers.grid import Grid
from higai_layers.messages import Message
from higai_layers.overlay import Pieces, ZoneIndex
from higai_layers.overlay.runs import in_runs
from higai_layers.read.layer import Batch


@dataclass(frozen=True)
class Gatherer:
    """What a consequence needs from the pieces, beyond the totals.

    `rows` runs in the workers, so it is a module's own function. Its columns `summed` are added up over all the rest.
    """

    rows: Callable[[PlacedBatch], pa.Table]
    summed: tuple[str, ...]


@dataclass(frozen=True)
class Job:
    """All that a worker needs besides the features."""

    assets: Mapping[str, Asset]
    scenarios: list[Scenario]
    zones: dict[str, ZoneIndex]
    per_feature: bool
    gatherers: list[Gatherer]

    @cached_property
    def groups(self) -> dict[tuple[Grid, ...], list[Scenario]]:
        """Scenarios on the same grids share one overlay. With no scenario, a check still needs one."""
        groups: dict[tuple[Grid, ...], list[Scenario]] = {}
        for scenario in self.scenarios:
            groups.setdefault(scenario.grids, []).append(scenario)
        return groups or {(): []}


@dataclass
class BatchResult:
    feature_count: int
    located_count: int = 0
    # Features of unknown quantity.
    uncounted: int = 0
    # By group number, and by what is summed over: the mesh, a zone layer, or None for classes alone.
    sums: dict[tuple[int, str | None], Sums] = field(default_factory=dict)
    # By group number and gatherer.
    gathered: dict[tuple[int, Gatherer], pa.Table] = field(default_factory=dict)
    # By scenario, the columns to add to the features.
    added_columns: dict[str, pa.RecordBatch] = field(default_factory=dict)
    # By scenario.
    fates: dict[str, dict[Fate, Share]] = field(default_factory=dict)
    evidence: Evidence = field(default_factory=Evidence)
    notices: RunNotices = field(default_factory=RunNotices)
    unusable: Unusable = field(default_factory=Unusable)


class _Bins(NamedTuple):
    """The keys of one thing that is summed over, and each piece's index into them."""

    keys: Ints
    of_piece: Ints


def assess_batch(job: Job, asset_name: str, batch: Batch) -> BatchResult:
    """A batch with too many pieces to hold at once is assessed in runs. The features of one row stay together."""

    def assess_run(features: slice, most_pieces: int) -> BatchResult:
        is_whole = features.stop - features.start == len(batch)
        run = batch if is_whole else batch.take(np.arange(features.start, features.stop))
        return _assess_at_once(job, asset_name, run, most_pieces)

    row_starts = run_starts(batch.table.rows)
    results = in_runs(assess_run, len(batch), batch.table.place, limits.PIECES_PER_FEATURE, row_starts)
    first = next(results)
    if first.feature_count == len(batch):
        return first
    return _joined(chain([first], results))


def _joined(results: Iterable[BatchResult]) -> BatchResult:
    total = BatchResult(feature_count=0)
    sums: defaultdict[tuple[int, str | None], SumsByKey] = defaultdict(SumsByKey)
    gathered: dict[tuple[int, Gatherer], SumsByRow] = {}
    added_columns = defaultdict(list)
    for result in results:
        _add_tallies(total, result)
        for key, part in result.sums.items():
            sums[key].add(part)
        for (group, gatherer), rows in result.gathered.items():
            gathered.setdefault((group, gatherer), SumsByRow(gatherer.summed)).add(rows)
        for scenario, columns in result.added_columns.items():
            added_columns[scenario].append(columns)
    total.sums = {key: each.total() for key, each in sums.items()}
    total.gathered = {key: each.total() for key, each in gathered.items()}
    for scenario, records in added_columns.items():
        (total.added_columns[scenario],) = pa.Table.from_batches(records).combine_chunks().to_batches()
    return total


def _add_tallies(total: BatchResult, result: BatchResult) -> None:
    total.feature_count += result.feature_count
    total.located_count += result.located_count
    total.uncounted += result.uncounted
    total.evidence.extend(result.evidence)
    total.notices.extend(result.notices)
    total.unusable.merge(result.unusable)
    for scenario, shares in result.fates.items():
        fates = total.fates.setdefault(scenario, {})
        for fate, share in shares.items():
            fates[fate] = fates.get(fate, Share()) + share


def _assess_at_once(job: Job, asset_name: str, batch: Batch, most_pieces: int) -> BatchResult:
    asset = job.assets[asset_name]
    result = BatchResult(feature_count=len(batch))
    notes = FeatureNotes(result.notices.common, asset.name, batch.table.rows)
    cut = asset.cut(batch, list(job.groups), list(job.zones.values()), notes, most_pieces)
    # Sizes and zones are the same on any grids.
    any_pieces = cut.pieces[0]
    features = asset.features(batch.table, any_pieces, result.unusable, notes)
    result.located_count = int(features.located.sum())
    result.uncounted = int(np.isnan(features.quantity).sum())
    _note_outside(job.zones, features, any_pieces, notes)
    if cut.drawn:
        result.evidence = gather_evidence(features, cut.drawn, any_pieces, asset.length_column)

    for group, scenarios in enumerate(job.groups.values()):
        placed = PlacedBatch.of(asset.model, features, cut.pieces[group])
        bins = _bins(list(job.zones), placed)
        sums = {over: Sums(each.keys) for over, each in bins.items()}
        _add_up(sums, bins, None, piece_quantities(placed))
        for scenario in scenarios:
            damage = damage_under(scenario, placed)
            _add_up(sums, bins, scenario.name, piece_amounts(damage, placed))
            result.fates[scenario.name] = row_fates(placed, damage)
            scenario_notes = FeatureNotes(result.notices.by_scenario[scenario.name], asset.name, batch.table.rows)
            note_damage(damage, placed, scenario, scenario_notes)
            if job.per_feature:
                result.added_columns[scenario.name] = feature_columns(placed, damage)
        for over, each in sums.items():
            result.sums[group, over] = each
        for gatherer in job.gatherers:
            result.gathered[group, gatherer] = gatherer.rows(placed)
    return result


def _note_outside(zones: dict[str, ZoneIndex], features: Features, pieces: Pieces, notes: FeatureNotes) -> None:
    for (layer, index), zone in zip(zones.items(), pieces.zones, strict=True):
        is_outside = features_with(pieces, zone == index.outside) & features.located
        message = Message("batch.outside", "Features lie wholly or partly outside all of {layer}.", layer=layer)
        notes.note("outside", message, is_outside)


def _bins(zone_layers: list[str], batch: PlacedBatch) -> dict[str | None, _Bins]:
    """Over a zone layer, a key is zone × the number of classes + class."""
    pieces = batch.pieces
    classes = batch.features.classes[pieces.feature]
    class_count = int(np.prod(batch.model.class_shape))
    bins: dict[str | None, _Bins] = {}
    for layer, zone in zip(zone_layers, pieces.zones, strict=True):
        bins[layer] = _Bins(*distinct(zone * class_count + classes))
    if not zone_layers:
        bins[None] = _Bins(*distinct(classes))
    if pieces.cell_keys:
        bins[MESH] = _Bins(pieces.cell_keys[0], pieces.cell)
    return bins


def _add_up(
    sums: dict[str | None, Sums], bins: dict[str | None, _Bins], scenario: str | None, amounts: dict[str, Floats]
) -> None:
    for over, (keys, bin_of_piece) in bins.items():
        for name, values in amounts.items():
            sums[over].columns[scenario, name] = sum_by(bin_of_piece, values, len(keys))
