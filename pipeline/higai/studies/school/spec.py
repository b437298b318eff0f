"""What a school study file may hold."""

from typing import Annotated

from pydantic import BeforeValidator, Field, NonNegativeFloat, PositiveFloat, model_validator

from higai.inputs.attributes import FeaturesSpec
from higai.inputs.sources import as_list
from higai.schema import Schema
from higai.studies.hazard_input import HazardCurveSpec
from higai.studies.study import Economics, StudySpec


class Stock(Schema):
    is_mean: float = Field(gt=0, le=10)
    is_std: NonNegativeFloat = 0


class Spec(StudySpec):
    buildings: FeaturesSpec | None = None
    stock: Stock | None = None
    pgv_cm_s: Annotated[list[PositiveFloat], BeforeValidator(as_list)] = Field([50, 100, 150], min_length=1)
    retrofit_yen_per_m2: Annotated[list[Annotated[float, Field(ge=1000)]], BeforeValidator(as_list)] = Field(
        [60_000, 120_000], min_length=1
    )
    repair_yen_per_m2: list[NonNegativeFloat] | None = Field(None, min_length=5, max_length=5)
    corrected: bool = False
    hazard: HazardCurveSpec | None = None
    economics: Economics | None = None
    target_is: PositiveFloat | None = None
    budget_yen: PositiveFloat | None = None

    @model_validator(mode="after")
    def _consistent(self) -> "Spec":
        if not (self.buildings or self.stock):
            raise ValueError("give `[buildings]`, or a `[stock]` with `is_mean` and `is_std`.")
        if (self.economics or self.target_is or self.budget_yen) and not (
            self.hazard and self.economics and self.target_is
        ):
            raise ValueError(
                "weighing a retrofit needs all of `[hazard]`, `[economics]` and `target_is`. Add what is missing."
            )
        if self.budget_yen and not self.buildings:
            raise ValueError("a budget needs `[buildings]` to choose from.")
        return self
