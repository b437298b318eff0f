"""The loss from one closure of a road, Lp. The tables cited are of JICA's study of the Narayangharh–Mugling highway."""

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
from higai_layers.errors import InputError, faults_at
from higai_layers.messages import Message, listing

COSTS_TEXT = (files(__package__) / "road_costs.toml").read_text(encoding="utf-8")
_STUDY_COSTS = tomllib.loads(COSTS_TEXT)
# The amounts of money that always count.
_MONEY_KEYS = (
    "reopening_fixed",
    "reopening_full_per_m",
    "reopening_partial_per_m",
    "life_value",
    "vehicle_value",
    "bands",
)
# The two ways to value the traffic loss. The second is taken when `waiting_share` is given.
_SUSPENSION_KEYS = ("suspension",)
_BEHAVIOUR_KEYS = ("time_value_per_h", "detours", "cancellations")
# How far from 1 shares that were rounded for print may add up.
_SHARE_ROUNDING = 0.005
_HOURS_PER_DAY = 24

_Share = Annotated[float, Field(ge=0, le=1)]
# What those who do not wait do instead: the share who make each choice, and its loss per vehicle.
_Choices = list[tuple[_Share, NonNegativeFloat]]


class _Suspension(Schema):
    """The study's fit of the loss per vehicle to the days closed (table 3.3.10)."""

    per_day: NonNegativeFloat
    short_days: PositiveFloat
    slope: NonNegativeFloat
    intercept: float
    long_days: PositiveFloat
    most: NonNegativeFloat

    def loss_per_vehicle(self, days: Floats) -> Floats:
        held_days = np.maximum(days, self.short_days)
        return np.select(
            [days < self.short_days, days >= self.long_days],
            [self.per_day * days, self.most],
            default=self.slope * np.log(held_days) + self.intercept,
        )


class RoadCosts(Schema):
    """The keys of road_costs.toml, any of which a user may replace."""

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
    detours: _Choices
    cancellations: _Choices
    waiting_share: _Share | Curve | None = None

    @model_validator(mode="after")
    def _shares_add_up(self) -> "RoadCosts":
        choices = [*self.detours, *self.cancellations]
        total = sum(share for share, _ in choices)
        if abs(total - 1) > _SHARE_ROUNDING:
            raise InputError(
                Message(
                    "road_costs.shares_sum",
                    "the shares of `detours` and `cancellations` add up to {total:g}. They must add up to 1.",
                    total=total,
                )
            )
        return self

    @model_validator(mode="after")
    def _bands_and_waiting_fit(self) -> "RoadCosts":
        medium_from, high_from = self.bands
        waiting_points = self.waiting_share if isinstance(self.waiting_share, list) else []
        too_many_wait = any(share > 1 for _, share in waiting_points)
        if medium_from >= high_from or too_many_wait:
            raise InputError(
                Message("road_costs.bands_or_waiting", "`bands` must rise, and no `waiting_share` may be above 1.")
            )
        return self


def road_costs(own: Mapping[str, Any], label: str) -> RoadCosts:
    """The study's values, with the user's in their place. Two currencies are never mixed."""
    costs = validate(RoadCosts, {**_STUDY_COSTS, **own}, label)
    traffic_keys = _BEHAVIOUR_KEYS if "waiting_share" in own else _SUSPENSION_KEYS
    with faults_at(label):
        _check_no_idle_keys(own, traffic_keys)
        if costs.currency != _STUDY_COSTS["currency"]:
            _check_no_rupees_left(own, traffic_keys, costs.currency)
    return costs


def _check_no_idle_keys(own: Mapping[str, Any], traffic_keys: tuple[str, ...]) -> None:
    given = [key for key in _SUSPENSION_KEYS + _BEHAVIOUR_KEYS if key in own]
    idle = [key for key in given if key not in traffic_keys]
    if idle:
        raise InputError(
            Message(
                "road_costs.idle_keys",
                "{keys} would have no effect. `waiting_share` and its keys replace `suspension`.",
                keys=listing(idle),
            )
        )


def _check_no_rupees_left(own: Mapping[str, Any], traffic_keys: tuple[str, ...], currency: str) -> None:
    missing = [key for key in _MONEY_KEYS + traffic_keys if key not in own]
    if missing:
        raise InputError(
            Message(
                "road_costs.two_currencies",
                "the currency is {currency}, but {keys} would still be in 2007 rupees. Give them too.",
                currency=currency,
                keys=listing(missing),
            )
        )


