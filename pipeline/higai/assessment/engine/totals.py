"""Sums gathered over batches."""

from dataclasses import dataclass, field

import numpy as np

from higai.assessment.consequences.ranges.exposure import Exposure
from higai.assessment.engine.batch import BatchResult, Sums
from higai.inputs.attributes import Unusable
from higai_layers.arrays import Floats, Ints, sum_by
from higai_layers.grid import distinct_cells


class Accumulator:
    """Adds up sums by key. Parts wait until they outweigh the total, so each is merged only a few times."""

    def __init__(self) -> None:
        self._parts: list[Sums] = []
        self._waiting = 0

    def add(self, part: Sums) -> None:
        self._parts.append(part)
        self._waiting += len(part.keys)
        if self._waiting > max(2 * len(self._parts[0].keys), 500_000):
            self.total()

    def total(self) -> Sums:
        if self._waiting or not self._parts:
            keys, index = distinct_cells(np.concatenate([np.empty(0, np.int64), *(part.keys for part in self._parts)]))
            total, start = Sums(keys), 0
            for part in self._parts:
                slots = index[start : start + len(part.keys)]
                start += len(part.keys)
                for name, values in part.columns.items():
                    if name not in total.columns:
                        total.columns[name] = np.zeros(len(keys))
                    np.add.at(total.columns[name], slots, values)
            self._parts, self._waiting = [total], 0
        return self._parts[0]


@dataclass
class Amounts:
    """One asset under one scenario, by key. `values` holds `quantity`, `unassessed` and `damage`."""

    keys: Ints
    values: dict[str, Floats]

    def regroup(self, index: Ints, size: int) -> "Amounts":
        return Amounts(np.arange(size), {name: sum_by(index, values, size) for name, values in self.values.items()})

    def reported(self) -> dict[str, Floats]:
        """The values, with damage unknown (NaN) and not zero where nothing was assessed."""
        quantity = self.values["quantity"]
        blind = (quantity > 0) & (self.values["unassessed"] >= quantity)
        return {
            name: values if name in ("quantity", "unassessed") else np.where(blind, np.nan, values)
            for name, values in self.values.items()
        }


@dataclass
class AssetTotals:
    group_of: dict[str, int]
    feature_count: int = 0
    unusable: Unusable = field(default_factory=Unusable)
    exposures: dict[int, Exposure] = field(default_factory=dict)
    # Quantiles of damage by scenario and zone layer; under None, those of the whole.
    ranges: dict[tuple[str | None, str | None], dict[str, Floats]] = field(default_factory=dict)
    _sums: dict[tuple[int, str | None], Accumulator] = field(default_factory=dict)

    def add(self, result: BatchResult, feature_count: int) -> None:
        self.feature_count += feature_count
        self.unusable.merge(result.unusable)
        for key, sums in result.sums.items():
            self._sums.setdefault(key, Accumulator()).add(sums)
        for group, part in result.exposures.items():
            self.exposures.setdefault(group, Exposure()).add(part)

    def amounts(self, scenario: str | None, over: str | None) -> Amounts:
        """Over "mesh" the keys are cells; over a zone layer, zone × class; over None, classes."""
        total = self._sums[self.group_of[scenario] if scenario else 0, over].total()
        values = {"quantity": total.columns[None, "quantity"], "unassessed": np.zeros(len(total.keys))}
        values.update({name: sums for (owner, name), sums in total.columns.items() if owner == scenario})
        return Amounts(total.keys, values)

    def overall(self, scenario: str) -> dict[str, float]:
        over = next(over for _, over in self._sums if over != "mesh")
        amounts = self.amounts(scenario, over)
        whole = amounts.regroup(np.zeros(len(amounts.keys), dtype=np.int64), 1)
        values = {**whole.reported(), **self.ranges.get((scenario, None), {})}
        return {name: float(each[0]) for name, each in values.items()}
