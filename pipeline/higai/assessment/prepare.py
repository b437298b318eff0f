"""Everything a run needs, opened and checked before any feature is assessed."""

from dataclasses import dataclass, field

from higai.assessment.asset_inputs import load_model, open_asset
from higai.assessment.consistency import conflicts
from higai.assessment.definition import Definition
from higai.assessment.engine.asset import Asset
from higai.assessment.spec import OutageSpec
from higai.inputs import people as population
from higai.inputs.hazards import HazardReader
from higai.inputs.scenario import Scenario
from higai.models.model import Model
from higai_layers.arrays import Floats
from higai_layers.errors import InputError, Problems
from higai_layers.notices import Notices
from higai_layers.read.layer import Layer
from higai_layers.read.source import ReadContext
from higai_layers.read.zones import Zones, read_zones
from higai_layers.surface import joint_extent


@dataclass
class Plan:
    """What could be opened; `problems` says why the rest could not."""

    definition: Definition
    reading: ReadContext
    problems: Problems = field(default_factory=Problems)
    scenarios: dict[str, Scenario] = field(default_factory=dict)
    zones: dict[str, Zones] = field(default_factory=dict)
    assets: dict[str, Asset] = field(default_factory=dict)
    layers: dict[str, Layer] = field(default_factory=dict)
    # By zone of the outage's layer.
    population: Floats | None = None
    # Notices about one scenario; those about all are in `reading`.
    notices: dict[str, Notices] = field(default_factory=dict)


def prepare(definition: Definition, reading: ReadContext) -> Plan:
    plan = Plan(definition, reading)
    spec, folder, label = definition.spec, definition.folder, definition.label
    if spec.synthetic:
        reading.notices.add(
            "assessment",
            "synthetic",
            "The inputs are synthetic: the results describe no real place.",
            warning=True,
        )
    hazard_reader = HazardReader(folder, reading)
    for name, scenario in spec.scenarios.items():
        with plan.problems.collect():
            plan.notices[name] = Notices()
            plan.scenarios[name] = hazard_reader.scenario(name, scenario, label, plan.notices[name])
    extents = [extent for scenario in plan.scenarios.values() if (extent := scenario.extent)]
    reading.extent = joint_extent(extents) if extents else None
    for name, zones in spec.zones.items():
        with plan.problems.collect():
            layer = zones.open(folder, f"{label}, zones.{name}", reading, [zones.code])
            plan.zones[name] = read_zones(layer, zones.code, zones.name, reading.notices)
            reading.extent = reading.extent or plan.zones[name].extent
            if spec.outage and spec.outage.zones == name:
                plan.population = _population(plan, spec.outage, layer)
    for name, asset in spec.assets.items():
        with plan.problems.collect():
            where = f"{label}, assets.{name}"
            model = load_model(name, asset, folder, where, reading)
            _require_measures(plan, name, model)
            plan.assets[name], plan.layers[name] = open_asset(name, asset, model, folder, where, reading, plan.zones)
    plan.problems.add(*conflicts(definition, plan.assets, plan.scenarios))
    return plan


def _population(plan: Plan, spec: OutageSpec, layer: Layer) -> Floats:
    definition, zones, where = plan.definition, plan.zones[spec.zones], f"{plan.definition.label}, outage"
    if spec.population:
        people = population.from_file(spec.population, definition.folder, f"{where}.population", zones, plan.reading)
    else:
        code = definition.spec.zones[spec.zones].code
        people = population.from_zone_layer(layer, code, spec.column or "", zones, plan.reading.notices)
    if not (people > 0).any():
        raise InputError(f"{where}: no zone of {spec.zones} has any people. Check the column, the codes and `mesh`.")
    return people


def _require_measures(plan: Plan, asset: str, model: Model) -> None:
    for name, scenario in plan.definition.spec.scenarios.items():
        for measure in model.measures:
            if measure not in scenario.entries:
                convertible = (
                    'or convert it, as in { from = "intensity" }'
                    if measure != "intensity"
                    else 'or convert it, as in { from = "pgv" }'
                )
                remedy = "or set pl = 0 if liquefaction is not considered" if measure == "pl" else convertible
                plan.problems.add(
                    f"{plan.definition.label}, scenarios.{name}: {asset} ({model.name}) needs {measure}. "
                    f"Add it, {remedy}."
                )
                plan.scenarios.pop(name, None)
