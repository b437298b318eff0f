"""Annual loss, loss curves and cost-benefit as functions of arrays; and whole studies."""

from typing import TYPE_CHECKING

from higai._exports import on_first_use
from higai.risk.curve import annual_rate, kawasumi_rate
from higai.risk.economics import cost_benefit
from higai.risk.event_tree import sewer_loss
from higai.risk.loss import (
    expected_annual_loss,
    lognormal_fragility,
    loss_at_return_period,
    loss_exceedance,
    state_probabilities,
)
from higai.risk.road_closure import road_closure_loss

if TYPE_CHECKING:
    from higai.api.studies import run_study
    from higai.models.retrofit import school_retrofit_targets

__all__ = [
    "annual_rate",
    "cost_benefit",
    "expected_annual_loss",
    "kawasumi_rate",
    "lognormal_fragility",
    "loss_at_return_period",
    "loss_exceedance",
    "road_closure_loss",
    "run_study",
    "school_retrofit_targets",
    "sewer_loss",
    "state_probabilities",
]

# These need a packaged model or a study's files, which lie in layers above the formulas.
_HOMES = {"run_study": "higai.api.studies", "school_retrofit_targets": "higai.models.retrofit"}
__getattr__, __dir__ = on_first_use(__name__, __all__, _HOMES)
