"""Chainage as people type it."""

import numpy as np
import pyarrow.compute as pc

from higai.inputs.fixed_units import require_unit
from higai_layers.arrays import Floats
from higai_layers.bounds import Bounds
from higai_layers.messages import Message
from higai_layers.read.numbers import is_blank, tidy, to_numbers
from higai_layers.read.table import Table

_KILOMETRES_AND_METRES = r"^(?:ch|kp|km)?\.?(?P<km>\d+)(?:km\+?|k\+?|\+)(?P<m>\d{1,3}(?:\.\d+)?)m?$"
_POSSIBLE_KM = Bounds(0, 3000)
_KM_PER_M = 0.001
# To the millimetre, so that every spelling of one chainage gives the same number.
_KM_DECIMALS = 6


def read_chainage_km(table: Table, column: str) -> Floats:
    """23 km+960 m, 23+960, 23k960, 23960 m and 23.96 are all 23.96. NaN where blank."""
    table.require_clear_decimals(column)
    text = pc.replace_substring_regex(tidy(table.column(column)), r"\s", "")
    parts = pc.extract_regex(text, _KILOMETRES_AND_METRES)
    whole_km, _ = to_numbers(pc.struct_field(parts, "km"))
    further_m, _ = to_numbers(pc.struct_field(parts, "m"))
    plain_km, _ = to_numbers(text, affixes=("km", "kp", "ch"))
    plain_m, _ = to_numbers(text, affixes=("m",))

    bare_numbers, _ = to_numbers(text)
    if (bare_numbers > 0).any():
        require_unit(table, column, "km")

    chainage_km = whole_km + further_m / 1000
    for other_reading_km in (plain_km, plain_m * _KM_PER_M):
        chainage_km = np.where(np.isnan(chainage_km), other_reading_km, chainage_km)
    is_unreadable = np.isnan(chainage_km) & ~is_blank(text)
    fault = Message(
        "road.not_a_chainage", "{cell} is not a chainage. Write 23 km+960 m, 23+960 or, in kilometres, 23.96."
    )
    table.refuse(is_unreadable | _POSSIBLE_KM.excludes(chainage_km), column, fault)
    return chainage_km.round(_KM_DECIMALS)


def chainage_text(chainage_km: float) -> str:
    """To the metre; empty if unknown.

    >>> chainage_text(23.06)
    '23+060'
    """
    if np.isnan(chainage_km):
        return ""
    whole_km, further_m = divmod(round(chainage_km * 1000), 1000)
    return f"{whole_km}+{further_m:03}"
