"""From an asset's entry to an open layer and its bindings."""

from pathlib import Path

from higai.assessment.asset import DIMENSIONS, Asset
from higai.assessment.attributes import bind_fields
from higai.assessment.schema import AssetSpec
from higai.damage.catalogue import packaged_model
from higai.damage.model import Model
from higai_layers.crs import Projection
from higai_layers.errors import InputError
from higai_layers.read.layer import Layer
from higai_layers.read.source import Reading
from higai_layers.read.text import matching_columns


def load_model(spec: AssetSpec, where: str) -> Model:
    try:
        return packaged_model(spec.model, spec.corrected)
    except InputError as error:
        raise InputError(f"{where}.model: {error}") from None


def open_asset(
    name: str, spec: AssetSpec, model: Model, folder: Path, where: str, reading: Reading
) -> tuple[Asset, Layer]:
    fields = model.spec.fields
    layer = spec.open(folder, where, reading, [*fields, *spec.columns.values()])
    assert layer.crs is not None
    bindings = bind_fields(fields, layer, where, spec.columns, spec.constants, spec.values)
    for field, binding in bindings.items():
        if binding.is_default and (unused := matching_columns(layer.columns, binding.spec.column_names)):
            message = (
                f"{field} was taken as {binding.spec.default:g}. To use the column {unused[0]!r}, name it "
                "under `columns`."
            )
            reading.notices.add(name, "assumed", message, warning=True)
    counted = bindings.get(model.spec.quantity)
    stated = (model.spec.quantity, 1.0) if counted and not counted.is_default else None
    # A stated quantity can be spread over any geometry.
    dimensions = DIMENSIONS.values() if stated else (DIMENSIONS[kind] for kind in model.spec.geometry)
    asset = Asset(
        name, model, Projection.of(layer.crs), bindings, spec.unknown == "skip", stated, frozenset(dimensions)
    )
    return asset, layer
