"""Liquefaction under the building guide, 建築基礎構造設計指針. The symbols are the guide's.

Not checked in the guide itself. It is as two secondary sources give it, one of them ns03909/PileDesign_0.
"""

import numpy as np

from higai.hazard.soil import Safety, Soil, proportional_safety
from higai_layers.arrays import Bools

# The points of ΔNf: what is added to N for a fines content.
_INCREMENT_FINES_PCT = (5, 10, 20, 50)
_INCREMENT_N = (0, 6, 8, 11)
_MOST_FINES_PCT = 35


def building_safety(soil: Soil, *, reference_kpa: float, magnitude: float) -> Safety:
    """FL by 建築基礎構造設計指針, whose editions differ only in the reference stress."""
    increment = np.interp(soil.fines_pct, _INCREMENT_FINES_PCT, _INCREMENT_N)
    na = soil.normalised_n(reference_kpa) + increment
    root_na = np.sqrt(na)
    resistance = 0.45 * 0.57 * (0.16 * root_na + (0.2 * root_na) ** 14)
    magnitude_factor = 0.1 * (magnitude - 1)
    return proportional_safety(resistance=resistance, load_per_gal=magnitude_factor * soil.load_per_gal())


def building_screen(soil: Soil) -> Bools:
    """The screen of 建築基礎構造設計指針. An unknown fines content passes."""
    is_fine = soil.fines_pct > _MOST_FINES_PCT
    return ~is_fine
