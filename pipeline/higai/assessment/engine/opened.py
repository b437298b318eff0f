"""The inputs of a run, open and checked."""

from collections.abc import Mapping
from dataclasses import dataclass

from higai.assessment.engine.asset import Asset
from higai.inputs.scenario import Scenario
from higai.inputs.zones import ZoneSource
from higai_layers.read.layer import Layer
from higai_layers.read.zones import Zones


@dataclass(frozen=True)
class OpenedInputs:
    """Each by its name in the assessment. What could not be opened is missing, and has a problem to say why."""

    scenarios: Mapping[str, Scenario]
    zone_sources: Mapping[str, ZoneSource]
    assets: Mapping[str, Asset]
    # The features of each asset.
    layers: Mapping[str, Layer]
    # For each asset: those, itself among them, that differ only in how they assess the same features.
    same_features: Mapping[str, list[str]]

    @property
    def zones(self) -> dict[str, Zones]:
        return {name: source.zones for name, source in self.zone_sources.items()}
