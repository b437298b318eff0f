"""Liquefaction methods that an engineer types in from a code that higai does not hold."""

from collections.abc import Mapping
from typing import Any, Literal

import numpy as np
from pydantic import Field, model_validator

from higai.hazard.highway_code import highway_screen
from higai.hazard.soil import CODE_GRAVITY_GAL, Method, Safety, Soil, proportional_safety
from higai.schema import Curve, Schema, validate
from higai_layers.arrays import Bools, Floats
from higai_layers.errors import InputError
from higai_layers.messages import Message

# The stress to which `normalised = "sqrt"` brings N.
_REFERENCE_KPA = 98

# The port chart as Chen, Zen, Isayama and Kasama (2005) use it. How fast rd falls with depth is their equation 11.
_RD_PER_M = {"ofunato": 0.019, "hachinohe": 0.026}
# FL is 0, 0.8 and 1.2 on the three curves.
_FL_ACROSS_LOWER_BAND = 0.8
_FL_ACROSS_UPPER_BAND = 0.4
_MOST_FL = 1.2
# Two curves may touch, which leaves a band with no width in N to divide by.
_NARROWEST_BAND = 1e-12


def _read_off(curve: Curve, at: Floats) -> Floats:
    """Linear between the points, and level beyond them."""
    knots, values = np.transpose(curve)
    return np.interp(at, knots, values)


class _OwnMethod(Schema):
    name: str = Field(pattern=r"^\w[\w.-]*$")
    source: str
    screen: Literal["highway", "saturated"] = "highway"
    load_factor: float = Field(gt=0)

    def passes(self, soil: Soil) -> Bools:
        if self.screen == "highway":
            return highway_screen(soil)
        return np.array(True)


class _Tabulated(_OwnMethod):
    """R as a curve of N, and rd as a curve of depth."""

    form: Literal["curve"]
    normalised: Literal["none", "n1", "sqrt"]
    resistance: Curve
    rd: Curve
    n_increment: Curve | None = None

    def prepare(self, soil: Soil) -> Safety:
        n_value = self._normalised_n(soil)
        if self.n_increment:
            n_value = n_value + _read_off(self.n_increment, soil.fines_pct)
        resistance = _read_off(self.resistance, n_value)
        rd = _read_off(self.rd, soil.depth_m)
        return proportional_safety(resistance=resistance, load_per_gal=self.load_factor * soil.load_per_gal(rd))

    def _normalised_n(self, soil: Soil) -> Floats:
        if self.normalised == "n1":
            return soil.n1
        if self.normalised == "sqrt":
            return soil.normalised_n(_REFERENCE_KPA)
        return soil.n_value


class _EquivalentN(Schema):
    reference_kpa: float
    shift: float
    scale: float

    def of(self, soil: Soil) -> Floats:
        excess_kpa = soil.effective_stress_kpa - self.reference_kpa
        return (soil.n_value - self.shift * excess_kpa) / (1 + self.scale * excess_kpa)


class _Chart(_OwnMethod):
    """The port code's chart: three curves of equivalent N against equivalent acceleration."""

    form: Literal["port"]
    wave: Literal["ofunato", "hachinohe"]
    equivalent_n: _EquivalentN
    fl_0: Curve
    fl_08: Curve
    fl_12: Curve

    @model_validator(mode="after")
    def _in_order(self) -> "_Chart":
        points = [*self.fl_0, *self.fl_08, *self.fl_12]
        knots_gal = np.array([acceleration_gal for acceleration_gal, _ in points])
        band_widths = np.diff(self._boundaries(knots_gal), axis=0)
        if (band_widths < 0).any():
            raise InputError(
                Message(
                    "soil_method.curves_cross",
                    "the curves cross. At every acceleration, N must rise from fl_0 through fl_08 to fl_12.",
                )
            )
        return self

    def prepare(self, soil: Soil) -> Safety:
        """FL is shared out evenly in N between the curves (Chen and others 2005), and held at 0 and 1.2 beyond them."""
        n_value = self.equivalent_n.of(soil)
        rd = 1 - _RD_PER_M[self.wave] * soil.depth_m
        equivalent_per_gal = self.load_factor * CODE_GRAVITY_GAL * soil.load_per_gal(rd)

        def safety(pga_gal: Floats) -> Floats:
            lowest_n, middle_n, highest_n = self._boundaries(equivalent_per_gal * pga_gal)
            lower_share = _share_of_band(n_value, start=lowest_n, end=middle_n)
            upper_share = _share_of_band(n_value, start=middle_n, end=highest_n)
            fl = _FL_ACROSS_LOWER_BAND * lower_share + _FL_ACROSS_UPPER_BAND * upper_share
            return np.where(pga_gal == 0, _MOST_FL, fl)

        return safety

    def _boundaries(self, equivalent_gal: Floats) -> list[Floats]:
        """The equivalent N on each curve, from the lowest up."""
        curves = (self.fl_0, self.fl_08, self.fl_12)
        return [_read_off(curve, equivalent_gal) for curve in curves]


def _share_of_band(n_value: Floats, *, start: Floats, end: Floats) -> Floats:
    """How far N has come through the band between two curves, from 0 to 1."""
    width = np.maximum(end - start, _NARROWEST_BAND)
    share = (n_value - end) / width + 1
    return share.clip(0, 1)


def own_method(content: Mapping[str, Any], label: str) -> Method:
    """From the keys of a method file. `label` names the file in errors."""
    is_chart = content.get("form") == "port"
    spec = validate(_Chart, content, label) if is_chart else validate(_Tabulated, content, label)
    return Method(spec.name, spec.source, "unverified", spec.prepare, spec.passes)
