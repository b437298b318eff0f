"""A borehole log, whatever file it came from."""

from dataclasses import dataclass, field

import numpy as np

from higai_layers.accounts import Account
from higai_layers.arrays import Array, Bools, Floats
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
class Entries:
    """What a log's file calls the entries that it was made from: row numbers, or names such as "test 3"."""

    account: Account = field(default_factory=Account)
    # In the log's order. A row of a table is a test, whatever else it says.
    tests: Array = field(default_factory=lambda: np.empty(0))
    layers: Array = field(default_factory=lambda: np.empty(0))
    water_levels: Array = field(default_factory=lambda: np.empty(0))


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
    entries: Entries = field(default_factory=Entries)


def is_water_level(level_m: Floats) -> Bools:
    """False for −99.99 and 9999.99, which mean that there was no reading, and for NaN."""
    return (level_m > -99) & (level_m < 999)
