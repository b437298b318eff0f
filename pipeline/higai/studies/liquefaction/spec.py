"""What a liquefaction study file may hold."""

from typing import Annotated

from pydantic import BeforeValidator, Field, NonNegativeFloat, PositiveFloat, model_validator

from higai.inputs.sources import PathText, as_list
from higai.schema import Curve, Schema
from higai.studies.hazard_input import HazardCurveSpec
from higai.studies.study import Economics, StudySpec

_Listed = BeforeValidator(as_list)


class Countermeasure(Schema):
    cost_yen: NonNegativeFloat
    annual_cost_yen: NonNegativeFloat = 0
    n_at_least: NonNegativeFloat = 0
    n_added: NonNegativeFloat = 0
    depths_m: tuple[NonNegativeFloat, PositiveFloat] = (0, 20)
    water_table_m: NonNegativeFloat | None = None

    @model_validator(mode="after")
    def _does_something(self) -> "Countermeasure":
        if not (self.n_at_least or self.n_added or self.water_table_m) or self.depths_m[0] >= self.depths_m[1]:
            raise ValueError(
                "it changes nothing. Give `n_at_least`, `n_added` or `water_table_m`, and `depths_m` from the top down."
            )
        return self


class Spec(StudySpec):
    hazard: HazardCurveSpec
    logs: Annotated[list[PathText], _Listed] = Field(min_length=1)
    soils: PathText | None = None
    water_table_m: NonNegativeFloat | None = None
    methods: Annotated[list[str], _Listed] = Field(["jra2017"], min_length=1)
    magnitude: float | None = None
    motion_type: int = 1
    cov: Annotated[list[Annotated[float, Field(ge=0, le=2)]], _Listed] = Field(min_length=1)
    draws: int = Field(1000, ge=10, le=100_000)
    seed: int = Field(0, ge=0)
    pga_step_gal: float = Field(10, ge=1)
    pl_thresholds: Annotated[list[PositiveFloat], _Listed] = Field([5], min_length=1)
    max_loss_yen: PositiveFloat
    damage_ratio: Curve | None = None
    corrected: bool = False
    return_periods_years: list[PositiveFloat] = Field([50, 100, 475], min_length=1)
    economics: Economics | None = None
    countermeasures: dict[str, Countermeasure] = Field(default_factory=dict)

    @model_validator(mode="after")
    def _consistent(self) -> "Spec":
        if self.countermeasures and not self.economics:
            raise ValueError(
                "countermeasures need `[economics]` with `years` and `discount_rate`, to put cost and "
                "risk on one time basis."
            )
        ratios = [ratio for _, ratio in self.damage_ratio or ()]
        if ratios != sorted(ratios) or max(ratios, default=0) > 1:
            raise ValueError(f"`damage_ratio` has the ratios {ratios}. They must rise, to at most 1.")
        return self
