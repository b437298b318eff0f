"""What a liquefaction method sees of the ground, and what it must offer."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from higai.verification import Verification
from higai_layers.arrays import Bools, Floats

# The codes' own rounding of gravity.
GRAVITY_GAL = 980.0
DEEPEST_M = 20.0
# FL for any PGA in gal that broadcasts against the soil.
Safety = Callable[[Floats], Floats]


def unknown() -> Floats:
    return np.array(np.nan)


@dataclass
class Soil:
    """Arrays that broadcast; NaN is unknown."""

    depth_m: Floats
    n_value: Floats = field(default_factory=unknown)
    fines_pct: Floats = field(default_factory=unknown)
    d50_mm: Floats = field(default_factory=unknown)
    total_stress_kpa: Floats = field(default_factory=unknown)
    effective_stress_kpa: Floats = field(default_factory=unknown)
    d10_mm: Floats = field(default_factory=unknown)
    plasticity_index: Floats = field(default_factory=unknown)
    water_table_m: Floats = field(default_factory=lambda: np.array(0.0))
    # For the direct method: R, L, and the PGA at which L holds.
    resistance: Floats = field(default_factory=unknown)
    load: Floats = field(default_factory=unknown)
    load_pga_gal: Floats = field(default_factory=unknown)

    def load_per_gal(self, rd: Floats | None = None) -> Floats:
        reduction = 1 - 0.015 * self.depth_m if rd is None else rd
        return reduction / GRAVITY_GAL * self.total_stress_kpa / self.effective_stress_kpa

    @property
    def n1(self) -> Floats:
        return 170 * self.n_value / (self.effective_stress_kpa + 70)


def ratio(resistance: Floats, load_per_gal: Floats) -> Safety:
    """Resistance does not depend on PGA, so it is worked out once for all PGAs."""
    critical_gal = resistance / load_per_gal

    def safety(pga_gal: Floats) -> Floats:
        with np.errstate(divide="ignore", invalid="ignore"):
            # Unshaken soil is safe even if it has no strength.
            return np.where((pga_gal == 0) & ~np.isnan(critical_gal), np.inf, critical_gal / pga_gal)

    return safety


def highway_screen(soil: Soil) -> Bools:
    coarse = (soil.d50_mm > 10) | (soil.d10_mm > 1)
    return (soil.water_table_m <= 10) & (~(soil.fines_pct > 35) | (soil.plasticity_index <= 15)) & ~coarse


@dataclass(frozen=True)
class Method:
    name: str
    source: str
    verification: Verification
    prepare: Callable[[Soil], Safety]
    screen: Callable[[Soil], Bools] = highway_screen

    def susceptible(self, soil: Soil) -> Bools:
        return (soil.depth_m >= soil.water_table_m) & (soil.depth_m <= DEEPEST_M) & self.screen(soil)
