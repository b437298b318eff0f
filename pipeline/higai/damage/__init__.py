"""Damage formulas, as functions of arrays."""

from higai.damage.outage import water_outage_share
from higai.damage.rates import gas_pipe_rate, pole_rate, sewer_pipe_rate, slope_house_rate, water_pipe_rate
from higai.damage.schools import school_exceedance, school_repair_cost

__all__ = [
    "gas_pipe_rate",
    "pole_rate",
    "school_exceedance",
    "school_repair_cost",
    "sewer_pipe_rate",
    "slope_house_rate",
    "water_outage_share",
    "water_pipe_rate",
]
