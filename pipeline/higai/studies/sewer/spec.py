"""What a sewer study file may hold."""

import tomllib
from importlib.resources import files
from typing import Any

from pydantic import Field, NonNegativeFloat, PositiveFloat, model_validator

from higai.inputs.attributes import FeaturesSpec
from higai.inputs.hazard_curve_spec import HazardCurveSpec
from higai.inputs.sources import Where
from higai.inputs.zones import ZonesSpec
from higai.schema import Curve, Schema
from higai.studies.protocol import StudySpec
from higai_layers.errors import InputError, suggest
from higai_layers.messages import Message, sentences

PAPER_TEXT = (files(__package__) / "paper.toml").read_text(encoding="utf-8")
_PAPER = tomllib.loads(PAPER_TEXT)
_SECONDS_PER_DAY = 86_400


class PipeClass(Schema):
    """`capacity` is points of bedrock PGA in gal and joint displacement in mm.

    The limits are those of states b and a, and the costs those of c, b and a.
    """

    capacity: Curve
    limits_mm: tuple[PositiveFloat, PositiveFloat]
    costs_yen_per_m: tuple[NonNegativeFloat, NonNegativeFloat, NonNegativeFloat]
    cov: float = Field(0.3, gt=0)
    diameters_mm: tuple[NonNegativeFloat, PositiveFloat] | None = None
    length_m: PositiveFloat | None = None

    @model_validator(mode="after")
    def _rising(self) -> "PipeClass":
        series = {
            "limits_mm": list(self.limits_mm),
            "costs_yen_per_m": list(self.costs_yen_per_m),
            "capacity": [displacement_mm for _, displacement_mm in self.capacity],
        }
        for key, values in series.items():
            if values != sorted(values):
                raise InputError(
                    Message("sewer.falls", "`{key}` falls ([{values}]). It must rise.", key=key, values=values)
                )
        return self

    @property
    def capacity_end_gal(self) -> float:
        pga_gal, _ = self.capacity[-1]
        return pga_gal


class Route(Schema):
    pipe_class: str = Field(alias="class")
    flow_m3_s: NonNegativeFloat
    people: NonNegativeFloat
    where: Where = Field(default_factory=dict)


class SewerSpec(StudySpec):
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
        """A class with the name of one of the paper's starts from its values."""
        if not isinstance(content.get("classes"), dict):
            return content
        classes = dict(content["classes"])
        for name, paper_keys in _PAPER["classes"].items():
            if isinstance(classes.get(name), dict):
                classes[name] = {**paper_keys, **classes[name]}
        return {**content, "classes": classes}

    @model_validator(mode="after")
    def _routes_have_classes(self) -> "SewerSpec":
        for name, route in self.routes.items():
            if route.pipe_class not in self.classes:
                fault = Message(
                    "sewer.unknown_class", "routes.{route} has the class {name!r}.", route=name, name=route.pipe_class
                )
                raise InputError(sentences(fault, suggest(route.pipe_class, self.classes)))
        return self

    @model_validator(mode="after")
    def _one_origin_of_lengths(self) -> "SewerSpec":
        has_length = [pipe_class.length_m is not None for pipe_class in self.classes.values()]
        if self.pipes and any(has_length):
            raise InputError(
                Message("sewer.lengths_twice", "lengths come from `pipes`. Remove `length_m` from the classes.")
            )
        if self.pipes:
            return self
        if self.zones or any(route.where for route in self.routes.values()):
            raise InputError(
                Message("sewer.needs_pipes", "`zones`, and a route's `where`, need a `pipes` layer. Add it.")
            )
        is_network = self.routes or any(has_length)
        if is_network and not all(has_length):
            fault = Message(
                "sewer.needs_lengths",
                "a network needs `length_m` for every class, or a `pipes` layer. Add one of them.",
            )
            raise InputError(fault)
        return self

    def has_own_diameters(self, name: str) -> bool:
        """Whether a class's `diameters_mm` are the user's, and not the paper's."""
        paper_mm = _PAPER["classes"].get(name, {}).get("diameters_mm", [])
        return list(self.classes[name].diameters_mm or []) != paper_mm

    @property
    def user_yen_per_day(self) -> float:
        return sum(price_yen * times for price_yen, times in self.user_items.values())

    def lost_fees_yen(self, route: Route) -> float:
        return route.flow_m3_s * _SECONDS_PER_DAY * self.outage_days * self.fee_yen_per_m3

    def user_loss_yen(self, route: Route) -> float:
        return route.people * self.user_yen_per_day * self.outage_days
