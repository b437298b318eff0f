"""Draws of the ground motion, applied to every asset under every scenario."""

import math
from collections.abc import Callable, Iterator, Mapping
from itertools import islice

import numpy as np
import pyarrow as pa

from higai.assessment.consequences.ranges.counts import quantiles
from higai.assessment.consequences.ranges.exposure import SQUARES, WEIGHT
from higai.assessment.consequences.ranges.field import CorrelatedField
from higai.assessment.engine.totals import AssetTotals
from higai.assessment.prepare import Plan
from higai.assessment.spec import RangesSpec
from higai.inputs.scenario import Scenario
from higai.models.model import Model
from higai_layers.arrays import Floats, Ints
from higai_layers.grid import NO_CELL

# Instrumental intensity is 2 log10 of an acceleration, plus a constant.
_INTENSITY_PER_LN = 2 / math.log(10)
# Entries × draws in one step: enough to hide Python's overhead, few enough to stay in the processor's cache.
_STEP_VALUES = 100_000
_MOST_DRAWS_A_STEP = 50


class _Case:
    """One asset under one scenario. Its places are each layer's zones in turn, and last the whole."""

    def __init__(self, model: Model, scenario: Scenario, exposure: pa.Table, zone_counts: list[int]) -> None:
        columns = {name: exposure[name].to_numpy() for name in exposure.column_names}
        keys = [columns[f"cell {number}"] for number in range(len(scenario.grids))]
        hazard = scenario.sample(keys, len(exposure), model.measures).values
        attributes = {name: columns[f"field {name}"] for name in model.curve_fields}
        assessed = ~np.isnan(model.curve_rate(hazard, attributes))
        self.model, self.size = model, int(assessed.sum())
        self.cells = keys[0][assessed] if keys else np.zeros(self.size, dtype=np.int64)
        self._hazard = {name: hazard[name][assessed] for name in model.measures}
        self._attributes = {name: values[assessed] for name, values in attributes.items()}
        starts = np.cumsum([0, *zone_counts])
        places = [start + columns[f"zone {number}"][assessed] for number, start in enumerate(starts[:-1])]
        places.append(np.full(self.size, starts[-1]))
        self._adders = [_adder(places, columns[name][assessed], starts[-1] + 1) for name in (WEIGHT, SQUARES)]
        self.means: list[Floats] = []
        self.squares: list[Floats] = []

    def add(self, error_ln: Floats) -> None:
        """`error_ln` is draws × entries."""
        shaken = {name: _shaken(name, values, error_ln) for name, values in self._hazard.items()}
        rate = np.broadcast_to(self.model.curve_rate(shaken, self._attributes), error_ln.shape)
        self.means.append(self._adders[0](rate))
        self.squares.append(self._adders[1](rate**2) if self.model.spec.scatter == "binomial" else np.empty((0, 0)))


def _adder(places: list[Ints], weight: Floats, count: int) -> Callable[[Floats], Floats]:
    from scipy.sparse import csr_array

    entries = np.tile(np.arange(len(weight)), len(places))
    matrix = csr_array((weight[entries], (np.concatenate(places), entries)), shape=(count, len(weight)))
    return lambda values: (matrix @ values.T).T


def _shaken(measure: str, values: Floats, error_ln: Floats) -> Floats:
    if measure == "pl":
        return values
    return values + _INTENSITY_PER_LN * error_ln if measure == "intensity" else values * np.exp(error_ln)


def simulate(plan: Plan, totals: Mapping[str, AssetTotals], progress: Callable[[str, int, int | None], None]) -> None:
    """Give each asset's totals their ranges. Scenarios on the same grids share their draws."""
    spec, zone_counts = plan.definition.spec.ranges, [len(zones.codes) for zones in plan.zones.values()]
    assert spec is not None
    message = "Ranges leave out error in the formulas, in PL and in the ledgers, and all that was not assessed."
    plan.reading.notices.add("ranges", "ranges", message)
    for asset in (name for name, asset in plan.assets.items() if asset.model.spec.scatter == "none"):
        plan.reading.notices.add(
            asset, "ranges", 'Its model has scatter = "none": the range is of ground motion alone.'
        )
    group_of = next(iter(totals.values())).group_of
    for group in sorted(set(group_of.values())):
        scenarios = [scenario for name, scenario in plan.scenarios.items() if group_of[name] == group]
        exposures = {asset: each.exposures[group].total() for asset, each in totals.items()}
        cases = {
            (asset, scenario.name): _Case(plan.assets[asset].model, scenario, exposure, zone_counts)
            for asset, exposure in exposures.items()
            for scenario in scenarios
        }
        field, cells = None, np.concatenate([case.cells for case in cases.values()])
        if spec.local_sigma_ln and spec.correlation_km and (cells != NO_CELL).any():
            field = CorrelatedField(scenarios[0].grids[0], cells, spec.correlation_km)
            if field.coarsened_km:
                message = (
                    f"The area is so wide that cells share their local error in blocks of {field.coarsened_km:.2g} km."
                )
                plan.reading.notices.add("ranges", "ranges", message, warning=True)
        for done in _draw(list(cases.values()), field, spec):
            progress("Simulating ranges", done, spec.draws)
        for (asset, name), case in cases.items():
            found = quantiles(np.concatenate(case.means), np.concatenate(case.squares), case.model.spec.scatter)
            for level, values in found.items():
                for layer, own in zip(
                    [*plan.zones, None], np.split(values, np.cumsum(zone_counts, dtype=int)), strict=True
                ):
                    totals[asset].ranges.setdefault((name, layer), {})[level] = own


def _draw(cases: list[_Case], field: CorrelatedField | None, spec: RangesSpec) -> Iterator[int]:
    """Add the draws to the cases, and yield how many are done."""
    event_random, local_random = np.random.default_rng(spec.seed).spawn(2)
    events = spec.event_sigma_ln * event_random.standard_normal(spec.draws if field or spec.event_sigma_ln else 1)
    fields = field.draws(local_random) if field else iter(())
    nodes = [field.nodes(case.cells) for case in cases] if field else []
    step = int(np.clip(_STEP_VALUES // max(1, *(case.size for case in cases)), 1, _MOST_DRAWS_A_STEP))
    for start in range(0, len(events), step):
        shared = events[start : start + step, None]
        local = list(islice(fields, len(shared)))
        for number, case in enumerate(cases):
            own = np.stack([each[nodes[number]] for each in local]) if field else np.zeros(case.size)
            case.add(shared + spec.local_sigma_ln * own)
        yield start + len(shared)