def closure_days(full_width_m: Floats, costs: RoadCosts, corrected: bool) -> Floats:
    """One day, and the time to clear the road; none for a closure of only part of its width (table 3.3.10)."""
    # The study divides by its hours per metre, where it should multiply.
    hours = full_width_m * costs.clearing_h_per_m if corrected else full_width_m / costs.clearing_h_per_m
    days = 1 + hours / _HOURS_PER_DAY
    return np.where(full_width_m == 0, 0.0, days)


def _losses_per_vehicle(days: Floats, costs: RoadCosts) -> dict[str, Floats]:
    """As one fitted figure (table 3.3.10), or by what the drivers do (tables 3.3.11 to 3.3.14)."""
    if costs.waiting_share is None:
        return {"traffic": costs.suspension.loss_per_vehicle(days)}
    waiting_share = _waiting_share(days, costs.waiting_share)
    mean_wait_h = days / 2 * _HOURS_PER_DAY
    return {
        "waiting": mean_wait_h * waiting_share * costs.time_value_per_h,
        "detour": (1 - waiting_share) * _mean_loss(costs.detours),
        "cancellation": (1 - waiting_share) * _mean_loss(costs.cancellations),
    }


def _waiting_share(days: Floats, given: float | Curve) -> Floats:
    if isinstance(given, list):
        curve_days, curve_shares = np.transpose(given)
        return np.interp(days, curve_days, curve_shares)
    return np.where(np.isnan(days), np.nan, given)


def _mean_loss(choices: _Choices) -> float:
    return sum(share * loss for share, loss in choices)


def closure_parts(
    full_width_m: Floats, partial_width_m: Floats, costs: RoadCosts, corrected: bool
) -> dict[str, Floats]:
    """Reopening, lives, vehicles, and traffic (or its three parts), which add up to Lp (tables 3.3.7 to 3.3.10)."""
    reopening = (
        costs.reopening_fixed
        + full_width_m * costs.reopening_full_per_m
        + partial_width_m * costs.reopening_partial_per_m
    )
    # Gives every part the shape of both lengths, and leaves it unknown where either is.
    zero_or_unknown = 0 * reopening
    parts = {
        "reopening": reopening,
        "lives": zero_or_unknown + costs.deaths_per_closure * costs.life_value,
        "vehicles": zero_or_unknown + costs.vehicles_per_closure * costs.vehicle_value,
    }
    days = closure_days(full_width_m, costs, corrected=corrected)
    vehicles_held_up = costs.traffic_per_day * days
    for name, loss in _losses_per_vehicle(days, costs).items():
        parts[name] = zero_or_unknown + vehicles_held_up * loss
    return parts


def road_closure_loss(
    *,
    full_width_m: ArrayLike,
    partial_width_m: ArrayLike = 0,
    corrected: bool = False,
    costs: Mapping[str, Any] | None = None,
) -> Floats:
    """Lp, the loss from one closure of a road by a slope failure: reopening, lives, vehicles and suspended traffic.

    From JICA's study of the Narayangharh–Mugling highway in Nepal, tables 3.3.7 to 3.3.14. It is checked against that
    publication: 100 m closed 0.24 times a year gives the 13.7 million rupees of its site SL-3.

    Parameters
    ----------
    full_width_m
        Length of road that is closed across its full width, in m.
    partial_width_m
        Length of road that is closed across part of its width, in m. This suspends no traffic.
    corrected
        The study closes a length L for 1 + L/0.86/24 days, though 0.86 is hours per metre. Use 1 + 0.86 L/24, which
        lowers Lp by 26% at 100 m.
    costs
        Values to replace the study's, with the keys of a road study's `[costs]`. With another `currency`, every amount
        of money must be given.

    Returns
    -------
    numpy.ndarray
        The loss, in Nepalese rupees of 2007 unless `costs` says otherwise.

    Examples
    --------
    >>> import higai
    >>> higai.risk.road_closure_loss(full_width_m=[10, 100]).round().tolist()
    [10020245.0, 57237914.0]
    >>> round(float(higai.risk.road_closure_loss(full_width_m=100, corrected=True)))
    42471310
    """
    full_width_m = within("full_width_m", full_width_m)
    partial_width_m = within("partial_width_m", partial_width_m)
    unit_costs = road_costs(costs or {}, label="costs")
    parts = closure_parts(full_width_m, partial_width_m, unit_costs, corrected=corrected)
    return np.sum(list(parts.values()), axis=0)
