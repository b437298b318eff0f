"""The keys of `[ranges]`, and the estimate that they ask for."""

from dataclasses import dataclass

import numpy as np
from pydantic import Field, model_validator

from higai.assessment.consequences.protocol import Columns, ConsequenceSpec, Estimate, Setting
from higai.assessment.consequences.ranges.draws import MotionErrors, ShakenAsset
from higai.assessment.consequences.ranges.exposure import EXPOSURE
from higai.assessment.consequences.ranges.field import CorrelatedField
from higai.assessment.engine.opened import OpenedInputs
from higai.assessment.engine.stage import Progress, RunNotices
from higai.assessment.engine.totals import AssetTotals, Totals
from higai.inputs.scenario import Scenario
from higai.results.manifest import RangesRecord
from higai_layers.errors import InputError, Problems
from higai_layers.grid import NO_CELL, Grid
from higai_layers.messages import Message, at, phrase
from higai_layers.notices import Notices

_SUBJECT = "ranges"


class RangesSpec(ConsequenceSpec):
    event_sigma_ln: float = Field(ge=0, le=2)
    local_sigma_ln: float = Field(ge=0, le=2)
    correlation_km: float | None = Field(None, gt=0, le=1000)
    draws: int = Field(1000, ge=100, le=100_000)
    seed: int = Field(0, ge=0)

    @model_validator(mode="after")
    def _correlated(self) -> "RangesSpec":
        if self.local_sigma_ln and self.correlation_km is None:
            raise InputError(
                Message(
                    "ranges.no_correlation",
                    "`local_sigma_ln` needs `correlation_km`, the distance over which the error is alike. Add it.",
                )
            )
        return self

    def prepare(self, inputs: OpenedInputs, setting: Setting) -> "Ranges":
        problems = Problems()
        for name, scenario in inputs.scenarios.items():
            if self.local_sigma_ln and not scenario.grids:
                fault = Message(
                    "ranges.no_cells",
                    "scenario {name} is all constants, so it has no cells for a local error to vary over. "
                    "Set local_sigma_ln = 0, or give a measure as a mesh.",
                    name=name,
                )
                problems.add(at(setting.place, fault))
        problems.raise_any()
        if self.correlation_km and not self.local_sigma_ln:
            message = Message("ranges.idle_correlation", "`local_sigma_ln` is 0, so `correlation_km` changed nothing.")
            setting.reading.notices.add(_SUBJECT, "assumed", message)
        return Ranges(RangesRecord(**self.model_dump()), inputs)


@dataclass(frozen=True)
class Ranges:
    settings: RangesRecord
    inputs: OpenedInputs

    gatherer = EXPOSURE
    is_slow = True

    def estimate(self, totals: Totals, progress: Progress) -> Estimate:
        notices = RunNotices()
        self._note_omissions(notices.common)
        asset_columns = {}
        for grids, scenarios in self._scenarios_by_grids().items():
            shaken = self._shaken_assets(scenarios, totals)
            field = self._local_field(grids, list(shaken.values()), notices.common)
            for done in MotionErrors(self.settings, field).apply_to(list(shaken.values())):
                progress(phrase("Simulating ranges"), done, self.settings.draws)
            for (scenario, asset), each in shaken.items():
                for layer, columns in each.quantiles_by_layer().items():
                    asset_columns[scenario, layer, asset] = _where_assessed(columns, totals[asset], scenario, layer)
        return Estimate(self.settings, notices, asset_columns=asset_columns)

    def _note_omissions(self, notices: Notices) -> None:
        message = Message(
            "ranges.leave_out",
            "Ranges leave out error in the formulas, in PL and in the ledgers, and all that was not assessed.",
        )
        notices.add(_SUBJECT, "ranges", message)
        message = Message("ranges.no_scatter", 'Its model has scatter = "none": the range is of ground motion alone.')
        for name, asset in self.inputs.assets.items():
            if asset.model.spec.scatter == "none":
                notices.add(name, "ranges", message)

    def _scenarios_by_grids(self) -> dict[tuple[Grid, ...], list[Scenario]]:
        """Scenarios on the same grids share their exposure and their draws."""
        groups: dict[tuple[Grid, ...], list[Scenario]] = {}
        for scenario in self.inputs.scenarios.values():
            groups.setdefault(scenario.grids, []).append(scenario)
        return groups

    def _shaken_assets(self, scenarios: list[Scenario], totals: Totals) -> dict[tuple[str, str], ShakenAsset]:
        zone_counts = {layer: len(zones.codes) for layer, zones in self.inputs.zones.items()}
        shaken = {}
        for name, asset in self.inputs.assets.items():
            exposure = totals[name].gathered(EXPOSURE, scenarios[0].name)
            for scenario in scenarios:
                shaken[scenario.name, name] = ShakenAsset(asset.model, scenario, exposure, zone_counts)
        return shaken

    def _local_field(
        self, grids: tuple[Grid, ...], shaken: list[ShakenAsset], notices: Notices
    ) -> CorrelatedField | None:
        cells = np.concatenate([each.cells for each in shaken])
        correlation_km = self.settings.correlation_km
        if not self.settings.local_sigma_ln or not correlation_km or (cells == NO_CELL).all():
            return None
        field = CorrelatedField(grids[0], cells, correlation_km)
        if field.coarsened_km:
            message = Message(
                "ranges.coarsened",
                "The area is so wide that cells share their local error in blocks of {size_km:.2g} km.",
                size_km=field.coarsened_km,
            )
            notices.add(_SUBJECT, "ranges", message, warning=True)
        return field


def _where_assessed(columns: Columns, totals: AssetTotals, scenario: str, layer: str | None) -> Columns:
    """A zone whose damage is unknown has no range either."""
    if layer is None:
        return columns
    is_unknown = np.isnan(totals.by_zone(scenario, layer)["damage"])
    return {name: np.where(is_unknown, np.nan, values) for name, values in columns.items()}
