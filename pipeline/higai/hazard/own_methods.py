"""Liquefaction methods that an engineer types in from a code that higai does not hold."""

from collections.abc import Mapping
from functools import partial
from typing import Any, Literal

import numpy as np
from pydantic import Field, model_validator

from higai.hazard.soil import GRAVITY_GAL, Method, Safety, Soil, highway_screen, ratio
from higai.schema import Curve, Schema, validate
from higai_layers.arrays import Bools, Floats

_RD_PER_M = {"ofunato": 0.019, "hachinohe": 0.026}


def _at(curve: Curve, x: Floats) -> Floats:
    """Linear between the points, and level beyond them."""
    return np.interp(x, *np.transpose(curve))


class _Own(Schema):
    name: str = Field(pattern=r"^\w[\w.-]*$")
    source: str
    screen: Literal["highway", "saturated"] = "highway"
    load_factor: float = Field(gt=0)

    def passes(self, soil: Soil) -> Bools:
        return highway_screen(soil) if self.screen == "highway" else np.array(True)


class _Tabulated(_Own):
    form: Literal["curve"]
    normalised: Literal["none", "n1", "sqrt"]
    resistance: Curve
    rd: Curve
    n_increment: Curve | None = None


def _tabulated(spec: _Tabulated, soil: Soil) -> Safety:
    n_value = {"none": soil.n_value, "n1": soil.n1, "sqrt": soil.n_value * np.sqrt(98 / soil.effective_stress_kpa)}[
        spec.normalised
    ]
    if spec.n_increment:
        n_value = n_value + _at(spec.n_increment, soil.fines_pct)
    return ratio(_at(spec.resistance, n_value), spec.load_factor * soil.load_per_gal(_at(spec.rd, soil.depth_m)))


class _EquivalentN(Schema):
    reference_kpa: float
    shift: float
    scale: float


class _Chart(_Own):
    form: Literal["port"]
    wave: Literal["ofunato", "hachinohe"]
    equivalent_n: _EquivalentN
    fl_0: Curve
    fl_08: Curve
    fl_12: Curve

    @model_validator(mode="after")
    def _in_order(self) -> "_Chart":
        knots = np.array([point[0] for point in (*self.fl_0, *self.fl_08, *self.fl_12)])
        if (np.diff([_at(curve, knots) for curve in (self.fl_0, self.fl_08, self.fl_12)], axis=0) < 0).any():
            raise ValueError("the curves cross. At every acceleration, N must rise from fl_0 through fl_08 to fl_12.")
        return self


def _chart(spec: _Chart, soil: Soil) -> Safety:
    excess_kpa = soil.effective_stress_kpa - spec.equivalent_n.reference_kpa
    n_value = (soil.n_value - spec.equivalent_n.shift * excess_kpa) / (1 + spec.equivalent_n.scale * excess_kpa)
    per_gal = spec.load_factor * GRAVITY_GAL * soil.load_per_gal(1 - _RD_PER_M[spec.wave] * soil.depth_m)

    def safety(pga_gal: Floats) -> Floats:
        """Shared out evenly in N between the curves, and held at 0 and 1.2 beyond them."""
        low, middle, high = (_at(curve, per_gal * pga_gal) for curve in (spec.fl_0, spec.fl_08, spec.fl_12))
        first, second = (
            ((n_value - end) / np.maximum(end - start, 1e-12) + 1).clip(0, 1)
            for start, end in ((low, middle), (middle, high))
        )
        return np.where(pga_gal == 0, 1.2, 0.8 * first + 0.4 * second)

    return safety


def own_method(content: Mapping[str, Any], label: str) -> Method:
    if content.get("form") == "port":
        chart = validate(_Chart, content, label)
        return Method(chart.name, chart.source, "unverified", partial(_chart, chart), chart.passes)
    curve = validate(_Tabulated, content, label)
    return Method(curve.name, curve.source, "unverified", partial(_tabulated, curve), curve.passes)
