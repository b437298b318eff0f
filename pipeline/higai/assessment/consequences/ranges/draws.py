"""Draws of the error in the ground motion, and an asset's expected damage under each."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import islice
from typing import Any

import numpy as np
import pyarrow as pa

from higai.assessment.consequences.protocol import Columns
from higai.assessment.consequences.ranges.counts import quantiles
from higai.assessment.consequences.ranges.exposure import SQUARES, WEIGHT, cell_column, field_column, zone_column
from higai.assessment.consequences.ranges.field import CorrelatedField
from higai.inputs.scenario import Scenario
from higai.models.model import Model
from higai.results.manifest import RangesRecord
from higai_layers.arrays import Floats, Ints
from higai_layers.grid import NO_CELL

# Instrumental intensity is 2 log10 of an acceleration, plus a constant.
_INTENSITY_PER_LN = 2 / math.log(10)
# Entries × draws in one step: enough to hide Python's overhead, few enough to stay in the processor's cache.
_STEP_VALUES = 100_000
_MOST_DRAWS_A_STEP = 50


class ShakenAsset:
    """One asset under one scenario, with its expected damage in each draw so far.

    An entry is a row of its exposure that has hazard. Its places are each layer's zones in turn, and last the whole.
    """

    def __init__(self, model: Model, scenario: Scenario, exposure: pa.Table, zone_counts: Mapping[str, int]) -> None:
        columns = {name: exposure[name].to_numpy() for name in exposure.column_names}
        cell_keys = [columns[cell_column(number)] for number in range(len(scenario.grids))]
        hazard = scenario.sample(cell_keys, len(exposure), model.measures).values
        attributes = {name: columns[field_column(name)] for name in model.curve_fields}
        assessed = ~np.isnan(model.curve_rate(hazard, attributes))

        self.entry_count = int(assessed.sum())
        self.cells = cell_keys[0][assessed] if cell_keys else np.full(self.entry_count, NO_CELL)
        self._model = model
        self._hazard = {name: hazard[name][assessed] for name in model.measures}
        self._attributes = {name: values[assessed] for name, values in attributes.items()}

        self._places_of_layer: dict[str | None, slice] = {}
        places = []
        start = 0
        for number, (layer, zone_count) in enumerate(zone_counts.items()):
            places.append(start + columns[zone_column(number)][assessed])
            self._places_of_layer[layer] = slice(start, start + zone_count)
            start += zone_count
        places.append(np.full(self.entry_count, start))
        self._places_of_layer[None] = slice(start, start + 1)

        self._weights = _summing_matrix(places, columns[WEIGHT][assessed], start + 1)
        self._squared_weights = _summing_matrix(places, columns[SQUARES][assessed], start + 1)
        self._means: list[Floats] = []
        self._squares: list[Floats] = []

    def add_draws(self, error_ln: Floats) -> None:
        """`error_ln` is draws × entries."""
        hazard = {name: _shaken(name, values, error_ln) for name, values in self._hazard.items()}
        rate = np.broadcast_to(self._model.curve_rate(hazard, self._attributes), error_ln.shape)
        self._means.append((self._weights @ rate.T).T)
        if self._model.spec.scatter == "binomial":
            self._squares.append((self._squared_weights @ (rate**2).T).T)

    def quantiles_by_layer(self) -> dict[str | None, Columns]:
        """Under None, those of the whole."""
        squares = np.concatenate(self._squares) if self._squares else None
        by_place = quantiles(np.concatenate(self._means), squares, self._model.spec.scatter)
        by_layer = {}
        for layer, places in self._places_of_layer.items():
            by_layer[layer] = {name: values[places] for name, values in by_place.items()}
        return by_layer


def _summing_matrix(places: list[Ints], weights: Floats, place_count: int) -> Any:
    """Places × entries. Each entry counts, with its weight, once in each array of `places`."""
    from scipy.sparse import csr_array

    entries = np.tile(np.arange(len(weights)), len(places))
    return csr_array((weights[entries], (np.concatenate(places), entries)), shape=(place_count, len(weights)))


def _shaken(measure: str, values: Floats, error_ln: Floats) -> Floats:
    # How PL follows the motion depends on logs that an assessment does not have.
    if measure == "pl":
        return values
    if measure == "intensity":
        return values + _INTENSITY_PER_LN * error_ln
    return values * np.exp(error_ln)


@dataclass(frozen=True)
class MotionErrors:
    """An error for the whole event and, with a `field`, one that varies from place to place."""

    settings: RangesRecord
    field: CorrelatedField | None

    def apply_to(self, assets: list[ShakenAsset]) -> Iterator[int]:
        """Give all assets the same draws, and yield how many are done."""
        settings = self.settings
        event_random, local_random = np.random.default_rng(settings.seed).spawn(2)
        # With no error at all, every draw would be the same.
        draw_count = settings.draws if self.field or settings.event_sigma_ln else 1
        event_errors = settings.event_sigma_ln * event_random.standard_normal(draw_count)
        fields = self.field.draws(local_random) if self.field else iter(())
        nodes = [self.field.nodes(asset.cells) for asset in assets] if self.field else []

        most_entries = max(1, *(asset.entry_count for asset in assets))
        step = int(np.clip(_STEP_VALUES // most_entries, 1, _MOST_DRAWS_A_STEP))
        for start in range(0, draw_count, step):
            event_error = event_errors[start : start + step, None]
            drawn_fields = list(islice(fields, len(event_error)))
            for number, asset in enumerate(assets):
                if self.field:
                    local_normal = np.stack([drawn[nodes[number]] for drawn in drawn_fields])
                else:
                    local_normal = np.zeros(asset.entry_count)
                asset.add_draws(event_error + settings.local_sigma_ln * local_normal)
            yield start + len(event_error)
