"""Damage formulas, as functions of arrays."""

from typing import TYPE_CHECKING

from higai._exports import on_first_use
from higai.damage.outage import water_outage_share

if TYPE_CHECKING:
    from higai.api.rates import gas_pipe_rate, pole_rate, sewer_pipe_rate, slope_house_rate, water_pipe_rate
    from higai.models.schools import school_exceedance, school_repair_cost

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

# These evaluate the packaged models, which lie a layer above the formulas.
_HOMES = {
    "gas_pipe_rate": "higai.api.rates",
    "pole_rate": "higai.api.rates",
    "sewer_pipe_rate": "higai.api.rates",
    "slope_house_rate": "higai.api.rates",
    "water_pipe_rate": "higai.api.rates",
    "school_exceedance": "higai.models.schools",
    "school_repair_cost": "higai.models.schools",
}
__getattr__, __dir__ = on_first_use(__name__, __all__, _HOMES)
