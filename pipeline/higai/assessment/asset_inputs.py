"""From an asset's entry to an open layer and its bindings."""

from collections.abc import Mapping
from pathlib import Path

from higai.assessment.engine.asset import DIMENSIONS, LENGTH, MEASURED, Asset
from higai.assessment.spec import AssetSpec
from higai.inputs import inventories
from higai.inputs.attributes import Binding, bind_fields
from higai.inputs.buildings import with_building_counts
from higai.inputs.model_file import find_model, model_path
from higai.models.model import Model
from higai.models.schema import FieldSpec
from higai.verification import WORDING
from higai_layers.crs import Projection
from higai_layers.errors import InputError
from higai_layers.notices import Notices
from higai_layers.read.layer import Layer
from higai_layers.read.source import ReadContext
from higai_layers.read.text import matching_columns
from higai_layers.read.zones import Zones

_KM_PER_UNIT = {"m": 0.001, "km": 1.0}


def load_model(name: str, spec: AssetSpec, folder: Path, where: str, reading: ReadContext) -> Model:
    try:
        model = find_model(spec.model, folder, spec.corrected)
    except InputError as error:
        raise InputError(*(f"{where}.model: {problem}" for problem in error.problems)) from None
    if path := model_path(spec.model, folder):
        reading.files.append(path)
    if model.spec.verification != "publication":
        message = f"The figures of {model.name} are {WORDING[model.spec.verification]}."
        reading.notices.add(name, "unverified", message, warning=model.spec.verification == "unverified")
    if spec.corrected and not model.corrected:
        reading.notices.add(name, "assumed", f"{model.name} has no corrections, so `corrected` changed nothing.")
    return model


def open_asset(
    name: str, spec: AssetSpec, model: Model, folder: Path, where: str, reading: ReadContext, zones: Mapping[str, Zones]
) -> tuple[Asset, Layer]:
    quantity = model.spec.quantity
    fields, columns = _fields_and_columns(spec, model, where)
    hints = [*fields, *columns.values(), *spec.quantities]
    if spec.spread:
        opened = inventories.by_zone(spec, folder, where, hints, reading, zones)
    elif spec.mesh:
        opened = inventories.by_mesh(spec, folder, where, hints, reading)
    else:
        opened = inventories.Inventory(spec.open(folder, where, reading, hints))
    layer = opened.layer
    if spec.buildings:
        buildings = spec.buildings.open(folder, f"{where}.buildings", reading)
        layer, columns[quantity] = with_building_counts(layer, buildings, name, reading.notices)
    bindings = bind_fields(fields, layer, where, columns, spec.constants, spec.values)
    _note_defaults(name, bindings, layer, reading.notices)

    stated = None
    if quantity in bindings and not bindings[quantity].is_default:
        stated = (quantity, _KM_PER_UNIT[spec.length.unit] if spec.length else 1.0)
    elif spec.is_inventory:
        key = 'length = { column = "…", unit = "km" }' if quantity == LENGTH else f'columns = {{ {quantity} = "…" }}'
        raise InputError(f"{where}: a table with no geometry must state its quantities. Add {key}.")
    # A stated quantity can be spread over any geometry.
    dimensions = frozenset(DIMENSIONS.values() if stated else (DIMENSIONS[kind] for kind in model.spec.geometry))
    assert layer.crs is not None
    skip = spec.unknown == "skip"
    return Asset(
        name, model, Projection.of(layer.crs), bindings, skip, stated, dimensions, opened.spread, spec.is_inventory
    ), layer


def _fields_and_columns(spec: AssetSpec, model: Model, where: str) -> tuple[dict[str, FieldSpec], dict[str, str]]:
    """The model's fields, with a stated length as one more; and the columns named for them."""
    quantity, fields, columns = model.spec.quantity, dict(model.spec.fields), dict(spec.columns)
    if spec.length:
        if quantity != LENGTH:
            raise InputError(f"{where}.length: {model.name} counts {model.spec.unit}, not length. Remove the key.")
        if (spec.length.column is None) != bool(spec.quantities):
            raise InputError(f"{where}.length: give `column`, unless `quantities` names the columns.")
        # In a ledger of drawn pipes, a length of 0 means "not recorded".
        fields[LENGTH] = FieldSpec(affixes=[spec.length.unit], above=None if spec.is_inventory else 0)
        columns[LENGTH] = spec.length.column or inventories.AMOUNT
    elif spec.quantities and quantity not in MEASURED:
        columns[quantity] = inventories.AMOUNT
    if spec.buildings and (quantity in (*MEASURED, *columns, *spec.constants) or spec.is_inventory):
        raise InputError(f"{where}.buildings: {quantity} cannot also be counted from buildings. Give one or the other.")
    return fields, columns


def _note_defaults(name: str, bindings: Mapping[str, Binding], layer: Layer, notices: Notices) -> None:
    for field, binding in bindings.items():
        if binding.is_default and (unused := matching_columns(layer.columns, binding.spec.column_names)):
            message = f"{field} was taken as {binding.spec.default}. To use {unused[0]!r}, name it under `columns`."
            notices.add(name, "assumed", message, warning=True)
