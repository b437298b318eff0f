"""From an asset's entry to its model, its open layer and its bindings."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from higai.assessment.asset_units import KM_PER_UNIT, find_length_column, note_unit_conflicts
from higai.assessment.engine.asset import LENGTH, MEASURED, Asset, StatedQuantity
from higai.assessment.engine.geometry import DIMENSIONS
from higai.hazard.measures import MEASURES
from higai.inputs import inventories
from higai.inputs.asset_spec import AssetSpec
from higai.inputs.attributes import Binder, Binding, read_attributes
from higai.inputs.buildings import CountedAreas, count_buildings
from higai.inputs.model_file import find_model, model_path
from higai.inputs.sources import LayerSpec
from higai.models.model import Model
from higai.models.schema import FieldSpec
from higai.verification import WORDING
from higai_layers.crs import Projection
from higai_layers.errors import InputError, faults_at, suggest
from higai_layers.messages import Message, at, sentences
from higai_layers.overlay.spread import Spread
from higai_layers.read.layer import Layer
from higai_layers.read.names import matching_columns
from higai_layers.read.source import ReadContext
from higai_layers.read.zones import Zones

# Areas are ranked by their rates at this many levels of hazard, from weak to strong.
_RANKING_LEVELS = 8


@dataclass(frozen=True)
class AssetEntry:
    """One table under `assets`. `place` names it in errors, and its paths start at `folder`."""

    name: str
    spec: AssetSpec
    folder: Path
    place: str
    reading: ReadContext

    def load_model(self) -> Model:
        with faults_at(f"{self.place}.model"):
            model = find_model(self.spec.model, self.folder, self.spec.corrected)
        path = model_path(self.spec.model, self.folder)
        if path:
            self.reading.files.append(path)
        for doubt in model.doubts:
            self.reading.notices.add(self.name, "idle_key", doubt, warning=True)
        verification = model.spec.verification
        if verification != "publication":
            message = Message(
                "asset.unverified",
                "The figures of {model} are {verification}.",
                model=model.name,
                verification=WORDING[verification],
            )
            self.reading.notices.add(self.name, "unverified", message, warning=verification == "unverified")
        if self.spec.corrected and not model.corrected:
            message = Message(
                "asset.no_corrections", "{model} has no corrections, so `corrected` changed nothing.", model=model.name
            )
            self.reading.notices.add(self.name, "assumed", message)
        return model

    def open(self, model: Model, zones: Mapping[str, Zones]) -> tuple[Asset, Layer]:
        spec = self.spec
        self._require_known_classes(model)
        fields, columns = self._fields_and_columns(model)
        layer, spread = self._open_layer([*fields, *columns.values(), *spec.quantities], zones)
        keys = spec.model_copy(update={"columns": columns})
        positions = None
        if spec.buildings:
            quantity = model.spec.quantity
            counted_field = fields.pop(quantity)
            bindings = Binder(keys, layer, self.place).bind_all(fields)
            self._note_own_counts(quantity, counted_field, layer)
            layer, count_column, positions = self._count_buildings(spec.buildings, model, layer, bindings)
            bindings[quantity] = Binding(counted_field, count_column)
        else:
            bindings = Binder(keys, layer, self.place).bind_all(fields)
        note_unit_conflicts(self.name, spec, bindings, layer, self.reading.notices)
        self._note_defaults(bindings, layer)
        stated = self._stated_quantity(model.spec.quantity, bindings)
        # A stated quantity can be spread over any geometry.
        geometries = list(DIMENSIONS) if stated else model.spec.geometry
        assert layer.crs is not None
        asset = Asset(
            name=self.name,
            model=model,
            projection=Projection.of(layer.crs),
            bindings=bindings,
            geometries=geometries,
            skip_unknown=spec.unknown == "skip",
            is_inventory=spec.is_inventory,
            stated=stated,
            spread=spread,
            positions=positions,
            length_column=find_length_column(spec, bindings, layer) if model.spec.quantity == LENGTH else None,
        )
        return asset, layer

    def _open_layer(self, hints: list[str], zones: Mapping[str, Zones]) -> tuple[Layer, Spread | None]:
        inventory = inventories.InventoryReader(self.spec, self.folder, self.place, self.name, self.reading)
        if self.spec.spread:
            return inventory.by_zone(hints, zones)
        if self.spec.mesh:
            return inventory.by_mesh(hints), None
        return self.spec.open(self.folder, self.place, self.reading, hints), None

    def _count_buildings(
        self, spec: LayerSpec, model: Model, layer: Layer, bindings: Mapping[str, Binding]
    ) -> CountedAreas:
        buildings = spec.open(self.folder, f"{self.place}.buildings", self.reading)
        areas = layer.whole()
        attributes = read_attributes(bindings, areas.table)
        attributes[model.spec.quantity] = np.ones(len(areas))
        hazard = {}
        for measure in model.measures:
            hazard[measure] = np.linspace(*MEASURES[measure].likely_peak, _RANKING_LEVELS)[:, None]
        rates = np.broadcast_to(model.rates(hazard, attributes).rate, (_RANKING_LEVELS, len(areas)))
        return count_buildings(layer, areas, rates.sum(axis=0), buildings, self.name, self.reading.notices)

    def _note_own_counts(self, quantity: str, field: FieldSpec, layer: Layer) -> None:
        for column in matching_columns(layer.columns, [quantity, *field.column_names]):
            message = Message(
                "asset.own_counts_unused",
                "The layer's own {column!r} was not used: {quantity} were counted from `buildings`. "
                "To use the column, remove that key.",
                column=column,
                quantity=quantity,
            )
            self.reading.notices.add(self.name, "assumed", message, warning=True)

    def _require_known_classes(self, model: Model) -> None:
        """Each field inside `quantities` is one that the model reads, and is given nowhere else."""
        spec = self.spec
        place = f"{self.place}.quantities"
        known = [name for name in model.spec.fields if name != model.spec.quantity]
        for name in spec.class_fields:
            is_used_as_column = name in spec.where or name in spec.columns.values()
            if name not in known and not is_used_as_column:
                fault = Message("attributes.unknown_field", "the model has no field {name!r}.", name=name)
                raise InputError(at(place, sentences(fault, suggest(name, known))))
            if name in spec.constants or spec.columns.get(name, name) != name:
                fault = Message(
                    "asset.class_given_twice", "{name} is also under `constants` or `columns`. Keep one.", name=name
                )
                raise InputError(at(place, fault))
        if spec.quantities and model.spec.quantity in (*spec.columns, *spec.constants):
            fault = Message(
                "asset.class_given_twice",
                "{name} is also under `constants` or `columns`. Keep one.",
                name=model.spec.quantity,
            )
            raise InputError(at(place, fault))

    def _fields_and_columns(self, model: Model) -> tuple[dict[str, FieldSpec], dict[str, str]]:
        """The model's fields, with a stated length as one more; and the columns named for them."""
        spec = self.spec
        quantity = model.spec.quantity
        fields = dict(model.spec.fields)
        columns = dict(spec.columns)
        if spec.length:
            self._require_usable_length(model, spec.length.column)
            # In a ledger of drawn pipes, a length of 0 means "not recorded".
            fields[LENGTH] = FieldSpec(affixes=[spec.length.unit], above=None if spec.is_inventory else 0)
            columns[LENGTH] = spec.length.column or inventories.AMOUNT
        elif spec.quantities and quantity not in MEASURED:
            columns[quantity] = inventories.AMOUNT

        has_quantity = spec.is_inventory or quantity in (*MEASURED, *columns, *spec.constants)
        if spec.buildings and has_quantity:
            fault = Message(
                "asset.counted_twice",
                "{quantity} cannot also be counted from buildings. Give one or the other.",
                quantity=quantity,
            )
            raise InputError(at(f"{self.place}.buildings", fault))
        return fields, columns

    def _require_usable_length(self, model: Model, column: str | None) -> None:
        place = f"{self.place}.length"
        if model.spec.quantity != LENGTH:
            fault = Message(
                "asset.not_length",
                "{model} counts {unit}, not length. Remove the key.",
                model=model.name,
                unit=model.spec.unit_text,
            )
            raise InputError(at(place, fault))
        if LENGTH in self.spec.columns:
            fault = Message("asset.length_twice", "length is also under `columns`. Keep only this one.")
            raise InputError(at(place, fault))
        if (column is not None) == bool(self.spec.quantities):
            fault = Message("asset.length_column", "give `column`, unless `quantities` names the columns.")
            raise InputError(at(place, fault))

    def _stated_quantity(self, quantity: str, bindings: Mapping[str, Binding]) -> StatedQuantity | None:
        if quantity in bindings and not bindings[quantity].is_default:
            factor = KM_PER_UNIT[self.spec.length.unit] if self.spec.length else 1.0
            return StatedQuantity(quantity, factor)
        if not self.spec.is_inventory:
            return None
        key = 'length = { column = "…", unit = "km" }' if quantity == LENGTH else f'columns = {{ {quantity} = "…" }}'
        fault = Message(
            "asset.no_quantities", "a table with no geometry must state its quantities. Add {key}.", key=key
        )
        raise InputError(at(self.place, fault))

    def _note_defaults(self, bindings: Mapping[str, Binding], layer: Layer) -> None:
        for field, binding in bindings.items():
            unused_columns = matching_columns(layer.columns, binding.spec.column_names)
            if binding.is_default and unused_columns:
                message = Message(
                    "asset.default_used",
                    "{field} was taken as {default}. To use {column!r}, name it under `columns`.",
                    field=field,
                    default=binding.spec.default,
                    column=unused_columns[0],
                )
                self.reading.notices.add(self.name, "assumed", message, warning=True)
