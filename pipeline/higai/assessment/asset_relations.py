"""How the assets of one assessment bear on one another."""

from collections import Counter
from collections.abc import Iterator, Mapping

from higai.assessment.definition import Definition
from higai.assessment.engine.asset import LENGTH, Asset
from higai.inputs.sources import resolve
from higai_layers.messages import Message, at


def same_features(definition: Definition, assets: Mapping[str, Asset]) -> dict[str, list[str]]:
    """For each asset: those, itself among them, that differ only in how they assess the same features."""
    identities = {name: _identity(definition, asset) for name, asset in assets.items()}
    alike = {}
    for name, identity in identities.items():
        alike[name] = [other for other in assets if identities[other] == identity]
    return alike


def _identity(definition: Definition, asset: Asset) -> tuple[object, ...]:
    spec = definition.spec.assets[asset.name]
    origin = resolve(definition.folder, spec.path).resolve() if spec.path else id(spec.data)
    # One table can hold the quantities of several assets, in different columns. A drawn pipe is one pipe.
    quantity_column = None
    if asset.stated and (asset.is_inventory or asset.stated.field != LENGTH):
        quantity_column = asset.bindings[asset.stated.field].column
    return origin, spec.layer, spec.where, quantity_column, list(spec.quantities)


def column_clashes(definition: Definition, assets: Mapping[str, Asset]) -> Iterator[Message]:
    """All assets share the columns of the totals, and SQL does not tell cases apart."""
    class_fields = set()
    states: set[str] = set()
    total_columns: Counter[str] = Counter()
    for name, asset in assets.items():
        class_fields.update(asset.model.class_fields)
        states.update(asset.model.spec.states)
        for column in ("quantity", "unassessed", "damage", *asset.model.spec.states):
            total_columns[f"{name}_{column}".casefold()] += 1

    spellings = Counter(name.casefold() for name in sorted(class_fields | states))
    for name, spelling_count in spellings.items():
        if spelling_count > 1:
            fault = Message(
                "assets.cases", "the models spell {name!r} in different cases. Spell it alike in all.", name=name
            )
            yield at(definition.place("assets"), fault)

    folded_fields = {name.casefold() for name in class_fields}
    for name, asset in assets.items():
        for state in asset.model.spec.states:
            if state.casefold() in folded_fields or total_columns[f"{name}_{state}".casefold()] > 1:
                fault = Message(
                    "assets.state_clash",
                    "the state {state!r} names a column that another asset has. Rename it.",
                    state=state,
                )
                yield at(definition.place(f"assets.{name}"), fault)
