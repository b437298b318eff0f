"""What a liquefaction method sees of the ground, and what it must offer."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from higai.verification import Verification
from higai_layers.arrays import Bools, Floats
from higai_layers.bounds import Bounds
from higai_layers.messages import Text

# The codes' own rounding of gravity.
CODE_GRAVITY_GAL = 980.0
# No method examines soil below this depth, and PL ends there.
DEEPEST_M = 20.0
# How fast the stress reduction rd falls from 1 with depth, in the highway bridge code and the building guide.
_RD_PER_M = 0.015
# FL for any PGA in gal that broadcasts against the soil.
Safety = Callable[[Floats], Floats]

# The values that each property of `Soil` can take.
SOIL_BOUNDS: dict[str, Bounds] = {
    "depth_m": Bounds(0, 2000),
    "n_value": Bounds(0, 2000),
    "fines_pct": Bounds(0, 100),
    "d50_mm": Bounds(0, 300, above=True),
    "d10_mm": Bounds(0, 300, above=True),
    "plasticity_index": Bounds(0, 1000),
    "total_stress_kpa": Bounds(0, above=True),
    "effective_stress_kpa": Bounds(0, above=True),
    "water_table_m": Bounds(0, 2000),
    "resistance": Bounds(0),
    "load": Bounds(0, above=True),
    "load_pga_gal": Bounds(0, above=True),
}


def _unknown() -> Floats:
    return np.array(np.nan)


@dataclass
class Soil:
    """Arrays that broadcast; NaN is unknown."""

    depth_m: Floats
    n_value: Floats = field(default_factory=_unknown)
    fines_pct: Floats = field(default_factory=_unknown)
    d50_mm: Floats = field(default_factory=_unknown)
    total_stress_kpa: Floats = field(default_factory=_unknown)
    effective_stress_kpa: Floats = field(default_factory=_unknown)
    d10_mm: Floats = field(default_factory=_unknown)
    plasticity_index: Floats = field(default_factory=_unknown)
    water_table_m: Floats = field(default_factory=lambda: np.array(0.0))
    # For the direct method: R, L, and the PGA at which L holds.
    resistance: Floats = field(default_factory=_unknown)
    load: Floats = field(default_factory=_unknown)
    load_pga_gal: Floats = field(default_factory=_unknown)

    def load_per_gal(self, rd: Floats | None = None) -> Floats:
        """L = rd · PGA/g · σ/σ′ at a PGA of 1 gal (道路橋示方書). A method may bring its own rd."""
        if rd is None:
            rd = 1 - _RD_PER_M * self.depth_m
        return rd / CODE_GRAVITY_GAL * self.total_stress_kpa / self.effective_stress_kpa

    @property
    def n1(self) -> Floats:
        """N as it would be under an effective stress of 100 kPa (道路橋示方書)."""
        return 170 * self.n_value / (self.effective_stress_kpa + 70)

    def normalised_n(self, reference_kpa: float) -> Floats:
        """N as it would be under the reference stress, by the square-root rule (建築基礎構造設計指針)."""
        return self.n_value * np.sqrt(reference_kpa / self.effective_stress_kpa)


@dataclass(frozen=True)
class Method:
    """One way to work out FL."""

    name: str
    source: Text
    verification: Verification
    # Does the work that does not depend on PGA.
    prepare: Callable[[Soil], Safety]
    # Which soils the method examines, apart from their depth.
    screen: Callable[[Soil], Bools]

    def susceptible(self, soil: Soil) -> Bools:
        is_saturated = soil.depth_m >= soil.water_table_m
        is_shallow = soil.depth_m <= DEEPEST_M
        return is_saturated & is_shallow & self.screen(soil)


def proportional_safety(*, resistance: Floats, load_per_gal: Floats) -> Safety:
    """FL = R/L where L is in proportion to PGA. Resistance does not depend on PGA, so it is worked out once for all."""
    critical_gal = resistance / load_per_gal

    def safety(pga_gal: Floats) -> Floats:
        # Unshaken soil is safe even if it has no strength.
        is_safe = (pga_gal == 0) & ~np.isnan(critical_gal)
        with np.errstate(divide="ignore", invalid="ignore"):
            return np.where(is_safe, np.inf, critical_gal / pga_gal)

    return safety
