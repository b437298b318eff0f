"""What a road study file may hold."""

from typing import Any, Literal

from pydantic import Field, NonNegativeFloat, model_validator

from higai.inputs.attributes import FeaturesSpec
from higai.inputs.sources import FileSpec, LayerSpec, PathText
from higai.studies.protocol import Economics, StudySpec
from higai_layers.errors import InputError
from higai_layers.messages import Message


class RouteSpec(LayerSpec):
    """One line, drawn in the direction of chainage. `end_km` stretches it to the road's own posts."""

    start_km: NonNegativeFloat = 0
    end_km: NonNegativeFloat | None = None


class RoadEconomics(Economics):
    discount_rate: float = Field(0.12, ge=0, lt=1)


class RoadSpec(StudySpec):
    sites: FeaturesSpec
    route: RouteSpec | None = None
    extent_km: tuple[NonNegativeFloat, NonNegativeFloat] | None = None
    screening: Literal["flag", "exclude"] = "flag"
    scores: PathText | None = None
    refit: bool = False
    corrected: bool = False
    costs: dict[str, Any] = Field(default_factory=dict)
    countermeasures: FileSpec | None = None
    economics: RoadEconomics | None = None

    @model_validator(mode="after")
    def _consistent(self) -> "RoadSpec":
        if self.countermeasures and not self.economics:
            fault = Message(
                "road.needs_economics",
                "countermeasures need `[economics]` with the `years` over which they are weighed.",
            )
            raise InputError(fault)
        if self.extent_km and self.extent_km[0] >= self.extent_km[1]:
            raise InputError(
                Message("road.extent_falls", "`extent_km` must run from the lower chainage to the higher.")
            )
        return self
