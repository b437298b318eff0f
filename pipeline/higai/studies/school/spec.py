"""What a school study file may hold."""

from typing import Annotated

from pydantic import BeforeValidator, Field, NonNegativeFloat, PositiveFloat, model_validator

from higai.inputs.attributes import FeaturesSpec
from higai.inputs.hazard_curve_spec import HazardCurveSpec
from higai.inputs.sources import as_list
from higai.schema import Schema
from higai.studies.protocol import Economics, StudySpec
from higai_layers.errors import InputError
from higai_layers.messages import Message

_ONE_OR_MORE = BeforeValidator(as_list)
_RetrofitPrice = Annotated[float, Field(ge=1000)]


class Stock(Schema):
    """Buildings whose Is is lognormal. With no spread, it is one building."""

    is_mean: float = Field(gt=0, le=10)
    is_std: NonNegativeFloat = 0


class SchoolSpec(StudySpec):
    """A retrofit's price is per unit of Is gained, and the first one prices each building."""

    buildings: FeaturesSpec | None = None
    stock: Stock | None = None
    pgv_cm_s: Annotated[list[PositiveFloat], _ONE_OR_MORE] = Field([50, 100, 150], min_length=1)
    retrofit_yen_per_m2: Annotated[list[_RetrofitPrice], _ONE_OR_MORE] = Field([60_000, 120_000], min_length=1)
    repair_yen_per_m2: list[NonNegativeFloat] | None = Field(None, min_length=5, max_length=5)
    corrected: bool = False
    hazard: HazardCurveSpec | None = None
    economics: Economics | None = None
    target_is: PositiveFloat | None = None
    budget_yen: PositiveFloat | None = None

    @model_validator(mode="after")
    def _consistent(self) -> "SchoolSpec":
        if not (self.buildings or self.stock):
            raise InputError(
                Message("school_study.no_subject", "give `[buildings]`, or a `[stock]` with `is_mean` and `is_std`.")
            )
        wants_weighing = self.economics or self.target_is or self.budget_yen
        can_weigh = self.hazard and self.economics and self.target_is
        if wants_weighing and not can_weigh:
            fault = Message(
                "school_study.cannot_weigh",
                "weighing a retrofit needs all of `[hazard]`, `[economics]` and `target_is`. Add what is missing.",
            )
            raise InputError(fault)
        if self.budget_yen and not self.buildings:
            raise InputError(Message("school_study.idle_budget", "a budget needs `[buildings]` to choose from."))
        return self
