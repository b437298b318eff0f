"""What a liquefaction study file may hold."""

from typing import Annotated

from pydantic import BeforeValidator, Field, NonNegativeFloat, PositiveFloat, model_validator

from higai.inputs.hazard_curve_spec import HazardCurveSpec
from higai.inputs.sources import PathText, as_list
from higai.schema import Curve, Schema
from higai.studies.protocol import Economics, StudySpec
from higai_layers.errors import InputError
from higai_layers.messages import Message

_ONE_OR_MORE = BeforeValidator(as_list)


class Countermeasure(Schema):
    cost_yen: NonNegativeFloat
    annual_cost_yen: NonNegativeFloat = 0
    n_at_least: NonNegativeFloat = 0
    n_added: NonNegativeFloat = 0
    depths_m: tuple[NonNegativeFloat, PositiveFloat] = (0, 20)
    water_table_m: NonNegativeFloat | None = None

    @model_validator(mode="after")
    def _does_something(self) -> "Countermeasure":
        top_m, bottom_m = self.depths_m
        has_effect = self.n_at_least or self.n_added or self.water_table_m
        if not has_effect or top_m >= bottom_m:
            fault = Message(
                "liquefaction_study.idle_countermeasure",
                "it changes nothing. Give `n_at_least`, `n_added` or `water_table_m`, "
                "and `depths_m` from the top down.",
            )
            raise InputError(fault)
        return self


class LiquefactionSpec(StudySpec):
    """The first threshold decides loss. The first method and `cov` rank the logs and countermeasures."""

    hazard: HazardCurveSpec
    logs: Annotated[list[PathText], _ONE_OR_MORE] = Field(min_length=1)
    soils: PathText | None = None
    water_table_m: NonNegativeFloat | None = None
    methods: Annotated[list[str], _ONE_OR_MORE] = Field(["jra2017"], min_length=1)
    magnitude: float | None = None
    motion_type: int = 1
    cov: Annotated[list[Annotated[float, Field(ge=0, le=2)]], _ONE_OR_MORE] = Field(min_length=1)
    draws: int = Field(1000, ge=10, le=100_000)
    seed: int = Field(0, ge=0)
    pga_step_gal: float = Field(10, ge=1)
    pl_thresholds: Annotated[list[PositiveFloat], _ONE_OR_MORE] = Field([5], min_length=1)
    max_loss_yen: PositiveFloat
    damage_ratio: Curve | None = None
    corrected: bool = False
    return_periods_years: list[PositiveFloat] = Field([50, 100, 475], min_length=1)
    economics: Economics | None = None
    countermeasures: dict[str, Countermeasure] = Field(default_factory=dict)

    @model_validator(mode="after")
    def _countermeasures_can_be_weighed(self) -> "LiquefactionSpec":
        if self.countermeasures and not self.economics:
            fault = Message(
                "liquefaction_study.needs_economics",
                "countermeasures need `[economics]` with `years` and `discount_rate`, "
                "to put cost and risk on one time basis.",
            )
            raise InputError(fault)
        return self

    @model_validator(mode="after")
    def _damage_ratio_rises(self) -> "LiquefactionSpec":
        if self.damage_ratio is None:
            return self
        ratios = [ratio for _, ratio in self.damage_ratio]
        if ratios != sorted(ratios) or max(ratios) > 1:
            fault = Message(
                "liquefaction_study.damage_ratio_falls",
                "`damage_ratio` has the ratios [{ratios}]. They must rise, to at most 1.",
                ratios=ratios,
            )
            raise InputError(fault)
        return self
