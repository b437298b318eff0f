"""How the parts of an assessment bear on one another."""

from collections import Counter
from collections.abc import Iterator, Mapping

from higai.assessment.definition import Definition
from higai.assessment.engine.asset import LENGTH, Asset
from higai.inputs.scenario import Scenario
from higai.inputs.sources import resolve
from higai_layers.errors import suggest


def same_features(definition: Definition, assets: Mapping[str, Asset]) -> dict[str, list[str]]:
    """For each asset: those, itself among them, that differ only in how they assess the same features."""
    identities = {}
    for name, own in assets.items():
        spec = definition.spec.assets[name]
        origin = resolve(definition.folder, spec.path).resolve() if spec.path else id(spec.data)
        # One table can hold the quantities of several assets, in different columns.
        counted = own.stated and (own.is_inventory or own.stated[0] != LENGTH) and own.bindings[own.stated[0]].column
        identities[name] = (origin, spec.layer, spec.where, counted or None, list(spec.quantities))
    return {name: [other for other in assets if identities[other] == identities[name]] for name in assets}


def conflicts(definition: Definition, assets: Mapping[str, Asset], scenarios: Mapping[str, Scenario]) -> Iterator[str]:
    spec, label = definition.spec, definition.label
    for name, scenario in scenarios.items():
        if spec.ranges and spec.ranges.local_sigma_ln and not scenario.grids:
            yield (
                f"{label}, ranges: scenario {name} is all constants, so it has no cells for a local error "
                "to vary over. "
                "Set local_sigma_ln = 0, or give a measure as a mesh."
            )
    if spec.outage:
        yield from (f"{label}, outage.{fault}" for fault in _outage(definition, assets))
    fields = {name.casefold() for asset in assets.values() for name in asset.model.class_fields}
    # SQL does not tell cases apart, and all assets share the breakdown's columns.
    spellings = {name for asset in assets.values() for name in (*asset.model.class_fields, *asset.model.spec.states)}
    for name, uses in Counter(name.casefold() for name in sorted(spellings)).items():
        if uses > 1:
            yield f"{label}, assets: the models spell {name!r} in different cases. Spell it alike in all."
    columns = Counter(
        f"{name}_{column}".casefold()
        for name, asset in assets.items()
        for column in ("quantity", "unassessed", "damage", *asset.model.spec.states)
    )
    for name, asset in assets.items():
        for state in asset.model.spec.states:
            if state.casefold() in fields or columns[f"{name}_{state}".casefold()] > 1:
                yield f"{label}, assets.{name}: the state {state!r} names a column that another asset has. Rename it."


def _outage(definition: Definition, assets: Mapping[str, Asset]) -> Iterator[str]:
    spec = definition.spec
    assert spec.outage is not None
    same = same_features(definition, assets)
    if spec.outage.zones not in spec.zones:
        yield f"zones: there is no zone layer {spec.outage.zones!r}. {suggest(spec.outage.zones, spec.zones)}"
    for number, name in enumerate(spec.outage.assets):
        if name not in spec.assets:
            yield f"assets: there is no asset {name!r}. {suggest(name, spec.assets)}"
        elif name in assets and (
            assets[name].model.spec.quantity != LENGTH or assets[name].model.spec.scatter != "poisson"
        ):
            yield f'assets: {name} does not count pipe breaks. It needs a model of length, with scatter = "poisson".'
        elif twins := [other for other in spec.outage.assets[:number] if other in (name, *same.get(name, ()))]:
            yield f"assets: {twins[0]} and {name} are the same pipes, which would count twice. Keep one."
