"""A borehole log, whatever file it came from."""

from dataclasses import dataclass, field

import numpy as np

from higai_layers.arrays import Bools, Floats
from higai_layers.messages import Message

# What a log may say of each test, besides its depth and N.
TESTED = (
    "fines_pct",
    "d50_mm",
    "d10_mm",
    "plasticity_index",
    "unit_weight_kn_m3",
    "resistance",
    "load",
    "load_pga_gal",
)


@dataclass
class Log:
    """Layers run from the surface to each of `bottoms_m`. NaN is unknown."""

    name: str
    lon: float = np.nan
    lat: float = np.nan
    water_table_m: float = np.nan
    bottoms_m: Floats = field(default_factory=lambda: np.empty(0))
    soils: list[str] = field(default_factory=list)
    test_depth_m: Floats = field(default_factory=lambda: np.empty(0))
    n_value: Floats = field(default_factory=lambda: np.empty(0))
    # By the names in TESTED, a value for each test. Any of them may be absent.
    tested: dict[str, Floats] = field(default_factory=dict)
    # Why the log cannot be used, if it cannot.
    fault: Message | None = None


def is_water_level(level_m: Floats) -> Bools:
    """False for −99.99 and 9999.99, which mean that there was no reading, and for NaN."""
    return (level_m > -99) & (level_m < 999)
