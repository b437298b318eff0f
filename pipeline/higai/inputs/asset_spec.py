"""The keys of an asset: its layer or table, its model, and how its quantity is found."""

from typing import Literal

from pydantic import Field, model_validator

from higai.inputs.attributes import FeaturesSpec
from higai.inputs.sources import LayerSpec, MeshLevel, PathText, Scalar
from higai.inputs.weights import WeightsSpec
from higai.schema import Schema
from higai_layers.errors import InputError
from higai_layers.messages import Message


class LengthSpec(Schema):
    column: str | None = None
    unit: Literal["m", "km"]


class SpreadSpec(Schema):
    zones: str
    code: str
    weights: WeightsSpec


class AssetSpec(FeaturesSpec):
    model: PathText
    corrected: bool = False
    length: LengthSpec | None = None
    buildings: LayerSpec | None = None
    mesh: MeshLevel | None = None
    code: str | None = None
    spread: SpreadSpec | None = None
    quantities: dict[str, dict[str, Scalar]] = Field(default_factory=dict)

    @property
    def is_inventory(self) -> bool:
        """Whether it is a table of quantities by mesh code or by zone, with no geometry."""
        return bool(self.mesh or self.spread)

    @property
    def class_fields(self) -> list[str]:
        """The fields that `quantities` gives values for."""
        fields: dict[str, Scalar] = {}
        for attributes in self.quantities.values():
            fields |= attributes
        return list(fields)

    @model_validator(mode="after")
    def _one_placement(self) -> "AssetSpec":
        placements = [self.mesh, self.spread, self.coordinates or self.angles]
        if sum(bool(placement) for placement in placements) > 1:
            raise InputError(
                Message(
                    "asset.two_placements",
                    "`mesh`, `spread` and coordinates are different ways to place a table. Keep one.",
                )
            )
        if self.spread and self.crs is not None:
            raise InputError(Message("asset.crs_with_spread", "`crs` has no effect beside `spread`. Remove it."))
        if self.code and not self.mesh:
            raise InputError(Message("asset.code_without_mesh", "`code` names a column of mesh codes. Add `mesh`."))
        if self.quantities and not self.is_inventory:
            raise InputError(
                Message(
                    "asset.quantities_with_geometry",
                    "`quantities` is for tables with no geometry. Add `mesh` or `spread`.",
                )
            )
        return self
