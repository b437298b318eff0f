"""The first stage: everything a run needs, opened and checked before any feature is assessed."""

from collections.abc import Mapping
from dataclasses import dataclass

from higai.assessment.asset_relations import column_clashes, same_features
from higai.assessment.consequences.protocol import Consequence, Setting
from higai.assessment.definition import Definition
from higai.assessment.engine.opened import OpenedInputs
from higai.assessment.engine.stage import RunNotices
from higai.assessment.open_asset import AssetEntry
from higai.inputs.hazards import read_scenario
from higai.inputs.scenario import Scenario
from higai.inputs.zones import ZoneSource, open_zones
from higai.models.model import Model
from higai.results.notices import note_synthetic
from higai_layers.accounts import Account
from higai_layers.errors import Problems
from higai_layers.messages import Message, at, sentences
from higai_layers.read.source import ReadContext
from higai_layers.surface import joint_extent


@dataclass(frozen=True)
class Plan:
    """What could be opened; `problems` says why the rest could not. No later stage changes it."""

    definition: Definition
    inputs: OpenedInputs
    consequences: Mapping[str, Consequence]
    # About single scenarios. The readers keep theirs in the `ReadContext`, as layers are read later too.
    notices: RunNotices
    problems: tuple[Message, ...]
    # Of the sources of each scenario's hazard.
    hazard_accounts: Mapping[str, list[Account]]


def prepare(definition: Definition, reading: ReadContext) -> Plan:
    if definition.spec.synthetic:
        note_synthetic("assessment", reading.notices)
    preparation = _Preparation(definition, reading)
    scenarios = preparation.read_scenarios()
    zone_sources = preparation.open_zones()
    inputs = preparation.open_assets(scenarios, zone_sources)
    consequences = preparation.prepare_consequences(inputs)
    problems = tuple(preparation.problems.messages)
    return Plan(definition, inputs, consequences, preparation.notices, problems, preparation.hazard_accounts)


class _Preparation:
    """Each step goes on past a fault, so that the user hears of all at once."""

    def __init__(self, definition: Definition, reading: ReadContext) -> None:
        self._definition = definition
        self._reading = reading
        self.notices = RunNotices()
        self.problems = Problems()
        self.hazard_accounts: dict[str, list[Account]] = {}

    def read_scenarios(self) -> dict[str, Scenario]:
        definition = self._definition
        scenarios = {}
        for name, spec in definition.spec.scenarios.items():
            place = definition.place(f"scenarios.{name}")
            notices = self.notices.by_scenario[name]
            earlier_count = len(self._reading.accounts)
            with self.problems.collect():
                scenarios[name] = read_scenario(name, spec, definition.folder, place, self._reading, notices)
            self.hazard_accounts[name] = self._reading.accounts[earlier_count:]
        # The study area settles doubts about the coordinates of all that is read next.
        extents = [scenario.extent for scenario in scenarios.values()]
        known_extents = [extent for extent in extents if extent]
        if known_extents:
            self._reading.extent = joint_extent(known_extents)
        return scenarios

    def open_zones(self) -> dict[str, ZoneSource]:
        definition = self._definition
        sources = {}
        for name, spec in definition.spec.zones.items():
            with self.problems.collect():
                sources[name] = open_zones(spec, definition.folder, definition.place(f"zones.{name}"), self._reading)
                self._reading.extent = self._reading.extent or sources[name].zones.extent
        return sources

    def open_assets(self, scenarios: dict[str, Scenario], zone_sources: dict[str, ZoneSource]) -> OpenedInputs:
        definition = self._definition
        zones = {name: source.zones for name, source in zone_sources.items()}
        assets = {}
        layers = {}
        incomplete: set[str] = set()
        for name, spec in definition.spec.assets.items():
            entry = AssetEntry(name, spec, definition.folder, definition.place(f"assets.{name}"), self._reading)
            with self.problems.collect():
                model = entry.load_model()
                incomplete |= self._scenarios_lacking_measures(name, model)
                assets[name], layers[name] = entry.open(model, zones)
        self.problems.add(*column_clashes(definition, assets))
        complete = {name: scenario for name, scenario in scenarios.items() if name not in incomplete}
        return OpenedInputs(complete, zone_sources, assets, layers, same_features(definition, assets))

    def _scenarios_lacking_measures(self, asset: str, model: Model) -> set[str]:
        lacking = set()
        for name, spec in self._definition.spec.scenarios.items():
            for measure in model.measures:
                if measure not in spec.entries:
                    place = self._definition.place(f"scenarios.{name}")
                    self.problems.add(at(place, _missing_measure(asset, model, measure)))
                    lacking.add(name)
        return lacking

    def prepare_consequences(self, inputs: OpenedInputs) -> dict[str, Consequence]:
        definition = self._definition
        spec = definition.spec
        consequences = {}
        for key, table in spec.consequences.items():
            setting = Setting(definition.place(key), definition.folder, self._reading, spec.assets, spec.zones)
            with self.problems.collect():
                consequence = table.prepare(inputs, setting)
                if consequence is not None:
                    consequences[key] = consequence
        return consequences


def _missing_measure(asset: str, model: Model, measure: str) -> Message:
    fault = Message(
        "scenario.lacks", "{asset} ({model}) needs {measure}.", asset=asset, model=model.name, measure=measure
    )
    if measure == "pl":
        remedy = Message("scenario.add_pl", "Add it, or set pl = 0 if liquefaction is not considered.")
    else:
        origin = "pgv" if measure == "intensity" else "intensity"
        remedy = Message("scenario.add_measure", 'Add it, or convert it, as in {{ from = "{origin}" }}.', origin=origin)
    return sentences(fault, remedy)
