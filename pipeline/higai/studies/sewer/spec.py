"""What a sewer study file may hold."""

import tomllib
from importlib.resources import files
from typing import Any

from pydantic import Field, NonNegativeFloat, PositiveFloat, model_validator

from higai.inputs.attributes import FeaturesSpec
from higai.inputs.sources import Where
from higai.inputs.zones import ZonesSpec
from higai.schema import Curve, Schema
from higai.studies.hazard_input import HazardCurveSpec
from higai.studies.study import StudySpec
from higai_layers.errors import suggest

PAPER_TEXT = (files(__package__) / "paper.toml").read_text(encoding="utf-8")
_PAPER = tomllib.loads(PAPER_TEXT)
_SECONDS_PER_DAY = 86_400


class PipeClass(Schema):
    capacity: Curve
    limits_mm: tuple[PositiveFloat, PositiveFloat]
    costs_yen_per_m: tuple[NonNegativeFloat, NonNegativeFloat, NonNegativeFloat]
    cov: float = Field(0.3, gt=0)
    diameters_mm: tuple[NonNegativeFloat, PositiveFloat] | None = None
    length_m: PositiveFloat | None = None

    @model_validator(mode="after")
    def _rising(self) -> "PipeClass":
        rows = {
            "limits_mm": self.limits_mm,
            "costs_yen_per_m": self.costs_yen_per_m,
            "capacity": [y for _, y in self.capacity],
        }
        for name, values in rows.items():
            if list(values) != sorted(values):
                raise ValueError(f"`{name}` falls ({list(values)}). It must rise.")
        return self


class Route(Schema):
    pipe_class: str = Field(alias="class")
    flow_m3_s: NonNegativeFloat
    people: NonNegativeFloat
    where: Where = Field(default_factory=dict)


class Spec(StudySpec):
    hazard: HazardCurveSpec
    classes: dict[str, PipeClass] = Field(min_length=1)
    pipes: FeaturesSpec | None = None
    zones: ZonesSpec | None = None
    routes: dict[str, Route] = Field(default_factory=dict)
    correlation: float = Field(1, ge=0, le=1)
    return_periods_years: list[PositiveFloat] = Field([50, 100, 475, 1000], min_length=1)
    fee_yen_per_m3: NonNegativeFloat = _PAPER["fee_yen_per_m3"]
    outage_days: NonNegativeFloat = _PAPER["outage_days"]
    user_items: dict[str, tuple[NonNegativeFloat, NonNegativeFloat]] = _PAPER["user_items"]

    @model_validator(mode="before")
    @classmethod
    def _with_paper_classes(cls, content: Any) -> Any:
        if isinstance(content.get("classes"), dict):
            classes = {
                name: {**_PAPER["classes"].get(name, {}), **own} if isinstance(own, dict) else own
                for name, own in content["classes"].items()
            }
            return {**content, "classes": classes}
        return content

    @model_validator(mode="after")
    def _consistent(self) -> "Spec":
        for name, route in self.routes.items():
            if route.pipe_class not in self.classes:
                raise ValueError(
                    f"routes.{name} has the class {route.pipe_class!r}. {suggest(route.pipe_class, self.classes)}"
                )
        lengths = [each.length_m is not None for each in self.classes.values()]
        if self.pipes and any(lengths):
            raise ValueError("lengths come from `pipes`. Remove `length_m` from the classes.")
        if not self.pipes and (self.zones or any(route.where for route in self.routes.values())):
            raise ValueError("`zones`, and a route's `where`, need a `pipes` layer. Add it.")
        if not self.pipes and (self.routes or any(lengths)) and not all(lengths):
            raise ValueError("a network needs `length_m` for every class, or a `pipes` layer. Add one of them.")
        return self

    @property
    def user_yen_per_day(self) -> float:
        return sum(price * times for price, times in self.user_items.values())

    def lost_fees_yen(self, route: Route) -> float:
        return route.flow_m3_s * _SECONDS_PER_DAY * self.outage_days * self.fee_yen_per_m3

    def user_loss_yen(self, route: Route) -> float:
        return route.people * self.user_yen_per_day * self.outage_days
