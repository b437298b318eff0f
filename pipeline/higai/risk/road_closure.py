"""The loss from one closure of a road, Lp."""

import tomllib
from collections.abc import Mapping
from importlib.resources import files
from typing import Annotated, Any

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field, NonNegativeFloat, PositiveFloat, model_validator

from higai._arguments import within
from higai.schema import Curve, Schema, validate
from higai_layers.arrays import Floats
from higai_layers.errors import InputError
from higai_layers.messages import listing

COSTS_TEXT = (files(__package__) / "road_costs.toml").read_text(encoding="utf-8")
_STUDY = tomllib.loads(COSTS_TEXT)
_MONEY = ("reopening_fixed", "reopening_full_per_m", "reopening_partial_per_m", "life_value", "vehicle_value", "bands")
_BEHAVIOUR = ("time_value_per_h", "detours", "cancellations")
_Share = Annotated[float, Field(ge=0, le=1)]


class _Suspension(Schema):
    per_day: NonNegativeFloat
    short_days: PositiveFloat
    slope: NonNegativeFloat
    intercept: float
    long_days: PositiveFloat
    most: NonNegativeFloat


class RoadCosts(Schema):
    currency: str
    reopening_fixed: NonNegativeFloat
    reopening_full_per_m: NonNegativeFloat
    reopening_partial_per_m: NonNegativeFloat
    deaths_per_closure: NonNegativeFloat
    life_value: NonNegativeFloat
    vehicles_per_closure: NonNegativeFloat
    vehicle_value: NonNegativeFloat
    traffic_per_day: NonNegativeFloat
    clearing_h_per_m: PositiveFloat
    bands: tuple[PositiveFloat, PositiveFloat]
    suspension: _Suspension
    time_value_per_h: NonNegativeFloat
    detours: list[tuple[_Share, NonNegativeFloat]]
    cancellations: list[tuple[_Share, NonNegativeFloat]]
    waiting_share: _Share | Curve | None = None

    @model_validator(mode="after")
    def _adds_up(self) -> "RoadCosts":
        shares = sum(share for share, _ in (*self.detours, *self.cancellations))
        if abs(shares - 1) > 0.005:
            raise ValueError(
                f"the shares of `detours` and `cancellations` add up to {shares:g}. They must add up to 1."
            )
        if self.bands[0] >= self.bands[1] or (
            isinstance(self.waiting_share, list) and max(share for _, share in self.waiting_share) > 1
        ):
            raise ValueError("`bands` must rise, and no `waiting_share` may be above 1.")
        return self


def road_costs(own: Mapping[str, Any], label: str) -> RoadCosts:
    """The study's values, with the user's in their place. Two currencies are never mixed."""
    costs = validate(RoadCosts, {**_STUDY, **own}, label)
    used, unused = (_BEHAVIOUR, ("suspension",)) if "waiting_share" in own else (("suspension",), _BEHAVIOUR)
    if idle := [key for key in unused if key in own]:
        raise InputError(
            f"{label}: {listing(idle)} would have no effect. `waiting_share` and its keys replace `suspension`."
        )
    if costs.currency != _STUDY["currency"] and (missing := [key for key in (*_MONEY, *used) if key not in own]):
        raise InputError(
            f"{label}: the currency is {costs.currency}, but {listing(missing)} would still be in 2007 "
            "rupees. Give them too."
        )
    return costs


def closure_days(full_width_m: Floats, costs: RoadCosts, corrected: bool) -> Floats:
    """The study divides by its hours per metre, where it should multiply."""
    hours = full_width_m * costs.clearing_h_per_m if corrected else full_width_m / costs.clearing_h_per_m
    return np.where(full_width_m == 0, 0.0, 1 + hours / 24)


def _loss_per_vehicle(days: Floats, costs: RoadCosts) -> dict[str, Floats]:
    if costs.waiting_share is None:
        fit = costs.suspension
        logarithmic = fit.slope * np.log(np.maximum(days, fit.short_days)) + fit.intercept
        return {
            "traffic": np.where(
                days < fit.short_days, fit.per_day * days, np.where(days >= fit.long_days, fit.most, logarithmic)
            )
        }
    waiting = (
        np.interp(days, *np.transpose(costs.waiting_share))
        if isinstance(costs.waiting_share, list)
        else costs.waiting_share + 0 * days
    )
    detour, cancellation = (
        sum(share * loss for share, loss in choices) for choices in (costs.detours, costs.cancellations)
    )
    return {
        "waiting": days / 2 * 24 * waiting * costs.time_value_per_h,
        "detour": (1 - waiting) * detour,
        "cancellation": (1 - waiting) * cancellation,
    }


def closure_parts(
    full_width_m: Floats, partial_width_m: Floats, costs: RoadCosts, corrected: bool
) -> dict[str, Floats]:
    """Reopening, lives, vehicles, and traffic (or its three parts), which add up to Lp."""
    reopening = (
        costs.reopening_fixed
        + full_width_m * costs.reopening_full_per_m
        + partial_width_m * costs.reopening_partial_per_m
    )
    days, known = closure_days(full_width_m, costs, corrected), 0 * reopening
    return {
        "reopening": reopening,
        "lives": known + costs.deaths_per_closure * costs.life_value,
        "vehicles": known + costs.vehicles_per_closure * costs.vehicle_value,
        **{name: known + costs.traffic_per_day * days * loss for name, loss in _loss_per_vehicle(days, costs).items()},
    }


def road_closure_loss(
    *,
    full_width_m: ArrayLike,
    partial_width_m: ArrayLike = 0,
    corrected: bool = False,
    costs: Mapping[str, Any] | None = None,
) -> Floats:
    """Lp for these lengths of road closed, in 2007 rupees unless `costs` says otherwise.

    >>> round(float(road_closure_loss(full_width_m=10)))
    10020245
    """
    lengths = within("full_width_m", full_width_m), within("partial_width_m", partial_width_m)
    return np.sum(list(closure_parts(*lengths, road_costs(costs or {}, "costs"), corrected).values()), axis=0)
