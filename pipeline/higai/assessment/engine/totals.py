"""One asset's totals over all its batches."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from higai.assessment.engine.batch import BatchResult, Gatherer, Job
from higai.assessment.engine.sums import SumsByKey, SumsByRow
from higai.inputs.unusable import Unusable
from higai.results.names import MESH, UNCOUNTED
from higai_layers.accounts import Fate, Share
from higai_layers.arrays import Bools, Floats, Ints, sum_by


@dataclass
class Amounts:
    """One asset under one scenario, by key. `values` holds `quantity`, `unassessed`, `damage` and any states."""

    keys: Ints
    values: dict[str, Floats]
    # Features of unknown quantity; None if the asset has none.
    uncounted: Floats | None

    @property
    def is_occupied(self) -> Bools:
        has_quantity = self.values["quantity"] > 0
        return has_quantity if self.uncounted is None else has_quantity | (self.uncounted > 0)

    def regroup(self, group_of_key: Ints, group_count: int) -> "Amounts":
        sums = {name: sum_by(group_of_key, values, group_count) for name, values in self.values.items()}
        uncounted = None if self.uncounted is None else sum_by(group_of_key, self.uncounted, group_count)
        return Amounts(np.arange(group_count), sums, uncounted)

    def reported(self) -> dict[str, Floats]:
        """The values, unknown (NaN) and not zero where nothing was counted or nothing was assessed."""
        quantity = self.values["quantity"]
        nothing_counted = self.is_occupied & (quantity == 0)
        nothing_assessed = self.is_occupied & (self.values["unassessed"] >= quantity)
        reported = {}
        for name, values in self.values.items():
            is_unknown = nothing_counted if name in ("quantity", "unassessed") else nothing_assessed
            reported[name] = np.where(is_unknown, np.nan, values)
        if self.uncounted is not None:
            # A damage state of a user's model keeps that name.
            reported.setdefault(UNCOUNTED, self.uncounted)
        return reported


class AssetTotals:
    """Where a method takes a scenario, None gives the quantities alone."""

    def __init__(self, job: Job, asset_name: str) -> None:
        self.feature_count = 0
        self.located_count = 0
        self.uncounted = 0
        self.unusable = Unusable()
        # By scenario, what became of the rows.
        self.fates: defaultdict[str, dict[Fate, Share]] = defaultdict(dict)
        self._class_count = int(np.prod(job.assets[asset_name].model.class_shape))
        self._zone_counts = {layer: index.outside + 1 for layer, index in job.zones.items()}
        self._group_of: dict[str | None, int] = {None: 0}
        for group, scenarios in enumerate(job.groups.values()):
            self._group_of.update({scenario.name: group for scenario in scenarios})
        self._sums: defaultdict[tuple[int, str | None], SumsByKey] = defaultdict(SumsByKey)
        self._gathered: dict[tuple[int, Gatherer], SumsByRow] = {}

    def add(self, result: BatchResult) -> None:
        self.feature_count += result.feature_count
        self.located_count += result.located_count
        self.uncounted += result.uncounted
        self.unusable.merge(result.unusable)
        for scenario, shares in result.fates.items():
            for fate, share in shares.items():
                self.fates[scenario][fate] = self.fates[scenario].get(fate, Share()) + share
        for key, sums in result.sums.items():
            self._sums[key].add(sums)
        for (group, gatherer), rows in result.gathered.items():
            self._gathered.setdefault((group, gatherer), SumsByRow(gatherer.summed)).add(rows)

    def _amounts(self, scenario: str | None, over: str | None) -> Amounts:
        total = self._sums[self._group_of[scenario], over].total()
        values = {"quantity": total.columns[None, "quantity"], "unassessed": np.zeros(len(total.keys))}
        for (owner, name), sums in total.columns.items():
            if owner is not None and owner == scenario:
                values[name] = sums
        return Amounts(total.keys, values, total.columns.get((None, UNCOUNTED)))

    def by_cell(self, scenario: str) -> Amounts:
        """The keys are cells of the scenario's finest grid."""
        return self._amounts(scenario, MESH)

    def by_zone_and_class(self, scenario: str | None, layer: str | None) -> tuple[Ints, Ints, Amounts]:
        """Each row's zone, its class, and the amounts. With no zone layers, `layer` is None and every zone 0."""
        amounts = self._amounts(scenario, layer)
        zone, classes = np.divmod(amounts.keys, self._class_count)
        return zone, classes, amounts

    def by_zone(self, scenario: str | None, layer: str) -> dict[str, Floats]:
        """As reported, for every zone of the layer. The last is what lies outside."""
        zone, _, amounts = self.by_zone_and_class(scenario, layer)
        return amounts.regroup(zone, self._zone_counts[layer]).reported()

    def overall(self, scenario: str) -> dict[str, float]:
        any_layer = next(iter(self._zone_counts), None)
        amounts = self._amounts(scenario, any_layer)
        one_group = np.zeros(len(amounts.keys), dtype=np.int64)
        sums = amounts.regroup(one_group, 1).reported()
        return {name: float(values[0]) for name, values in sums.items()}

    def gathered(self, gatherer: Gatherer, scenario: str) -> pa.Table:
        """The gatherer's rows on this scenario's grids."""
        return self._gathered[self._group_of[scenario], gatherer].total()


# By asset.
Totals = Mapping[str, AssetTotals]
