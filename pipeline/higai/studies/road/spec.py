"""What a road study file may hold."""

from typing import Any, Literal

from pydantic import Field, NonNegativeFloat, model_validator

from higai.inputs.attributes import FeaturesSpec
from higai.inputs.sources import FileSpec, LayerSpec, PathText
from higai.studies.study import Economics, StudySpec


class RouteSpec(LayerSpec):
    start_km: NonNegativeFloat = 0
    end_km: NonNegativeFloat | None = None


class RoadEconomics(Economics):
    discount_rate: float = Field(0.12, ge=0, lt=1)


class Spec(StudySpec):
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
    def _consistent(self) -> "Spec":
        if self.countermeasures and not self.economics:
            raise ValueError("countermeasures need `[economics]` with the `years` over which they are weighed.")
        if self.extent_km and self.extent_km[0] >= self.extent_km[1]:
            raise ValueError("`extent_km` must run from the lower chainage to the higher.")
        return self
